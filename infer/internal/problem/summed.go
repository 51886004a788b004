package problem

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/optim"
)

// summed is the problem of independent rows that are not in memory. Each new point costs a pass over them. So
// it remembers the last few sums, starts from the fit to a sample, and makes no further starts.
type summed struct {
	source
	model *Model
	// candidates are starts over the free reals, the most promising first.
	candidates [][]float64
	// whole, if not nil, is a sample that holds every row. The fit then searches that.
	whole *Rows
	// interruption is the error that ended the first pass, if one did.
	interruption error

	mu     guard.Mutex
	recent []*total
}

// source is where summed rows are: in chunks, or elsewhere.
type source interface {
	Facts() Facts
	Blocks(ctx context.Context) rowwise.Blocks
	Scores(method string) (Scores, error)
	// sum makes a pass at all reals x.
	sum(ctx context.Context, x []float64, hessian bool) (*total, error)
	// hessianVec stores in dst the product of the log-likelihood's Hessian with v.
	// It is asked for where the matrix has lost too many digits to serve.
	hessianVec(ctx context.Context, dst, x, v []float64) error
	// denseLimit is the most reals for which every pass should bring its Hessian.
	denseLimit() int
	fault(ctx context.Context, x []float64) nantrace.Fault
}

// total is the log-likelihood of all rows at one point. It is never changed.
type total struct {
	x, gradient     []float64
	value, rounding float64
	hessian         *mat.SymDense // nil if it was not wanted
	scoreProducts   *mat.SymDense // nil unless they come with every pass
}

// remembered is the number of sums that are kept. A step needs that of its origin after a few trials.
const remembered = 4

// at returns the total at all reals x. If it is not remembered, at makes a pass or, if told not to, returns nil.
func (p *summed) at(ctx context.Context, x []float64, hessian, mayPass bool) (*total, error) {
	if err := p.mu.Lock(ctx); err != nil {
		return nil, err
	}
	defer p.mu.Unlock()
	for _, t := range p.recent {
		if slices.Equal(t.x, x) && (t.hessian != nil || !hessian) {
			return t, nil
		}
	}
	if !mayPass {
		return nil, nil
	}
	t, err := p.sum(ctx, slices.Clone(x), hessian)
	if err == nil {
		p.recent = append(p.recent[max(len(p.recent)+1-remembered, 0):], t)
	}
	return t, err
}

func (p *summed) WithQuadrature(context.Context, int) (Problem, error) { return nil, ErrNothingLatent }

// hessianInEachPass returns the settings for passes, and whether Newton's method will want the Hessian at every point.
func hessianInEachPass(settings search.Settings, reals, denseLimit int) (search.Settings, bool) {
	if !search.IsNewton(settings.Method) {
		return settings, false
	}
	newton, _ := settings.Method.(optim.Newton)
	newton.Refresh, newton.DenseLimit = true, cmp.Or(newton.DenseLimit, denseLimit)
	settings.Method = newton
	return settings, reals <= newton.DenseLimit
}

func (p *summed) Objective(ctx context.Context, free objective.Free, settings search.Settings) Objective {
	settings, eager := hessianInEachPass(settings, p.model.Params.Size(), p.denseLimit())
	s := p.model.newSearcher(ctx, free.Restrict(ctx, objective.Negated(passes{p, ctx, eager})), free, settings)
	s.ProductsAbove = max(search.ProductLimit, p.denseLimit())
	return summedObjective{direct{s, free}, p}
}

type summedObjective struct {
	direct
	problem *summed
}

// Starts takes the first candidate, or a later one that is known to be better. If the likelihood is not finite there,
// as when a row outside the sample lies beyond its fitted support, it takes the user's start or a point nearby.
func (o summedObjective) Starts(given search.Starts) search.Starts {
	s, candidates := o.searcher, o.problem.candidates
	s.Err = o.problem.interruption
	if o.problem.whole != nil {
		inMemory := o.problem.whole.Objective(s.Ctx, o.free, s.Settings)
		s.F = inMemory.Searcher().F
		return inMemory.Starts(given)
	}
	start, best := candidates[0], s.At(candidates[0]).Worst()
	for _, x := range candidates[1:] {
		known := o.Recall(x)
		if known < best {
			start, best = x, known
		}
	}
	switch {
	case best < math.Inf(1) || !s.OK():
	case s.At(given.First).Finite():
		start = given.First
	case !o.Explain(start).InData:
		if inside := s.IntoDomain(start, rand.New(rand.NewPCG(given.Seed, 0))); inside != nil {
			start = inside
		}
	}
	return search.Starts{First: start, Most: 1}
}

func (o summedObjective) Recall(x []float64) float64 {
	t, _ := o.problem.at(o.searcher.Ctx, o.free.Point(x), false, false)
	if t == nil {
		return math.NaN()
	}
	return -t.value
}

func (o summedObjective) Explain(x []float64) Explanation {
	return Explanation{Fault: o.problem.fault(o.searcher.Ctx, o.free.Point(x))}
}

// passes is the log-likelihood of a summed problem, as a function of all reals.
type passes struct {
	problem *summed
	ctx     context.Context
	eager   bool // every pass computes the Hessian
}

func (f passes) Size() int { return f.problem.model.Params.Size() }

func (f passes) Gradient(dst, x []float64) (float64, error) {
	value, _, err := f.BoundedGradient(dst, x)
	return value, err
}

func (f passes) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	t, err := f.problem.at(f.ctx, x, f.eager, true)
	if err != nil {
		return 0, 0, err
	}
	copy(dst, t.gradient)
	return t.value, t.rounding, nil
}

func (f passes) Hessian(dst *mat.SymDense, x []float64) error {
	t, err := f.problem.at(f.ctx, x, true, true)
	if err == nil {
		dst.CopySym(t.hessian)
	}
	return err
}

func (f passes) HessianVec(dst, x, v []float64) error { return f.problem.hessianVec(f.ctx, dst, x, v) }

// SparseHessian returns nil: the pattern would differ from one part of the rows to the next.
func (passes) SparseHessian([]float64) (*sparse.Symmetric, error) { return nil, nil }

// startFrom returns the estimate from a sample, each of whose rows stands for the given number of observations. It leaves at
// the start the reals that the sample sends to a boundary, as one lacking a category does. It returns
// the guess instead, if that is not nil and is as good for the sample as the estimate from another sample would be.
func startFrom(ctx context.Context, sample Problem, frequency float64, setup Setup, guess []float64) []float64 {
	o := sample.Objective(ctx, setup.Free, search.Settings{})
	s := o.Searcher()
	fit := s.Best(o.Starts(setup.Starts))
	if s.Err != nil || !fit.Finite() { // the passes report it
		return setup.Starts.First
	}
	// Between two samples the gap is χ² on the number of reals. This is twice its mean, and over five standard deviations more.
	const deviations = 8
	reals := float64(len(fit.X))
	if guess != nil && (s.At(guess).Worst()-fit.Value)/frequency < 2*reals+deviations*math.Sqrt(reals) {
		return guess
	}
	x := slices.Clone(fit.X)
	for k, sign := range fit.Direction {
		if sign != 0 {
			x[k] = setup.Starts.First[k]
		}
	}
	return x
}
