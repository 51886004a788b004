package profile

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// fellShort deals with a step that ended at q, below the cut-off and well short
// of its target. Either the profile is steep there, or the function can go no
// farther; pulling ever harder tells which. It returns the next target, or the end.
func (m *march) fellShort(q point, step float64) (target, end float64, done bool) {
	last, start := m.held, m.inner.value
	m.held = q
	m.advance(q)
	m.levelled = false
	value := m.inner.value
	if !q.settled {
		if end, ok := m.wall(m.inner); ok {
			return 0, end, true
		}
		if m.cusp(m.inner) {
			return 0, 0, true
		}
		m.stuck = 0
		return value + step/4, 0, false
	}

	if last.x != nil && value-start < 1e-3*step && m.passable(m.inner) {
		return m.leap()
	}
	if size := math.Abs(value); size < 1e-4*step && size <= 1e6*m.noise(m.Of, m.inner.x) { // 0, but for cancellation
		return 0, 0, true
	}

	// On the way to 0, a step much longer than what remains pulls too gently to tell.
	nought := math.Abs(value) < 1e-25*m.scale && q.rise-last.rise < flat/1000
	telling := start >= 0 || step <= -4*start || nought
	gain := math.Abs(q.rise - last.rise)
	if last.x != nil && telling && (gain < flat/100+16*eps*math.Abs(m.Least) || gain < 1e-4*(m.cut-q.rise) && gain < m.heldGain/4) {
		m.stuck++
	} else {
		m.stuck = 0
	}
	if m.heldGain = gain; last.x == nil {
		m.heldGain = 0
	}
	next := (m.cut - q.rise) / q.slope
	if m.stuck == 2 || m.stuck == 1 && next < 1e-8*math.Abs(value) {
		if nought || value <= 0 && value > 1e-3*start {
			return 0, 0, true
		}
		return 0, m.edge(m.inner, next), true
	}
	if value < 0 && value < -1e-100*m.scale {
		next = min(next, -3*value)
	}
	return value + next, 0, false
}

// edge returns the limit of the value as p goes on into the tails of its
// variables, if that is within reach of p's own. A whole number is made exact.
func (s *side) edge(p point, reach float64) float64 {
	if whole := math.Round(p.value); math.Abs(whole-p.value) <= min(4*s.noise(s.Of, p.x), 1e-9) {
		return whole
	}
	heading := s.heading(make([]float64, len(p.x)), p.x)
	for i, v := range p.x {
		if math.Abs(v) < 5 {
			heading[i] = 0
		}
	}
	if limit := s.limit(p.x, heading); limit-p.value <= reach {
		return limit
	}
	return p.value
}

// wall reports whether the domain of the loss ends just beyond p's value,
// wherever the other variables are, and returns the value at which it does.
func (m *march) wall(p point) (end float64, ok bool) {
	travelled := p.value - m.origin.value
	way, margin := added(p.x, -1, m.origin.x), 1e-9*travelled
	_, gradient := m.eval(m.Of, p.x)
	rate := m.sign * floats.Dot(gradient, way)
	rng := rand.New(rand.NewPCG(1, 1))
	for range 4 {
		x := slices.Clone(p.x)
		for i := range x {
			x[i] += 1e-3 * rng.NormFloat64() * (math.Abs(way[i]) + 1e-3*math.Abs(x[i]))
		}
		for _, offset := range []float64{-margin, margin} {
			for range 5 {
				x = added(x, (p.value+offset-m.value(x))/rate, way)
			}
			if q := m.at(x); !finite(q.value) || finite(q.rise) != (offset < 0) {
				return 0, false
			}
		}
	}
	if math.Abs(p.value) < margin {
		return 0, true
	}
	return p.value, true
}

// cusp reports whether the value has come to 0 at p, and passes 0 nowhere
// nearby. No search settles at such a kink, which a norm has.
func (m *march) cusp(p point) bool {
	way := added(p.x, -1, m.origin.x)
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		x := slices.Clone(p.x)
		for i := range x {
			x[i] += 0.1 * rng.NormFloat64() * way[i]
		}
		if !(m.value(x) <= 0) {
			return false
		}
	}
	return p.value <= 0 && p.value > 1e-8*m.origin.value
}
