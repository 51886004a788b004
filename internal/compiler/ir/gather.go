package ir

import (
	"context"
	"fmt"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// GatherOp picks entries along an axis. Its second argument lists their positions.
type GatherOp struct {
	linear
	Axis int
}

// Gather returns the entries of x along axis at the positions in the vector index.
func Gather(x *Node, axis int, index *Node) *Node {
	return x.Graph.node(GatherOp{Axis: axis}, x.Shape.With(axis, index.Size()), x, index)
}

// Position returns v as a position along an axis of length n, and whether it is one.
func Position(v float64, n int) (int, bool) {
	i := int(v)
	return i, float64(i) == v && uint(i) < uint(n)
}

// IndexError reports that entry at of an index is no position along an axis of length n.
func IndexError(at int, v float64, n int) error {
	return &Error{Op: "Gather", Reason: fmt.Sprintf("index[%d] is %v; it must be a whole number from 0 to %d", at, v, n-1)}
}

// Kernel picks.
func (o GatherOp) Kernel(n *Node) Kernel {
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		return EachPick(ctx, n.Args[0].Shape, o.Axis, args[1], func(picked, source int) { dst[picked] = args[0][source] })
	}
}

// EachPick calls pick with the flat position of each entry of a gather and of
// the entry that it comes from, in an array of the given shape.
func EachPick(ctx context.Context, source Shape, axis int, index []float64, pick func(picked, source int)) error {
	outer, length, inner := source.Split(axis)
	pace := guard.NewPace(ctx)
	for i := range outer {
		for j, v := range index {
			at, ok := Position(v, length)
			if !ok {
				return IndexError(j, v, length)
			}
			for k := range inner {
				if pace.Stopped(1) {
					return ctx.Err()
				}
				pick((i*len(index)+j)*inner+k, (i*length+at)*inner+k)
			}
		}
	}
	return nil
}

func (o GatherOp) follow(_ *Node, i, axis int) (int, bool) {
	if axis == o.Axis {
		return unless(i == 0, -1), true
	}
	return unless(i == 1, axis), true
}

func (o GatherOp) batch(b *batcher, n *Node) *Node {
	x, index := n.Args[0], n.Args[1]
	switch {
	case b.lift(index) == nil:
		return b.repeat(n)
	case b.lift(x) == nil:
		return b.unmerged(Gather(x, o.Axis, Reshape(b.lift(index), b.steps*index.Size())), o.Axis)
	}
	return b.unmerged(Gather(b.merged(x, o.Axis), o.Axis, b.offset(index, x.Shape.Len(o.Axis))), o.Axis)
}

func (o GatherOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return g.dropping(n).through(n, func(v *Node) *Node {
		return Scatter(v, o.Axis, n.Args[1], n.Args[0].Shape.Len(o.Axis))
	})
}

// ScatterOp adds entries into the positions listed by its second argument.
type ScatterOp struct {
	linear
	Axis int
}

// Scatter returns an array with the given length along axis, whose entry i is
// the sum of the entries j of x with index[j] = i.
func Scatter(x *Node, axis int, index *Node, length int) *Node {
	return x.Graph.node(ScatterOp{Axis: axis}, x.Shape.With(axis, length), x, index)
}

// Kernel adds.
func (o ScatterOp) Kernel(n *Node) Kernel {
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		clearUntil(ctx, dst)
		return EachPick(ctx, n.Shape, o.Axis, args[1], func(picked, source int) { dst[source] += args[0][picked] })
	}
}

func (o ScatterOp) follow(_ *Node, i, axis int) (int, bool) {
	return unless(i == 1, axis), axis != o.Axis
}

func (o ScatterOp) batch(b *batcher, n *Node) *Node {
	x, index, length := n.Args[0], n.Args[1], n.Shape.Len(o.Axis)
	if b.lift(index) == nil {
		return b.repeat(n)
	}
	return b.unmerged(Scatter(b.merged(x, o.Axis), o.Axis, b.offset(index, length), b.steps*length), o.Axis)
}

func (o ScatterOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return g.through(n, func(v *Node) *Node { return Gather(v, o.Axis, n.Args[1]) })
}
