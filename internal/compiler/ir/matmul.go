package ir

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// maxSmallOrder is the largest order of matrices that a plan may spell out entry by
// entry. Larger ones run in kernels, and use forms that only kernels can compute.
const maxSmallOrder = 32

// Batch returns the leading axes of a stack of matrices.
func (s Shape) Batch() Shape { return s[:len(s)-2] }

// order returns the side of the square matrices in x.
func order(x *Node) int {
	if len(x.Shape) < 2 || x.Shape.Len(-1) != x.Shape.Len(-2) {
		fail("shape %v must end in two equal lengths, as square matrices do", x.Shape)
	}
	return x.Shape.Len(-1)
}

// stacked returns the shape of rows×cols matrices over the joint batch of a and b.
func stacked(a, b *Node, rows, cols int) Shape {
	return slices.Concat(Joint(a.Shape.Batch(), b.Shape.Batch()), Shape{rows, cols})
}

// EachMatrix calls f on each matrix of dst with the matrices of a and b that
// broadcast to it.
func EachMatrix[T any](ctx context.Context, shape, aShape, bShape Shape, dst, a, b []T, f func(dst, a, b []T)) {
	area := func(s Shape) int { return s.Len(-2) * s.Len(-1) }
	count, pace := len(dst)/area(shape), guard.NewPace(ctx)
	work := max(area(shape), area(aShape)) * aShape.Len(-1)
	for i := range count {
		if i > 0 && pace.Stopped(work) {
			return
		}
		ai, bi, aStep, bStep := 0, 0, area(aShape), area(bShape)
		for axis, rest := -3, i; rest > 0; axis-- {
			at := rest % shape.Len(axis)
			rest /= shape.Len(axis)
			ai += at % aShape.Len(axis) * aStep
			bi += at % bShape.Len(axis) * bStep
			aStep *= aShape.Len(axis)
			bStep *= bShape.Len(axis)
		}
		f(dst[i*area(shape):][:area(shape)], a[ai:][:area(aShape)], b[bi:][:area(bShape)])
	}
}

// matrixKernel runs f on each matrix of n, with those of its first and last arguments.
func matrixKernel(n *Node, f func(ctx context.Context, dst, a, b []float64)) Kernel {
	last := len(n.Args) - 1
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		EachMatrix(ctx, n.Shape, n.Args[0].Shape, n.Args[last].Shape, dst, args[0], args[last], func(dst, a, b []float64) {
			f(ctx, dst, a, b)
		})
		return nil
	}
}

// sharedBy returns the number of vectors in a stack that n takes with one large matrix, or 0 if n is not of
// that kind. They are the rows of one matrix, so a kernel can take them all at once.
func sharedBy(n *Node, vectors view) int {
	a := n.Args[0].Shape
	if n.Shape.Len(-1) > 1 || vectors != (view{}) || a.Batch().Size() > 1 || min(a.Len(-1), a.Len(-2)) <= maxSmallOrder {
		return 0
	}
	return n.Shape.Batch().Size()
}

// MatMulOp multiplies matrices, broadcasting the leading axes.
type MatMulOp struct {
	symmetric bool // the product is known to be, so one triangle is enough to compute
}

// MatMul returns the product of two stacks of matrices.
func MatMul(a, b *Node) *Node {
	if a.Shape.Len(-1) != b.Shape.Len(-2) {
		fail("the inner lengths %d and %d must be equal", a.Shape.Len(-1), b.Shape.Len(-2))
	}
	return a.Graph.node(MatMulOp{}, stacked(a, b, a.Shape.Len(-2), b.Shape.Len(-1)), a, b)
}

// Kernel multiplies.
func (o MatMulOp) Kernel(n *Node) Kernel { return o.kernelOn(n, view{}, view{}) }

func (o MatMulOp) kernelOn(n *Node, aView, bView view) Kernel {
	rows, inner, cols := n.Shape.Len(-2), n.Args[0].Shape.Len(-1), n.Shape.Len(-1)
	if aView.transposed {
		inner = n.Args[0].Shape.Len(-2)
	}
	if count := sharedBy(n, bView); count > 1 {
		product, left, right := dense.Unbound(count, rows), dense.Unbound(count, inner), aView.of(rows, inner).T()
		return func(ctx context.Context, dst []float64, args [][]float64) error {
			product.Rebind(dst)
			left.Rebind(args[1])
			right.Rebind(args[0])
			dense.Mul(product.Until(ctx), left, right)
			return nil
		}
	}
	symmetric := o.symmetric || rows > maxSmallOrder && n.Args[0] == n.Args[1] && aView.flipped() == bView
	product, left, right := view{lower: symmetric}.of(rows, cols), aView.of(rows, inner), bView.of(inner, cols)
	return matrixKernel(n, func(ctx context.Context, dst, a, b []float64) {
		product.Rebind(dst)
		left.Rebind(a)
		right.Rebind(b)
		dense.Mul(product.Until(ctx), left, right)
		if symmetric {
			dense.Mirror(product.Until(ctx))
		}
	})
}

func (MatMulOp) follow(_ *Node, i, axis int) (int, bool) {
	return unless(axis == -1 && i == 0 || axis == -2 && i == 1, axis), true
}

func (MatMulOp) tangent(n *Node, d []*Node) (sum *Node) {
	if d[0] != nil {
		sum = MatMul(d[0], n.Args[1])
	}
	if d[1] != nil {
		sum = plus(sum, MatMul(n.Args[0], d[1]))
	}
	return sum
}

func (MatMulOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	v := Broadcast(g.cleaned(), n.Shape)
	rows, cols := g.liveAlong(n, -1), g.liveAlong(n, -2)
	return func(i int) cotangent {
		if i == 0 {
			return cotangent{value: MatMul(v, masked(n.Args[1], cols).T()), live: rows}
		}
		return cotangent{value: MatMul(masked(n.Args[0], rows).T(), v), live: cols}
	}
}
