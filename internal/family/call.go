package family

import (
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Call is a family with its arguments, of which the first is the subject.
// Its methods add nodes to its graph, so like package graph they are not safe for concurrent use, and may panic with an [*ir.Error].
type Call struct {
	*Family
	Args []Argument

	node *graph.Node
}

// Record notes that describe tells the call that made n, or nil if it is none, and returns n.
func Record(n *graph.Node, describe func() *Call) *graph.Node {
	expr.SetMeaning(n, describe)
	return n
}

// Of returns the call that made n, or nil if n is not what a density returned. It leaves the graph as it is.
// It is also nil for a mixture whose components are censored, or are not densities of one subject with one kind of support.
func Of(n *graph.Node) *Call {
	if n == nil {
		return nil
	}
	describe, ok := expr.Meaning(n).(func() *Call)
	if !ok {
		return nil
	}
	c := describe()
	if c == nil {
		return nil
	}
	return &Call{Family: c.Family, Args: c.Args, node: n}
}

// Rank returns the number of axes of one element of the subject: 0, 1 or 2.
func (c *Call) Rank() int { return c.Args[0].Rank }

// Subject returns the first argument. That of a mixture has lost the axis of the components.
func (c *Call) Subject() *graph.Node { return c.nodeOf(c.Args[0]) }

// Censoring returns the indicators of censoring on the left and on the right. Either may be nil.
func (c *Call) Censoring() (left, right *graph.Node) {
	for _, a := range c.Args {
		switch a.Role {
		case LeftIndicator:
			left = c.nodeOf(a)
		case RightIndicator:
			right = c.nodeOf(a)
		}
	}
	return left, right
}

// LogTail returns the log-probability of a tail from the subject, in the batch shape.
func (c *Call) LogTail(t Tail) (*graph.Node, error) {
	if c.Family.LogTail == nil {
		return nil, c.lacks("distribution function")
	}
	return c.apply("a tail", func(args []*ir.Node) *ir.Node { return c.Family.LogTail(t, args) }, c.Args, nil), nil
}

// Mean returns the mean, in the batch shape followed by that of an element.
// It is +Inf where its integral diverges upwards, and NaN where that diverges both ways.
func (c *Call) Mean() (*graph.Node, error) {
	if c.Family.Mean == nil {
		return nil, c.lacks("formula for its mean")
	}
	return c.apply("the mean", c.Family.Mean, c.unobserved(), c.Args[0].element()), nil
}

// Variance returns the variance of a normal scalar, or the covariance matrix of a normal vector, after the batch shape.
func (c *Call) Variance() (*graph.Node, error) {
	if c.Family.Variance == nil {
		return nil, c.lacks("formula for its variance")
	}
	element := c.Args[0].element()
	return c.apply("the variance", c.Family.Variance, c.unobserved(), slices.Concat(element, element)), nil
}

func (c *Call) lacks(what string) error { return fmt.Errorf("%s has no %s", c.Name, what) }

// unobserved returns the arguments with zeros for the subject and the indicators, which new rows do not have.
func (c *Call) unobserved() []Argument {
	args := slices.Clone(c.Args)
	for i, a := range args {
		if i == 0 || a.IsIndicator() {
			element := a.element()
			args[i] = Argument{Value: func(g *ir.Graph, _ *ir.Node) *ir.Node { return ir.Broadcast(g.Num(0), element) }}
		}
	}
	return args
}

// apply returns the node that computes f from args, in the batch shape followed by element.
func (c *Call) apply(what string, f Formula, args []Argument, element ir.Shape) *graph.Node {
	shape := slices.Concat(expr.Shape(c.node), element)
	return c.build(what+" of "+c.Name, func(args []*ir.Node) *ir.Node { return ir.Broadcast(f(args), shape) }, args)
}

// nodeOf returns the value of a as a node, which is the user's own where it can be.
func (c *Call) nodeOf(a Argument) *graph.Node {
	if a.Value == nil {
		return a.Operand
	}
	return c.build(a.Name+" of "+c.Name, func(args []*ir.Node) *ir.Node { return args[0] }, []Argument{a})
}

// build is [Apply] for arguments that may all be plain numbers.
func (c *Call) build(name string, f Formula, args []Argument) *graph.Node {
	if len(operandsOf(args)) == 0 {
		return expr.Fixed(c.node.Graph(), name, onOperands(f, args))
	}
	return Apply(name, f, args)
}
