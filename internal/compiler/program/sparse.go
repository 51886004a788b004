package program

import (
	"cmp"
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

const (
	// minSparse is the least length of x for which a sparse pattern is sought. Below it a dense matrix costs little.
	minSparse = 100
	// The dense columns of a sparse Hessian share one plan, and so the gradient's work, if they
	// have at most maxSharedEntries, and the plan at most about maxSharedTerms.
	maxSharedEntries, maxSharedTerms = 1 << 24, 1 << 18
)

// sparseHessian says how to compute a Hessian that is sparse but for a dense border.
type sparseHessian struct {
	hessianLayout
	// The outputs of the routine are the parts, and then the columns of the border if they are shared.
	outputs lazy
	shared  bool
}

// sparseJacobian finds the entries of the Jacobian of f, or returns nil if it is small or dense.
func (c *compiler) sparseJacobian(ctx context.Context, f func() *ir.Node) (j *ir.SparseJacobian, err error) {
	if c.x.Size() < minSparse {
		return nil, nil
	}
	err = c.withGraph(ctx, func() { j = ir.NewSparseJacobian(f(), c.x) })
	if guard.CutShort(ctx, err) {
		return nil, err
	}
	return j, nil // the dense routine reports any other error
}

// newSparseHessian returns nil if the Jacobian of gradient is not sparse.
func (c *compiler) newSparseHessian(ctx context.Context, gradient func() *ir.Node) (*sparseHessian, error) {
	j, err := c.sparseJacobian(ctx, gradient)
	if j == nil {
		return nil, err
	}
	border, n := borderOf(j), c.x.Size()
	base, err := c.gradient.get(ctx)
	if guard.CutShort(ctx, err) {
		return nil, err
	}
	if err != nil || ir.MaxBorder*len(border) > n || memory.CheckMatrix(ctx, len(border), n) != nil {
		return nil, nil
	}
	h := new(sparseHessian)
	if h.hessianLayout, err = newHessianLayout(ctx, n, j.Parts, border); err != nil {
		return nil, err
	}
	h.shared = len(border)*n <= maxSharedEntries && len(border)*base.plan.Terms <= maxSharedTerms
	h.outputs = c.lazily(nil, func(*ir.Node) []*ir.Node {
		outputs := slices.Clone(h.parts)
		for k := 0; h.shared && k < len(h.border); k++ {
			outputs = append(outputs, ir.Column(gradient(), c.x, h.border[k]))
		}
		return outputs
	})
	return h, nil
}

// SparseHessian returns the second derivatives at x, or nil if x is short or most of them may not be 0.
func (p *Program) SparseHessian(x []float64) (*sparse.Symmetric, error) {
	if err := cmp.Or(p.checkScalar(), p.checkLen("x", x)); err != nil {
		return nil, err
	}
	h, err := p.sparseHessian.get(p.ctx)
	if h == nil {
		return nil, err
	}
	matrix, err := h.pattern.MatrixContext(p.ctx)
	if err != nil {
		return nil, err
	}
	outputs := len(h.places)
	if !h.shared {
		outputs -= len(h.border)
		addColumn := func(k int, column []float64) error { return h.add(p.ctx, matrix, outputs+k, column) }
		if err := p.eachUnit(p.hessian.along, x, p.Size(), h.border, addColumn); err != nil {
			return nil, err
		}
	}
	r, err := p.run(h.outputs, x, nil)
	if err != nil {
		return nil, err
	}
	defer r.release()
	for k := range outputs {
		if err := h.add(p.ctx, matrix, k, r.Output(k)); err != nil {
			return nil, err
		}
	}
	return matrix, nil
}

func marked(marks []bool) (indices []int) {
	for i, mark := range marks {
		if mark {
			indices = append(indices, i)
		}
	}
	return indices
}
