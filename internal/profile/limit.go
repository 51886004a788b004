package profile

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// far is how many times its first scale a level profile is followed before it counts as endless.
const far = 1e6

// endless reports whether the profile has levelled off below the cut-off, and
// has been followed far, with no edge of the function's range ahead.
func (m *march) endless() bool {
	distant := m.inner.value-m.origin.value > far*max(m.scale, math.Abs(m.origin.value))
	if !m.levelled || m.outer.x != nil || !distant && !m.remote(m.inner.x) {
		return false
	}
	limit := m.limit(m.inner.x, m.heading(m.before.x, m.inner.x))
	if finite(limit) && !m.capped {
		m.ceiling, m.capped = limit, true
	}
	return math.IsInf(limit, 1) || distant && (!finite(limit) || m.inner.value > m.ceiling+1e-6*math.Abs(m.ceiling))
}

// swamped returns NaN, unless q lies so far out in a tail that rounding error
// swamps the loss. Then it returns the limit of the value along that tail.
func (m *march) swamped(q point) float64 {
	if q.settled && q.rise > m.inner.rise-flat && !m.levelled && !m.remote(q.x) {
		return math.NaN()
	}
	heading := m.heading(m.inner.x, q.x)
	if floats.Norm(heading, 1) == 0 && m.before.x != nil {
		heading = m.heading(m.before.x, m.inner.x)
	}
	for i, v := range heading {
		if v*q.x[i] < 0 {
			return math.NaN()
		}
	}
	limit := m.limit(m.inner.x, heading)
	if math.IsNaN(limit) {
		return limit
	}
	// Where all its digits have cancelled the loss is smooth again, so look on the way there too.
	tolerable := max(flat, 10*m.noise(m.origin.x))
	for _, part := range []float64{1, 0.5, 0.25, 0.125} {
		x := slices.Clone(q.x)
		for i, v := range heading {
			if v != 0 && math.Abs(x[i]) > 1 {
				x[i] *= math.Pow(max(math.Abs(m.inner.x[i]), 1)/math.Abs(x[i]), 1-part)
			}
		}
		if m.noise(x) > tolerable+1e3*eps*math.Abs(m.at(x).rise) {
			return limit
		}
	}
	return math.NaN()
}

// reaches reports whether the profile is too flat to rise to the cut-off before a limit.
func (m *march) reaches(limit float64) bool {
	p, way := m.inner, limit-m.inner.value
	if m.outer.x != nil || m.levelled {
		return m.outer.x == nil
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
// changes markedly and that raise the value.
func (s *side) heading(from, to []float64) []float64 {
	move := added(to, -1, from)
	_, gradient := s.eval(s.Of, to)
	for i, v := range move {
		if !(math.Abs(v) > 1e-2*math.Abs(to[i]) && s.sign*gradient[i]*math.Copysign(1, v) > 0) {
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
		m.stuck = 0
		return value + step/4, 0, false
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
// variables, if that is within reach of p's own.
func (s *side) edge(p point, reach float64) float64 {
	heading := s.heading(make([]float64, len(p.x)), p.x)
	for i, v := range p.x {
		if math.Abs(v) < 5 {
			heading[i] = 0
		}
	}
	if limit := s.limit(p.x, heading); limit-p.value <= reach {
		return limit
	}
	if whole := math.Round(p.value); math.Abs(whole-p.value) <= 4*eps*math.Abs(whole) {
		return whole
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
