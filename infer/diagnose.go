package infer

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

// diagnosis is the judgement of an end point, over the reals that were searched.
type diagnosis struct {
	information *mat.SymDense // observed; nil if the search did not converge, or in a large model
	observed    *covariance   // its inverse on what is estimable; nil if there is none
	covariance  *covariance   // the one in use: observed, or one made from it

	// runaway has, at a boundary, the sign in which each real runs off, or 0.
	runaway []float64
	edges   []witness // on either side of the end point, on the way to the boundary
	// unbounded says that the likelihood has no upper bound. The reals that
	// its growth has caught have no covariance.
	unbounded bool
	caught    []bool
	// walled says that the end point lies where the formula overflows in rows that have levelled off.
	walled bool

	// ridges are directions in which the likelihood is flat. Each has a 1 for
	// the one real of adrift that it moves.
	ridges [][]float64
	adrift []bool
	ties   []witness // on the ridges
	// collinear counts the ridges that are straight lines along which reals cancel.
	collinear int

	enclosed  bool  // the likelihood falls on both sides of some loose real
	unsettled []int // reals along which the likelihood still has a slope, if known
}

func regularDiagnosis(information *mat.SymDense, inverse *covariance) diagnosis {
	return diagnosis{information: information, observed: inverse, covariance: inverse}
}

// verdict returns the error of package infer that applies, or nil.
func (d diagnosis) verdict() error {
	switch {
	case d.observed == nil:
		return ErrNotConverged
	case d.unbounded || len(d.edges) > 0:
		return ErrBoundary
	case len(d.ridges) > 0:
		return ErrNotIdentified
	}
	return nil
}

// judge diagnoses an end point, which it may refine, or returns a better one to search from.
func (c *climber) judge(end *endPoint) (d diagnosis, better []float64) {
	s, information := end.sample(), end.Hessian
	if information == nil && len(s.x) > matrixLimit && end.Status == optim.Converged {
		if inverse := c.regularByProducts(s); inverse != nil {
			return regularDiagnosis(nil, inverse), nil
		}
	}
	if err := checkHessianSize(len(s.x), useProducts); err != nil && c.ok() {
		c.err = fmt.Errorf("the search ended at no regular maximum, and to learn why, %w", err)
	}
	if c.err != nil {
		return d, nil
	}
	if information == nil {
		information = c.hessian(s.x)
	}
	spent := coarse(s.x, information, c.observations)
	if end.Status == optim.Converged && !spent {
		if inverse := c.regular(s, information); inverse != nil {
			return regularDiagnosis(information, inverse), nil
		}
	}
	noise := c.noise(s)
	// Rounding error of this size, in a value that is not huge, is the end of float64's precision.
	if spent = spent || overflows(s, information) || noise > 1 && math.Abs(s.value) < 1e3*max(1, c.observations); spent {
		if d, ok := c.unbounded(end, information, nil); ok {
			return d, nil
		}
	}
	rough, roughness, cancelled := c.roughBehind(s, information, noise)
	if roughness > 1e-5 && c.retreats < maxRetreats {
		if x := c.retreat(rough, roughness); x != nil {
			c.retreats++
			return d, x
		}
	}
	if cancelled != nil {
		return diagnosis{unsettled: cancelled}, nil
	}

	return c.explore(end, information, noise)
}

// explore is judge for a point that is neither plainly regular nor plainly unbounded.
func (c *climber) explore(end *endPoint, information *mat.SymDense, noise float64) (d diagnosis, better []float64) {
	s := end.sample()
	p := c.partition(s, information, coarseStep)
	w := newWalker(c.evaluator, p, s, noise)
	if left := p.firm.distance(s.gradient); left > 1e-5 && p.firm.distance(w.origin.gradient) < left/100 && math.Abs(w.origin.value-s.value) < w.gain {
		// Rounding error in the value stopped the search, but the gradient leads on.
		s, information = w.origin, c.hessian(w.origin.x)
		end.X, end.Value, end.Gradient = s.x, s.value, s.gradient
		p = c.partition(s, information, coarseStep)
		w = newWalker(c.evaluator, p, s, noise)
	}
	if d, better = w.examine(information); better == nil && len(p.loose) > 0 {
		// An estimate that is interior, though barely, passes only the finer test.
		if fine := c.partition(s, information, fineStep); len(fine.loose) == 0 || d.enclosed && len(fine.loose) < len(p.loose) {
			p, w = fine, newWalker(c.evaluator, fine, s, noise)
			d, better = w.examine(information)
		}
	}
	settled := p.firm.distance(w.origin.gradient) < math.Sqrt(w.level)
	if better == nil && w.origin.value < s.value-w.gain {
		better = w.origin.x
	}
	if better == nil && len(p.loose) == 0 && settled && end.Status != optim.IterationLimit {
		return regularDiagnosis(information, p.firm), nil
	}
	// A search can also be stuck on a step that rounding has cut into the likelihood.
	stuck := end.Status == optim.Stalled || end.Status == optim.Diverged
	onStep := stuck && d.edges == nil && spacing(s.x, information) > 1e-8 && (better == nil || end.trail.endsNear(better))
	onStep = onStep || better == nil && slices.ContainsFunc(p.loose, func(i int) bool { return c.saturated(s, i) })
	if len(p.loose) > 0 && (better == nil && noise > 1e-3 || onStep) {
		if d, ok := c.unbounded(end, information, p.loose); ok {
			return d, nil
		}
	}
	if better != nil {
		return diagnosis{}, better
	}
	if len(p.loose) == 0 || d.unsettled != nil || !settled || noise > mostNoise || noise > 1e-3 && d.edges == nil {
		return diagnosis{unsettled: d.unsettled}, nil
	}
	return d, nil
}
