package expr

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Formula builds a result in g from the given arguments. It is called again
// whenever its node is compiled or run, so it must depend on nothing that changes.
type Formula func(g *ir.Graph, args []*ir.Node) *ir.Node

// op is a formula as a Gorgonia operation.
type op struct {
	name     string
	formula  Formula
	args     []ir.Shape
	variable []bool // whether an argument can have a gradient
	shape    ir.Shape
	serial   uint32 // no other operation has it
	// selective marks a gradient that is 0 wherever a selection has passed over an entry.
	selective bool
	// placeholder marks a node that a [Lowering] must be given, and cannot read.
	placeholder bool
	meaning     any // see [SetMeaning]
}

// Apply returns the node that computes formula from args. The name is the one
// that users know the operation by. It panics with an [*ir.Error] on misuse.
func Apply(name string, formula Formula, args ...*gorgonia.Node) *gorgonia.Node {
	var g *gorgonia.ExprGraph
	for i, a := range args {
		switch {
		case a == nil:
			ir.Fail(name, "operand %d is nil", i+1)
		case g == nil:
			g = a.Graph()
		case a.Graph() != nil && a.Graph() != g:
			ir.Fail(name, "the operands belong to different graphs")
		}
	}
	if g == nil {
		ir.Fail(name, "at least one operand must be a node of a graph")
	}
	args = slices.Clone(args)
	for i, a := range args {
		if a.Graph() == nil { // Gorgonia would merge it with any constant that prints alike
			args[i] = Const(g, name, valueOf(name, a), ir.Shape(a.Shape()))
		}
	}
	return newNode(g, &op{name: name, formula: formula}, args)
}

// Map returns the node that applies the primitive e to args.
func Map(name string, e *ir.Elementwise, args ...*gorgonia.Node) *gorgonia.Node {
	return Apply(name, func(_ *ir.Graph, x []*ir.Node) *ir.Node { return e.Of(x...) }, args...)
}

// Placeholder returns a node that stands for an argument of a function, such as the
// step of a recursion. Under Gorgonia's machines it has the value example(x).
func Placeholder(name string, example func(x *ir.Node) *ir.Node, x *gorgonia.Node) *gorgonia.Node {
	n := Apply(name, func(_ *ir.Graph, args []*ir.Node) *ir.Node { return example(args[0]) }, x)
	n.Op().(*op).placeholder = true
	return n
}

func newNode(g *gorgonia.ExprGraph, o *op, args []*gorgonia.Node) *gorgonia.Node {
	for i, a := range args {
		o.args = append(o.args, Shape(a))
		o.variable = append(o.variable, isVariable(a))
		if a.Dtype() == tensor.Float32 {
			ir.Fail(o.name, "operand %d has type float32, but must be float64", i+1)
		}
	}
	l, scratch := limitsOf(g), new(ir.Graph)
	l.admit(o.name)
	if err := l.try(scratch, func() { o.shape = o.instance(scratch).Result.Shape }); err != nil {
		ir.Fail(o.describe(), "%v", err)
	}
	o.takeSerial(g, args)
	return gorgonia.NewUniqueNode(gorgonia.WithType(typeOf(o.shape)), gorgonia.WithOp(o),
		gorgonia.WithChildren(args), gorgonia.In(g), gorgonia.WithShape(o.shape...))
}

func isVariable(n *gorgonia.Node) bool {
	if o, ours := n.Op().(*op); ours {
		return slices.Contains(o.variable, true)
	}
	return n.Dtype() == tensor.Float64 && (n.Op() == nil || len(Operands(n)) > 0)
}

// Shape returns the shape of n, which must have one.
func Shape(n *gorgonia.Node) ir.Shape {
	if n.Type() == nil || !n.IsScalar() && len(n.Shape()) == 0 {
		ir.Fail("", "the node %q has no shape", n.Name())
	}
	return ir.Shape(slices.Clone(n.Shape()))
}

func typeOf(shape ir.Shape) hm.Type {
	if len(shape) == 0 {
		return tensor.Float64
	}
	return gorgonia.TensorType{Dims: len(shape), Of: tensor.Float64}
}

// describe names the operation with the shapes of its operands.
func (o *op) describe() string {
	const most = 6
	var shapes []string
	for _, s := range o.args[:min(len(o.args), most)] {
		shapes = append(shapes, s.String())
	}
	switch {
	case len(o.args) == 1:
		return o.name + " of shape " + shapes[0]
	case len(o.args) > most:
		shapes = append(shapes, "…")
	}
	return o.name + " of shapes " + strings.Join(shapes, " and ")
}

// instance builds the formula on inputs, in the empty graph g.
func (o *op) instance(g *ir.Graph) ir.Func {
	params := make([]*ir.Node, len(o.args))
	for i, shape := range o.args {
		params[i] = g.Input(shape...)
	}
	return ir.Func{Params: params, Result: o.formula(g, params)}
}

func (o *op) Arity() int           { return len(o.args) }
func (o *op) ReturnsPtr() bool     { return false }
func (o *op) CallsExtern() bool    { return false }
func (o *op) OverwritesInput() int { return -1 }
func (o *op) String() string       { return o.name }

func (o *op) Type() hm.Type {
	var types []hm.Type
	for _, s := range o.args {
		types = append(types, typeOf(s))
	}
	return hm.NewFnType(append(types, typeOf(o.shape))...)
}

func (o *op) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return tensor.Shape(slices.Clone(o.shape)), nil
}

// Do returns fresh memory, since Gorgonia's operations may overwrite their operands.
func (o *op) Do(values ...gorgonia.Value) (gorgonia.Value, error) {
	f, inputs := o.instance(new(ir.Graph)), make(map[*ir.Node][]float64)
	for i, v := range values {
		data, err := numbers.Entries(v)
		if err != nil {
			return nil, fmt.Errorf("%s: operand %d: %w", o.name, i+1, err)
		}
		if len(data) != o.args[i].Size() {
			return nil, fmt.Errorf("%s: operand %d has a value of shape %v", o.describe(), i+1, v.Shape())
		}
		inputs[f.Params[i]] = data
	}
	result, err := ir.EvalContext(context.Background(), f.Result, inputs)
	if err != nil {
		return nil, err
	}
	if len(o.shape) == 0 {
		return gorgonia.NewF64(result[0]), nil
	}
	return numbers.Tensor(slices.Clone(result), o.shape), nil
}
