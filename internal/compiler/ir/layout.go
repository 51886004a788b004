package ir

import (
	"context"
	"slices"
)

// linear is embedded by Ops that are linear in their first argument and have no other derivative.
type linear struct{}

func (linear) ignores(arg int) bool { return arg > 0 }

func (linear) tangent(n *Node, d []*Node) *Node {
	switch n.Op.(type) {
	case BroadcastOp:
		return d[0]
	case ReshapeOp:
		return Reshape(d[0], n.Shape...)
	}
	return n.Graph.node(n.Op, n.Shape, append([]*Node{d[0]}, n.Args[1:]...)...)
}

// ReshapeOp reads the same entries under another shape.
type ReshapeOp struct{ linear }

// Reshape returns x with another shape of the same size.
func Reshape(x *Node, shape ...int) *Node {
	to := Shape(slices.Clone(shape))
	if to.Check(); to.Size() != x.Size() {
		fail("shape %v has %d entries, not %d", to, to.Size(), x.Size())
	}
	if _, ok := x.Op.(ReshapeOp); ok {
		x = x.Args[0]
	}
	switch {
	case slices.Equal(x.Shape, to):
		return x
	case len(compact(x).Shape) == 0:
		return Broadcast(compact(x), to)
	}
	return x.Graph.node(ReshapeOp{}, to, x)
}

// Kernel copies.
func (ReshapeOp) Kernel(*Node) Kernel { return copyKernel }

// An axis passes if the argument has it unbroken.
func (ReshapeOp) follow(n *Node, _, axis int) (int, bool) {
	_, length, inner := n.Shape.Split(axis)
	inside, _, ok := n.Args[0].Shape.Locate(length, inner)
	return inside, ok && n.Args[0].Shape.Len(inside) == length
}

func (ReshapeOp) batch(b *batcher, n *Node) *Node {
	return Reshape(b.lift(n.Args[0]), b.wide(n.Shape)...)
}

func (ReshapeOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return g.through(n, func(v *Node) *Node { return Reshape(v, n.Args[0].Shape...) })
}

// Squeeze removes an axis of length 1.
func Squeeze(x *Node, axis int) *Node { return Reshape(x, x.Shape.Without(axis)...) }

// Unsqueeze inserts an axis of length 1, which is the given axis of the result.
func Unsqueeze(x *Node, axis int) *Node {
	return Reshape(x, slices.Insert(slices.Clone(x.Shape), len(x.Shape)+1+axis, 1)...)
}

// BroadcastOp repeats entries along new axes and axes of length 1.
type BroadcastOp struct{ linear }

// Broadcast returns x repeated to fill shape.
func Broadcast(x *Node, shape Shape) *Node {
	if slices.Equal(x.Shape, shape) {
		return x
	}
	if !slices.Equal(Joint(x.Shape, shape), shape) {
		fail("shape %v does not broadcast to %v", x.Shape, shape)
	}
	return x.Graph.node(BroadcastOp{}, shape, compact(x))
}

// compact returns what x is a broadcast of.
func compact(x *Node) *Node {
	if _, ok := x.Op.(BroadcastOp); ok {
		return x.Args[0]
	}
	return x
}

// Kernel repeats.
func (BroadcastOp) Kernel(n *Node) Kernel { return stridedKernel(n, n.Args[0].Shape.Strides(n.Shape)) }

func stridedKernel(n *Node, strides []int) Kernel {
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		CopyStrided(ctx, dst, args[0], n.Shape, strides)
		return nil
	}
}

func (BroadcastOp) follow(_ *Node, _, axis int) (int, bool) { return axis, true }

func (BroadcastOp) batch(b *batcher, n *Node) *Node {
	return Broadcast(b.aligned(n)[0], b.wide(n.Shape))
}

func (BroadcastOp) adjoint(_ *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent { return g }
}

// SwapOp exchanges two axes.
type SwapOp struct {
	linear
	A, B int
}

// Swap exchanges axes a and b of x.
func Swap(x *Node, a, b int) *Node {
	op := SwapOp{A: min(a, b), B: max(a, b)}
	shape := x.Shape.With(a, x.Shape.Len(b)).With(b, x.Shape.Len(a))
	long := 0
	for axis := op.A; axis <= op.B; axis++ {
		long += min(shape.Len(axis)-1, 1)
	}
	switch {
	case x.Op == op:
		return x.Args[0]
	case long <= 1: // no entry moves
		return Reshape(x, shape...)
	}
	return x.Graph.node(op, shape, x)
}

// T transposes the last two axes.
func (n *Node) T() *Node { return Swap(n, -2, -1) }

// MoveAxis moves one axis of x to another place, keeping the order of the others.
func MoveAxis(x *Node, from, to int) *Node {
	for ; from < to; from++ {
		x = Swap(x, from, from+1)
	}
	for ; from > to; from-- {
		x = Swap(x, from, from-1)
	}
	return x
}

// Strides returns the steps through an argument of the given shape along each axis of the result.
func (o SwapOp) Strides(shape Shape) []int {
	s, rank := shape.Strides(shape), len(shape)
	s[rank+o.A], s[rank+o.B] = s[rank+o.B], s[rank+o.A]
	return s
}

// Kernel transposes.
func (o SwapOp) Kernel(n *Node) Kernel { return stridedKernel(n, o.Strides(n.Args[0].Shape)) }

func (o SwapOp) follow(_ *Node, _, axis int) (int, bool) {
	if axis == o.A || axis == o.B {
		axis = o.A + o.B - axis
	}
	return axis, true
}

func (o SwapOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return g.through(n, func(v *Node) *Node { return Swap(v, o.A, o.B) })
}
