package infer

import (
	"context"
	"errors"
	"fmt"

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
	if opts == nil {
		opts = &Options{}
	}
	l, err := bind(m, data, opts)
	if err != nil {
		return nil, err
	}
	fit, err := fitObjective(ctx, l, l, opts)
	if bad := (startError{}); errors.As(err, &bad) {
		return nil, l.explainStart(err, data, bad.x)
	}
	if fit == nil || fit.covariance == nil {
		return fit, err
	}
	if fit, err = l.defaultCovariance(ctx, fit); err != nil {
		return nil, err
	}
	return fit, fit.err
}

// fitObjective is MLE for the objective g, over all reals of l's model.
func fitObjective(ctx context.Context, l *likelihood, g objective, opts *Options) (*Fit, error) {
	if opts.Starts < 0 {
		return nil, fmt.Errorf("infer: Options.Starts is %d, want at least 0", opts.Starts)
	}
	free, err := fixReals(l.model.Params, l.leaves, opts.Fixed)
	if err != nil {
		return nil, err
	}
	start, err := startingReals(l, opts.Start)
	if err != nil {
		return nil, err
	}
	blank := &Fit{likelihood: l, free: free, options: Options{Method: opts.Method, MaxIterations: opts.MaxIterations, Progress: opts.Progress}}
	fit, err := blank.refit(ctx, g, start)
	if fit != nil {
		fit.options.Progress = nil
	}
	return fit, err
}

// refit returns the fit of another objective g over all reals, from one start,
// with the method and the fixed parameters of f. Its results are as MLE's.
func (f *Fit) refit(ctx context.Context, g objective, start []float64) (*Fit, error) {
	fit := &Fit{likelihood: f.likelihood, free: f.free, options: f.options, objective: g}
	opts := f.options
	if report := opts.Progress; report != nil {
		opts.Progress = func(p Progress) {
			p.Reals = f.free.point(p.Reals)
			report(p)
		}
	}
	var err error
	if fit.end, err = search(ctx, fit.freeObjective(), f.free.pick(start), &opts); err != nil {
		if bad := (startError{}); errors.As(err, &bad) {
			bad.x = f.free.point(bad.x)
			return nil, bad
		}
		return nil, err
	}
	fit.reals = f.free.point(fit.end.X)
	if fit.params, err = param.Constrain(f.likelihood.model.Params, fit.reals); err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	fit.diagnosis = diagnose(fit.freeObjective(), fit.end)
	return fit, fit.err
}
