package dist

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// formula returns a log-density from its checked arguments, and tells s of the
// rows where that expression does not hold.
type formula func(s *support, args []*ir.Node) *ir.Node

// density returns the node that computes f from args.
func density(name string, f formula, args ...argument) *graph.Node {
	name = "dist." + name
	var nodes []*graph.Node
	constants := make([]func(*ir.Graph) *ir.Node, len(args))
	for i, a := range args {
		switch {
		case a.plain:
			constants[i] = a.constant(name)
		case a.node == nil:
			ir.Fail(name, "%s is nil", a.name)
		default:
			nodes = append(nodes, a.node)
		}
	}
	return expr.Apply(name, func(g *ir.Graph, given []*ir.Node) *ir.Node {
		values := make([]*ir.Node, len(args))
		for i, constant := range constants {
			if constant != nil {
				values[i] = constant(g)
			} else {
				values[i], given = given[0], given[1:]
			}
		}
		return evaluate(name, f, args, values)
	}, nodes...)
}

// evaluate returns f of the given values of args, with their shapes and ranges checked.
func evaluate(name string, f formula, args []argument, given []*ir.Node) *ir.Node {
	shape := resultShape(args, given)
	s := support{marks: family.MarksOf(given[0].Graph)}
	values := slices.Clone(given)
	for i, a := range args {
		if a.domain != nil {
			values[i] = a.domain(&s, i, given[i])
		}
	}
	y := s.apply(f(&s, values), args, values)
	return ir.Broadcast(s.marked(y, name, args, given), shape)
}
