package mapparts

import "github.com/paramcook/paramcook/graph"

// LogExpit returns log(1/(1+e⁻ˣ)), the log of the slope of log(1+eˣ).
func LogExpit(x *graph.Node) *graph.Node { return graph.Neg(graph.Log1pExp(graph.Neg(x))) }

// LogLogistic returns the log of the logistic density, which is the slope of 1/(1+e⁻ˣ).
func LogLogistic(x *graph.Node) *graph.Node { return graph.Sub(LogExpit(x), graph.Log1pExp(x)) }

// LogLog1pExp returns log log(1+eˣ), also where the inner logarithm underflows.
func LogLog1pExp(x *graph.Node) *graph.Node {
	return graph.Where(graph.Less(x, -40), x, graph.Log(graph.Log1pExp(x)))
}

// LogExpm1 returns log(eʸ − 1).
func LogExpm1(y *graph.Node) *graph.Node {
	return graph.Add(y, graph.Log(graph.Neg(graph.Expm1(graph.Neg(y)))))
}
