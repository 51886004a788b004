package optim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Newton is Newton's method in a trust region. It needs a [HessianObjective]
// or a [HessianVecObjective].
//
// Each iteration minimises a quadratic model of the objective exactly within
// an ellipsoid, so it copes with any Hessian and leaves saddles. The axes of
// the ellipsoid follow the curvature, which makes the units of the variables
// immaterial. Gradients cost much less than Hessians, so each Hessian is used
// for as long as it keeps giving good steps.
type Newton struct {
	// DenseLimit is the most variables for which the Hessian is formed; the
	// default is 500. Above it, a HessianVecObjective is minimised by truncated
	// conjugate gradients, in memory linear in the number of variables.
	DenseLimit int
	// Refresh takes a new Hessian for every step. That needs the fewest points,
	// so it suits an objective whose Hessian comes with its gradient.
	Refresh bool
}

func (n Newton) check(f Objective) error {
	if n.DenseLimit < 0 {
		return fmt.Errorf("optim: Newton.DenseLimit is %d, want at least 0", n.DenseLimit)
	}
	if !hasCurvature(f) {
		return errors.New("optim: Newton needs an objective with a Hessian or HessianVec method; LBFGS needs neither")
	}
	return nil
}

func (n Newton) minimize(s *search) Status {
	var (
		region   = trustRegion{refresh: n.Refresh}
		sound    bool          // whether the last Hessian was finite
		previous = math.Inf(1) // the decrease that the last iteration predicted
	)
	for s.OK() {
		m := s.model(region.scale, cmp.Or(n.DenseLimit, defaultDenseLimit))
		// Curvature that grows until it overflows belongs to a pole, not a minimum.
		if dense, ok := m.(*denseModel); ok && dense.broken && s.first-s.at.value > 100 && math.Abs(s.at.value) < 1e15 && sound {
			return Diverged
		} else if ok {
			sound = !dense.broken
		}
		region.adapt(m.scale(), s.at.gradient)
		t := m.within(s.at.gradient, region.radius)
		pace := gaining
		if t.predicted > previous/2 || s.counts.Iterations == 0 {
			pace = slow
		}
		// The Newton step predicts at least as much as t does, so while t
		// predicts much, the test of convergence cannot pass.
		near := s.target()
		if pace == slow {
			near += s.resolution(m)
		}
		if !(t.predicted > near) || negligible(t.step, s.at.x, 2*eps) {
			if status := s.verdict(m, m.newton(s.at.gradient), pace); status != running {
				return status
			}
			if t.predicted <= s.target() && m.lowest() < 0 { // a saddle
				region.radius = max(region.radius, 1)
				t = m.within(s.at.gradient, region.radius)
			}
		}
		if s.levelled() && !(t.predicted > 1e-6*s.unit()+s.noise()) {
			return s.levelVerdict(m)
		}
		if s.exhausted(3000) {
			return IterationLimit
		}
		previous = t.predicted
		if !region.advance(s, m, t) {
			return s.lastVerdict(m)
		}
		s.iterated()
	}
	return Failed
}
