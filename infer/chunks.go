package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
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
	own := *cmp.Or(opts, &Options{})
	if _, ok := own.Method.(optim.Adam); ok {
		return nil, errors.New("infer: Options.Method is Adam, whose mini-batches need the data in memory; for chunks, use Newton or LBFGS")
	}
	l, err := bindChunks(m, chunks, &own)
	if err != nil {
		return nil, err
	}
	if own.Method == nil {
		own.Method = optim.Newton{}
	}
	g := &passes{ctx: ctx, likelihood: l}
	if newton, ok := own.Method.(optim.Newton); ok {
		g.eager = g.Size() <= cmp.Or(newton.DenseLimit, denseLimit)
		newton.Refresh = true
		own.Method = newton
	}

	fit, err := (&survey{passes: g, opts: &own}).fit()
	if bad := (startError{}); errors.As(err, &bad) {
		return nil, l.explain(ctx, err, bad.x)
	}
	if fit == nil {
		return nil, err
	}
	fit.objective, fit.options.Progress = g, nil
	fit = fit.during(context.Background()) // it outlives ctx
	l.objective = fit.objective
	if fit.observed != nil && fit.observed.products != nil {
		fit.observed.products.f = fit.freeObjective()
	}
	if fit.covariance == nil {
		return fit, err
	}
	final, err := l.defaultCovariance(ctx, fit)
	if err == nil && l.source.Passes == 1 { // small data must not hide that they can be read only once
		for _, err = range l.blocks(ctx, nil) {
		}
	}
	if err != nil {
		fit.diagnosis, fit.err = diagnosis{}, fmt.Errorf("%w: %w", ErrNotConverged, err)
		return fit, fit.err
	}
	return final, final.err
}

// bindChunks returns a likelihood that lacks what only a pass can tell: its terms and its rows.
func bindChunks(m Model, chunks Chunks, opts *Options) (*likelihood, error) {
	if chunks == nil {
		return nil, errors.New("infer: the chunks are nil")
	}
	leaves, err := m.layout()
	if err != nil {
		return nil, err
	}
	source := rowwise.NewSource(func(yield func(map[string]any, error) bool) {
		chunks(func(d Data, err error) bool { return yield(d, err) })
	}, m.Params.Size())
	return &likelihood{model: m, leaves: leaves, source: source, weights: opts.weights()}, nil
}

// traceLike sets the terms of l, for columns like those of t. It tries two
// numbers of rows, because a formula that uses the number would get a chunk's.
func (l *likelihood) traceLike(t *table.Table, method string) error {
	var trials [2]*rowwise.Likelihood
	for i, rows := range []int{257, 263} {
		var err error
		if l.terms, err = l.model.trace(t.Blank(rows)); err != nil {
			return fmt.Errorf("%w (for chunks it must take any number of rows, and was tried on %d)", err, rows)
		}
		if err := l.needIndependent(method); err != nil {
			return err
		}
		trials[i] = l.terms
	}
	if !trials[0].Agrees(trials[1]) {
		return fmt.Errorf("infer: %s needs independent rows, but the formula of Model.LogLik changes with the number of rows", method)
	}
	return nil
}
