package param

import (
	"fmt"
	"math"
)

// Constrain maps the reals x into the set of p. The map is compiled at the first
// call and kept with p. (A custom Param outside any tuple is recognised by ==,
// so one that cannot be compared is compiled at every call.)
func Constrain(p Param, x []float64) (Values, error) {
	return run(partOf(p), func(p part) (Values, error) { return p.constrain(x) }, checkLength(x))
}

// Unconstrain returns the reals that p maps to y.
//
// For one set, y is Values, a number, slices of numbers nested to the set's
// shape, a mat.Matrix (one column for a vector), a tensor.Tensor or the value of a
// Gorgonia node. For a tuple it is Values, a slice with one such item for each
// part, or, if the parts are named, a map from their names.
//
// A value outside the set or on its boundary is an error that gives the path and
// the condition that fails. Equalities, such as symmetry or a sum of 1, need
// only hold to 2⁻²² relative, so that single-precision values pass.
func Unconstrain(p Param, y any) ([]float64, error) {
	return run(partOf(p), func(p part) ([]float64, error) {
		x := make([]float64, p.Size())
		return x, p.unconstrain(y, x, nil)
	})
}

func checkLength(x []float64) func(part) error {
	return func(p part) error {
		if len(x) != p.Size() {
			return fmt.Errorf("want %d reals, got %d", p.Size(), len(x))
		}
		return nil
	}
}

func finite(v float64) bool    { return math.Abs(v) <= math.MaxFloat64 }
func notFinite(v float64) bool { return !finite(v) }

func markAll(set []bool) {
	for i := range set {
		set[i] = true
	}
}
