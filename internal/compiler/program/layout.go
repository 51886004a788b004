package program

import (
	"context"
	"fmt"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// hessianLayout says how a Hessian is put together from sparse parts and the columns of a dense border.
type hessianLayout struct {
	pattern *sparse.Pattern
	parts   []*ir.Node
	border  []int
	places  [][]int32 // of each entry of the parts and then the columns, in the matrix; −1 for one that is not needed
}

// borderOf lists the variables whose row or column in the Jacobian of a gradient is dense.
func borderOf(j *ir.SparseJacobian) (border []int) {
	for i, dense := range j.DenseRows {
		if dense || j.DenseColumns[i] {
			border = append(border, i)
		}
	}
	return border
}

// layoutWords bounds the memory that a layout and its pattern take for each entry while they are made, in float64s.
const layoutWords = 3

// newHessianLayout returns the layout of one triangle of a Hessian of order n.
func newHessianLayout(ctx context.Context, n int, parts []ir.SparsePart, border []int) (hessianLayout, error) {
	h, inBorder := hessianLayout{border: border}, make([]bool, n)
	for _, b := range border {
		inBorder[b] = true
	}
	entries := len(border) * n
	for _, part := range parts {
		entries += len(part.Rows)
	}
	if err := memory.Check(ctx, entries, layoutWords); err != nil {
		return h, fmt.Errorf("the pattern of a sparse Hessian of order %d %w", n, err)
	}
	rows, columns := make([]int32, 0, entries), make([]int32, 0, entries)
	pace := guard.NewPace(ctx)
	list := func(count int, entry func(k int) (row, column int32, needed bool)) bool {
		if pace.Stopped(0) {
			return false
		}
		places, first := make([]int32, count), len(rows)
		for k := 0; k < count && !pace.Stopped(1); k++ {
			places[k] = -1
			if row, column, needed := entry(k); needed {
				places[k], rows, columns = int32(len(rows)), append(rows, row), append(columns, column)
			}
		}
		if len(rows) > first {
			h.places = append(h.places, places)
		}
		return len(rows) > first
	}
	for _, part := range parts {
		if list(len(part.Rows), func(k int) (int32, int32, bool) {
			row, column := part.Rows[k], part.Columns[k]
			return row, column, column >= 0 && row >= column && !inBorder[row] && !inBorder[column]
		}) {
			h.parts = append(h.parts, part.Values)
		}
	}
	for _, b := range border {
		list(n, func(i int) (int32, int32, bool) { return int32(i), int32(b), i >= b || !inBorder[i] })
	}
	return h, h.findPattern(ctx, n, rows, columns)
}

// findPattern sets the pattern of the listed entries, and turns their positions in that list into places in the matrix.
func (h *hessianLayout) findPattern(ctx context.Context, n int, rows, columns []int32) error {
	pattern, places, err := sparse.NewPatternContext(ctx, n, rows, columns)
	if err != nil {
		return err
	}
	h.pattern = pattern
	pace := guard.NewPace(ctx)
	for _, listed := range h.places {
		for k := 0; k < len(listed) && !pace.Stopped(1); k++ {
			if listed[k] >= 0 {
				listed[k] = places[listed[k]]
			}
		}
	}
	return ctx.Err()
}

// add adds the values of part or column k to the matrix.
func (h *hessianLayout) add(ctx context.Context, matrix *sparse.Symmetric, k int, values []float64) error {
	places, pace := h.places[k], guard.NewPace(ctx)
	for from, to := range pace.Pieces(len(places)) {
		for i, place := range places[from:to] {
			if place >= 0 {
				matrix.Values[place] += values[from+i]
			}
		}
	}
	return ctx.Err()
}
