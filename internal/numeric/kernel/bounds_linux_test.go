package kernel

import (
	"os"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// Slices that end where memory ends show that no kernel reads past them.
func TestSlicesAtTheEndOfMemory(t *testing.T) {
	size := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 2*size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	require.NoError(t, err)
	defer func() { assert.NoError(t, unix.Munmap(pages)) }()
	require.NoError(t, unix.Mprotect(pages[size:], unix.PROT_NONE))
	memory := unsafe.Slice((*float64)(unsafe.Pointer(&pages[0])), size/8)

	onEachPath(t, func(t *testing.T) {
		for n := 1; n <= 70; n++ {
			x := memory[len(memory)-n:]
			in := slices.Repeat([][]float64{x}, 8)
			for _, k := range elementwiseKernels {
				Fill(x, 1)
				k.check(t, x, in, &[4]float64{1, 2, 3, 4})
			}
			Fill(x, 1)
			for _, r := range reductions {
				var acc [16]float64
				r.run(&acc, in)
				assert.Equal(t, float64(n), acc[0], r.name)
			}
		}
	})
}
