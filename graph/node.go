package graph

import (
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Node is an array in a Gorgonia expression graph.
type Node = gorgonia.Node

// Operand is a node or a plain number. Of the operands of one operation, at least one must be a node.
type Operand interface{ *Node | float64 | int }

// Error reports the misuse of an operation. Its field Op names the operation
// and the shapes of its operands, and Reason gives the requirement.
type Error = ir.Error

// Try runs build and returns the [*Error] that it panics with, if any. Other panics pass through.
func Try(build func()) error { return ir.Try(build) }

// Const returns a constant array that holds a copy of data. With no shape it is a vector.
func Const(g *gorgonia.ExprGraph, data []float64, shape ...int) *Node {
	if len(shape) == 0 {
		shape = []int{len(data)}
	}
	return expr.Const(g, "Const", data, shape)
}

// Scalar returns a constant with no axes.
func Scalar(g *gorgonia.ExprGraph, v float64) *Node {
	return expr.Const(g, "Scalar", []float64{v}, nil)
}

// Eye returns the identity matrix of order n.
func Eye(g *gorgonia.ExprGraph, n int) *Node {
	switch {
	case g == nil:
		ir.Fail("Eye", "the graph is nil")
	case n < 1:
		ir.Fail("Eye", "the order is %d, but must be at least 1", n)
	}
	return expr.Fixed(g, "Eye", func(g *ir.Graph, _ []*ir.Node) *ir.Node { return g.Identity(n) })
}

// operand is an Operand with its type resolved.
type operand struct {
	node     *Node
	number   float64
	isNumber bool
}

func resolve[T Operand](v T) operand {
	switch v := any(v).(type) {
	case float64:
		return operand{number: v, isNumber: true}
	case int:
		return operand{number: float64(v), isNumber: true}
	}
	return operand{node: any(v).(*Node)}
}

// mixed applies f to operands. Plain numbers stay in the formula, and so out of
// Gorgonia's list of constants, which it searches for every new node.
func mixed(name string, f func(args ...*ir.Node) *ir.Node, operands ...operand) *Node {
	var nodes []*Node
	for _, o := range operands {
		if !o.isNumber {
			nodes = append(nodes, o.node)
		}
	}
	return expr.Apply(name, func(g *ir.Graph, rest []*ir.Node) *ir.Node {
		args := make([]*ir.Node, len(operands))
		for i, o := range operands {
			if o.isNumber {
				args[i] = g.Num(o.number)
			} else {
				args[i], rest = rest[0], rest[1:]
			}
		}
		return f(args...)
	}, nodes...)
}

func binary[A, B Operand](name string, f func(a, b *ir.Node) *ir.Node, a A, b B) *Node {
	return mixed(name, func(x ...*ir.Node) *ir.Node { return f(x[0], x[1]) }, resolve(a), resolve(b))
}

func pointwise[A, B Operand](name string, e *ir.Elementwise, a A, b B) *Node {
	return mixed(name, e.Of, resolve(a), resolve(b))
}

func unary(name string, f func(x *ir.Node) *ir.Node, x *Node) *Node {
	return expr.Apply(name, func(_ *ir.Graph, args []*ir.Node) *ir.Node { return f(args[0]) }, x)
}
