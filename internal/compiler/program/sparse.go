package program

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/ir"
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
func (c *compiler) sparseJacobian(f func() *ir.Node) (j *ir.SparseJacobian) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.x.Size() < minSparse || ir.Try(func() { j = ir.NewSparseJacobian(f(), c.x) }) != nil {
		return nil // the dense routine reports an error
	}
	return j
}

// newSparseHessian returns nil if the Jacobian of gradient is not sparse.
func (c *compiler) newSparseHessian(gradient func() *ir.Node) *sparseHessian {
	j, n := c.sparseJacobian(gradient), c.x.Size()
	if j == nil {
		return nil
	}
	border := borderOf(j)
	base, err := c.gradient.get()
	if err != nil || ir.MaxBorder*len(border) > n || memory.CheckMatrix(context.Background(), len(border), n) != nil {
		return nil
	}
	h := &sparseHessian{hessianLayout: newHessianLayout(n, j.Parts, border)}
	h.shared = len(border)*n <= maxSharedEntries && len(border)*base.plan.Terms <= maxSharedTerms
	h.outputs = c.lazily(nil, func(*ir.Node) []*ir.Node {
		outputs := slices.Clone(h.parts)
		for k := 0; h.shared && k < len(h.border); k++ {
			outputs = append(outputs, ir.Column(gradient(), c.x, h.border[k]))
		}
		return outputs
	})
	return h
}

// SparseHessian returns the second derivatives at x, or nil if x is short or most of them may not be 0.
func (p *Program) SparseHessian(x []float64) (*sparse.Symmetric, error) {
	if err := cmp.Or(p.checkScalar(), p.checkLen("x", x)); err != nil {
		return nil, err
	}
	h, err := p.sparseHessian.in(p)
	if h == nil {
		return nil, err
	}
	matrix, outputs := h.pattern.Matrix(), len(h.places)
	if !h.shared {
		outputs -= len(h.border)
		if err := p.eachUnit(p.hessian.along, x, p.Size(), h.border, func(k int, column []float64) { h.add(matrix, outputs+k, column) }); err != nil {
			return nil, err
		}
	}
	r, err := p.run(h.outputs, x, nil)
	if err != nil {
		return nil, err
	}
	defer r.release()
	for k := range outputs {
		h.add(matrix, k, r.Output(k))
	}
	return matrix, nil
}

// sparseRows says how to compute a Jacobian that is sparse but for some rows and columns.
type sparseRows struct {
	*ir.SparseJacobian
	parts lazy
}

// newSparseRows returns nil if the Jacobian is not sparse.
func (c *compiler) newSparseRows() *sparseRows {
	if c.y.Size() == 1 { // one pass in reverse mode gives it
		return nil
	}
	j := c.sparseJacobian(func() *ir.Node { return c.y })
	if j == nil {
		return nil
	}
	return &sparseRows{j, c.lazily(nil, func(*ir.Node) (outputs []*ir.Node) {
		for _, part := range j.Parts {
			outputs = append(outputs, part.Values)
		}
		return outputs
	})}
}

// JacobianRows returns the derivatives of each entry of y that are not 0. It forms no matrix if most of them are.
func (p *Program) JacobianRows(x []float64) ([]sparse.Vector, error) {
	j, err := p.sparseRows.in(p)
	if err != nil {
		return nil, err
	} else if j == nil {
		var dense mat.Dense
		if err := p.Jacobian(&dense, x); err != nil {
			return nil, err
		}
		rows := make([]sparse.Vector, p.y.Size())
		for i := range rows {
			rows[i] = sparse.Compress(dense.RawRowView(i))
		}
		return rows, nil
	}
	denseRows, denseColumns := marked(j.DenseRows), marked(j.DenseColumns)
	if err := cmp.Or(p.checkDense(len(denseRows), p.Size(), inParts), p.checkDense(len(denseColumns), p.y.Size(), inParts)); err != nil {
		return nil, err
	}
	rows := make([]sparse.Vector, p.y.Size())
	add := func(row, column int, value float64) {
		if value != 0 && !j.DenseRows[row] {
			rows[row] = append(rows[row], sparse.Term{Index: column, Value: value})
		}
	}
	r, err := p.run(j.parts, x, nil)
	if err != nil {
		return nil, err
	}
	defer r.release()
	for k, part := range j.Parts {
		for e, value := range r.Output(k) {
			if column := int(part.Columns[e]); column >= 0 && !j.DenseColumns[column] {
				add(int(part.Rows[e]), column, value)
			}
		}
	}
	if err := p.eachUnit(p.jacobian.along, x, p.Size(), denseColumns, func(k int, column []float64) {
		for i, value := range column {
			add(i, denseColumns[k], value)
		}
	}); err != nil {
		return nil, err
	}
	return rows, p.eachUnit(p.pullback, x, len(rows), denseRows, func(k int, row []float64) { rows[denseRows[k]] = sparse.Compress(row) })
}

func marked(marks []bool) (indices []int) {
	for i, mark := range marks {
		if mark {
			indices = append(indices, i)
		}
	}
	return indices
}
