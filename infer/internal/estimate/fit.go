// Package estimate runs a fit, by one path for every kind of problem. From its result it derives what package
// infer reports: what is estimable, standard errors, robust covariances, and the verdict in the model's terms.
package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/fixed"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// Options is infer.Options, checked.
type Options struct {
	Start             any
	Fixed             map[string]any
	Starts, MaxStarts int
	Seed              uint64
	Quadrature        int
	search.Settings   // its Method is never a pointer to one of package optim
	// Progress gets the iterations of all searches, and the best point of any, over all reals.
	Progress func(iterations int, logLik float64, reals []float64)
}

// Result is a judged estimate, as plain data.
type Result struct {
	Facts problem.Facts
	// Free holds the fixed reals, and the latent ones at their modes.
	Free   fixed.Reals
	Params param.Values
	// The result of the search is over the free reals. Its Covariance inverts the observed information.
	search.Result
	// Robust, if not nil, is the covariance in use.
	Robust *Robust
	// Finding is the verdict in the model's terms; nil for a regular maximum.
	Finding *Finding
}

// Fit is a result with the model and the problem that it came from. It is immutable once it has been returned.
type Fit struct {
	Result
	Model   *problem.Model
	Problem problem.Problem
	// Interruption is the error of the context or the data that ended the search, if one did.
	Interruption error

	settings search.Settings
	derived  *derived
}

// Binder makes the problem of a fit.
type Binder func(problem.Setup) (problem.Problem, error)

// Run fits a model. With an error there is no fit.
func Run(ctx context.Context, m *problem.Model, opts Options, bind Binder) (*Fit, error) {
	f := Fit{Model: m, settings: opts.Settings}
	given, err := f.holdAndStart(opts)
	if err != nil {
		return nil, err
	}
	f.Problem, err = bind(problem.Setup{Free: f.Free.Free, Starts: given, Settings: opts.Settings})
	if err == nil && opts.Quadrature > 1 {
		if f.Problem, err = f.Problem.WithQuadrature(ctx, opts.Quadrature); err != nil {
			err = fmt.Errorf("infer: Options.Quadrature is %d, but %w", opts.Quadrature, err)
		}
	}
	switch {
	case err == nil:
		return f.search(ctx, given, opts.Progress)
	case ctx.Err() == nil || !errors.Is(err, ctx.Err()):
		return nil, err
	}
	f.Problem, f.Point = nil, objective.Point{X: given.First, Value: math.NaN()}
	return f.withParams(f.Free.Point(f.X)).Interrupted(ctx.Err()), nil
}

// roundTrip is the most by which the reals of the default value differ from the default reals.
const roundTrip = 64 * vector.Eps

// holdAndStart sets the free reals, and returns the starts that the options give.
func (f *Fit) holdAndStart(opts Options) (starts search.Starts, err error) {
	params, defaults := f.Model.Params, f.Model.Leaves.Start()
	if f.Free, err = fixed.Hold(params, f.Model.Leaves, opts.Fixed); err != nil {
		return starts, err
	}
	first, given := slices.Clone(defaults), make([]bool, len(defaults))
	if opts.Start != nil {
		if first, given, err = layout.Unconstrain(params, opts.Start, defaults); err != nil {
			return starts, fmt.Errorf("infer: Options.Start: %w", err)
		}
	}
	all := f.Free.Point(nil)
	for i, latent := range f.Model.Leaves.LatentReals() {
		if math.Abs(first[i]-defaults[i]) < roundTrip {
			first[i] = defaults[i]
		}
		if latent {
			all[i] = first[i]
		}
	}
	f.Free.Free = f.Free.Holding(all)
	starts = search.Starts{Least: opts.Starts, Most: opts.MaxStarts, Seed: opts.Seed}
	starts.First, starts.Default, starts.Given = f.Free.Pick(first), f.Free.Pick(defaults), objective.Pick(given, f.Free.Index)
	return starts, nil
}

// objective returns that of the problem, with the held reals at their values in all, which may be nil for their own.
func (f *Fit) objective(ctx context.Context, all []float64) problem.Objective {
	free := f.Free.Free
	if all != nil {
		free = free.Holding(all)
	}
	return f.Problem.Objective(ctx, free, f.settings)
}

// at evaluates minus the log-likelihood at all reals, also where the held ones have other values.
func (f *Fit) at(ctx context.Context, all []float64) objective.Point {
	return f.objective(ctx, all).Searcher().At(f.Free.Pick(all))
}

// search finds the maximum, and returns f with it.
func (f Fit) search(ctx context.Context, given search.Starts, progress func(int, float64, []float64)) (*Fit, error) {
	o := f.objective(ctx, nil)
	s, starts := o.Searcher(), o.Starts(given)
	if progress != nil {
		r := &reporter{progress: progress, complete: func(x []float64) []float64 { return f.Free.AtEdges(o.Complete(x)) }}
		s.Progress, starts.Busy = r.iterated, r.busy
	}
	if f.edgeHidesMode(ctx, o, starts.First) {
		starts.Curable = nil
	}
	// A verdict is put into words at once, since a deadline during further starts would leave no time for that.
	var leader *Fit
	var err error
	starts.Leads = func(r search.Result) { leader, err = f.conclude(ctx, o, r) }
	result := s.Best(starts)
	switch {
	case errors.As(s.Err, new(objective.SettingsError)):
		return nil, fmt.Errorf("infer: %w", s.Err)
	case s.Err == nil && !result.Finite():
		return nil, f.startError(result.Value, o.Explain(result.X))
	case errors.As(s.Err, new(*graph.Error)):
		if err := o.Explain(result.X).BadCode; err != nil {
			return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
		}
	}
	if leader == nil || !slices.Equal(leader.X, result.X) {
		leader, err = f.conclude(ctx, o, result)
	}
	if guard.CutShort(ctx, err) {
		return leader.Interrupted(err), nil
	} else if err != nil {
		return nil, err
	}
	return leader.finish(o, s.Err), nil
}

// reporter passes on the best point of all searches.
type reporter struct {
	progress   func(iterations int, logLik float64, reals []float64)
	complete   func(x []float64) []float64
	iterations int
	best       objective.Point // over all reals
	silent     bool            // there has been no iteration since the last call of busy
}

func (r *reporter) iterated(x []float64, value float64) {
	r.iterations, r.silent = r.iterations+1, false
	if r.best.X == nil || value <= r.best.Value {
		r.best = objective.Point{X: r.complete(x), Value: value}
	}
	r.progress(r.iterations, -r.best.Value, slices.Clone(r.best.X))
}

func (r *reporter) busy() {
	if r.silent && r.best.X != nil {
		r.progress(r.iterations, -r.best.Value, slices.Clone(r.best.X))
	}
	r.silent = true
}

// edgeHidesMode reports whether the latent variables have no mode at the free reals x only because a parameter is fixed at
// an edge. Their density is then narrower than float64 resolves, and another start would find a mode only by chance.
func (f *Fit) edgeHidesMode(ctx context.Context, o problem.Objective, x []float64) bool {
	if f.Free.Edges == nil || o.Searcher().At(x).Finite() || o.Explain(x).Integral == "" {
		return false
	}
	inside, defaults := f.Free.Point(x), f.Model.Leaves.Start()
	for _, edge := range f.Free.Edges {
		inside[edge.Real] = defaults[edge.Real]
	}
	return f.at(ctx, inside).Finite()
}

// conclude returns f with the result of a search, and its verdict in words. With an error, the fit lacks those.
func (f Fit) conclude(ctx context.Context, o problem.Objective, result search.Result) (*Fit, error) {
	f.Result.Result, f.Facts, f.derived = result, f.Problem.Facts(), new(derived)
	fit := f.withParams(o.Complete(result.X))
	if o.Searcher().Err == nil {
		if err := fit.Free.CheckLimits(func(all []float64) objective.Point { return fit.at(ctx, all) }, fit.X); err != nil {
			return fit, err
		}
	}
	late, release := guard.WithGrace(ctx)
	defer release()
	return fit, fit.describe(late)
}

// withParams returns f with the given reals.
func (f Fit) withParams(all []float64) *Fit {
	f.Free.Free = f.Free.Holding(all)
	f.Params, _ = param.Constrain(f.Model.Params, f.Reals()) // the likelihood's graph has run the same map
	return &f
}

// finish completes a fit whose search has ended, with an error if it was interrupted.
func (f *Fit) finish(o problem.Objective, interruption error) *Fit {
	switch {
	case interruption != nil && f.Kind == verdict.NotConverged:
		if math.IsNaN(f.Value) {
			f.Value = o.Recall(f.X)
		}
		return f.Interrupted(interruption)
	case f.Kind == verdict.NotConverged && !f.OutOfIterations:
		f.explainEdge(o)
	}
	f.Interruption = interruption
	return f
}

// Interrupted returns the same point without a verdict, because of an error.
func (f Fit) Interrupted(cause error) *Fit {
	f.Verdict, f.Interruption, f.Finding = verdict.Verdict{}, cause, &Finding{Text: cause.Error()}
	return &f
}

// Reals returns all reals of the estimate.
func (f *Fit) Reals() []float64 { return f.Free.Exact(f.X) }

// StartError reports a log-likelihood or gradient that is not finite at the start. It wraps optim.ErrStart.
type StartError struct{ text string }

func (e *StartError) Error() string { return e.text }
func (*StartError) Unwrap() error   { return optim.ErrStart }

// startError returns the error for a start at which minus the log-likelihood has the given value.
func (f *Fit) startError(value float64, why problem.Explanation) error {
	if why.Integral != "" {
		text := "infer: the latent variables cannot be integrated out at the start: " + why.Integral
		if f.Free.Edges != nil {
			text += fmt.Sprintf("; if Options.Fixed[%q] makes their covariance singular, ", f.Free.Edges[0].Name)
			text += "write them standardised, as a factor times N(0, 1) variables"
		}
		return &StartError{text}
	}
	what, advice := "the gradient of the log-likelihood is not finite", "check the model, or set Options.Start"
	if !vector.Finite(value) {
		what = fmt.Sprintf("the log-likelihood is %v", -value)
	}
	if why.InData {
		advice = "no parameters can mend that, so check the data"
	} else if why.Requirement {
		advice = "declare a Param that meets the requirement, or set Options.Start"
	}
	text := fmt.Sprintf("infer: %s at the start; %s", what, advice)
	if why.Text != "" {
		text += " (" + why.Text + ")"
	}
	return &StartError{text}
}
