package ir

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// SliceOp takes consecutive entries along an axis.
type SliceOp struct {
	linear
	Axis, Start int
}

// Slice returns entries start to end-1 of x along axis.
func Slice(x *Node, axis, start, end int) *Node {
	n := x.Shape.Len(axis)
	if start < 0 || start >= end || end > n {
		fail("the range [%d, %d) must be within [0, %d) and not empty", start, end, n)
	}
	if end-start == n {
		return x
	}
	if op, ok := x.Op.(SliceOp); ok && op.Axis == axis {
		return Slice(x.Args[0], axis, op.Start+start, op.Start+end)
	}
	return x.Graph.node(SliceOp{Axis: axis, Start: start}, x.Shape.With(axis, end-start), x)
}

// Kernel copies the range.
func (o SliceOp) Kernel(n *Node) Kernel {
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		SliceEntries(ctx, o, n.Args[0].Shape, dst, args[0])
		return nil
	}
}

// SliceEntries fills dst with the entries that op takes from x, which has the given shape.
func SliceEntries[T any](ctx context.Context, op SliceOp, shape Shape, dst, x []T) {
	outer, length, inner := shape.Split(op.Axis)
	block := len(dst) / outer
	pace := guard.NewPace(ctx)
	for i := 0; i < outer && !pace.Stopped(1); i++ {
		guard.Copy(&pace, dst[i*block:(i+1)*block], x[(i*length+op.Start)*inner:])
	}
}

func (o SliceOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

func (o SliceOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent {
		g.part = n
		return g
	}
}

// ConcatOp joins arrays along an axis.
type ConcatOp struct{ Axis int }

// Concat joins parts, which agree on every other axis.
func Concat(axis int, parts ...*Node) *Node {
	if len(parts) == 1 {
		return parts[0]
	}
	total := 0
	for _, p := range parts {
		if len(p.Shape) != len(parts[0].Shape) || !slices.Equal(p.Shape.Without(axis), parts[0].Shape.Without(axis)) {
			fail("shapes %v and %v must agree on every axis but the joined one", parts[0].Shape, p.Shape)
		}
		total += p.Shape.Len(axis)
	}
	return parts[0].Graph.node(ConcatOp{axis}, parts[0].Shape.With(axis, total), parts...)
}

// Kernel copies the parts.
func (o ConcatOp) Kernel(n *Node) Kernel {
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		ConcatEntries(ctx, o, n.Shape, dst, args)
		return nil
	}
}

// ConcatEntries fills dst, which has the given shape, with the parts that op joins.
func ConcatEntries[T any](ctx context.Context, op ConcatOp, shape Shape, dst []T, parts [][]T) {
	outer, _, _ := shape.Split(op.Axis)
	pace := guard.NewPace(ctx)
	for i := 0; i < outer && !pace.Stopped(1); i++ {
		for _, p := range parts {
			block := len(p) / outer
			guard.Copy(&pace, dst, p[i*block:(i+1)*block])
			dst = dst[block:]
		}
	}
}

func (o ConcatOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

func (o ConcatOp) batch(b *batcher, n *Node) *Node { return Concat(o.Axis, b.spreadAll(n.Args)...) }

func (o ConcatOp) tangent(n *Node, d []*Node) *Node {
	parts := make([]*Node, len(d))
	for i := range d {
		parts[i] = orZero(d[i], n.Args[i])
	}
	return Concat(o.Axis, parts...)
}

func (o ConcatOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	starts := make([]int, len(n.Args)+1)
	for i, a := range n.Args {
		starts[i+1] = starts[i] + a.Shape.Len(o.Axis)
	}
	return func(i int) cotangent {
		return g.through(n, func(v *Node) *Node { return Slice(v, o.Axis, starts[i], starts[i+1]) })(i)
	}
}
