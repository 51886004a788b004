package functions

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToSimplex maps n reals to n+1 positive entries that sum to 1, by
// breaking a stick: entry k leaves the share Expit(−xₖ)^(1/(n−k)) of what
// remained before it. Logistic reals give a uniform point.
func RealsToSimplex(x *graph.Node) *graph.Node {
	length("RealsToSimplex", x, 1)
	left := logShareLeft(x)
	taken := mapparts.Append(graph.Neg(graph.Expm1(left)), 1)
	return graph.Mul(taken, mapparts.Prepend(1, graph.Exp(graph.CumSum(left, -1))))
}

// SimplexToReals inverts RealsToSimplex. It reads only the ratios of the entries.
func SimplexToReals(y *graph.Node) *graph.Node {
	n := length("SimplexToReals", y, 2) - 1
	logOdds := graph.Sub(graph.Log(mapparts.Init(y)), graph.Log(mapparts.SuffixSum(mapparts.Rest(y))))
	return LogExpm1(graph.Mul(Log1pExp(logOdds), mapparts.Table(y, n, func(k int) float64 { return float64(n - k) })))
}

// logShareLeft returns the log of the share of the stick that each break leaves.
func logShareLeft(x *graph.Node) *graph.Node {
	_, n := mapparts.Split(x)
	return graph.Div(Log1pExp(x), mapparts.Table(x, n, func(k int) float64 { return float64(k - n) }))
}
