package optim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// trustRegion is the set of steps with ‖scale·step‖ ≤ radius.
type trustRegion struct {
	scale  []float64
	radius float64
	last   []float64 // the last step taken

	refresh bool // no Hessian serves for a second step
}

// adapt gives the region the shape of a new model, and keeps its extent in the
// direction of the last step. The first region reaches as far as a Newton step
// in each variable alone would.
func (r *trustRegion) adapt(scale, gradient []float64) {
	if r.last == nil {
		r.radius = cmp.Or(floats.Norm(vector.Divided(gradient, scale), 2), 1)
	} else if ratio := scaledNorm(r.last, scale) / scaledNorm(r.last, r.scale); ratio > 0 && vector.Finite(ratio) {
		r.radius *= ratio
	}
	r.scale, r.radius = scale, min(r.radius, 1e153)
}

// advance tries the step t, and then shorter ones, until one lowers the
// objective. It reports whether one did.
func (r *trustRegion) advance(s *search, m model, t trustStep) bool {
	from := s.at
	for failures := 0; failures < 150 && s.OK(); failures++ {
		x := vector.Added(from.x, 1, t.step)
		if !(t.predicted > 0) || slices.Equal(x, from.x) {
			break
		}
		p := s.eval(x)
		s.suspectNoise(p)
		length, quality := min(scaledNorm(t.step, r.scale), r.radius), s.decrease(from, p)/t.predicted
		switch {
		case !(quality >= 0.25):
			r.radius = math.Ldexp(length, -2-min(failures, 10))
		case math.Abs(quality-1) < 0.02 && failures == 0:
			r.radius = max(r.radius, 8*length)
		case quality > 0.75:
			r.radius = max(r.radius, 2*length)
		}
		if quality > 1e-4 {
			s.move(p)
			if t.interior && !r.refresh {
				reuse(s, m, t)
			}
			extend(s, from, t)
			r.last = vector.Added(s.at.x, -1, from.x)
			return true
		}
		t = m.within(from.gradient, r.radius)
	}
	return false
}

// reuse follows the Newton step t with more from the same Hessian, for as long
// as they converge fast.
func reuse(s *search, m model, t trustStep) {
	if _, ok := m.(*productModel); ok {
		return // products cost the same from an old Hessian as from a new one
	}
	for previous := 2 * t.predicted; ; {
		n := m.newton(s.at.gradient)
		if n.decrement <= s.target()/4 || !(n.decrement < previous/30) {
			return
		}
		p := s.along(1, n.step)
		if !(s.decrease(s.at, p) > n.decrement/8) {
			return
		}
		s.move(p)
		previous = n.decrement
	}
}

// extend doubles the step just taken from the point from, while that gains
// much or the slope steepens. Newton's steps alone would go down an
// exponential, or out of a flat tail, one unit at a time.
func extend(s *search, from point, t trustStep) {
	step, worth := vector.Added(s.at.x, -1, from.x), 1e-3*s.unit()
	switch left := floats.Dot(s.at.gradient, step) / floats.Dot(from.gradient, step); {
	case t.predicted < worth+s.noise() && left > 2:
		worth = 0
	case !t.interior || t.predicted < worth || left < 0.3:
		return
	}
	for range 10 {
		p := s.along(1, step)
		if !(s.decrease(s.at, p) > worth) {
			return
		}
		s.move(p)
		if floats.Dot(p.gradient, step) >= 0 {
			return
		}
		floats.Scale(2, step)
	}
}
