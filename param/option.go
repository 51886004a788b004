package param

import (
	"fmt"
	"slices"
	"strings"
)

// Option adjusts a Param. Each constructor lists those that it takes besides
// Shape; any other, or the same one twice, is an error.
type Option struct {
	name   string
	dims   []int
	values []float64
}

const (
	optShape  = "Shape"
	optLoc    = "Loc"
	optScale  = "Scale"
	optRadius = "Radius"
	optExact  = "Exact"
)

// Shape makes an array of independent scalars, vectors or matrices, with dims
// as its leading axes. They take their reals one after another, row-major.
//
// Without it, a scalar Param whose bounds or options have several values is a vector of that length.
func Shape(dims ...int) Option { return Option{name: optShape, dims: slices.Clone(dims)} }

// Loc shifts the value; it is 0 by default. Give one number, or one for each
// scalar or vector of the Shape, row-major.
func Loc(v ...float64) Option { return Option{name: optLoc, values: slices.Clone(v)} }

// Scale multiplies the value; it is 1 by default, must be positive, and is best
// of the order of the value expected. Give one number, or one for each scalar or
// vector of the Shape, row-major. For matrices it is the scale of the diagonal, or of
// a row of loadings: give one number, one for each row, or one for each row of each matrix.
func Scale(v ...float64) Option { return Option{name: optScale, values: slices.Clone(v)} }

// Radius is that of a sphere or ball; it is 1 by default. Give one positive
// number, or one for each vector of the Shape, row-major.
func Radius(v ...float64) Option { return Option{name: optRadius, values: slices.Clone(v)} }

// Exact makes VectorBall use the χ² distribution function in place of the
// cookbook's approximation. The map is then regular at the origin.
func Exact() Option { return Option{name: optExact} }

// String returns the call that would make o.
func (o Option) String() string {
	if o.name == "" {
		return "Option{}"
	}
	return o.name + "(" + list(o.dims) + list(o.values) + ")"
}

func list[T any](items []T) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = fmt.Sprint(item)
	}
	return strings.Join(words, ", ")
}

// Bound is one bound for all entries, or one for each, row-major. It must be finite.
type Bound interface{ int | float64 | []float64 }

// bound is a Bound in one form.
type bound struct {
	values  table
	isSlice bool
}

func boundOf[B Bound](b B) bound {
	switch b := any(b).(type) {
	case int:
		return bound{values: table{float64(b)}}
	case float64:
		return bound{values: table{b}}
	}
	return bound{slices.Clone(any(b).([]float64)), true}
}

func (b bound) String() string {
	if b.isSlice {
		return "[]float64{" + list(b.values) + "}"
	}
	return list(b.values)
}
