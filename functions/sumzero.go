package functions

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToSumZero maps n reals to n+1 entries that sum to 0. The reals are
// coordinates in Helmert's orthonormal basis, whose vector k = 1 … n is
// (1, …, 1, −k, 0, …, 0)/√(k(k+1)), so the map keeps lengths.
func RealsToSumZero(x *graph.Node) *graph.Node {
	k, norm := helmert(x, length("RealsToSumZero", x, 1))
	w := graph.Div(x, norm)
	return graph.Sub(mapparts.Append(mapparts.SuffixSum(w), 0), mapparts.Prepend(0, graph.Mul(k, w)))
}

// SumZeroToReals inverts RealsToSumZero.
func SumZeroToReals(y *graph.Node) *graph.Node {
	k, norm := helmert(y, length("SumZeroToReals", y, 2)-1)
	return graph.Div(graph.Sub(graph.CumSum(mapparts.Init(y), -1), graph.Mul(k, mapparts.Rest(y))), norm)
}

// helmert returns k and √(k(k+1)) for k = 1 … n.
func helmert(x *graph.Node, n int) (k, norm *graph.Node) {
	return mapparts.Table(x, n, func(i int) float64 { return float64(i + 1) }),
		mapparts.Table(x, n, func(i int) float64 { return math.Sqrt(float64(i+1) * float64(i+2)) })
}
