// Package estimate runs a fit, and derives from its result what package infer
// reports: what is estimable, robust covariances, and the verdict in the model's terms.
package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/fixed"
	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/likelihood"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/profile"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// Options is infer.Options, checked.
type Options struct {
	Start  any
	Fixed  map[string]any
	Starts int
	Seed   uint64

	Quadrature int

	Method        optim.Method // never a pointer to a method of package optim
	MaxIterations int
	// Progress gets the iterations of all searches, and the best point of any, over all reals.
	Progress func(iterations int, logLik float64, reals []float64)
}

// Fit is a judged estimate. It is immutable once it has been returned.
type Fit struct {
	Likelihood *likelihood.Likelihood
	Objective  objective.Function // what was minimised, over all reals unless some are latent
	Free       fixed.Reals
	Params     param.Values

	// Result is over the free reals. Its Covariance inverts the observed information.
	search.Result
	// Interruption is the error of the context or the data that ended the search, if one did.
	Interruption error
	// Robust, if not nil, is the covariance in use.
	Robust *Robust
	// Finding is the verdict in the model's terms; nil for a regular maximum.
	Finding *Finding

	// Ctx, if not nil, ends the work of the methods that take no context.
	Ctx context.Context

	withheld []bool // nothing that depends on these free reals has a standard error
	options  Options
	joint    *jointFit
}

// MLE fits a likelihood whose data are in memory. With an error there is no fit.
func MLE(ctx context.Context, l *likelihood.Likelihood, opts Options) (*Fit, error) {
	blank, starts, err := prepare(l, opts)
	if err != nil {
		return nil, err
	}
	var g objective.Function = l
	if l.Latent != nil {
		integral, err := l.Latent.WithQuadrature(ctx, opts.Quadrature)
		if err != nil && ctx.Err() == nil { // otherwise the search ends at once, and says why
			return nil, fmt.Errorf("infer: Options.Quadrature: %w", err)
		}
		g = integral.Marginal(blank.Free.Free, l.Kinds)
	}
	f, err := blank.best(ctx, g, starts, l.Table)
	if err != nil {
		return nil, err
	}
	if f.Interruption == nil && f.Kind == verdict.NotConverged && !f.OutOfIterations {
		f.explainEdge(ctx)
	}
	return f, nil
}

// prepare checks the options. It returns a Fit that has no estimate yet, and its starts.
func prepare(l *likelihood.Likelihood, opts Options) (blank Fit, starts search.Starts, err error) {
	if err := objective.CheckHessianSize(l.Model.Params.Size(), objective.UseProducts); err != nil && l.Weights.Sampling != "" {
		return blank, starts, fmt.Errorf("infer: sampling weights need the sandwich, and %w", err)
	}
	if opts.Quadrature > 1 && l.Latent == nil {
		return blank, starts, fmt.Errorf("infer: Options.Quadrature is %d, but no part of Model.Params is marked by Latent", opts.Quadrature)
	}
	free, err := fixed.Hold(l.Model.Params, l.Leaves, opts.Fixed)
	if err != nil {
		return blank, starts, err
	}
	defaults := l.Leaves.Start()
	first, given := defaults, make([]bool, len(defaults))
	if opts.Start != nil {
		if first, given, err = layout.Unconstrain(l.Model.Params, opts.Start, defaults); err != nil {
			return blank, starts, fmt.Errorf("infer: Options.Start: %w", err)
		}
	}
	starts = search.Starts{First: free.Pick(first), Default: free.Pick(defaults), Count: opts.Starts, Seed: opts.Seed}
	for k, i := range free.Index {
		// The maps do not return the default to its last digit.
		if math.Abs(first[i]-defaults[i]) < roundTrip {
			starts.First[k] = defaults[i]
		}
		starts.Given = append(starts.Given, given[i])
	}
	if l.Latent != nil {
		all := free.Point(starts.First)
		for _, i := range l.Latent.Reals {
			all[i] = first[i]
		}
		free.Free = free.Holding(all)
	}
	return Fit{Likelihood: l, Free: free, options: opts, joint: new(jointFit)}, starts, nil
}

// roundTrip is the most by which the reals of the default value differ from the default reals.
const roundTrip = 64 * vector.Eps

// Searcher returns a searcher of g, a function of all reals, over the free ones.
func (f *Fit) Searcher(ctx context.Context, g objective.Function) search.Searcher {
	e := objective.Evaluator{Guard: &guard.Guard{Ctx: ctx}, F: f.Free.Restrict(objective.WithContext(ctx, g))}
	s := search.Searcher{Judge: verdict.Judge{Evaluator: e, Kinds: f.Free.Kinds(f.Likelihood.Kinds)}}
	s.Method, s.MaxIterations = f.options.Method, f.options.MaxIterations
	if report := f.options.Progress; report != nil {
		iterations, best := 0, objective.Point{Value: math.Inf(1)} // over all reals
		s.Progress = func(x []float64, value float64) {
			if iterations++; value <= best.Value || best.X == nil {
				best = objective.Point{X: f.Free.Exact(x), Value: value}
				if m, ok := e.F.(*latent.Marginal); ok {
					m.PutModes(best.X, x)
				}
			}
			report(iterations, -best.Value, slices.Clone(best.X))
		}
	}
	return s
}

// best returns the fit of g, the likelihood of the rows in data, from its starts.
func (f Fit) best(ctx context.Context, g objective.Function, starts search.Starts, data *table.Table) (*Fit, error) {
	l, s := f.Likelihood, f.Searcher(ctx, g)
	starts.Observations, starts.Work = max(l.Observations(), float64(data.Rows)), l.Terms.Work()*float64(max(1, data.Rows))
	starts.Columns = func() [][]float64 { return l.Columns(data) }
	starts.Overflows = func(x []float64) bool { return data != l.Table || l.Fault(ctx, f.Free.Point(x)).Overflow }
	m, integrated := s.F.(*latent.Marginal)
	if integrated && s.OK() {
		starts.First = f.improved(m, starts)
		g, starts.Work = m, m.Work(starts.First, starts.Work)
	}
	if integrated && f.edgeHidesMode(s.Evaluator, starts.First) {
		return f.conclude(ctx, g, search.Result{Point: s.At(starts.First)}, s.Err)
	}
	result := s.Best(starts)
	if integrated {
		all := f.Free.Point(result.X)
		m.PutModes(all, result.X)
		f.Free.Free = f.Free.Holding(all)
	} else if s.Err != nil && math.IsNaN(result.Value) { // ctx was done before the first point
		late, release := guard.WithGrace(ctx)
		defer release()
		if value, err := objective.WithContext(late, g).Gradient(make([]float64, g.Size()), f.Free.Point(result.X)); err == nil {
			result.Value = value
		}
	}
	return f.conclude(ctx, g, result, s.Err)
}

// conclude returns f with the result of a search of g.
func (f Fit) conclude(ctx context.Context, g objective.Function, result search.Result, interruption error) (_ *Fit, err error) {
	switch {
	case errors.As(interruption, new(objective.SettingsError)):
		return nil, fmt.Errorf("infer: %w", interruption)
	case interruption == nil && !result.Finite():
		bad := &StartError{LogLik: -result.Value, X: f.Free.Point(result.X)}
		if m, ok := g.(*latent.Marginal); ok {
			if bad.Latent = m.Failure(result.X); bad.Latent != "" && f.Free.Edges != nil {
				bad.Latent += fmt.Sprintf("; if Options.Fixed[%q] makes their covariance singular, write them standardised, as a factor times N(0, 1) variables", f.Free.Edges[0].Name)
			}
		}
		return nil, bad
	}
	f.Objective, f.Result, f.Interruption, f.options.Progress = g, result, interruption, nil
	e := objective.Evaluator{Guard: &guard.Guard{Ctx: ctx, Err: interruption}, F: g}
	if err := f.Free.CheckLimits(func(all []float64) objective.Point { return f.at(e, all) }, f.X); err != nil {
		return nil, err
	}
	if f.Params, err = param.Constrain(f.Likelihood.Model.Params, f.Reals()); err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	if err := f.describe(); err != nil {
		return nil, err
	}
	return &f, nil
}

// Context returns Ctx, or one that is never done.
func (f *Fit) Context() context.Context {
	if f.Ctx == nil {
		return context.Background()
	}
	return f.Ctx
}

// Reals returns all reals of the estimate.
func (f *Fit) Reals() []float64 { return f.Free.Exact(f.X) }

// StartError reports a log-likelihood or gradient that is not finite at the start. It wraps optim.ErrStart.
type StartError struct {
	LogLik float64
	X      []float64 // all reals
	Latent string    // why the latent variables have no mode, if that is the cause
}

func (e *StartError) Error() string {
	if e.Latent != "" {
		return "infer: the latent variables cannot be integrated out at the start: " + e.Latent
	}
	what := "the gradient of the log-likelihood is not finite"
	if !vector.Finite(e.LogLik) {
		what = fmt.Sprintf("the log-likelihood is %v", e.LogLik)
	}
	return "infer: " + what + " at the start; check the model, or set Options.Start"
}

func (*StartError) Unwrap() error { return optim.ErrStart }

// Factored returns f with a root of its covariance, which it forms if f has only products. f must have a covariance.
func (f *Fit) Factored() (*Fit, error) {
	if f.Covariance.Products == nil {
		return f, nil
	}
	err := objective.CheckHessianSize(f.Objective.Size(), objective.UseDelta)
	fit := *f
	if err == nil {
		fit.Information, fit.Covariance, err = f.Covariance.Products.Dense(f.Context())
	}
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	return &fit, nil
}

// Dense is Factored, with that root as a dense matrix.
func (f *Fit) Dense() (*Fit, error) {
	if f.Covariance.Sparse == nil {
		return f.Factored()
	}
	if err := objective.CheckHessianSize(f.Free.Size(), objective.UseSparse); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	fit := *f
	var err error
	if fit.Covariance, err = guard.Await(f.Context(), func() (*information.Covariance, error) { return f.Covariance.Dense(), nil }); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	return &fit, nil
}

// Profile returns the problem of profiling the one quantity in q.
func (f *Fit) Profile(ctx context.Context, q *Quantities) profile.Problem {
	g := f.Objective
	if p, ok := g.(*likelihood.Passes); ok {
		g = &likelihood.Passes{Ctx: ctx, Likelihood: p.Likelihood, Eager: p.Eager}
	}
	p := profile.Problem{Searcher: f.Searcher(ctx, g), Of: f.Free.Restrict(q.program), Estimate: f.Point}
	if p.MaxIterations, p.ProductsAbove = 0, objective.DenseLimit; !search.IsNewton(p.Method) {
		p.Method = nil
	}
	if stdErr := q.observed[0]; stdErr > 0 && vector.Finite(stdErr) {
		p.Step = f.Covariance.Times(vector.Scaled(1/stdErr, q.Jacobian[0].Dense(len(f.X))))
	}
	for _, w := range f.Witnesses {
		if w.Role == verdict.Inward || w.Role == verdict.OnRidge {
			p.Ties = append(p.Ties, w.X)
		}
	}
	return p
}

// EdgesFreeIn returns the number of reals that f holds at the edge of a set, and that another fit estimates within the same set.
func (f *Fit) EdgesFreeIn(other *Fit) (edges int) {
	for _, leaf := range f.Likelihood.Leaves {
		for _, twin := range other.Likelihood.Leaves {
			lower, upper := leaf.Range(0)
			if l, u := twin.Range(0); twin.Path != leaf.Path || twin.Size != leaf.Size || l != lower || u != upper {
				continue
			}
			for _, e := range f.Free.Edges {
				if i := e.Real - leaf.Offset; i >= 0 && i < leaf.Size && other.Free.Has(twin.Offset+i) {
					edges++
				}
			}
		}
	}
	return edges
}
