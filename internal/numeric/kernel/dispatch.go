package kernel

import "unsafe"

// A path is one implementation of the kernels. A processor that runs one also runs those before it.
type path uint8

const (
	pureGo path = iota
	avx2
	avx512
)

// level is the path in use. Only tests change it.
var level = bestPath()

// Level names the instructions in use: "avx512", "avx2" or "go".
func Level() string {
	return [...]string{pureGo: "go", avx2: "avx2", avx512: "avx512"}[level]
}

const shortInput = "kernel: an input slice is shorter than the slice that sets the length"

// first is the address of a[0], even if a is empty.
func first(a []float64) *float64 { return unsafe.SliceData(a) }
