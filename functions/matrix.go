package functions

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToDiagMatrix maps n reals to the n×n matrix with that diagonal.
func RealsToDiagMatrix(x *graph.Node) *graph.Node {
	length("RealsToDiagMatrix", x, 1)
	return graph.Diag(x)
}

// DiagMatrixToReals inverts RealsToDiagMatrix. It reads only the diagonal.
func DiagMatrixToReals(m *graph.Node) *graph.Node {
	order("DiagMatrixToReals", m, 1)
	return graph.Diagonal(m)
}

// RealsToDiagPDMatrix maps n reals to the n×n matrix with the positive diagonal Log1pExp(x).
func RealsToDiagPDMatrix(x *graph.Node) *graph.Node {
	length("RealsToDiagPDMatrix", x, 1)
	return graph.Diag(Log1pExp(x))
}

// DiagPDMatrixToReals inverts RealsToDiagPDMatrix. It reads only the diagonal.
func DiagPDMatrixToReals(m *graph.Node) *graph.Node {
	order("DiagPDMatrixToReals", m, 1)
	return LogExpm1(graph.Diagonal(m))
}

// RealsToSymMatrix maps n(n+1)/2 reals to the symmetric n×n matrix whose lower triangle they are, row by row.
func RealsToSymMatrix(x *graph.Node) *graph.Node {
	return mapparts.Unpack(x, side("RealsToSymMatrix", x), func(i, j int) int {
		return mapparts.Triangular(max(i, j)) + min(i, j)
	})
}

// SymMatrixToReals inverts RealsToSymMatrix. It reads only the lower triangle.
func SymMatrixToReals(m *graph.Node) *graph.Node {
	n := order("SymMatrixToReals", m, 1)
	index := mapparts.StrictTable(m, n+1, func(i, j int) float64 { return float64((i-1)*n + j) })
	return graph.Gather(mapparts.Flat(m), -1, index)
}

// gram returns L·Lᵀ, symmetric to the last bit in whatever order the product is summed.
func gram(l *graph.Node) *graph.Node {
	_, n := mapparts.Split(l)
	return mapparts.Unpack(mapparts.Flat(graph.MatMul(l, graph.Transpose(l))), n, func(i, j int) int {
		return max(i, j)*n + min(i, j)
	})
}
