package dist

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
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
		shape := resultShape(args, values)
		for i, a := range args {
			if a.check != nil {
				values[i] = a.check(values[i])
			}
		}
		var s support
		y := f(&s, values)
		return ir.Broadcast(s.apply(y, args, values), shape)
	}, nodes...)
}

// support lists the rows that a formula does not cover, with their values.
// Where two exceptions meet, the earlier one holds.
type support []exception

type exception struct{ covered, value *ir.Node }

// except gives a value, without derivatives, to the rows where cond holds.
func (s *support) except(cond, value *ir.Node) { s.add(not(cond), value) }

// require makes the density 0 wherever one of conds fails.
func (s *support) require(conds ...*ir.Node) { s.add(and(conds...), conds[0].Num(-inf)) }

func (s *support) add(covered, value *ir.Node) {
	if !covered.IsNum(1) {
		*s = append(*s, exception{covered, value})
	}
}

// edge covers the rows where a factor baseᵖ of the density is 0 or infinite.
func (s *support) edge(base, p *ir.Node) {
	s.except(and(isZero(base), ir.NotEqual.Of(p, p.Num(0))), p.Scale(-inf))
}

// apply returns y with the exceptions in place. None of them hides an argument that is NaN.
func (s support) apply(y *ir.Node, args []argument, values []*ir.Node) *ir.Node {
	if len(s) == 0 {
		return y
	}
	covered, other := y.Num(1), s[len(s)-1].value
	for _, e := range slices.Backward(s) {
		if covered = and(covered, e.covered); e.value != other {
			other = ir.Where.Of(e.covered, other, e.value)
		}
	}
	for i, a := range args {
		other = ir.Where.Of(every(isNumber(values[i]), a.rank), other, y.Num(math.NaN()))
	}
	return ir.Where.Of(covered, y, ir.StopGradient(other))
}
