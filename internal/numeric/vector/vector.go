// Package vector has the small operations on []float64 that the searches share.
// Those that return a slice return a new one, except Fill.
package vector

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Eps is the spacing of float64 at 1.
const Eps = 0x1p-52

// Finite reports whether no number is NaN or infinite.
func Finite(v ...float64) bool {
	return !slices.ContainsFunc(v, func(v float64) bool { return v-v != 0 })
}

// Fill sets every entry of v to c, and returns v.
func Fill(v []float64, c float64) []float64 {
	for i := range v {
		v[i] = c
	}
	return v
}

// Added returns x + t·v.
func Added(x []float64, t float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, v)
}

// Scaled returns t·v.
func Scaled(t float64, v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), t, v) }

// Divided returns the quotients v[i]/d[i].
func Divided(v, d []float64) []float64 { return floats.DivTo(make([]float64, len(v)), v, d) }

// Times returns a·v.
func Times(a mat.Matrix, v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}

// RandomSigns returns n numbers of either sign. Their sizes, near 1, vary so
// that equal entries of a matrix do not cancel in a product.
func RandomSigns(n int, rng *rand.Rand) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = math.Copysign(0.9+0.2*rng.Float64(), rng.Float64()-0.5)
	}
	return z
}
