package ir

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// MaxSize is the largest number of entries in an array. Such an array can be
// summed over as it is computed; one that must be stored is held to [MaxStored].
const MaxSize = 1 << 46

// MaxStored is the largest number of entries (16 GiB) that one evaluation may keep in memory.
const MaxStored = 1 << 31

// Shape lists the lengths of an array's axes. Shapes are never modified.
type Shape []int

// Size returns the number of entries.
func (s Shape) Size() int {
	size := 1
	for _, n := range s {
		size *= n
	}
	return size
}

// String formats s as (2, 3).
func (s Shape) String() string {
	parts := make([]string, len(s))
	for i, n := range s {
		parts[i] = strconv.Itoa(n)
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// Len returns the length of a negative axis; axes before the first have length 1.
func (s Shape) Len(axis int) int {
	if -axis > len(s) {
		return 1
	}
	return s[len(s)+axis]
}

// With returns s with the length of a negative axis replaced.
func (s Shape) With(axis, n int) Shape {
	t := slices.Clone(s)
	t[len(s)+axis] = n
	return t
}

// Without returns s with a negative axis removed.
func (s Shape) Without(axis int) Shape {
	i := len(s) + axis
	return slices.Concat(s[:i], s[i+1:])
}

// Split returns the number of entries before, along and after a negative axis.
func (s Shape) Split(axis int) (outer, n, inner int) {
	i := len(s) + axis
	return s[:i].Size(), s[i], s[i+1:].Size()
}

// Locate returns the axis that holds count slices lying stride entries apart, if
// one axis holds them all, and how many positions along it each slice takes.
func (s Shape) Locate(count, stride int) (axis, run int, ok bool) {
	for _, axis := range s.Axes() {
		if _, length, inner := s.Split(axis); stride%inner == 0 && length%(stride/inner*count) == 0 {
			return axis, stride / inner, true
		}
	}
	return NoAxis, 0, false
}

// Axis checks an axis given as users give it, from either end, and returns it negative.
func (s Shape) Axis(axis int) int {
	if axis < -len(s) || axis >= len(s) {
		fail("axis %d does not exist in shape %v", axis, s)
	}
	if axis >= 0 {
		axis -= len(s)
	}
	return axis
}

// Strides returns the steps through an array of shape s along each axis of the
// shape to that it is broadcast to.
func (s Shape) Strides(to Shape) []int {
	strides := make([]int, len(to))
	step := 1
	for axis := -1; axis >= -len(s); axis-- {
		if n := s.Len(axis); n > 1 {
			strides[len(to)+axis] = step
			step *= n
		}
	}
	return strides
}

// Check fails unless every length is positive and the size is within [MaxSize].
func (s Shape) Check() {
	size := int64(1)
	for _, n := range s {
		if n < 1 {
			fail("shape %v has an axis of length %d; lengths must be at least 1", s, n)
		}
		if int64(n) > MaxSize/size {
			fail("shape %v has more than %d entries", s, int64(MaxSize))
		}
		size *= int64(n)
	}
}

// padded returns s with leading axes of length 1 up to the given rank.
func (s Shape) padded(rank int) Shape {
	return slices.Concat(slices.Repeat(Shape{1}, rank-len(s)), s)
}

// Joint returns the shape that a and b broadcast to.
func Joint(a, b Shape) Shape {
	if len(a) < len(b) {
		a, b = b, a
	}
	for axis := -len(b); axis < 0; axis++ {
		switch m, n := a.Len(axis), b.Len(axis); {
		case m == n || n == 1:
		case m == 1:
			a = a.With(axis, n)
		default:
			fail("lengths %d and %d do not broadcast: they must be equal, or one of them 1", m, n)
		}
	}
	return a
}

// CopyStrided fills dst, of the given shape, by stepping through src with the given strides.
// Like the other loops that kernels share, it stops early if ctx is done.
func CopyStrided[T any](ctx context.Context, dst, src []T, shape Shape, strides []int) {
	pace := guard.NewPace(ctx)
	copyStrided(&pace, dst, src, shape, strides)
}

func copyStrided[T any](pace *guard.Pace, dst, src []T, shape Shape, strides []int) {
	switch {
	case len(shape) == 0:
		dst[0] = src[0]
	case len(shape) > 1:
		block := len(dst) / shape[0]
		for i := 0; i < shape[0] && !pace.Stopped(1); i++ {
			copyStrided(pace, dst[i*block:(i+1)*block], src[i*strides[0]:], shape[1:], strides[1:])
		}
	case strides[0] == 1:
		guard.Copy(pace, dst, src)
	default:
		step := strides[0]
		for from, to := range pace.Pieces(len(dst)) {
			for i := from; i < to; i++ {
				dst[i] = src[i*step]
			}
		}
	}
}
