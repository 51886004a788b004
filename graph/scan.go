package graph

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Scan runs a recursion over a series, in a graph whose size does not depend on its length:
//
//	state[t] = step(state[t−1], xs[t]),  state[−1] = init
//
// The state is a list of arrays, and step must return arrays of the same shapes.
// The arrays in xs must agree on their first axis, which is time; step gets one
// entry of each, and may use any other node of the graph as well. It is called once.
// Scan returns the states after each step, with time as a new first axis.
//
// After the state, step may return outputs of any shape, such as the step's log-likelihood.
// Scan returns those too, in the same order and with time as their first axis. There is no
// other way out: a node that depends on the arguments of step cannot be compiled outside it.
//
// A selection from the result passes over whole steps only. To keep NaN in one entry
// of a state or an output out of the derivatives, as with series of unequal lengths, select inside the step.
func Scan(init, xs []*Node, step func(state, x []*Node) []*Node) []*Node {
	switch {
	case len(init) == 0:
		ir.Fail("Scan", "the initial state is empty, but must have at least one array")
	case len(xs) == 0:
		ir.Fail("Scan", "there is no series, but one is needed to give the number of steps")
	case step == nil:
		ir.Fail("Scan", "the step function is nil")
	}
	// The step is written out on the first entries, so that every node has a value under Gorgonia's machines.
	var params []*Node
	for _, s := range init {
		params = append(params, expr.Placeholder("Scan", ir.StopGradient, s))
	}
	for _, x := range xs {
		params = append(params, expr.Placeholder("Scan", func(x *ir.Node) *ir.Node {
			return ir.Squeeze(ir.Slice(needAxes(x, 1), -len(x.Shape), 0, 1), -len(x.Shape))
		}, x))
		if x.Shape()[0] != xs[0].Shape()[0] {
			ir.Fail("Scan", "the series have %d and %d steps, but must have equally many", xs[0].Shape()[0], x.Shape()[0])
		}
	}
	states, series := len(init), len(xs)
	next := slices.Clone(step(slices.Clone(params[:states]), slices.Clone(params[states:])))
	checkStep(init, next)
	captured := expr.Captured(next, params)

	packed := expr.Apply("Scan", func(g *ir.Graph, args []*ir.Node) *ir.Node {
		init, xs := slices.Clone(args[:states]), args[states:states+series]
		for _, output := range next[states:] { // it is a part of the state that no step reads
			init = append(init, ir.Broadcast(g.Num(0), expr.Shape(output)))
		}
		return ir.Scan(pack(init), xs, xs[0].Shape[0], false, func(state *ir.Node, x []*ir.Node) *ir.Node {
			l, values := expr.NewLowering(g), slices.Concat(unpack(state, params[:states]), x, args[states+series:])
			for i, n := range slices.Concat(params, captured) {
				l.Nodes[n] = values[i]
			}
			results := make([]*ir.Node, len(next))
			for i, n := range next {
				results[i] = l.Lower(n)
			}
			return pack(results)
		})
	}, slices.Concat(init, xs, captured)...)

	history := make([]*Node, len(next))
	for i := range history {
		history[i] = unary("Scan", func(all *ir.Node) *ir.Node { return unpack(all, next)[i] }, packed)
	}
	return history
}

func checkStep(init, next []*Node) {
	if len(next) < len(init) {
		ir.Fail("Scan", "the step returns %d arrays, but the state has %d", len(next), len(init))
	}
	for i, n := range next {
		if n == nil {
			ir.Fail("Scan", "the step returns nil as its array %d", i)
		}
	}
	for i, n := range init {
		if from, to := ir.Shape(n.Shape()), ir.Shape(next[i].Shape()); !slices.Equal(from, to) {
			ir.Fail("Scan", "the step turns state %d from shape %v into %v, but must keep its shape", i, from, to)
		}
	}
}

// pack lays arrays end to end in one vector.
func pack(arrays []*ir.Node) *ir.Node {
	parts := make([]*ir.Node, len(arrays))
	for i, a := range arrays {
		parts[i] = ir.Reshape(a, a.Size())
	}
	return ir.Concat(-1, parts...)
}

// unpack cuts the last axis of packed into arrays shaped as like.
func unpack(packed *ir.Node, like []*Node) []*ir.Node {
	arrays, start := make([]*ir.Node, len(like)), 0
	for i, n := range like {
		shape := ir.Shape(n.Shape())
		part := ir.Slice(packed, -1, start, start+shape.Size())
		arrays[i], start = ir.Reshape(part, slices.Concat(packed.Shape.Without(-1), shape)...), start+shape.Size()
	}
	return arrays
}
