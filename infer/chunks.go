package infer

import (
	"context"
	"errors"
	"iter"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/likelihood"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/optim"
)

// Chunks is data in pieces of any lengths, all with the same columns. Each range
// over it is one pass, and must yield the same rows in the same order. A chunk's
// memory may be reused once yield returns.
type Chunks = iter.Seq2[Data, error]

// MLEChunks is [MLE] for data too large for memory, of which it holds a few
// megabytes at a time. The rows must be independent; see [Model].
//
// The search starts from a fit to the first rows or, if those are unlike the
// rest, to a sample of all rows; Options.Starts applies to those fits. Each step
// is then one pass, and a regular model needs five or six. Options.Start is used as
// it is if no sample improves on it.
//
// An error from chunks or ctx ends the fit. It comes with ErrNotConverged and,
// if any row was read, with the best Fit so far, whose Params resume the search as
// Options.Start. That Fit's LogLik is NaN if no pass was completed.
//
// The Fit keeps chunks, and methods that need the data make further passes, one at a time.
func MLEChunks(ctx context.Context, m Model, chunks Chunks, opts *Options) (*Fit, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	own, err := opts.internal()
	if err != nil {
		return nil, err
	}
	if _, ok := own.Method.(optim.Adam); ok {
		return nil, errors.New("infer: Options.Method is Adam, whose mini-batches need the data in memory; for chunks, use Newton or LBFGS")
	}
	l, err := bindChunks(m, chunks, opts)
	if err != nil {
		return nil, err
	}
	fit, err := estimate.MLEChunks(ctx, l, own)
	if errors.As(err, new(rowwise.Interruption)) {
		return nil, interrupted(err)
	} else if err != nil {
		return nil, explained(ctx, l, err)
	}
	f, err := newFit(fit).withDefaultCovariance(ctx)
	if err == nil && fit.Interruption == nil && l.Source.Passes == 1 { // small data must not hide that they can be read only once
		for _, err = range l.Blocks(ctx, nil) {
		}
	}
	if err != nil {
		fit.Verdict = verdict.Verdict{}
		f = &Fit{fit: fit, err: interrupted(err)}
	}
	return f, f.err
}

func bindChunks(m Model, chunks Chunks, opts *Options) (*likelihood.Likelihood, error) {
	if chunks == nil {
		return nil, errors.New("infer: the chunks are nil")
	}
	return likelihood.BindChunks(m.internal(), func(yield func(map[string]any, error) bool) {
		chunks(func(d Data, err error) bool { return yield(d, err) })
	}, opts.weights())
}
