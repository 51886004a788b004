package infer

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/rowwise"
)

// passes is the objective of data in chunks. Each new point costs a pass over
// them, so it remembers the last few.
type passes struct {
	ctx        context.Context
	likelihood *likelihood
	eager      bool // every pass computes the Hessian

	mu     sync.Mutex
	recent []*rowwise.Sum
}

// during returns f with an objective whose passes over chunks end when ctx does.
func (f *Fit) during(ctx context.Context) *Fit {
	p, ok := f.objective.(*passes)
	if !ok {
		return f
	}
	fit := *f
	fit.objective = &passes{ctx: ctx, likelihood: p.likelihood, eager: p.eager}
	return &fit
}

func (p *passes) remember(s *rowwise.Sum) {
	const most = 4
	p.recent = append(p.recent[max(len(p.recent)+1-most, 0):], s)
}

// at returns the sum at x, which must not be changed.
func (p *passes) at(x []float64, hessian bool) (*rowwise.Sum, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range p.recent {
		if slices.Equal(s.X, x) && (s.Hessian != nil || !hessian) {
			return s, nil
		}
	}
	s := p.likelihood.terms.NewSum(slices.Clone(x), hessian || p.eager)
	for b, err := range p.likelihood.blocks(p.ctx, nil) {
		if err == nil {
			err = s.Add(b)
		}
		if err != nil {
			return nil, err
		}
	}
	p.remember(s)
	return s, nil
}

func (p *passes) Size() int { return p.likelihood.model.Params.Size() }

func (p *passes) Gradient(dst, x []float64) (float64, error) {
	s, err := p.at(x, false)
	if err != nil {
		return 0, err
	}
	floats.ScaleTo(dst, -1, s.Gradient)
	return -s.Value(), nil
}

func (p *passes) Hessian(dst *mat.SymDense, x []float64) error {
	if err := checkHessianSize(len(x), useProducts); err != nil {
		return err
	}
	s, err := p.at(x, true)
	if err == nil {
		dst.ScaleSym(-1, s.Hessian)
	}
	return err
}

func (p *passes) HessianVec(dst, x, v []float64) error {
	if !p.eager {
		err := p.likelihood.terms.HessianVec(dst, p.likelihood.blocks(p.ctx, nil), x, v)
		floats.Scale(-1, dst)
		return err
	}
	s, err := p.at(x, true)
	if err == nil {
		product := mat.NewVecDense(len(dst), dst)
		product.MulVec(s.Hessian, mat.NewVecDense(len(v), v))
		floats.Scale(-1, dst)
	}
	return err
}

// broken is the objective of chunks that could not be read.
type broken struct {
	objective
	err error
}

func (b broken) Gradient(_, _ []float64) (float64, error) { return 0, b.err }
