package dist

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// components is the distributions that a mixture mixes, as one call.
type components struct {
	args []family.Argument // the subject, and the parameters of them all
	// parts has one family for each component, or one for them all.
	parts []*family.Family
	// stack returns f of every component, along an axis that comes before the last rank axes.
	stack func(args []*ir.Node, rank int, f func(*family.Family, []*ir.Node) *ir.Node) *ir.Node
	// newDraw is [family.Family.NewDraw] for a sampler that is told the component.
	newDraw func(shapes []ir.Shape) componentDraw
}

type componentDraw func(component int, r *rand.Rand, x []float64, params [][]float64)

// mixtureCall describes the mixture of the log-densities in a node. It returns nil if they are no densities of one subject.
func mixtureCall(logDensities *graph.Node, weights family.Argument) *family.Call {
	if logDensities == nil {
		return nil
	}
	c := cmp.Or(alongAxis(logDensities), stacked(logDensities))
	if c == nil || slices.ContainsFunc(c.args, family.Argument.IsIndicator) {
		return nil
	}
	own, rank := len(c.args), c.args[0].Rank
	mix := func(args []*ir.Node, f func(*family.Family, []*ir.Node) *ir.Node) *ir.Node {
		return evaluate("dist.Mixture", mixture, mixtureArgs, []*ir.Node{c.stack(args[:own], 0, f), args[own]})
	}
	f := &family.Family{Name: "dist.Mixture", Support: c.parts[0].Support}
	f.LogDensity = func(args []*ir.Node) *ir.Node {
		return mix(args, func(part *family.Family, args []*ir.Node) *ir.Node { return part.LogDensity(args) })
	}
	if !slices.ContainsFunc(c.parts, func(part *family.Family) bool { return part.LogTail == nil }) {
		f.LogTail = func(t family.Tail, args []*ir.Node) *ir.Node {
			return mix(args, func(part *family.Family, args []*ir.Node) *ir.Node { return part.LogTail(t, args) })
		}
	}
	if f.Support != family.Circular && !slices.ContainsFunc(c.parts, func(part *family.Family) bool { return part.Mean == nil }) {
		f.Mean = func(args []*ir.Node) *ir.Node {
			means := c.stack(args[:own], rank, func(part *family.Family, args []*ir.Node) *ir.Node { return part.Mean(args) })
			shares := weights.Check(args[own])
			for range rank {
				shares = ir.Unsqueeze(shares, -1)
			}
			return ir.Squeeze(ir.Sum(shares.Mul(means), -1-rank), -1-rank)
		}
	}
	f.NewDraw = func(shapes []ir.Shape) family.Draw {
		draw := c.newDraw(shapes[:own-1])
		return func(r *rand.Rand, x []float64, params [][]float64) {
			draw(variate.Category(r, params[own-1]), r, x, params[:own-1])
		}
	}
	return &family.Call{Family: f, Args: append(c.args, weights)}
}

// alongAxis returns the components of one density whose parameters, but not its subject, vary along the last axis. Otherwise it is nil.
// In the mixture, that axis is a part of each parameter's element.
func alongAxis(logDensities *graph.Node) *components {
	inner := family.Of(logDensities)
	if inner == nil {
		return nil
	}
	count, axis := expr.Shape(logDensities).Len(-1), -1-inner.Rank()
	subject := inner.Args[0]
	shape := subject.Shape()
	if shape.Len(axis) != 1 {
		return nil
	}
	if len(shape) > inner.Rank() {
		subject = subject.Then(func(x *ir.Node) *ir.Node { return ir.Squeeze(x, axis) })
	}
	c := &components{args: []family.Argument{subject}, parts: []*family.Family{inner.Family}}
	for _, a := range inner.Args[1:] {
		wide := a.Then(func(x *ir.Node) *ir.Node {
			element := x.Shape[len(x.Shape)-a.Rank:]
			return ir.Broadcast(x, ir.Joint(x.Shape, slices.Concat(ir.Shape{count}, element)))
		})
		wide.Rank++
		c.args = append(c.args, wide)
	}
	c.stack = func(args []*ir.Node, _ int, f func(*family.Family, []*ir.Node) *ir.Node) *ir.Node {
		return f(inner.Family, at(ir.Unsqueeze(args[0], axis), args))
	}
	c.newDraw = func(shapes []ir.Shape) componentDraw {
		ofOne := make([]ir.Shape, len(shapes))
		for i, shape := range shapes {
			ofOne[i] = shape[1:]
		}
		draw := inner.NewDraw(ofOne)
		return func(component int, r *rand.Rand, x []float64, params [][]float64) {
			chosen := make([][]float64, len(params))
			for i, p := range params {
				size := len(p) / count
				chosen[i] = p[component*size:][:size]
			}
			draw(r, x, chosen)
		}
	}
	return c
}

// stacked returns the components in a Stack, along the last axis, of densities with one subject and one kind of support.
// Otherwise it is nil.
func stacked(logDensities *graph.Node) *components {
	if !stacksLast(logDensities) {
		return nil
	}
	c, starts := new(components), []int{0} // of each part's parameters
	for _, operand := range expr.Operands(logDensities) {
		part := family.Of(operand)
		if part == nil {
			return nil
		}
		if c.args == nil {
			c.args = []family.Argument{part.Args[0]}
		}
		c.args, c.parts = append(c.args, part.Args[1:]...), append(c.parts, part.Family)
		starts = append(starts, len(c.args)-1)
		if !sameSubject(part.Args[0], c.args[0]) || part.Support != c.parts[0].Support {
			return nil
		}
	}
	c.stack = func(args []*ir.Node, rank int, f func(*family.Family, []*ir.Node) *ir.Node) *ir.Node {
		var results []*ir.Node
		for k, part := range c.parts {
			results = append(results, f(part, slices.Concat(args[:1], args[1+starts[k]:1+starts[k+1]])))
		}
		return stack(-1-rank, results...)
	}
	c.newDraw = func(shapes []ir.Shape) componentDraw {
		var draws []family.Draw
		for k, part := range c.parts {
			draws = append(draws, part.NewDraw(shapes[starts[k]:starts[k+1]]))
		}
		return func(k int, r *rand.Rand, x []float64, params [][]float64) {
			draws[k](r, x, params[starts[k]:starts[k+1]])
		}
	}
	return c
}

func sameSubject(a, b family.Argument) bool {
	return a.Operand != nil && a.Operand == b.Operand && a.Rank == b.Rank && slices.Equal(a.Shape(), b.Shape())
}

// stacksLast reports whether n is a [graph.Stack] along the last axis.
func stacksLast(n *graph.Node) bool {
	if n.Op() == nil || n.Op().String() != "Stack" {
		return false
	}
	lowering := expr.NewLowering(new(ir.Graph))
	for _, operand := range expr.Operands(n) {
		lowering.Nodes[operand] = lowering.Graph.Input(expr.Shape(operand)...)
	}
	concat, ok := lowering.Lower(n).Op.(ir.ConcatOp)
	return ok && concat.Axis == -1
}

// stack broadcasts arrays to one shape, and joins them along a new axis.
func stack(axis int, arrays ...*ir.Node) *ir.Node {
	var shape ir.Shape
	for _, a := range arrays {
		shape = ir.Joint(shape, a.Shape)
	}
	parts := make([]*ir.Node, len(arrays))
	for i, a := range arrays {
		parts[i] = ir.Unsqueeze(ir.Broadcast(a, shape), axis)
	}
	return ir.Concat(axis, parts...)
}
