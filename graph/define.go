package graph

import (
	"fmt"
	"slices"
	"sync"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Func applies a function that was made by [Define] to nodes, which broadcast together.
type Func func(x ...*Node) *Node

// Define returns a new elementwise operation of arity arguments, which works wherever the built-in ones do.
// The name appears in errors only: each call makes another function, so define it once, outside any likelihood.
//
// value computes one entry from one entry of each argument. It must depend on nothing else, be safe for
// concurrent use, and not keep x. It may be called only once for repeated arguments. It is also called on entries
// that [Where] passes over, and at whatever point a fit tries, so it should return NaN outside its domain.
// If it panics, so does the call that was evaluating it.
//
// partials returns the derivative in each argument, as a formula in the scalars x. The formula may use f, which
// is the new function itself, and other defined functions; higher derivatives follow from it. It is called once, when a
// derivative is first needed, in a graph of its own, and is taken on trust. For an argument that is always data it may
// give nil, and to need that derivative is then an error.
//
// With more than three arguments the function runs on one thread.
func Define(name string, arity int, value func(x []float64) float64, partials func(f Func, x []*Node) []*Node) Func {
	switch {
	case name == "":
		ir.Fail("Define", "the name is empty")
	case arity < 1:
		ir.Fail("Define", "%s has arity %d, but must take at least one argument", name, arity)
	case value == nil || partials == nil:
		ir.Fail("Define", "%s needs functions for its value and its partial derivatives, but one is nil", name)
	}
	d := &definition{name: name, arity: arity}
	d.function = ir.NewFunction(name, arity, value, d.partial)
	d.formulas = sync.OnceValues(func() (x, slopes []*Node) { return d.trace(partials) })
	return d.apply
}

// definition is a user's function.
type definition struct {
	name     string
	arity    int
	function *ir.Function
	formulas func() (x, slopes []*Node) // of the partial derivatives
}

func (d *definition) apply(x ...*Node) *Node {
	if len(x) != d.arity {
		ir.Fail(d.name, "it was given %d operands, but takes %d", len(x), d.arity)
	}
	return expr.Apply(d.name, func(_ *ir.Graph, args []*ir.Node) *ir.Node { return d.function.Of(args...) }, x...)
}

// trace calls partials on new scalars, and checks what it returns.
func (d *definition) trace(partials func(f Func, x []*Node) []*Node) (x, slopes []*Node) {
	g := gorgonia.NewGraph()
	for range d.arity {
		x = append(x, expr.Input(g, "x"))
	}
	if err := Try(func() { slopes = slices.Clone(partials(d.apply, slices.Clone(x))) }); err != nil {
		ir.Fail(d.name, "in its partial derivatives: %v", err)
	}
	if len(slopes) != d.arity {
		ir.Fail(d.name, "it has %d partial derivatives, but needs %d, one for each argument", len(slopes), d.arity)
	}
	for i, s := range slopes {
		switch {
		case s == nil:
		case s.Graph() != nil && s.Graph() != g:
			ir.Fail(d.name, "its derivative in argument %d belongs to another graph, but must be built from x", i+1)
		case len(expr.Shape(s)) > 0:
			ir.Fail(d.name, "its derivative in argument %d has shape %v, but must be a scalar", i+1, expr.Shape(s))
		}
	}
	return x, slopes
}

func (d *definition) partial(args []*ir.Node, y *ir.Node, i int) *ir.Node {
	x, slopes := d.formulas()
	if slopes[i] == nil {
		return ir.Unavailable(fmt.Sprintf("%s: its derivative in argument %d is needed, but was defined as nil", d.name, i+1), y)
	}
	return ir.AtEachEntry(args, func(scalars []*ir.Node) *ir.Node {
		l := expr.NewLowering(y.Graph)
		for k, s := range scalars {
			l.Nodes[x[k]] = s
		}
		return l.Lower(slopes[i])
	})
}
