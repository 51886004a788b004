package infer

import (
	"context"
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/optim"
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
	t, err := readTable(data)
	if err != nil {
		return nil, err
	}
	l, err := newLikelihood(m, t)
	if err != nil {
		return nil, err
	}
	infinity := t.firstInfinity() // read now, so that the table is freed during the search
	start, err := startingReals(l, opts.Start)
	if err != nil {
		return nil, err
	}
	end, err := search(ctx, l, start, opts)
	if errors.Is(err, optim.ErrStart) && infinity != "" {
		err = fmt.Errorf("%w (%s)", err, infinity)
	}
	if err != nil {
		return nil, err
	}
	return newFit(l, end)
}
