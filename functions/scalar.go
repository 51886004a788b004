package functions

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// Log1pExp returns log(1 + eˣ), which maps the reals onto (0, ∞).
func Log1pExp(x *graph.Node) *graph.Node { return graph.Log1pExp(x) }

// LogExpm1 returns log(eʸ − 1), the inverse of Log1pExp.
func LogExpm1(y *graph.Node) *graph.Node { return mapparts.LogExpm1(y) }

// Softplus returns scale·log(1 + eˣ). The scale is positive, and best of the order of the result.
func Softplus[S graph.Operand](x *graph.Node, scale S) *graph.Node {
	return graph.Mul(scale, Log1pExp(x))
}

// SoftplusInv inverts Softplus.
func SoftplusInv[S graph.Operand](y *graph.Node, scale S) *graph.Node {
	return LogExpm1(graph.Div(y, scale))
}

// Expit returns 1/(1 + e⁻ˣ), which maps the reals onto (0, 1).
func Expit(x *graph.Node) *graph.Node { return mapparts.Expit(x) }

// Logit returns log(y/(1 − y)), the inverse of Expit.
func Logit(y *graph.Node) *graph.Node { return IntervalToReals(y, 0, 1) }

// Tanh returns the hyperbolic tangent, which maps the reals onto (−1, 1).
func Tanh(x *graph.Node) *graph.Node { return graph.Tanh(x) }

// Arctanh inverts Tanh.
func Arctanh(y *graph.Node) *graph.Node { return mapparts.Arctanh(y) }

// RealsToInterval returns lower + (upper − lower)·Expit(x). It measures from
// the nearest of the two ends and the middle, so that a result near zero keeps
// its digits in each of those places.
func RealsToInterval[A, B graph.Operand](x *graph.Node, lower A, upper B) *graph.Node {
	a, b := operand(x, lower), operand(x, upper)
	width := graph.Sub(b, a)
	half := graph.Mul(0.5, width)
	low := graph.Add(a, graph.Mul(width, Expit(x)))
	high := graph.Sub(b, graph.Mul(width, Expit(graph.Neg(x))))
	middle := graph.Add(graph.Add(a, half), graph.Mul(half, Tanh(graph.Mul(0.5, x))))
	return graph.Where(graph.Less(x, -1), low, graph.Where(graph.Greater(x, 1), high, middle))
}

// IntervalToReals inverts RealsToInterval.
func IntervalToReals[A, B graph.Operand](y *graph.Node, lower A, upper B) *graph.Node {
	a, b := operand(y, lower), operand(y, upper)
	half := graph.Mul(0.5, graph.Sub(b, a))
	centred := graph.Div(graph.Sub(y, graph.Add(a, half)), half)
	ends := graph.Sub(graph.Log(graph.Sub(y, a)), graph.Log(graph.Sub(b, y)))
	return graph.Where(graph.Less(graph.Abs(centred), 0.5), graph.Mul(2, Arctanh(centred)), ends)
}

// operand returns v as a node of the graph of x.
func operand[V graph.Operand](x *graph.Node, v V) *graph.Node {
	shapeOf("Interval", x)
	switch v := any(v).(type) {
	case int:
		return graph.Scalar(x.Graph(), float64(v))
	case float64:
		return graph.Scalar(x.Graph(), v)
	}
	return any(v).(*graph.Node)
}
