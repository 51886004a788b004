package dist

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// formula returns a log-density from its checked arguments, and tells s of the
// rows where that expression does not hold.
type formula func(s *support, args []*ir.Node) *ir.Node

// tailFormula is a formula for either tail.
type tailFormula func(t tail, s *support, args []*ir.Node) *ir.Node

// apply returns the node that computes f from the values that a caller gave for args.
func apply(name string, f formula, args []argument, values ...any) *graph.Node {
	return family.Apply(name, func(given []*ir.Node) *ir.Node { return evaluate(name, f, args, given) }, bind(name, args, values...))
}

// evaluate returns f of the given values of args, with their shapes and ranges checked.
func evaluate(name string, f formula, args []argument, given []*ir.Node) *ir.Node {
	shape := resultShape(args, given)
	s := support{marks: family.MarksOf(given[0].Graph)}
	values := slices.Clone(given)
	for i, a := range args {
		values[i] = a.domain(&s, i, given[i])
	}
	y := s.apply(f(&s, values), args, values)
	return ir.Broadcast(s.marked(y, name, args, given), shape)
}
