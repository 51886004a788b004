package functions

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToCorrMatrix maps n(n−1)/2 reals to the n×n correlation matrix L·Lᵀ,
// where L is RealsToCorrCholesky(x). Its diagonal is exactly 1.
func RealsToCorrMatrix(x *graph.Node) *graph.Node {
	n := side("RealsToCorrMatrix", x) + 1
	l := RealsToCorrCholesky(x)
	products := mapparts.Flat(graph.MatMul(l, graph.Transpose(l)))
	return mapparts.Unpack(mapparts.Append(products, 1), n, func(i, j int) int {
		if i == j {
			return n * n
		}
		return max(i, j)*n + min(i, j)
	})
}

// CorrMatrixToReals inverts RealsToCorrMatrix. It reads only the lower triangle.
func CorrMatrixToReals(m *graph.Node) *graph.Node {
	order("CorrMatrixToReals", m, 2)
	return CorrCholeskyToReals(graph.Cholesky(m))
}

// RealsToCorrCholesky maps n(n−1)/2 reals to the Cholesky factor of an n×n
// correlation matrix. Row i, up to the diagonal, is RealsToHalfSphere of the
// next i reals.
func RealsToCorrCholesky(x *graph.Node) *graph.Node {
	n := side("RealsToCorrCholesky", x) + 1
	zero := mapparts.Triangular(n - 1) // the place of a 0 put after the packed entries; a 1 may follow
	t := graph.Div(x, mapparts.FactorSpreads(x, n))
	sines := mapparts.Unpack(mapparts.Append(mapparts.Append(graph.Sin(mapparts.Angle(t)), 0), 1), n, func(i, j int) int {
		switch {
		case j < i:
			return mapparts.StrictIndex(i, j)
		case j == i:
			return zero + 1
		}
		return zero
	})
	logCosines := mapparts.Unpack(mapparts.Append(mapparts.LogCosAngle(t), 0), n, func(i, j int) int {
		if 0 < j && j <= i {
			return mapparts.StrictIndex(i, j-1)
		}
		return zero
	})
	return graph.Mul(sines, graph.Exp(graph.CumSum(logCosines, -1)))
}

// CorrCholeskyToReals inverts RealsToCorrCholesky.
func CorrCholeskyToReals(l *graph.Node) *graph.Node {
	n := order("CorrCholeskyToReals", l, 2)
	norms := suffixNorms(l, func(sums *graph.Node) *graph.Node { return mapparts.PackStrict(sums, 1) })
	return graph.Mul(invertAngle(mapparts.PackStrict(l, 0), norms), mapparts.FactorSpreads(l, n))
}
