package program

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// sparseRows says how to compute a Jacobian that is sparse but for some rows and columns.
type sparseRows struct {
	*ir.SparseJacobian
	parts lazy
}

// newSparseRows returns nil if the Jacobian is not sparse.
func (c *compiler) newSparseRows(ctx context.Context) (*sparseRows, error) {
	if c.y.Size() == 1 { // one pass in reverse mode gives it
		return nil, nil
	}
	j, err := c.sparseJacobian(ctx, func() *ir.Node { return c.y })
	if j == nil {
		return nil, err
	}
	return &sparseRows{j, c.lazily(nil, func(*ir.Node) (outputs []*ir.Node) {
		for _, part := range j.Parts {
			outputs = append(outputs, part.Values)
		}
		return outputs
	})}, nil
}

// JacobianRows returns the derivatives of each entry of y that are not 0. It forms no matrix if most of them are.
func (p *Program) JacobianRows(x []float64) ([]sparse.Vector, error) {
	j, err := p.sparseRows.get(p.ctx)
	if err != nil {
		return nil, err
	}
	store := &rowStore{ctx: p.ctx}
	if store.rows, err = memory.Make[sparse.Vector](p.ctx, p.y.Size()); err != nil {
		return nil, jacobianTooLarge(p.y.Size(), err)
	}
	if j == nil {
		err = p.fillDenseRows(store, x)
	} else {
		err = p.fillSparseRows(store, j, x)
	}
	if err != nil {
		return nil, err
	}
	return store.rows, nil
}

// fillDenseRows keeps the rows as they come, unless the Jacobian is quicker to compute by columns.
func (p *Program) fillDenseRows(store *rowStore, x []float64) error {
	rows := len(store.rows)
	if err := p.checkDense(rows, p.Size(), inParts); err != nil {
		return err
	}
	if rows <= p.Size() {
		return p.eachUnit(p.pullback, x, rows, upTo(rows), store.compress)
	}
	var matrix mat.Dense
	if err := p.Jacobian(&matrix, x); err != nil {
		return err
	}
	for i := range rows {
		if err := cmp.Or(p.ctx.Err(), store.compress(i, matrix.RawRowView(i))); err != nil {
			return err
		}
	}
	return nil
}

func (p *Program) fillSparseRows(store *rowStore, j *sparseRows, x []float64) error {
	rows, denseRows, denseColumns := store.rows, marked(j.DenseRows), marked(j.DenseColumns)
	if err := cmp.Or(p.checkDense(len(denseRows), p.Size(), inParts), p.checkDense(len(denseColumns), len(rows), inParts)); err != nil {
		return err
	}
	if err := j.makeRoom(store, len(denseColumns)); err != nil {
		return err
	}
	add := func(row, column int, value float64) {
		if value != 0 && !j.DenseRows[row] {
			rows[row] = append(rows[row], sparse.Term{Index: column, Value: value})
		}
	}
	r, err := p.run(j.parts, x, nil)
	if err != nil {
		return err
	}
	defer r.release()
	j.eachEntry(p.ctx, func(part, entry, row, column int) { add(row, column, r.Output(part)[entry]) })
	err = p.eachUnit(p.jacobian.along, x, p.Size(), denseColumns, func(k int, column []float64) error {
		for i, value := range column {
			add(i, denseColumns[k], value)
		}
		return nil
	})
	if err := cmp.Or(err, p.ctx.Err()); err != nil {
		return err
	}
	return p.eachUnit(p.pullback, x, len(rows), denseRows, func(k int, row []float64) error { return store.compress(denseRows[k], row) })
}

// eachEntry visits the entries of the parts that lie outside the dense columns, until ctx is done.
func (j *sparseRows) eachEntry(ctx context.Context, visit func(part, entry, row, column int)) {
	pace := guard.NewPace(ctx)
	for k, part := range j.Parts {
		for e := 0; e < len(part.Rows) && !pace.Stopped(1); e++ {
			if column := int(part.Columns[e]); column >= 0 && !j.DenseColumns[column] {
				visit(k, e, int(part.Rows[e]), column)
			}
		}
	}
}

// makeRoom gives each row that is not dense the capacity for all the terms that it may have.
func (j *sparseRows) makeRoom(store *rowStore, denseColumns int) error {
	counts := slices.Repeat([]int{denseColumns}, len(store.rows))
	j.eachEntry(store.ctx, func(_, _, row, _ int) { counts[row]++ })
	for i, count := range counts {
		if j.DenseRows[i] {
			continue
		}
		if err := store.reserve(i, count); err != nil {
			return err
		}
	}
	return store.ctx.Err()
}

// rowStore cuts the rows of a Jacobian from blocks of memory, so that they are charged to the budget however short each is.
type rowStore struct {
	ctx   context.Context
	rows  []sparse.Vector
	free  sparse.Vector
	terms int // in all blocks
}

// maxBlock (16 MB) is the most terms in a block of several rows. Up to that, each block is as long as all before it.
const maxBlock = 1 << 20

// reserve makes row i empty, with room for count terms.
func (s *rowStore) reserve(i, count int) error {
	if count > len(s.free) {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		block, err := memory.Make[sparse.Term](s.ctx, max(count, min(s.terms, maxBlock)))
		if err != nil {
			return jacobianTooLarge(len(s.rows), err)
		}
		s.free, s.terms = block, s.terms+len(block)
	}
	s.rows[i], s.free = s.free[:0:count], s.free[count:]
	return nil
}

// compress sets row i to those of the values that are not 0.
func (s *rowStore) compress(i int, values []float64) error {
	count := 0
	for _, v := range values {
		if v != 0 {
			count++
		}
	}
	if err := s.reserve(i, count); err != nil {
		return err
	}
	for column, v := range values {
		if v != 0 {
			s.rows[i] = append(s.rows[i], sparse.Term{Index: column, Value: v})
		}
	}
	return nil
}

func jacobianTooLarge(rows int, refusal error) error {
	return fmt.Errorf("a Jacobian of %d rows %w; %s", rows, refusal, inParts)
}
