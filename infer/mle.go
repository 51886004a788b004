package infer

import (
	"context"
	"errors"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/likelihood"
)

// MLE finds the parameters that maximise the model's likelihood on data.
//
// A nil error means an interior, identified maximum. With ErrNotConverged,
// ErrBoundary or ErrNotIdentified, the error is a [*Failure], and the Fit holds the best
// point found. A search that ctx cut short gives an error that is both ErrNotConverged and ctx's own.
// With any other error, which is one of the model, data, options or start, the
// Fit is nil.
func MLE(ctx context.Context, m Model, data Data, opts *Options) (*Fit, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	own, err := opts.internal()
	if err != nil {
		return nil, err
	}
	l, err := likelihood.Bind(ctx, m.internal(), data, opts.weights())
	if err != nil {
		return nil, err
	}
	fit, err := estimate.MLE(ctx, l, own)
	if err != nil {
		return nil, explained(ctx, l, err)
	}
	f, err := newFit(fit).withDefaultCovariance(ctx)
	if err != nil {
		return nil, err
	}
	return f, f.err
}

// explained adds to an error at the start the row and the operation that cause it.
func explained(ctx context.Context, l *likelihood.Likelihood, err error) error {
	if bad := (*estimate.StartError)(nil); errors.As(err, &bad) && bad.Latent == "" {
		return l.Explain(ctx, err, bad.X)
	}
	return err
}
