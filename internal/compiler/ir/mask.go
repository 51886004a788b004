package ir

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// Range returns the vector start, start+step, … of length n. It is a formula,
// not a constant, so it takes no memory until it is evaluated and its size is checked.
func (g *Graph) Range(n, start, step int) *Node {
	return CumSum(Broadcast(g.Num(float64(step)), Shape{n}), -1, false).Shift(float64(start - step))
}

// indices returns the row and the column of each entry of an n×n matrix, as vectors that broadcast to it.
func (g *Graph) indices(n int) (row, column *Node) {
	column = g.Range(n, 0, 1)
	return Unsqueeze(column, -1), column
}

// diagonalMask marks the diagonal of an n×n matrix.
func (g *Graph) diagonalMask(n int) *Node { return Equal.Of(g.indices(n)) }

// inLower and inUpper tell whether the entry in a given row and column is in that triangle.
// They are primitives of their own so that a triangle is known for one.
var (
	inLower = comparison("inLower", func(row, column float64) bool { return column <= row }).
		on2(func(dst, row, column []float64) { kernel.LessEqual(dst, column, row) })
	inUpper = comparison("inUpper", func(row, column float64) bool { return row <= column }).on2(kernel.LessEqual)
)

// triangleMask marks the lower or upper triangle of x, with the diagonal.
func triangleMask(x *Node, upper bool) *Node {
	if upper {
		return inUpper.Of(x.Graph.indices(order(x)))
	}
	return inLower.Of(x.Graph.indices(order(x)))
}

// Identity returns the identity matrix of order n.
func (g *Graph) Identity(n int) *Node { return Where.Of(g.diagonalMask(n), g.Num(1), g.Zeros()) }

// Triangle keeps the lower or upper triangle of x, with the diagonal.
func Triangle(x *Node, upper bool) *Node { return Where.Of(triangleMask(x, upper), x, x.Graph.Zeros()) }

// halfTriangle keeps the lower triangle of x and half its diagonal.
func halfTriangle(x *Node) *Node {
	return Triangle(Where.Of(x.Graph.diagonalMask(order(x)), x.Scale(0.5), x), false)
}

// Diagonal returns the diagonals of the square matrices in x.
func Diagonal(x *Node) *Node {
	order(x)
	return leadingDiagonal(x)
}

// leadingDiagonal is Diagonal for matrices that may have more rows than columns.
func leadingDiagonal(x *Node) *Node {
	n := x.Shape.Len(-1)
	return Gather(Reshape(x, x.Shape.Without(-1).With(-1, x.Shape.Len(-2)*n)...), -1, x.Graph.Range(n, 0, n+1))
}

// Diag returns the diagonal matrices that have the vectors in x on their diagonals.
func Diag(x *Node) *Node {
	return Where.Of(x.Graph.diagonalMask(x.Shape.Len(-1)), Unsqueeze(x, -2), x.Graph.Zeros())
}
