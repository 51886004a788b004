package profile

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// far is how many times its first scale a level profile is followed before it counts as endless.
const far = 1e6

// endless reports whether the profile has levelled off below the cut-off, and
// has been followed far, with no edge of the function's range ahead.
func (m *march) endless() bool {
	distant := m.inner.value-m.origin.value > far*max(m.scale, math.Abs(m.origin.value))
	if !m.levelled || m.outer.x != nil {
		return false
	}
	if !distant && !m.remote(m.inner.x) {
		return m.nearsPole()
	}
	limit := m.limit(m.inner.x, m.heading(m.before.x, m.inner.x))
	if finite(limit) && !m.capped {
		m.ceiling, m.capped = limit, true
	}
	return math.IsInf(limit, 1) || distant && (!finite(limit) || m.inner.value > m.ceiling+1e-6*math.Abs(m.ceiling))
}

// nearsPole reports whether the value still grows in long steps while the
// variables hardly move, as a logarithm does near 0.
func (m *march) nearsPole() bool {
	travelled := m.inner.value - m.origin.value
	steepness := func(p point) float64 {
		_, gradient := m.eval(m.Of, p.x)
		return m.sign * floats.Dot(gradient, added(p.x, -1, m.origin.x)) / travelled
	}
	return m.before.value > 0 && m.inner.value-m.before.value > 0.3*travelled &&
		steepness(m.before) > 100 && steepness(m.inner) > 1e3*steepness(m.before)
}

// swamped returns NaN, unless q lies so far out in a tail that rounding error
// swamps the loss. Then it returns the limit of the value along that tail.
func (m *march) swamped(q point) float64 {
	if !q.rough {
		return math.NaN()
	}
	heading := m.heading(m.inner.x, q.x)
	if floats.Norm(heading, 1) == 0 { // a short step in a logarithm
		heading = m.heading(make([]float64, len(q.x)), q.x)
		for i, v := range q.x {
			if heading[i] /= 4; math.Abs(v) < math.Log(large) {
				heading[i] = 0
			}
		}
	}
	for i, v := range heading {
		if v*q.x[i] < 0 {
			return math.NaN()
		}
	}
	if !m.rough(added(m.inner.x, 1, heading)) { // other variables are to blame
		return math.NaN()
	}
	return m.limit(m.inner.x, heading)
}

// reaches reports whether the profile is too flat to rise to the cut-off before a limit.
func (m *march) reaches(limit float64) bool {
	p, way := m.inner, limit-m.inner.value
	switch {
	case m.outer.x != nil:
		return false
	case m.levelled, len(m.Ties) > 0 && p.rise < 1e-3*m.cut && floats.Norm(p.x, math.Inf(1)) > math.Log(large):
		return true
	case p.value == m.origin.value: // where the slope is 0 for another reason
		return len(m.Ties) > 0 && way < 1e-3*m.scale
	}
	if math.IsInf(limit, 1) {
		if way = p.value - m.origin.value; !(p.slope < m.before.slope) {
			return false
		}
	}
	return p.settled && math.Abs(p.slope)*way < 1e-3*(m.cut-p.rise)
}

// remote reports whether some variable is far beyond its size at the minimum.
func (m *march) remote(x []float64) bool {
	for i, v := range x {
		if math.Abs(v) > far*m.extent[i] {
			return true
		}
	}
	return false
}

// heading returns the move between two points, in those variables that it
// changes markedly and that affect the value.
func (s *side) heading(from, to []float64) []float64 {
	move := added(to, -1, from)
	_, gradient := s.eval(s.Of, to)
	for i, v := range move {
		if !(math.Abs(v) > 1e-2*math.Abs(to[i]) && gradient[i] != 0) {
			move[i] = 0
		}
	}
	return move
}

// limit returns the limit of the value along a ray, or NaN if it does not rise steadily.
func (s *side) limit(x, heading []float64) float64 {
	if floats.Norm(heading, 1) == 0 {
		return math.NaN()
	}
	first := s.value(x)
	last := first
	for t := 1.0; ; t *= 16 {
		y := added(x, t, heading)
		if floats.Norm(y, math.Inf(1)) > 1e140 && t > 1e3 {
			return math.Inf(1)
		}
		switch v := s.value(y); {
		case math.IsInf(v, 1):
			return v
		case math.Abs(v) < 1e-40*math.Abs(first) && v >= last:
			return 0
		case math.Abs(v-last) <= 2*eps*math.Abs(v) && t > 1e3:
			return v
		case !(v >= last):
			return math.NaN()
		default:
			last = v
		}
	}
}
