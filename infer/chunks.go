package infer

import (
	"context"
	"errors"
	"iter"

	"github.com/paramcook/paramcook/infer/internal/problem"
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
	if chunks == nil {
		return nil, errors.New("infer: the chunks are nil")
	}
	if err := opts.refuseAdam("chunks"); err != nil {
		return nil, err
	}
	data := func(yield func(map[string]any, error) bool) {
		chunks(func(d Data, err error) bool { return yield(d, err) })
	}
	return Prepare(m).fit(ctx, opts, func(m *problem.Model, setup problem.Setup) (problem.Problem, error) {
		return m.BindChunks(ctx, data, opts.weights(), setup)
	})
}
