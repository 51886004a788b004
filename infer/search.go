package infer

import (
	"context"
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/optim"
)

// endPoint is where a search stopped.
type endPoint struct {
	optim.Result // of the negative log-likelihood

	interruption error // of the context or the objective, if one ended the search
}

// search minimises the negative log-likelihood f from start. It returns an
// error only if there is no point to report.
func search(ctx context.Context, f optim.Objective, start []float64, opts *Options) (endPoint, error) {
	settings := &optim.Settings{Method: opts.Method, MaxIterations: opts.MaxIterations}
	if opts.Progress != nil {
		settings.Progress = func(p optim.Progress) {
			opts.Progress(Progress{Iterations: p.Iterations, LogLik: -p.Value, Reals: p.X})
		}
	}
	result, err := optim.Minimize(ctx, f, start, settings)
	switch {
	case result == nil:
		return endPoint{}, fmt.Errorf("infer: %w", err)
	case errors.Is(err, optim.ErrStart):
		return endPoint{}, startError{-result.Value, start}
	case errors.Is(err, optim.ErrNotConverged):
		err = nil // the status says it
	}
	return endPoint{Result: *result, interruption: err}, nil
}
