package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

// diagnosis is the judgement of an end point, over the reals that were searched.
type diagnosis struct {
	information *mat.SymDense // observed; nil if the search did not converge
	observed    *covariance   // its inverse on what is estimable; nil if there is none
	covariance  *covariance   // the one in use: observed, or one made from it

	// runaway has, at a boundary, the sign in which each real runs off, or 0.
	runaway []float64
	edges   []witness // on either side of the end point, on the way to the boundary
	// unbounded says that the likelihood has no upper bound. The reals that
	// its growth has caught have no covariance.
	unbounded bool
	caught    []bool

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
	if information == nil {
		information = c.hessian(s.x)
	}
	spent := coarse(s.x, information, c.observations)
	if end.Status == optim.Converged && !spent {
		if inverse := c.regular(s, information); inverse != nil {
			return diagnosis{information: information, observed: inverse, covariance: inverse}, nil
		}
	}
	noise := c.noise(s)
	// Rounding error of this size, in a value that is not huge, is the end of float64's precision.
	if spent = spent || overflows(s, information) || noise > 1 && math.Abs(s.value) < 1e3*max(1, c.observations); spent {
		if d, ok := c.unbounded(end, information, nil); ok {
			return d, nil
		}
	}
	if noise > 1e-5 && !c.retreated {
		c.retreated = true
		if x := c.retreat(s, noise); x != nil {
			return d, x
		}
	}

	p := c.partition(s, information, coarseStep)
	w := newWalker(c.evaluator, p, s, noise)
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
		return diagnosis{information: information, observed: p.firm, covariance: p.firm}, nil
	}
	// A search can also be stuck on a step that rounding has cut into the likelihood.
	stuck := end.Status == optim.Stalled || end.Status == optim.Diverged
	onStep := stuck && d.edges == nil && spacing(s.x, information) > 1e-8 && (better == nil || end.trail.endsNear(better))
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

// unbounded reports whether the likelihood grew without limit on the way to
// end. If so it holds the reals that were caught up in that, and fits the rest.
// If there are suspects, one of them must be to blame.
func (c *climber) unbounded(end *endPoint, information *mat.SymDense, suspects []int) (diagnosis, bool) {
	d := diagnosis{information: information, unbounded: true}
	if d.runaway, d.caught = c.runaways(end.trail, end.sample(), information); d.runaway == nil {
		return diagnosis{}, false
	}
	if suspects != nil && !slices.ContainsFunc(suspects, func(i int) bool { return d.runaway[i] != 0 }) {
		return diagnosis{}, false
	}
	if !allFinite(information.RawSymmetric().Data) {
		c.stepBack(end, d.runaway, d.caught)
	}
	n := len(end.X)
	rest := freeExcept(end.X, d.caught)
	d.observed = &covariance{root: mat.NewDense(n, 1, nil)}
	d.covariance = d.observed
	inner, found, err := climb(c.ctx, rest.restrict(c.f), rest.pick(end.X), Options{}, c.observations, maxRounds)
	if c.err == nil {
		c.err = inner.interruption
	}
	if err != nil || found.observed == nil || len(rest.index) == 0 {
		d.caught = slices.Repeat([]bool{true}, n)
		return d, true
	}
	end.X, end.Value, end.Gradient = rest.point(inner.X), inner.Value, rest.direction(inner.Gradient)
	d.observed = &covariance{root: rest.rows(found.observed.root)}
	d.covariance, d.adrift = d.observed, make([]bool, n)
	for k, i := range rest.index {
		d.caught[i] = found.caught != nil && found.caught[k]
		d.adrift[i] = found.adrift != nil && found.adrift[k]
		if found.runaway != nil {
			d.runaway[i] = found.runaway[k]
		}
	}
	for _, ridge := range found.ridges {
		d.ridges = append(d.ridges, rest.direction(ridge))
	}
	for _, w := range found.edges {
		d.edges = append(d.edges, witness{rest.point(w.x), w.slack})
	}
	for _, w := range found.ties {
		d.ties = append(d.ties, witness{rest.point(w.x), w.slack})
	}
	return d, true
}
