package memory

import (
	"context"
	"strings"
	"unsafe"
)

// SlowToClear (8 MB) is the number of entries from which clearing them takes milliseconds.
const SlowToClear = 1 << 20

// UnclearedFloats is [Floats], but its entries may hold anything, as those of [Uncleared] do.
func UnclearedFloats(ctx context.Context, n int) (data []float64, err error) {
	_, err = Build(ctx, n, func() *float64 {
		data = Uncleared(n)
		return unsafe.SliceData(data)
	})
	return data, err
}

// Uncleared returns n entries that may hold anything, for an array that is written before it is read. It checks no limit.
//
// Where make uses memory again, it first clears it, which takes a second or more for each GB that
// has gone back to the system and cannot be stopped. The one allocation in the standard library
// that leaves this out is that of a strings.Builder. No string is ever read from this one.
func Uncleared(n int) []float64 {
	if n < SlowToClear {
		return make([]float64, n)
	}
	var b strings.Builder
	b.Grow(n * entrySize)
	b.WriteByte(0)
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.StringData(b.String()))), n)
}
