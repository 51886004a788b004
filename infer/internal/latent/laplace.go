package latent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// stuckFactor is how many times the rounding bound a search for the mode may leave to gain. One that is stuck with more is at a kink.
const stuckFactor = 100

// unsettled is the most that ½·log det H may change over the step that remains to the mode, beyond what
// rounding explains. Where the mode is at infinity or has no curvature, it changes by 1/3 or more.
const unsettled = 1e-3

// integrate returns minus the marginal log-likelihood, its gradient in θ and a bound on its rounding error, given the mode.
//
// The derivative of ½·log det H is that of ½·tr(S·H) with S = H⁻¹ held fixed. Let h be that plus f. As θ moves,
// the mode moves by −H⁻¹·f_uθ, so the gradient is h_θ − f_θu·H⁻¹·h_u. Keeping f_u in h_u, although it is
// all but 0, cancels the effect of the mode's rounding error, which is large when a variance is near 0.
func (s *modeSearch) integrate(m mode) (objective.Point, *failure) {
	none := objective.Point{}
	var c correction
	if s.rule != nil {
		c = s.quadrature(m)
	} else {
		if m.inverse == nil {
			m.inverse, s.Err = m.factor.InverseOn(s.Ctx, m.h)
		}
		c.weights = m.inverse
	}
	var inU, inTheta, through []float64
	var rounding float64
	if s.OK() {
		inU, inTheta, rounding, s.Err = s.f.TraceGradient(m.X, c.weights)
	}
	if !s.OK() {
		return none, &failure{value: math.NaN()}
	}
	if s.rule != nil {
		floats.Add(inU, c.inU)
		floats.Add(inTheta, c.inTheta)
	}
	logDet := m.factor.LogDet()
	rounding += c.rounding + vector.Eps*(math.Abs(logDet)+math.Abs(m.Value))
	if m.decrement > stuckFactor*rounding {
		return none, s.notFound(m.Gradient, m.step)
	}
	rounding += m.decrement

	// What the step that remains would change, to first order.
	remaining := floats.Dot(inU, m.step)
	if math.Abs(remaining) > unsettled+rounding+math.Sqrt(m.decrement) {
		return none, s.notFound(inU, m.step)
	}
	through, s.Err = s.f.Mixed(m.X, m.factor.Solve(inU))
	if !s.OK() {
		return none, &failure{value: math.NaN()}
	}
	floats.Sub(inTheta, through)
	value := m.Value + logDet/2 - float64(float64(len(m.X))*math.Log(2*math.Pi)/2) + c.value - remaining
	if s.rule == nil {
		value += m.decrement / 2 // the second-order term of f, which quadrature does not see
	}
	return objective.Point{Gradient: inTheta, Value: value, Rounding: rounding}, nil
}
