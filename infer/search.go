package infer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/paramcook/paramcook/optim"
)

// endPoint is where a search stopped.
type endPoint struct {
	optim.Result       // of the negative log-likelihood
	interruption error // of the context or the objective, if one ended the search
	unfinished   bool  // a better point is known, or the search was only paused
	trail        trail
	previous     []float64 // the point one iteration earlier
}

func (e endPoint) sample() sample { return sample{x: e.X, gradient: e.Gradient, value: e.Value} }

// search minimises the negative log-likelihood f from start. It returns an
// error only if there is no point to report.
func search(ctx context.Context, f optim.Objective, start []float64, opts *Options) (endPoint, error) {
	end := endPoint{trail: trail{{start, math.Inf(1)}}, previous: start}
	last := start
	result, err := optim.Minimize(ctx, f, start, &optim.Settings{
		Method: opts.Method, MaxIterations: opts.MaxIterations,
		Progress: func(p optim.Progress) {
			end.trail, end.previous, last = end.trail.extend(p.X, p.Value), last, p.X
			if opts.Progress != nil {
				opts.Progress(Progress{Iterations: p.Iterations, LogLik: -p.Value, Reals: append([]float64(nil), p.X...)})
			}
		},
	})
	switch {
	case result == nil:
		return endPoint{}, fmt.Errorf("infer: %w", err)
	case errors.Is(err, optim.ErrStart):
		return endPoint{}, startError{-result.Value, start}
	case errors.Is(err, optim.ErrNotConverged):
		err = nil // the status says it
	}
	end.Result, end.interruption = *result, err
	return end, nil
}
