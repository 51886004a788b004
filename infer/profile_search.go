package infer

import (
	"context"
	"errors"
	"slices"

	"github.com/paramcook/paramcook/optim"
)

// settle is the search of a profile, for an objective g over f's free reals. It
// judges its end as MLE does, so that other parameters can reach their
// boundaries and leave them again, and reports whether that end is a minimum.
func (f *Fit) settle(ctx context.Context, g objective, start []float64) (x []float64, settled bool, err error) {
	var opts Options
	if newton, ok := f.options.Method.(optim.Newton); ok {
		opts.Method = newton
	}
	if len(start) > denseLimit { // judging takes a dense Hessian, and conjugate gradients founder in flat tails
		inner := f.outsideTails(g, start)
		if len(inner.index) > 0 {
			end, err := search(ctx, inner.restrict(g), inner.pick(start), &opts)
			if err = errors.Join(err, end.interruption); err != nil {
				return nil, false, err
			}
			if start = inner.point(end.X); f.err == nil && end.Status == optim.Converged {
				return start, true, nil
			}
		}
	}
	end, d, err := climb(ctx, g, start, opts, f.likelihood.observations(), maxRounds)
	if across := f.acrossSeam(g, end, d); err == nil && across != nil {
		next, judged, err := climb(ctx, g, across, opts, f.likelihood.observations(), maxRounds)
		if err == nil && (next.Value < end.Value || next.interruption != nil) {
			end, d = next, judged
		}
	}
	// A stationary point will do, even of an unclear kind, if nothing near it was better.
	settled = d.observed != nil || end.Status == optim.Converged || end.Status == optim.Diverged && d.unsettled != nil
	return end.X, settled && !d.unbounded, errors.Join(err, end.interruption)
}

// outsideTails holds the reals that are as far into a tail at x as at the
// estimate, and no deeper than there unless that matters to g.
func (f *Fit) outsideTails(g objective, x []float64) freeReals {
	held, shallow := make([]bool, len(x)), slices.Clone(x)
	for k, sign := range f.runaway {
		if held[k] = sign != 0 && sign*x[k] >= sign*f.end.X[k]; held[k] {
			shallow[k] = f.end.X[k]
		}
	}
	if slices.Equal(x, shallow) || !(valueAt(g, shallow) < valueAt(g, x)+1e-9) {
		return freeExcept(x, held)
	}
	return freeExcept(shallow, held)
}
