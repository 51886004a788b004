package dist

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Vector is a node with vectors along its last axis, or one vector of plain numbers.
type Vector interface{ *graph.Node | []float64 }

// Matrix is a node with square matrices on its last two axes, or one matrix of plain numbers, by rows.
type Matrix interface{ *graph.Node | [][]float64 }

// argument is an observation or a parameter, with its type resolved.
type argument struct {
	name   string
	rank   int // the number of trailing axes that one value takes
	domain domain

	node  *graph.Node
	plain bool // rows stands in for node
	rows  [][]float64
}

func scalar[T graph.Operand](name string, v T, d domain) argument {
	a := argument{name: name, domain: d}
	switch v := any(v).(type) {
	case *graph.Node:
		a.node = v
	case float64:
		a.plain, a.rows = true, [][]float64{{v}}
	case int:
		a.plain, a.rows = true, [][]float64{{float64(v)}}
	}
	return a
}

func vector[T Vector](name string, v T, d domain) argument {
	a := argument{name: name, rank: 1, domain: d}
	switch v := any(v).(type) {
	case *graph.Node:
		a.node = v
	case []float64:
		a.plain, a.rows = true, [][]float64{v}
	}
	return a
}

func matrix[T Matrix](name string, v T, d domain) argument {
	a := argument{name: name, rank: 2, domain: d}
	switch v := any(v).(type) {
	case *graph.Node:
		a.node = v
	case [][]float64:
		a.plain, a.rows = true, v
	}
	return a
}

// constant copies the plain numbers of a, and returns what puts them into a graph.
func (a argument) constant(op string) func(*ir.Graph) *ir.Node {
	data := slices.Concat(a.rows...)
	if len(data) == 0 {
		ir.Fail(op, "%s is empty", a.name)
	}
	for i, row := range a.rows {
		if len(row) != len(a.rows[0]) {
			ir.Fail(op, "row %d of %s has length %d, but row 0 has length %d", i, a.name, len(row), len(a.rows[0]))
		}
	}
	c, shape := ir.NewConst(data), []int{len(a.rows), len(a.rows[0])}[2-a.rank:]
	return func(g *ir.Graph) *ir.Node { return c.In(g, shape...) }
}

// batch returns the axes of n that come before those of one value.
func (a argument) batch(n *ir.Node) ir.Shape { return n.Shape[:len(n.Shape)-a.rank] }

// resultShape checks the shapes of the values of args, and returns the one that they broadcast to.
func resultShape(args []argument, values []*ir.Node) (shape ir.Shape) {
	for i, a := range args {
		s := values[i].Shape
		switch {
		case a.rank == 1 && len(s) == 0:
			ir.Fail("", "%s is a scalar, but must be a vector", a.name)
		case a.rank == 2 && (len(s) < 2 || s.Len(-1) != s.Len(-2)):
			ir.Fail("", "%s has shape %v, but must end in a square matrix", a.name, s)
		}
		for j, b := range args[:i] {
			t := values[j].Shape
			if a.rank > 0 && b.rank > 0 && s.Len(-1) != t.Len(-1) {
				ir.Fail("", "%s has shape %v and %s has shape %v, but their last axes must have one length", b.name, t, a.name, s)
			}
			if err := ir.Try(func() { ir.Joint(b.batch(values[j]), a.batch(values[i])) }); err != nil {
				ir.Fail("", "%s has shape %v and %s has shape %v: %v", b.name, t, a.name, s, err)
			}
		}
		shape = ir.Joint(shape, a.batch(values[i]))
	}
	return shape
}
