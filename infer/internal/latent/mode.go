package latent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// The mode is found by Newton's method. Its progress is measured by the decrement gᵀH⁻¹g, the squared
// distance to the mode in conditional standard deviations, so nothing depends on units.
const (
	// tolerance is the decrement, for each latent real, at which the search ends. The gradient of the marginal
	// likelihood is first-order in the distance, and its differences magnify that 10⁴ times.
	tolerance = 1e-23
	// nearMode is the decrement below which rounding may hide a fall of f, and Newton's steps converge quadratically.
	nearMode = 1e-6
	// maxNoise is the largest decrement at which a search that can go no farther may have found the mode.
	maxNoise = 1e-2
	// contraction is the least factor by which a step from an old Hessian must lower the decrement, to beat a new one.
	contraction = 30
	// leastPivot is the least pivot of H, for a unit diagonal, that is not the rounding error of a singular matrix.
	leastPivot = 1e-12
	// maxGradients limits those of one search outside a trust region. Most take under 10, and a mode at infinity about 150.
	maxGradients = 250
	// rescueIterations limits each search in a trust region.
	rescueIterations = 100
	// maxRescues limits how often a trust region takes over from plain steps.
	maxRescues = 2
)

// curvature is H at some point, with its factor.
type curvature struct {
	h       *sparse.Symmetric
	factor  *sparse.Factor    // nil if H is not positive definite
	inverse *sparse.Symmetric // H⁻¹ on the pattern of H; nil until it is needed
}

// iterate is a value of u with f and its gradient, and the Newton step H⁻¹g for some H.
type iterate struct {
	objective.Point
	step      []float64
	decrement float64
}

// mode is the result of a search.
type mode struct {
	iterate
	*curvature
}

// failure says why the latent variables cannot be integrated out at some θ.
type failure struct {
	reason string // empty if the density itself is not finite
	// value stands for the likelihood: NaN for a fault of the model, +Inf where the density is 0, and otherwise objective.Unknown.
	value float64
}

// modeSearch is the search at one θ. Its Guard keeps an error of the context or the program.
type modeSearch struct {
	*Integral
	guard.Guard
	f         *program.Joint
	gradients int
}

func (in *Integral) searchAt(ctx context.Context, theta []float64) *modeSearch {
	return &modeSearch{Integral: in, Guard: guard.Guard{Ctx: ctx}, f: in.joint.At(ctx, theta)}
}

func (s *modeSearch) at(u []float64) iterate {
	p := objective.Point{X: u, Gradient: make([]float64, len(u)), Value: math.NaN()}
	s.gradients++
	s.Fill(p.Gradient, u, func() (err error) {
		p.Value, err = s.f.Gradient(p.Gradient, u)
		return err
	})
	return iterate{Point: p}
}

// aim returns p with its Newton step by c.
func (c *curvature) aim(p iterate) iterate {
	p.decrement = math.NaN()
	if p.Finite() {
		p.step, p.decrement = c.factor.SolveAndSquare(p.Gradient)
	}
	return p
}

// curvatureAt returns that at u. It is the old one, which may be nil, if H has not changed, as in a linear model.
func (s *modeSearch) curvatureAt(u []float64, old *curvature) *curvature {
	c := new(curvature)
	if s.OK() {
		c.h, s.Err = s.f.SparseHessian(u)
	}
	if !s.OK() {
		return c
	} else if old != nil && slices.Equal(c.h.Values, old.h.Values) {
		return old
	}
	c.factor, s.Err = c.h.Cholesky(s.Ctx, sparse.Factoring{Scale: c.h.Scale(), LeastPivot: leastPivot, Definite: true})
	if c.factor != nil && len(c.factor.Kept) < len(u) {
		c.factor = nil
	}
	return c
}

// find searches from p, with the curvature c of an earlier mode if that is not nil.
func (s *modeSearch) find(p iterate, c *curvature) (mode, *failure) {
	if !p.Finite() {
		return mode{}, &failure{value: p.Value + math.Abs(p.Value)} // NaN unless the density is 0
	}
	enough := tolerance * float64(len(p.X))
	if c != nil {
		p = c.aim(p)
	}
	for rescues := 0; s.gradients < maxGradients && s.OK(); {
		p = s.stepWith(c, p, enough)
		c = s.curvatureAt(p.X, c)
		if c.factor != nil {
			p = c.aim(p)
			if p.decrement <= enough {
				return mode{p, c}, nil
			}
			if q, ok := s.advance(p, c); ok {
				p = q
				continue
			} else if p.decrement < maxNoise {
				return mode{p, c}, nil
			}
			break
		}
		// A trust region copes with a density that is not log-concave, and leaves a saddle.
		rescues++
		if rescues > maxRescues || !s.OK() || !vector.Finite(c.h.Values...) {
			break
		}
		end, _ := optim.Minimize(s.Ctx, s.f, p.X, &optim.Settings{MaxIterations: rescueIterations}) // the next round judges its end
		if !(end.Value < p.Value-nearMode) {
			break
		}
		p, c = s.at(end.X), nil
	}
	return mode{}, s.explain(p)
}

// stepWith takes Newton's steps with an old curvature, which may be nil, for as long as they converge quickly.
func (s *modeSearch) stepWith(c *curvature, p iterate, enough float64) iterate {
	for c != nil && c.factor != nil && p.decrement > enough {
		q := c.aim(s.at(vector.Added(p.X, -1, p.step)))
		falls := p.decrement < nearMode || q.Value < p.Value
		if !(q.decrement < p.decrement/contraction && falls) {
			break
		}
		p = q
	}
	return p
}

// advance takes Newton's step from p, shortened or lengthened as need be, and reports whether that has gained anything.
func (s *modeSearch) advance(p iterate, c *curvature) (q iterate, ok bool) {
	const (
		sufficient = 1e-4 // the least part of the predicted fall that counts (Armijo)
		shorten    = 4
		maxTrials  = 40  // enough for a step that is 10²⁴ times too long
		steep      = 0.3 // the part of the slope that remains after a step down an exponential is 1/e
	)
	along := func(t float64) iterate { return s.at(vector.Added(p.X, -t, p.step)) }
	q = c.aim(along(1))
	if p.decrement < nearMode {
		return q, q.decrement < p.decrement/2
	}
	t, trials := 1.0, 0
	for ; !(q.Worst() < p.Value-sufficient*t*p.decrement); trials++ {
		t /= shorten
		if trials == maxTrials || t*p.decrement < vector.Eps*math.Abs(p.Value) {
			q = c.aim(along(1)) // the values are too coarse to tell
			return q, q.decrement < p.decrement/contraction && q.Value < p.Value+p.decrement
		}
		q = along(t)
	}
	for lengthen := t == 1 && floats.Dot(q.Gradient, p.step) > steep*p.decrement; lengthen && trials < maxTrials; trials++ {
		farther := along(2 * t)
		if !(farther.Worst() < q.Value-nearMode) {
			break
		}
		q, t = farther, 2*t
	}
	if q.step == nil {
		q = c.aim(q)
	}
	return q, true
}

// explain says why the search has ended at p without a mode.
func (s *modeSearch) explain(p iterate) *failure {
	c := s.curvatureAt(p.X, nil)
	if !s.OK() {
		return &failure{value: math.NaN()}
	}
	partial := *c
	partial.factor, s.Err = c.h.Cholesky(s.Ctx, sparse.Factoring{Scale: c.h.Scale(), LeastPivot: leastPivot})
	if !s.OK() {
		return &failure{value: math.NaN()}
	}
	flat := slices.Repeat([]bool{true}, len(p.X))
	for _, i := range partial.factor.Kept {
		flat[i] = false
	}
	var entries []int
	level := vector.Finite(c.h.Values...)
	for i, scale := range c.h.Scale() {
		if flat[i] {
			entries, level = append(entries, i), level && math.Abs(p.Gradient[i]) <= math.Sqrt(maxNoise)*scale
		}
	}
	p = partial.aim(p)
	switch {
	case entries == nil:
		return s.notFound(p.Gradient, p.step)
	case level && p.decrement < maxNoise:
		return &failure{"the density does not determine " + s.names(entries) + ", given the other latent variables", math.NaN()}
	}
	const why = ", where the density has no peak or no curvature"
	return &failure{"the search for the mode has failed in " + s.names(entries) + why, objective.Unknown}
}

// notFound names the latent variables that have the largest parts in the change of some function over a step.
func (in *Integral) notFound(gradient, step []float64) *failure {
	const notable = 0.1 // of the largest part
	parts := floats.MulTo(make([]float64, len(step)), gradient, step)
	largest := floats.Norm(parts, math.Inf(1))
	var entries []int
	for i, part := range parts {
		if !(math.Abs(part) < notable*largest) {
			entries = append(entries, i)
		}
	}
	const why = ", where the density may rise for ever, or have a kink or a flat top"
	return &failure{"the search for the mode does not settle in " + in.names(entries) + why, objective.Unknown}
}
