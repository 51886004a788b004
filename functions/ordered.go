package functions

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/mapparts"
	"github.com/paramcook/paramcook/internal/numbers"
)

// RealsToOrdered maps n reals to n increasing entries: y₀ = x₀, and yₖ = yₖ₋₁ + Log1pExp(xₖ).
func RealsToOrdered(x *graph.Node) *graph.Node {
	if length("RealsToOrdered", x, 1) == 1 {
		return x
	}
	return graph.CumSum(graph.Concat(-1, graph.Slice(x, -1, 0, 1), Log1pExp(mapparts.Rest(x))), -1)
}

// OrderedToReals inverts RealsToOrdered.
func OrderedToReals(y *graph.Node) *graph.Node {
	if length("OrderedToReals", y, 1) == 1 {
		return y
	}
	return graph.Concat(-1, graph.Slice(y, -1, 0, 1), LogExpm1(gaps(y)))
}

// RealsToOrderedPositive maps n reals to n increasing positive entries, the running sums of Log1pExp(x).
func RealsToOrderedPositive(x *graph.Node) *graph.Node {
	length("RealsToOrderedPositive", x, 1)
	return graph.CumSum(Log1pExp(x), -1)
}

// OrderedPositiveToReals inverts RealsToOrderedPositive.
func OrderedPositiveToReals(y *graph.Node) *graph.Node {
	length("OrderedPositiveToReals", y, 1)
	return LogExpm1(gaps(mapparts.Prepend(0, y)))
}

// RealsToOrderedBounded maps n reals to n increasing entries between lower and
// upper, which cut that interval in the proportions RealsToSimplex(x). A bound
// that is a node is a scalar or has a last axis of length 1.
func RealsToOrderedBounded[A, B graph.Operand](x *graph.Node, lower A, upper B) *graph.Node {
	length("RealsToOrderedBounded", x, 1)
	a, b := vectorBound("RealsToOrderedBounded", x, lower), vectorBound("RealsToOrderedBounded", x, upper)
	width := graph.Sub(b, a)
	above := graph.CumSum(logShareLeft(x), -1)
	return graph.Where(graph.Less(above, -math.Ln2),
		graph.Sub(b, graph.Mul(width, graph.Exp(above))),
		graph.Sub(a, graph.Mul(width, graph.Expm1(above))))
}

// OrderedBoundedToReals inverts RealsToOrderedBounded.
func OrderedBoundedToReals[A, B graph.Operand](y *graph.Node, lower A, upper B) *graph.Node {
	length("OrderedBoundedToReals", y, 1)
	batch, _ := mapparts.Split(y)
	a := graph.BroadcastTo(vectorBound("OrderedBoundedToReals", y, lower), append(batch, 1)...)
	b := graph.BroadcastTo(vectorBound("OrderedBoundedToReals", y, upper), append(batch, 1)...)
	return SimplexToReals(gaps(graph.Concat(-1, a, y, b)))
}

// vectorBound returns v as a node with one value for each vector of x.
func vectorBound[V graph.Operand](op string, x *graph.Node, v V) *graph.Node {
	bound := operand(x, v)
	if shape := shapeOf(op, bound); len(shape) > 0 && shape[len(shape)-1] != 1 {
		ir.Fail(op, "want a bound that is a scalar or has a last axis of length 1, got shape %s", numbers.FormatShape(shape))
	}
	return bound
}

func gaps(y *graph.Node) *graph.Node { return graph.Sub(mapparts.Rest(y), mapparts.Init(y)) }
