package information

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// residual is the relative residual at which conjugate gradients stop. A
	// variance converges as its square, and so has all the digits that H allows.
	residual = 1e-10
	// sweeps limits conjugate gradients, in multiples of the order. Without rounding, one would do.
	sweeps = 3
	// leastRayleigh is the least curvature, for rows of length 1, that the solver's
	// own floor under the curvature does not distort.
	leastRayleigh = 1e3 * krylov.LeastCurvature
)

// Products is an information matrix that is known by its products with vectors.
type Products struct{ system *krylov.System }

// NewProducts returns the information of e's function at x. An error of its methods is kept by e.
func NewProducts(e objective.Evaluator, x []float64) Products {
	times := func(v []float64) []float64 { return e.HessianVec(x, v) }
	return Products{krylov.NewSystem(times, vector.Fill(make([]float64, len(x)), 1), rand.New(rand.NewPCG(1, 1)))}
}

// Scale returns about the roots of the diagonal, which must not be changed.
func (p Products) Scale() []float64 { return p.system.Scale }

// Solve returns H⁻¹v, or NaNs if H is not positive definite beyond rounding error.
func (p Products) Solve(v []float64) []float64 {
	s := p.system.Solve(v, math.Inf(1), residual, sweeps*len(v))
	scaled := floats.MulTo(make([]float64, len(v)), s.Step, p.Scale())
	if !s.Converged || 2*s.Decrease < leastRayleigh*floats.Dot(scaled, scaled) {
		return vector.Fill(s.Step, math.NaN())
	}
	return vector.Scaled(-1, s.Step)
}
