package krylov

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// maxFactors is the most directions that a preconditioner treats apart.
const maxFactors = 6

// Operator multiplies a vector by a symmetric matrix.
type Operator func(v []float64) []float64

// equilibrate adjusts d until the rows of D⁻¹AD⁻¹ have about length 1, by
// Ruiz's iteration with lengths estimated from random vectors.
func (a Operator) equilibrate(d []float64, rng *rand.Rand) {
	for range 12 {
		size := make([]float64, len(d))
		for range 4 {
			for i, v := range a(vector.Divided(vector.RandomSigns(len(d), rng), d)) {
				size[i] = math.Hypot(size[i], v/2)
			}
		}
		var change float64
		for i, v := range size {
			if v > 0 && vector.Finite(v) {
				next := ClampScale(math.Sqrt(d[i]) * math.Sqrt(v))
				change = max(change, next/d[i], d[i]/next)
				d[i] = next
			}
		}
		if change < 4 {
			return
		}
	}
}

// newPreconditioner returns multiplication by M⁻¹, for M = E² + UUᵀ near the
// matrix a, whose rows have about length 1. E is diagonal and U has few columns.
//
// A direction that many variables share, such as the means of covariates that
// are not centred, hides how they differ. So each is taken out of a into U, and
// what is left is scaled afresh.
func newPreconditioner(a Operator, n int, rng *rand.Rand) Operator {
	e := vector.Fill(make([]float64, n), 1)
	var factors [][]float64
	rest := Operator(func(v []float64) []float64 {
		product := a(v)
		for _, u := range factors {
			floats.AddScaled(product, -floats.Dot(u, v), u)
		}
		return product
	})
	for len(factors) < maxFactors {
		// The power method finds the direction, if there is one.
		v, u, curvature := vector.RandomSigns(n, rng), []float64(nil), 0.0
		for range 4 {
			floats.Scale(1/floats.Norm(v, 2), v)
			floats.Div(v, e)
			u = rest(v)
			curvature, v = floats.Dot(u, v), vector.Divided(u, e)
		}
		if !(curvature > 3.5) || !vector.Finite(curvature) {
			break
		}
		floats.Scale(1/math.Sqrt(curvature), u)
		factors = append(factors, u)
		rest.equilibrate(e, rng)
		for i := range e {
			e[i] = max(e[i], 1e-6) // below this, rounding error is all that is left
		}
	}
	if len(factors) == 0 {
		return slices.Clone
	}

	// With E⁻¹U = WΣVᵀ, M⁻¹ is E⁻¹(I − W·Σ²/(1+Σ²)·Wᵀ)E⁻¹.
	scaled := mat.NewDense(n, len(factors), nil)
	for k, u := range factors {
		scaled.SetCol(k, vector.Divided(u, e))
	}
	var svd mat.SVD
	var w mat.Dense
	if !vector.Finite(scaled.RawMatrix().Data...) || !svd.Factorize(scaled, mat.SVDThinU) {
		return slices.Clone
	}
	svd.UTo(&w)
	singular := svd.Values(nil)
	return func(v []float64) []float64 {
		z := vector.Divided(v, e)
		c := vector.Times(w.T(), z)
		for k, s := range singular {
			c[k] *= 1 - max(1/(1+s*s), 1e-12)
		}
		floats.Sub(z, vector.Times(&w, c))
		return vector.Divided(z, e)
	}
}
