package profile

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// passable reports whether the function goes on beyond its value at p, so that
// only the loss can be holding the march there.
func (m *march) passable(p point) bool {
	_, gradient := m.eval(m.Of, p.x)
	x := slices.Clone(p.x)
	for i, v := range gradient {
		if v != 0 {
			x[i] += math.Copysign(1e-3*x[i], m.sign*v)
		}
	}
	return m.value(x)-p.value > 1e-6*max(math.Abs(p.value), p.value-m.origin.value, m.scale)
}

// leap takes the march over a jump in the profile, which a ratio has where
// variables run off together, as in separation. The end is at the jump if the
// profile is above the cut-off just beyond it. The results are as fellShort's.
func (m *march) leap() (target, end float64, done bool) {
	var q point
	for _, part := range []float64{1e-2, 1e-4, 1e-6} {
		step := part * max(m.inner.value-m.origin.value, m.scale)
		f := m.penalty(m.inner.value+step, step, 0)
		q = m.solve(f, m.beyond(f), m.inner)
		if m.improves(q) || !(q.value > m.inner.value+step/2) {
			q.settled = false
			break
		}
		if q.rise < m.cut {
			m.restart(q)
			return q.value + step, 0, false
		}
	}
	if !q.settled && m.ok() {
		m.err = fmt.Errorf("no end could be verified: the profile jumps at the value %.6g", m.sign*m.inner.value)
	}
	return 0, m.inner.value, true
}

// beyond returns a start at a penalty's target, shrunk towards 0, where the loss is still smooth.
func (m *march) beyond(f penalty) point {
	x := m.inner.x
	for range 3 {
		g, gradient := m.eval(m.Of, x)
		way := slices.Clone(gradient)
		floats.Mul(way, x)
		floats.Mul(way, x)
		x = added(x, (f.target-g)/floats.Dot(gradient, way), way)
	}
	for p := m.at(x); ; {
		next := m.at(added(p.x, -0.3, p.x))
		if !(next.rise+f.cost(m.sign*next.value) < p.rise+f.cost(m.sign*p.value)) {
			return p
		}
		p = next
	}
}

// restart moves the march to a point below the cut-off that is not on its path.
func (m *march) restart(q point) {
	m.before, m.inner, m.outer, m.held = point{}, q, point{}, point{}
	m.trail, m.stuck, m.levelled, m.crossed = append(m.trail, q), 0, false, false
}

// turns looks the other way from the estimate, where a function such as a square
// may turn and grow again. If that leads past the end, it moves the march there.
func (m *march) turns() bool {
	travelled := m.end - m.origin.value
	for t := m.z / 8; m.Step != nil && t < 4*m.z; t *= 1.2 {
		x := added(m.origin.x, -m.sign*t, m.Step)
		if v := m.value(x); !(v > m.origin.value && v < m.end) {
			continue
		}
		q := m.at(x)
		if q.rise < m.cut {
			q = m.solve(m.penalty(m.end, travelled/100, 0), point{value: math.NaN()}, q)
		}
		if m.improves(q) || !q.settled || !(q.rise < m.cut) || q.value+m.newton(q) < m.end+1e-7*travelled || q.value < m.end-travelled/100 {
			return false
		}
		m.restart(q)
		return true
	}
	return false
}

// mirror moves the march across an edge at 0, if the loss is the same on the far
// side with some variables' signs reversed, as it is for the factors of a product.
func (m *march) mirror() bool {
	x := slices.Clone(m.origin.x)
	for i, v := range x {
		if math.Abs(m.inner.x[i]-v) > math.Abs(v)/2 {
			x[i] = -v
		}
	}
	q := m.at(x)
	if !(math.Abs(q.rise) < flat && q.value > 0 && math.Abs(q.value+m.origin.value) < flat*q.value) {
		return false
	}
	m.restart(q)
	return true
}
