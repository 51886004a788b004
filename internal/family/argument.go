package family

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Argument is an array that the formulas of a call read.
type Argument struct {
	Name string
	Rank int // the number of last axes that one element takes
	Role Role

	Operand *graph.Node // nil for plain numbers
	// Value computes the argument in g, from the value of Operand if there is one. If it is nil they are equal.
	Value func(g *ir.Graph, operand *ir.Node) *ir.Node
	// Check returns what a sampler is given: NaN for a value out of range, the factor of a covariance matrix, and so on.
	Check func(value *ir.Node) *ir.Node
}

// Role tells what an argument after the subject is for.
type Role int

// The roles. Indicators come after all other arguments.
const (
	Parameter      Role = iota
	FromSubject         // a parameter that is computed from the subject
	LeftIndicator       // 1 where the subject is censored on the left
	RightIndicator      // and on the right
)

// IsIndicator reports whether a tells where the subject is censored.
func (a Argument) IsIndicator() bool { return a.Role == LeftIndicator || a.Role == RightIndicator }

// Then returns a with f applied to its value.
func (a Argument) Then(f func(*ir.Node) *ir.Node) Argument {
	before := a
	a.Value = func(g *ir.Graph, operand *ir.Node) *ir.Node { return f(before.value(g, operand)) }
	return a
}

// Shape returns the shape of the value of a.
func (a Argument) Shape() ir.Shape {
	g := new(ir.Graph)
	if a.Operand == nil {
		return a.value(g, nil).Shape
	}
	return a.value(g, g.Input(expr.Shape(a.Operand)...)).Shape
}

// element returns the shape of one element of a.
func (a Argument) element() ir.Shape {
	shape := a.Shape()
	return shape[len(shape)-a.Rank:]
}

func (a Argument) value(g *ir.Graph, operand *ir.Node) *ir.Node {
	if a.Value == nil {
		return operand
	}
	return a.Value(g, operand)
}

// Apply returns the node that computes f from args, of which at least one must have an operand.
func Apply(name string, f Formula, args []Argument) *graph.Node {
	return expr.Apply(name, onOperands(f, args), operandsOf(args)...)
}

func operandsOf(args []Argument) (operands []*graph.Node) {
	for _, a := range args {
		if a.Operand != nil {
			operands = append(operands, a.Operand)
		}
	}
	return operands
}

// onOperands returns f as a formula in the operands of args.
func onOperands(f Formula, args []Argument) expr.Formula {
	return func(g *ir.Graph, operands []*ir.Node) *ir.Node {
		values := make([]*ir.Node, len(args))
		for i, a := range args {
			var operand *ir.Node
			if a.Operand != nil {
				operand, operands = operands[0], operands[1:]
			}
			values[i] = a.value(g, operand)
		}
		return f(values)
	}
}
