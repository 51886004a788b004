package expr

import (
	"fmt"
	"reflect"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/internal/ir"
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
	data, err := floats(n.Value())
	if err != nil {
		ir.Fail(name, "the node %q: %v", n.Name(), err)
	}
	return data
}

// floats returns the entries of v in row-major order. They may share memory with v.
func floats(v gorgonia.Value) ([]float64, error) {
	if v == nil {
		return nil, fmt.Errorf("it has no value")
	}
	t, isTensor := v.(tensor.Tensor)
	if !isTensor || t.IsScalar() {
		x, err := number(v.Data())
		return []float64{x}, err
	}
	if data, ok := t.Data().([]float64); ok && len(data) == t.Size() && slices.Equal(t.Strides(), t.Shape().CalcStrides()) {
		return data, nil
	}
	shape := t.Shape()
	data, at := make([]float64, t.Size()), make([]int, len(shape))
	for i := range data {
		for axis, rest := len(shape)-1, i; axis >= 0; axis-- {
			at[axis], rest = rest%shape[axis], rest/shape[axis]
		}
		entry, err := t.At(at...)
		if err != nil {
			return nil, err
		}
		if data[i], err = number(entry); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// number converts an entry of a Gorgonia value.
func number(entry any) (float64, error) {
	switch v := reflect.ValueOf(entry); {
	case v.CanFloat():
		return v.Float(), nil
	case v.CanInt():
		return float64(v.Int()), nil
	case v.CanUint():
		return float64(v.Uint()), nil
	case v.Kind() == reflect.Bool && v.Bool():
		return 1, nil
	case v.Kind() == reflect.Bool:
		return 0, nil
	}
	return 0, fmt.Errorf("entries of type %T are not real numbers", entry)
}
