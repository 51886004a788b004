package dist

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// Vector is a node with vectors along its last axis, or one vector of plain numbers.
type Vector interface{ *graph.Node | []float64 }

// Matrix is a node with square matrices on its last two axes, or one matrix of plain numbers, by rows.
type Matrix interface{ *graph.Node | [][]float64 }

// argument describes an observation or a parameter.
type argument struct {
	name   string
	rank   int // the number of trailing axes that one value takes
	domain domain
	// fromSubject, if not nil, computes the argument from x. It is the last, and no caller gives it.
	fromSubject func(x *ir.Node) *ir.Node
}

func scalar(name string, d domain) argument { return argument{name: name, domain: d} }
func vector(name string, d domain) argument { return argument{name: name, rank: 1, domain: d} }
func matrix(name string, d domain) argument { return argument{name: name, rank: 2, domain: d} }

// bind pairs args with the values that a caller of function gave, each a [graph.Operand], a [Vector] or a [Matrix].
func bind(function string, args []argument, values ...any) []family.Argument {
	bound := make([]family.Argument, len(values))
	for i, v := range values {
		a := args[i]
		bound[i] = family.Argument{Name: a.name, Rank: a.rank, Check: a.checked}
		switch v := v.(type) {
		case *graph.Node:
			if v == nil {
				ir.Fail(function, "%s is nil", a.name)
			}
			bound[i].Operand = v
		case float64:
			bound[i].Value = a.constant(function, []float64{v})
		case int:
			bound[i].Value = a.constant(function, []float64{float64(v)})
		case []float64:
			bound[i].Value = a.constant(function, v)
		case [][]float64:
			bound[i].Value = a.constant(function, v...)
		}
	}
	return bound
}

// constant copies the plain numbers of a, and returns what puts them into a graph.
func (a argument) constant(function string, rows ...[]float64) func(*ir.Graph, *ir.Node) *ir.Node {
	data := slices.Concat(rows...)
	if len(data) == 0 {
		ir.Fail(function, "%s is empty", a.name)
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			ir.Fail(function, "row %d of %s has length %d, but row 0 has length %d", i, a.name, len(row), len(rows[0]))
		}
	}
	c, shape := ir.NewConst(data), []int{len(rows), len(rows[0])}[2-a.rank:]
	return func(g *ir.Graph, _ *ir.Node) *ir.Node { return c.In(g, shape...) }
}

// checked returns what formulas and samplers are to use for the value x of a.
func (a argument) checked(x *ir.Node) *ir.Node { return a.domain(new(support), 0, x) }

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
