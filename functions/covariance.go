package functions

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToSPDMatrix maps n(n+1)/2 reals to the symmetric positive definite n×n
// matrix L·Lᵀ, where L is RealsToSPDCholesky(x).
func RealsToSPDMatrix(x *graph.Node) *graph.Node {
	side("RealsToSPDMatrix", x)
	return gram(RealsToSPDCholesky(x))
}

// SPDMatrixToReals inverts RealsToSPDMatrix. It reads only the lower triangle.
func SPDMatrixToReals(m *graph.Node) *graph.Node {
	order("SPDMatrixToReals", m, 1)
	return SPDCholeskyToReals(graph.Cholesky(m))
}

// RealsToSPDCholesky maps n(n+1)/2 reals to a lower triangular n×n matrix with
// a positive diagonal. Log1pExp of the first n reals makes the diagonal, the
// others fill the triangle below it row by row, and row i is divided by √(i+1).
func RealsToSPDCholesky(x *graph.Node) *graph.Node {
	n := side("RealsToSPDCholesky", x)
	size := mapparts.Triangular(n)
	entries := Log1pExp(graph.Slice(x, -1, 0, n))
	if n > 1 {
		entries = graph.Div(graph.Concat(-1, entries, graph.Slice(x, -1, n, size)), rowDivisors(x, n))
	}
	return mapparts.Unpack(mapparts.Append(entries, 0), n, func(i, j int) int {
		switch {
		case i == j:
			return i
		case i > j:
			return n + mapparts.StrictIndex(i, j)
		}
		return size
	})
}

// SPDCholeskyToReals inverts RealsToSPDCholesky. It reads only the lower triangle.
func SPDCholeskyToReals(l *graph.Node) *graph.Node {
	n := order("SPDCholeskyToReals", l, 1)
	if n == 1 {
		return LogExpm1(graph.Diagonal(l))
	}
	entries := graph.Mul(graph.Concat(-1, graph.Diagonal(l), mapparts.PackStrict(l, 0)), rowDivisors(l, n))
	return graph.Concat(-1, LogExpm1(graph.Slice(entries, -1, 0, n)), graph.Slice(entries, -1, n, mapparts.Triangular(n)))
}

// rowDivisors returns √(i+1) for the row i of each real.
func rowDivisors(x *graph.Node, n int) *graph.Node {
	diagonal := mapparts.Table(x, n, func(i int) float64 { return math.Sqrt(float64(i + 1)) })
	if n == 1 {
		return diagonal
	}
	return graph.Concat(0, diagonal, mapparts.StrictTable(x, n, func(i, _ int) float64 { return math.Sqrt(float64(i + 1)) }))
}
