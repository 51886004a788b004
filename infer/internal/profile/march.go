package profile

import (
	"fmt"
	"math"
)

const (
	maxSteps, maxFailures = 300, 100
	// A step is at most so many times the one before. The limit doubles while it binds.
	leastGrowth, mostGrowth = 4, 256
	// flat is a change of the loss too small to matter.
	flat = 1e-6
)

// march follows one side of the profile from the estimate to its end.
type march struct {
	*side
	z, cut float64   // the root and the rise at the cut-off
	scale  float64   // of the values: the length of the first step
	extent []float64 // of the variables at the minimum

	origin        point
	before, inner point   // the farthest two below the cut-off
	outer         point   // the nearest above it; x is nil if there is none
	trail         []point // all that were kept
	growth        float64

	levelled bool    // whether the profile is tending to a limit below the cut-off
	gain     float64 // its rise over the last long step
	ceiling  float64 // the first limit of the function that seemed to lie ahead
	capped   bool    // whether there was one

	held     point // where the last step ended, if it fell short
	heldGain float64
	stuck    int // how many steps in a row fell short and gained nothing

	end     float64
	crossed bool // whether the profile reaches the cut-off there
}

// run returns the end, or sets m.err.
func (m *march) run() float64 {
	target, width, miss := m.inner.value+m.scale, m.scale, math.Inf(1)
	for range maxSteps {
		if !m.ok() || m.failures > maxFailures {
			break
		}
		target = max(target, m.inner.value+4*eps*math.Abs(m.inner.value))
		step := target - m.inner.value
		// Short steps near the end need no stiffer penalty than the long ones had.
		if width = max(step, width/5, 1e-150); m.held.x != nil {
			width = max(step, 1e-150)
		}
		q := m.visit(target, width)
		switch limit := m.swamped(q); {
		case math.IsInf(q.value, 1) && q.rise < m.cut:
			return q.value
		case !math.IsNaN(limit):
			if m.reaches(limit) {
				return limit
			}
			target, width = m.inner.value+min(step/2, 0.9*(limit-m.inner.value)), 0
			continue
		case m.improves(q), m.leadsLower(q):
			return math.NaN()
		case !q.finite(), q.rough, q.rise > m.cut && !q.settled, m.skipsHump(q):
			target, width = m.inner.value+step/4, width/2
			continue
		}
		if end, ok := m.crossing(q); ok {
			m.trail, m.crossed = append(m.trail, q), true
			return end
		}

		if q.rise > m.cut {
			m.trail, m.held, m.stuck = append(m.trail, q), point{}, 0
			if m.outer = q; !(q.value > m.inner.value) { // on a worse branch
				m.outer, target, width = point{}, m.inner.value+step/4, width/2
				continue
			}
		} else if short := target - q.value; short > width/2 || short > step/2 && m.outer.x == nil {
			var end float64
			var done bool
			if target, end, done = m.fellShort(q, step); done {
				return end
			}
			if m.outer.x == nil || target < m.outer.value {
				continue
			}
		} else {
			m.held, m.stuck = point{}, 0
			if m.advance(q); m.endless() {
				return math.Inf(1)
			}
		}

		if m.outer.x == nil {
			target = m.inner.value + m.stride(step)
			continue
		}
		if end, ok := m.pinched(); ok {
			m.crossed = true
			return end
		}
		last := miss
		if miss = min(m.z-m.inner.root(), m.outer.root()-m.z); m.outer.x != nil {
			target = m.between(miss < last/2)
		}
	}
	if m.ok() {
		m.err = fmt.Errorf("no end could be verified beyond the value %.6g, where the log-likelihood is %.3g below its maximum", m.sign*m.inner.value, m.inner.rise)
	}
	return math.NaN()
}

// visit returns a point of the profile near the target value.
func (m *march) visit(target, width float64) point {
	other, slope := m.before, m.inner.slope
	if m.outer.x != nil {
		if other = m.outer; m.outer.value-target < target-m.inner.value {
			slope = m.outer.slope
		}
	}
	if m.held.x != nil {
		other, slope = point{}, 0
	}
	guess := m.guess(m.inner, other, target)
	// Where the profile is flat, a guess that costs nothing needs no search.
	if m.levelled && m.outer.x == nil && math.Abs(guess.rise-m.inner.rise) < flat/1000 && guess.value > target-width/4 {
		return guess
	}
	return m.solve(m.penalty(target, width, slope), guess, m.inner)
}

// guess returns the point on the line through p and q that would have the
// target value if the function were linear.
func (s *side) guess(p, q point, target float64) point {
	if q.x == nil {
		return point{value: math.NaN()}
	}
	return s.at(added(p.x, (target-p.value)/(q.value-p.value), added(q.x, -1, p.x)))
}

// advance records a point below the cut-off.
func (m *march) advance(q point) {
	if !(q.value > m.inner.value) {
		return
	}
	gain := math.Abs(q.rise - m.inner.rise)
	if q.value-m.inner.value > 0.3*(q.value-m.origin.value) {
		m.levelled = gain < flat*min(1, m.cut) || gain < 1e-3*(m.cut-q.rise) && gain < 0.7*m.gain
		m.gain = gain
	} else if gain > max(flat, m.gain) {
		m.levelled = false
	}
	if !q.settled {
		q.slope = 0
	}
	if m.outer.x != nil && q.value >= m.outer.value { // it was on a worse branch
		m.outer = point{}
	}
	m.before, m.inner, m.trail = m.inner, q, append(m.trail, q)
}

// improves reports whether q has a lower loss than the estimate, and if so sets m.err.
func (m *march) improves(q point) bool {
	if !(q.rise < -flat) || m.rough(q.x) || finite(q.rise) && -q.rise < flat+20*m.noise(m.Loss, q.x) || !m.ok() {
		return false
	}
	m.err = &Lower{Value: m.sign * q.value, By: -q.rise}
	return true
}

// leadsLower is improves for the foot of the slope, if the profile falls at q.
func (m *march) leadsLower(q point) bool {
	if !q.settled || !(q.slope*(q.value-m.inner.value) < -1e-3) || !m.ok() {
		return false
	}
	var x []float64
	x, _, m.err = m.Minimize(m.Loss, q.x)
	return m.ok() && m.improves(m.at(x))
}

// skipsHump reports whether the profile may have passed the cut-off and come back on the way to q.
func (m *march) skipsHump(q point) bool {
	if !q.settled || !(q.value > m.inner.value) {
		return false
	}
	step, gain := q.value-m.inner.value, q.rise-m.inner.rise
	first, last := max(m.inner.slope, 0)*step, q.slope*step
	if last < -1e-3 { // the tangents at the two points meet above a concave peak
		return m.inner.rise+first*(gain-last)/(first-last) > m.cut
	}
	return min(first, last) > 2*gain+0.1*m.cut
}

// newton returns the step from p to the cut-off, were the root linear. It is NaN if p has no use.
func (m *march) newton(p point) float64 {
	if !p.settled || !(p.slope > 0) || !(p.rise > 0) {
		return math.NaN()
	}
	return (m.z - p.root()) * p.root() / p.slope
}

// crossing returns the end, if q is so near the cut-off that one Newton step is exact.
func (m *march) crossing(q point) (end float64, ok bool) {
	step, off := m.newton(q), math.Abs(q.rise-m.cut)
	short := math.Abs(step) < 1e-5*min(q.value-m.origin.value, max(math.Abs(q.value), 1e-3*m.scale))
	exact := off < 1e-11*m.cut+16*eps*math.Abs(m.Least)
	coarse := math.Abs(step) < 4*eps*math.Abs(q.value) && off < 0.1*m.cut
	return q.value + step, finite(step) && (off < 1e-5*m.z && short || exact || coarse)
}

// pinched returns the end, if rounding error in the loss has let the points on
// either side of the cut-off meet. If they meet across a jump, it drops the outer one.
func (m *march) pinched() (end float64, ok bool) {
	gap, jump := m.outer.value-m.inner.value, m.outer.rise-m.inner.rise
	if gap > 1e-8*min(m.outer.value-m.origin.value, math.Abs(m.outer.value))+8*eps*math.Abs(m.outer.value) {
		return 0, false
	}
	if jump < 1e-3*m.cut {
		return m.inner.value + gap*(m.cut-m.inner.rise)/jump, true
	}
	m.outer = point{}
	return 0, false
}

// stride returns the next step while no point above the cut-off is known.
func (m *march) stride(last float64) float64 {
	longest := m.growth * last
	if step := m.newton(m.inner); step < longest && m.inner.rise > flat*m.cut {
		m.growth = leastGrowth
		return step
	}
	m.growth = min(2*m.growth, mostGrowth)
	return longest
}

// between returns the next target between the inner and outer points: Newton's
// if that has been converging, and otherwise the middle.
func (m *march) between(converging bool) float64 {
	a, b := m.inner, m.outer
	if b.root()-m.z < m.z-a.root() {
		a, b = b, a
	}
	for _, p := range []point{a, b} {
		if target := p.value + m.newton(p); converging && target > m.inner.value && target < m.outer.value {
			return target
		}
	}
	return middle(a.value, b.value)
}

// middle bisects, by ratio if a and b have one sign and are far apart.
func middle(a, b float64) float64 {
	if ratio := a / b; finite(ratio) && (ratio > 10 || ratio > 0 && ratio < 0.1) {
		return b * math.Sqrt(ratio)
	}
	return a + (b-a)/2
}
