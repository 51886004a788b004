package expr

import (
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Const returns a node of g that holds a copy of data, which is row-major.
func Const(g *gorgonia.ExprGraph, name string, data []float64, shape ir.Shape) *gorgonia.Node {
	if g == nil {
		ir.Fail(name, "the graph is nil")
	}
	var formula Formula
	if err := ir.Try(func() { formula = constant(data, slices.Clone(shape)) }); err != nil {
		ir.Fail(name, "%v", err)
	}
	return Fixed(g, name, formula)
}

// Fixed returns a node of g that computes a formula of no arguments. Unlike [Const] it copies nothing.
func Fixed(g *gorgonia.ExprGraph, name string, formula Formula) *gorgonia.Node {
	// Grad removes operations that have no edges, which breaks the graph's index
	// of nodes. An operand that is never read keeps an unused constant in place.
	return newNode(g, &op{name: name, formula: formula}, gorgonia.Nodes{gorgonia.NewConstant(0.0)})
}

// constant copies data with its longest axis innermost, where the rows of a
// compiled program can read it in place.
func constant(data []float64, shape ir.Shape) Formula {
	if shape.Check(); shape.Size() != len(data) {
		ir.Fail("", "shape %v needs %d values, but there are %d", shape, shape.Size(), len(data))
	}
	stored, layout, longest := make([]float64, len(data)), shape, -1
	if len(shape) > 0 {
		longest = slices.Index(shape, slices.Max(shape)) - len(shape)
		outer, rows, inner := shape.Split(longest)
		for block := 0; block < outer*rows*inner; block += rows * inner {
			transpose(stored[block:], data[block:], rows, inner)
		}
		layout = append(shape.Without(longest), rows)
	} else {
		stored[0] = data[0]
	}
	c := ir.NewConst(stored)
	return func(g *ir.Graph, _ []*ir.Node) *ir.Node { return ir.MoveAxis(c.In(g, layout...), -1, longest) }
}

// transpose works on bands of rows that stay in the cache.
func transpose(dst, src []float64, rows, cols int) {
	if cols == 1 {
		copy(dst, src[:rows])
		return
	}
	const band = 64
	for first := 0; first < rows; first += band {
		for j := range cols {
			out := dst[j*rows+first : j*rows+min(first+band, rows)]
			for i := range out {
				out[i] = src[(first+i)*cols+j]
			}
		}
	}
}

// valueOf returns the value bound to n.
func valueOf(name string, n *gorgonia.Node) []float64 {
	if n.Value() == nil {
		ir.Fail(name, "the node %q has no value; list it as an input, or give it one with gorgonia.Let", n.Name())
	}
	data, err := numbers.Entries(n.Value())
	if err != nil {
		ir.Fail(name, "the node %q: %v", n.Name(), err)
	}
	return data
}
