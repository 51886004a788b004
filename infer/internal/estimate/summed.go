package estimate

import (
	"context"

	"github.com/paramcook/paramcook/infer/internal/likelihood"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/optim"
)

// MLESummed fits a likelihood that is known by its sums. With an error there is no fit.
func MLESummed(ctx context.Context, l *likelihood.Likelihood, opts Options) (*Fit, error) {
	if search.IsNewton(opts.Method) {
		opts.Method = optim.Newton{Refresh: true, DenseLimit: l.Size()}
	}
	blank, starts, err := prepare(l, opts)
	if err != nil {
		return nil, err
	}
	sample, start := l.Summed.Sample, starts.First
	ofSample := blank
	ofSample.Likelihood, ofSample.options = sample, Options{}
	if f, err := ofSample.best(ctx, sample, starts, sample.Table); err == nil && f.Interruption == nil {
		// A start that is as good for the sample as the truth would be is kept, so that a fit can be resumed.
		value, err := sample.Gradient(make([]float64, l.Size()), blank.Free.Point(start))
		if opts.Start == nil || err != nil || !f.likeAnotherSample(value, 1) {
			start = f.interior(start)
		}
	}
	s := blank.Searcher(ctx, l.Summed)
	s.ProductsAbove = l.Size()
	result := s.Maximize(start)
	if !result.Finite() && s.OK() { // as when a row outside the sample lies beyond its fitted support
		result = s.Maximize(starts.First)
	}
	if l.Tally.Observations = float64(l.Summed.Rows()); l.Weights.Frequency == "" {
		l.RowCount = l.Summed.Rows()
	}
	return blank.conclude(ctx, l.Summed, result, s.Err)
}
