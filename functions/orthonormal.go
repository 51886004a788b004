package functions

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToOrthonormal maps n·k − k(k+1)/2 reals to an n×k matrix with k = cols ≤ n orthonormal
// columns, by the Cayley transform (Jauch, Hoff and Dunson, 2020). The entries of x/2 fill
// the first k columns of a skew-symmetric n×n matrix X below its diagonal, row by row, and the
// result is the first k columns of (I + X)(I − X)⁻¹. The origin goes to those of I.
//
// It misses only the matrices whose first k rows have the eigenvalue −1. For
// k = n those include all of determinant −1, so it gives rotations.
func RealsToOrthonormal(x *graph.Node, cols int) *graph.Node {
	rows := height("RealsToOrthonormal", x, cols, false)
	below, divisor := mapparts.Cayley(x, rows, cols)
	twice := graph.Mul(2, graph.MatInverse(divisor))
	top := graph.Sub(twice, graph.Eye(x.Graph(), cols))
	if rows == cols {
		return top
	}
	return graph.Concat(-2, top, graph.MatMul(below, twice))
}

// OrthonormalToReals inverts RealsToOrthonormal.
func OrthonormalToReals(q *graph.Node) *graph.Node {
	rows, cols := tall("OrthonormalToReals", q, 2)
	half := graph.MatInverse(graph.Add(graph.Slice(q, -2, 0, cols), graph.Eye(q.Graph(), cols))) // of the divisor
	columns := graph.Sub(graph.Transpose(half), half)
	if rows > cols {
		columns = graph.Concat(-2, columns, graph.MatMul(graph.Slice(q, -2, cols, rows), half))
	}
	return graph.Mul(2, mapparts.PackTall(columns))
}
