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

const (
	// farOff is the factor by which the mean square of the standardised residuals must differ from 1 for a start to be
	// rescaled. Newton's method takes several iterations for each factor of 10 in a standard deviation.
	farOff = 10
	// leastSquare stands for a mean square that the slope shows only to be near 0, and maxRescalings such steps cover all units.
	leastSquare, maxRescalings = 1e-4, 50
)

// Rescaled returns x with the listed scales multiplied by one factor, if they are far off and that gains. The factor is the
// best one if they are the standard deviations of n normal observations, whose mean square then follows from the slope.
func (m *Marginal) Rescaled(x []float64, scales []int, n float64) []float64 {
	for range maxRescalings {
		from, err := m.at(x)
		meanSquare := 1.0
		for _, k := range scales { // the factor is the derivative of the real in the logarithm of its scale
			meanSquare -= from.Gradient[k] * math.Exp(objective.LogScaleOf(x[k])+kernel.Log1pExpOf(-x[k])) / n
		}
		if err != nil || !vector.Finite(meanSquare) || meanSquare < farOff && meanSquare > 1.0/farOff {
			break
		}
		y := slices.Clone(x)
		for _, k := range scales {
			y[k] = objective.RealOfLogScale(objective.LogScaleOf(x[k]) + math.Log(max(meanSquare, leastSquare))/2)
		}
		if to, err := m.at(y); err != nil || !(to.Worst() < from.Value) {
			break
		}
		x = y
	}
	return x
}
