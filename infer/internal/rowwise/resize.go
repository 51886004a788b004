package rowwise

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// place says where the rows lie in an array: along a negative axis, in runs of
// some entries each. The axis may hold the sequence of rows several times, as
// it does once a matrix is flattened. The zero place is that of an array which
// all rows share.
type place struct{ axis, run int }

var shared place

// stride returns the distance between rows in a row-major array.
func (p place) stride(shape ir.Shape) int {
	_, _, inner := shape.Split(p.axis)
	return p.run * inner
}

// obstacle is why a node does not have independent rows in some place.
type obstacle int

// Of two obstacles, the later in this list is reported.
const (
	parameterRows obstacle = iota + 1 // a function of the parameters alone differs from row to row
	constantRows                      // a constant does
	crossing                          // an entry uses other rows of the data than its own
)

type form struct {
	node *ir.Node
	at   place
}

type outcome struct {
	node *ir.Node // nil if there is an obstacle
	obstacle
}

// resizer copies nodes into another graph, for another number of rows. The
// user of a node says where its rows must lie, so an axis that merely has their
// length is never taken for them.
type resizer struct {
	graph    *ir.Graph
	from, to int // numbers of rows
	// given decides for the inputs, and for any other node that it knows.
	given    func(n *ir.Node, at place) (outcome, bool)
	usesData func(n *ir.Node) bool
	done     map[form]outcome
}

func newResizer(from, to int) *resizer {
	return &resizer{graph: new(ir.Graph), from: from, to: to, done: make(map[form]outcome)}
}

func (r *resizer) shape(s ir.Shape, at place) ir.Shape {
	if at == shared {
		return s
	}
	return s.With(at.axis, s.Len(at.axis)/r.from*r.to)
}

func (r *resizer) resize(n *ir.Node, at place) outcome {
	o, ok := r.done[form{n, at}]
	if !ok {
		o = r.rebuild(n, at)
		if o.obstacle == crossing && !r.usesData(n) {
			o.obstacle = parameterRows
			if n.Static {
				o.obstacle = constantRows
			}
		}
		r.done[form{n, at}] = o
	}
	return o
}

func (r *resizer) rebuild(n *ir.Node, at place) outcome {
	if o, ok := r.given(n, at); ok {
		return o
	}
	op := n.Op
	switch old := op.(type) {
	case *ir.ConstOp:
		if at != shared {
			return r.constant(n, old.Data, at)
		}
	case *ir.ScanOp:
		if at != shared {
			return r.scan(n, n, at)
		}
	case ir.SliceOp:
		if _, ok := n.Args[0].Op.(*ir.ScanOp); ok && old.Axis == -1 && at != shared {
			return r.scan(n.Args[0], n, at)
		}
		if at.axis == old.Axis {
			old.Start = old.Start / r.from * r.to
			op = old
		}
	}
	args, worst := make([]*ir.Node, len(n.Args)), obstacle(0)
	for i, a := range n.Args {
		inside, ok := r.follow(n, i, at)
		if !ok {
			return outcome{obstacle: crossing}
		}
		o := r.resize(a, inside)
		args[i], worst = o.node, max(worst, o.obstacle)
	}
	if worst != 0 {
		return outcome{obstacle: worst}
	}
	return outcome{node: r.graph.Node(op, r.shape(n.Shape, at), args...)}
}

// follow returns where the rows must lie in argument i for n to have them at the given place.
// It goes beyond [ir.Node.Follow] where an axis is cut or joined between whole sequences of rows.
func (r *resizer) follow(n *ir.Node, i int, at place) (place, bool) {
	if at == shared {
		return shared, true
	}
	arg, period := n.Args[i].Shape, r.from*at.run
	switch op := n.Op.(type) {
	case ir.ReshapeOp:
		axis, run, ok := arg.Locate(r.from, at.stride(n.Shape))
		return place{axis, run}, ok
	case ir.SliceOp:
		if at.axis == op.Axis {
			return at, op.Start%period == 0 && arg.Len(at.axis)%period == 0
		}
	case ir.ConcatOp:
		if at.axis == op.Axis {
			return at, arg.Len(at.axis)%period == 0
		}
	}
	inside, ok := n.Follow(i, at.axis)
	if inside == ir.NoAxis {
		return shared, ok
	}
	return place{inside, at.run}, true
}

// constant resizes a constant that is the same in every row, as a column of ones is.
func (r *resizer) constant(n *ir.Node, data []float64, at place) outcome {
	stride := at.stride(n.Shape)
	var resized []float64
	for rows := range slices.Chunk(data, r.from*stride) {
		if !slices.Equal(rows[stride:], rows[:len(rows)-stride]) {
			return outcome{obstacle: constantRows}
		}
		resized = append(resized, slices.Repeat(rows[:stride], r.to)...)
	}
	return outcome{node: r.graph.Const(resized, r.shape(n.Shape, at)...)}
}
