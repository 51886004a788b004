package profile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Interval is the stretch of values around the estimate's over which the profile stays below a cut-off.
type Interval struct {
	Lower, Upper float64

	marches [2]*march // downwards and upwards
}

// Lower reports a point at which the loss is below Problem.Least.
type Lower struct {
	Value, By float64 // of the function there, and how much lower the loss is
}

func (e *Lower) Error() string {
	return fmt.Sprintf("the loss is lower by %.3g at the value %.6g", e.By, e.Value)
}

// Interval finds where the profile has risen by z²/2 on either side. If it never
// does, that end is the edge of the function's range, or infinite.
func (p *Problem) Interval(ctx context.Context, z float64) (*Interval, error) {
	var in Interval
	for i, end := range []*float64{&in.Lower, &in.Upper} {
		m := &march{side: &side{Problem: p, ctx: ctx, sign: float64(2*i - 1)}, z: z, cut: z * z / 2}
		if m.begin() {
			if m.end = m.run(); m.crossed && m.turns() || !m.crossed && m.end == 0 && m.mirror() {
				m.end = m.run()
			}
		}
		if m.err != nil {
			return nil, m.err
		}
		*end, in.marches[i] = m.sign*m.end+0, m // adding 0 drops the sign of a zero
	}
	return &in, nil
}

// begin sets the first point and the length of the first step. It reports
// whether there is anywhere to go, which there is not for a constant.
func (m *march) begin() bool {
	if m.origin = m.findOrigin(); !m.origin.finite() {
		if m.ok() {
			m.err = errors.New("the function has no finite value and derivative at the estimate")
		}
		return false
	}
	m.inner, m.end, m.growth, m.trail = m.origin, m.origin.value, leastGrowth, []point{m.origin}
	m.extent = make([]float64, len(m.Estimate))
	for _, x := range append([][]float64{m.Estimate}, m.Ties...) {
		for i, v := range x {
			m.extent[i] = max(m.extent[i], math.Abs(v), 1)
		}
	}

	if m.Step != nil {
		// One standard error, measured along the step, where the function may bend.
		step := floats.ScaleTo(make([]float64, len(m.Step)), m.sign*min(m.z, 1), m.Step)
		_, gradient := m.eval(m.Of, m.origin.x)
		if m.scale = m.value(added(m.origin.x, 1, step)) - m.origin.value; !(m.scale > 0) || !finite(m.scale) {
			m.scale = math.Abs(floats.Dot(gradient, step))
		}
		m.before = point{x: added(m.origin.x, -1, step), value: m.origin.value - m.scale}
	}
	noise := 30 * m.noise(m.Of, m.origin.x)
	if m.scale < noise {
		m.scale, m.before = 0, point{}
	}
	var spread float64
	best := m.origin
	for _, x := range m.Ties {
		if v := m.value(x); finite(v) {
			spread = max(spread, math.Abs(v-m.origin.value))
			if v > best.value {
				best = point{x: x, value: v}
			}
		}
	}
	if gain := best.value - m.origin.value; gain > max(m.scale, noise, 1e-9*math.Abs(best.value)) {
		if best = m.at(best.x); best.rise < m.cut {
			m.scale = gain
			m.advance(best)
		}
	}
	if m.scale == 0 {
		m.scale = spread
	}
	if !(m.scale > noise) {
		m.scale = m.variation()
	}
	return m.scale > 0
}

// findOrigin returns the estimate or, if the function has overflowed there on
// its way to a boundary, a tie.
func (m *march) findOrigin() point {
	for i, x := range append([][]float64{m.Estimate}, m.Ties...) {
		if g, gradient := m.eval(m.Of, x); finite(g) && allFinite(gradient) {
			if i > 0 {
				return m.at(x)
			}
			return point{x: x, value: m.sign * g, settled: true}
		}
	}
	return point{value: math.NaN()}
}

// variation returns how much the function changes over a large move, or 0 if
// that is only rounding error. It gives a scale where the estimate gives none.
func (m *march) variation() float64 {
	var most float64
	for k := range 4 {
		x := slices.Clone(m.origin.x)
		for i := range x {
			x[i] = x[i]*float64(k/2) + math.Sin(float64(1+i+3*k))
		}
		if change := math.Abs(m.value(x) - m.origin.value); finite(change) {
			most = max(most, change)
		}
	}
	if most <= 64*eps*math.Abs(m.origin.value) {
		return 0
	}
	return most
}
