package functions

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/mapparts"
	"github.com/paramcook/paramcook/internal/numbers"
)

func shapeOf(op string, x *graph.Node) []int {
	if x == nil {
		ir.Fail(op, "the node is nil")
	}
	return x.Shape()
}

// length returns the length of the last axis of x, which must be at least atLeast.
func length(op string, x *graph.Node, atLeast int) int {
	shape := shapeOf(op, x)
	if len(shape) == 0 || shape[len(shape)-1] < atLeast {
		ir.Fail(op, "want a last axis of length %d or more, got shape %s", atLeast, numbers.FormatShape(shape))
	}
	return shape[len(shape)-1]
}

// order returns the order of the square matrices in m, which must be at least atLeast.
func order(op string, m *graph.Node, atLeast int) int {
	shape := shapeOf(op, m)
	r := len(shape)
	if r < 2 || shape[r-1] != shape[r-2] || shape[r-1] < atLeast {
		ir.Fail(op, "want square matrices of order %d or more, got shape %s", atLeast, numbers.FormatShape(shape))
	}
	return shape[r-1]
}

// side returns the n for which the last axis of x has length n(n+1)/2.
func side(op string, x *graph.Node) int {
	size := length(op, x, 1)
	n := int(math.Sqrt(float64(2 * size)))
	if mapparts.Triangular(n) != size {
		ir.Fail(op, "want a last axis that fills a triangle (1, 3, 6, 10, …), got shape %s", numbers.FormatShape(x.Shape()))
	}
	return n
}

// height returns the number of rows of a matrix with cols columns, and no fewer rows, whose
// entries below the diagonal, and perhaps on it, number as many as the last axis of x has.
func height(op string, x *graph.Node, cols int, diagonal bool) int {
	size := length(op, x, 1)
	if cols < 1 || cols > size+1 {
		ir.Fail(op, "cols is %d, and must be from 1 to the number of rows", cols)
	}
	square := mapparts.Triangular(cols - 1)
	if diagonal {
		square += cols
	}
	if size < square || (size-square)%cols != 0 {
		ir.Fail(op, "want a last axis of length %d, plus %d for each row past the first %d, got shape %s", square, cols, cols, numbers.FormatShape(x.Shape()))
	}
	return cols + (size-square)/cols
}

// tall returns the sides of the matrices in m, which must have at least atLeast rows, and no more columns than rows.
func tall(op string, m *graph.Node, atLeast int) (rows, cols int) {
	shape := shapeOf(op, m)
	r := len(shape)
	if r < 2 || shape[r-2] < max(shape[r-1], atLeast) {
		ir.Fail(op, "want matrices of %d or more rows, and no more columns than rows, got shape %s", atLeast, numbers.FormatShape(shape))
	}
	return shape[r-2], shape[r-1]
}
