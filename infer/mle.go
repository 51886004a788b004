package infer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/paramcook/paramcook/param"
)

// MLE finds the parameters that maximise the model's likelihood on data.
//
// A nil error means an interior, identified maximum. With ErrNotConverged,
// ErrBoundary or ErrNotIdentified, the Fit holds the best point found. A search
// that ctx cut short gives an error that is both ErrNotConverged and ctx's own.
// With any other error, which is one of the model, data, options or start, the
// Fit is nil.
func MLE(ctx context.Context, m Model, data Data, opts *Options) (*Fit, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	if opts == nil {
		opts = &Options{}
	}
	l, err := bind(m, data, opts)
	if err != nil {
		return nil, err
	}
	fit, err := fitObjective(ctx, l, l, opts)
	if bad := (startError{}); errors.As(err, &bad) {
		return nil, l.explain(ctx, err, bad.x)
	}
	if fit != nil && math.IsNaN(fit.end.Value) { // ctx was done before the first point
		fit.end.Value = valueAt(l, fit.reals)
	}
	if fit == nil {
		return nil, err
	}
	if fit = fit.pastWall(ctx); fit.covariance == nil {
		if x := fit.beyondEdge(); x != nil {
			fit.err = l.explain(ctx, fmt.Errorf("%w; just beyond, it is not finite", fit.err), x)
		}
		return fit, fit.err
	}
	if fit, err = l.defaultCovariance(ctx, fit); err != nil {
		return nil, err
	}
	return fit, fit.err
}

// fitObjective is MLE for the objective g, over all reals of l's model.
func fitObjective(ctx context.Context, l *likelihood, g objective, opts *Options) (*Fit, error) {
	fit, start, given, err := unfitted(l, opts)
	if err != nil {
		return nil, err
	}
	fit.objective = g
	s := &starter{
		ctx: ctx, f: fit.freeObjective(), free: fit.free, leaves: l.leaves, observations: l.observations(),
		opts: fit.options, starts: opts.Starts, seed: opts.Seed, start: start, given: given,
	}
	fit.options.Progress = nil
	return fit.conclude(s.best())
}

// unfitted checks the options. It returns a Fit that has no estimate yet, and
// the start over all reals, of which it marks those that the user gave.
func unfitted(l *likelihood, opts *Options) (blank *Fit, start []float64, given []bool, err error) {
	if opts.Starts < 0 {
		return nil, nil, nil, fmt.Errorf("infer: Options.Starts is %d, want at least 0", opts.Starts)
	}
	if err := checkHessianSize(l.model.Params.Size(), useProducts); err != nil && opts.SamplingWeights != "" {
		return nil, nil, nil, fmt.Errorf("infer: sampling weights need the sandwich, and %w", err)
	}
	free, err := fixReals(l.model.Params, l.leaves, opts.Fixed)
	if err != nil {
		return nil, nil, nil, err
	}
	if start, given, err = startingReals(l, opts.Start); err != nil {
		return nil, nil, nil, err
	}
	blank = &Fit{likelihood: l, free: free, options: Options{Method: opts.Method, MaxIterations: opts.MaxIterations}}
	if opts.Progress != nil {
		blank.options.Progress = overall(opts.Progress, free)
	}
	return blank, free.point(free.pick(start)), given, nil
}

// overall returns a callback for any number of searches over the free reals,
// which tells report of them as of one search over all reals.
func overall(report func(Progress), free freeReals) func(Progress) {
	var best Progress
	return func(p Progress) {
		if best.Iterations++; best.Reals == nil || p.LogLik >= best.LogLik {
			best.LogLik, best.Reals = p.LogLik, p.Reals
		}
		report(Progress{Iterations: best.Iterations, LogLik: best.LogLik, Reals: free.point(best.Reals)})
	}
}

// refit returns the fit of another objective g over all reals, from one start,
// with the method and the fixed parameters of f. Its results are as MLE's.
func (f *Fit) refit(ctx context.Context, g objective, start []float64) (*Fit, error) {
	fit := &Fit{likelihood: f.likelihood, objective: g, free: f.free, options: f.options}
	end, d, err := climb(ctx, fit.freeObjective(), f.free.pick(start), f.options, f.likelihood.observations(), maxRounds)
	return fit.conclude(attempt{end, d}, err)
}

// conclude completes f with the result of its searches, and returns it with the verdict.
func (f *Fit) conclude(a attempt, err error) (*Fit, error) {
	if bad := (startError{}); errors.As(err, &bad) {
		bad.x = f.free.point(bad.x)
		return nil, bad
	} else if err != nil {
		return nil, err
	}
	f.end, f.diagnosis, f.reals = a.end, a.diagnosis, f.free.point(a.end.X)
	f.end.trail, f.end.Hessian = nil, nil
	if f.params, err = param.Constrain(f.likelihood.model.Params, f.reals); err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	if err := f.blame(); err != nil {
		return nil, err
	}
	return f, f.err
}
