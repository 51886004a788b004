package program

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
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

// newHessianLayout returns the layout of one triangle of a Hessian of order n.
func newHessianLayout(n int, parts []ir.SparsePart, border []int) hessianLayout {
	h, inBorder := hessianLayout{border: border}, make([]bool, n)
	for _, b := range border {
		inBorder[b] = true
	}
	var rows, columns []int32
	list := func(count int, entry func(k int) (row, column int32, needed bool)) bool {
		places, first := slices.Repeat([]int32{-1}, count), len(rows)
		for k := range places {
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
	var places []int32
	h.pattern, places = sparse.NewPattern(n, rows, columns)
	for _, listed := range h.places {
		for k, entry := range listed {
			if entry >= 0 {
				listed[k] = places[entry]
			}
		}
	}
	return h
}

// add adds the values of part or column k to the matrix.
func (h *hessianLayout) add(matrix *sparse.Symmetric, k int, values []float64) {
	for i, place := range h.places[k] {
		if place >= 0 {
			matrix.Values[place] += values[i]
		}
	}
}
