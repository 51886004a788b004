package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// StepIn returns x after one step of Newton's method in the listed free reals, or x itself if that gains nothing.
func (m *Marginal) StepIn(x []float64, moving []int) []float64 {
	near, err := m.around(x)
	if err != nil || !near.Origin.Finite() || len(moving) == 0 || len(moving) == len(x) {
		return x
	}
	some := objective.Only(x, moving)
	narrow := func(p objective.Point) objective.Point {
		p.X, p.Gradient = some.Pick(p.X), some.Pick(p.Gradient)
		return p
	}
	origin := narrow(near.Origin)
	at := func(y []float64) (objective.Point, error) {
		p, err := near.At(some.Point(y))
		return narrow(p), err
	}
	h := mat.NewSymDense(len(moving), nil)
	if new(objective.Differences).Hessian(h, objective.Neighbourhood{Ctx: m.ctx, Origin: origin, At: at}, false) != nil {
		return x
	}
	covariance, _ := information.Invert(m.ctx, h, math.Inf(1)) // the step is tested, and an error will come again
	if covariance == nil {
		return x
	}
	e, err := m.at(some.Point(vector.Added(origin.X, -1, covariance.Times(origin.Gradient))))
	if err != nil || !(e.Worst() < origin.Value) {
		return x
	}
	return e.X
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
		for _, k := range scales {
			meanSquare -= from.Gradient[k] * objective.RealPerLogScale(x[k]) / n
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
