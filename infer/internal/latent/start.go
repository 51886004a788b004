package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// StepIn returns x after one step of Newton's method in the listed free reals, or x itself if that gains nothing.
func (m *Marginal) StepIn(x []float64, moving []int) []float64 {
	near, err := m.around(x)
	if err != nil || !near.Origin.Finite() || len(moving) == 0 || len(moving) == len(x) {
		return x
	}
	with := func(some []float64) []float64 {
		y := slices.Clone(x)
		for k, i := range moving {
			y[i] = some[k]
		}
		return y
	}
	narrow := func(p objective.Point) objective.Point {
		p.X, p.Gradient = picked(p.X, moving), picked(p.Gradient, moving)
		return p
	}
	origin, h := narrow(near.Origin), mat.NewSymDense(len(moving), nil)
	var factor mat.Cholesky
	if new(objective.Differences).Hessian(h, objective.Neighbourhood{Origin: origin, At: func(some []float64) (objective.Point, error) {
		p, err := near.At(with(some))
		return narrow(p), err
	}}, false) != nil || !factor.Factorize(h) {
		return x
	}
	var step mat.VecDense
	_ = factor.SolveVecTo(&step, mat.NewVecDense(len(moving), origin.Gradient)) // its only error is a condition number, and the step is tested
	if e, err := m.at(with(vector.Added(origin.X, -1, step.RawVector().Data))); err == nil && e.Worst() < origin.Value {
		return e.X
	}
	return x
}

// tooNarrow is the mean square of the standardised residuals from which a start is rescaled. Newton's
// method takes several iterations for each factor of 10 by which a standard deviation is too small.
const tooNarrow = 10

// Rescaled returns x with the listed scales multiplied by one factor, if they are far too small and that gains. The factor is the
// best one if they are the standard deviations of n normal observations, whose mean square then follows from the slope.
func (m *Marginal) Rescaled(x []float64, scales []int, n float64) []float64 {
	from, err := m.at(x)
	meanSquare := 1.0
	for _, k := range scales {
		meanSquare -= from.Gradient[k] * kernel.Log1pExpOf(x[k]) / kernel.ExpitOf(x[k]) / n
	}
	if err != nil || !(meanSquare > tooNarrow) || !vector.Finite(meanSquare) {
		return x
	}
	y := slices.Clone(x)
	for _, k := range scales {
		y[k] = objective.RealOfLogScale(objective.LogScaleOf(x[k]) + math.Log(meanSquare)/2)
	}
	if to, err := m.at(y); err == nil && to.Worst() < from.Value {
		return y
	}
	return x
}
