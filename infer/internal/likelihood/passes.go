package likelihood

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// Passes is the negative log-likelihood of data in chunks. Each new point costs a pass over
// them, so it remembers the last few.
type Passes struct {
	Ctx        context.Context
	Likelihood *Likelihood
	Eager      bool // every pass computes the Hessian

	mu     sync.Mutex
	recent []*rowwise.Sum
}

// Remember keeps a sum, so that it costs no pass.
func (p *Passes) Remember(s *rowwise.Sum) {
	const most = 4
	p.recent = append(p.recent[max(len(p.recent)+1-most, 0):], s)
}

// At returns the sum at x, which must not be changed.
func (p *Passes) At(x []float64, hessian bool) (*rowwise.Sum, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range p.recent {
		if slices.Equal(s.X, x) && (s.Hessian != nil || !hessian) {
			return s, nil
		}
	}
	s := p.Likelihood.Terms.NewSum(slices.Clone(x), hessian || p.Eager)
	for b, err := range p.Likelihood.Blocks(p.Ctx, nil) {
		if err == nil {
			err = s.Add(b)
		}
		if err != nil {
			return nil, err
		}
	}
	p.Remember(s)
	return s, nil
}

// Size returns the number of reals.
func (p *Passes) Size() int { return p.Likelihood.Model.Params.Size() }

// Hessian takes a pass, unless one at x has computed it.
func (p *Passes) Hessian(dst *mat.SymDense, x []float64) error {
	if err := objective.CheckHessianSize(len(x), objective.UseProducts); err != nil {
		return err
	}
	s, err := p.At(x, true)
	if err == nil {
		dst.ScaleSym(-1, s.Hessian)
	}
	return err
}

// SparseHessian returns nil: the pattern would differ from chunk to chunk.
func (p *Passes) SparseHessian([]float64) (*sparse.Symmetric, error) { return nil, nil }

// HessianVec takes a pass of its own, since a product with the matrix would have the matrix's rounding error.
func (p *Passes) HessianVec(dst, x, v []float64) error {
	err := p.Likelihood.Terms.HessianVec(dst, p.Likelihood.Blocks(p.Ctx, nil), x, v)
	floats.Scale(-1, dst)
	return err
}

// Gradient is BoundedGradient without the bound.
func (p *Passes) Gradient(dst, x []float64) (float64, error) {
	value, _, err := p.BoundedGradient(dst, x)
	return value, err
}

// BoundedGradient takes a pass, unless x is remembered.
func (p *Passes) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	s, err := p.At(x, false)
	if err != nil {
		return 0, 0, err
	}
	floats.ScaleTo(dst, -1, s.Gradient)
	return -s.Value(), s.Rounding, nil
}

// BindChunks returns a likelihood that lacks what only a pass can tell: its terms and its rows.
func BindChunks(m Model, chunks iter.Seq2[map[string]any, error], weights rowwise.Weights) (*Likelihood, error) {
	l := &Likelihood{Model: m, Weights: weights}
	if err := l.describe(); err != nil {
		return nil, err
	}
	if err := l.NeedNoLatent("a likelihood in chunks"); err != nil {
		return nil, err
	}
	l.Source = rowwise.NewSource(chunks, m.Params.Size())
	return l, nil
}

// TraceLike sets the terms of l, for columns like those of t. It tries two
// numbers of rows, because a formula that uses the number would get a chunk's.
func (l *Likelihood) TraceLike(t *table.Table, method string) error {
	var trials [2]*rowwise.Likelihood
	for i, rows := range []int{257, 263} {
		var err error
		if l.Terms, err = l.Model.Trace(context.Background(), t.Blank(rows), l.Leaves); err != nil {
			return fmt.Errorf("%w (for chunks it must take any number of rows, and was tried on %d)", err, rows)
		}
		if err := l.NeedIndependent(method); err != nil {
			return err
		}
		trials[i] = l.Terms
	}
	if !trials[0].Agrees(trials[1]) {
		return fmt.Errorf("infer: %s needs independent rows, but the formula of Model.LogLik changes with the number of rows", method)
	}
	return nil
}
