package ir

import (
	"context"

	"github.com/paramcook/paramcook/internal/numeric/dense"
)

// TriSolveOp solves a triangular system, reading only that triangle of its matrix.
type TriSolveOp struct{ Upper bool }

// TriSolve returns the X with T·X = B, where T is the lower or upper triangle of t.
func TriSolve(t, b *Node, upper bool) *Node {
	checkSystem(t, b)
	x := t.Graph.node(TriSolveOp{upper}, stacked(t, b, order(t), b.Shape.Len(-1)), t, b)
	if upper && isWhitened(b) && t == b.Args[0].T() { // L⁻ᵀL⁻¹B is A⁻¹B
		return t.Graph.node(definiteSolveOp{}, x.Shape, x, b.Args[0].Args[0], b.Args[1])
	}
	return x
}

func checkSystem(a, b *Node) {
	if n := order(a); n != b.Shape.Len(-2) {
		fail("the matrix has order %d, so the right-hand side must have %d rows, not %d", n, n, b.Shape.Len(-2))
	}
}

// Row returns the row that is solved at the given step, and the range of rows solved before it.
func (o TriSolveOp) Row(step, n int) (row, from, to int) {
	if o.Upper {
		return n - 1 - step, n - step, n
	}
	return step, 0, step
}

// Kernel substitutes.
func (o TriSolveOp) Kernel(n *Node) Kernel { return o.kernelOn(n, view{}, view{}) }

func (o TriSolveOp) kernelOn(n *Node, tView, bView view) Kernel {
	size, cols := n.Shape.Len(-2), n.Shape.Len(-1)
	tView.lower, tView.upper = tView.lower || !o.Upper, tView.upper || o.Upper
	x, triangle, rhs := dense.Unbound(size, cols), tView.of(size, size), bView.of(size, cols)
	if count := sharedBy(n, bView); count > 1 {
		x = dense.Unbound(count, size).T()
		return func(ctx context.Context, dst []float64, args [][]float64) error {
			x.Rebind(dst)
			triangle.Rebind(args[0])
			copyUntil(ctx, dst, args[1])
			dense.Solve(triangle, x.Until(ctx))
			return nil
		}
	}
	return matrixKernel(n, func(ctx context.Context, dst, t, b []float64) {
		x.Rebind(dst)
		triangle.Rebind(t)
		rhs.Rebind(b)
		if bView == (view{}) {
			copyUntil(ctx, dst, b)
		} else {
			dense.Copy(x.Until(ctx), rhs)
		}
		dense.Solve(triangle, x.Until(ctx))
	})
}

func (TriSolveOp) follow(_ *Node, i, axis int) (int, bool) {
	return unless(axis == -1 && i == 0, axis), axis != -2
}

func (o TriSolveOp) tangent(n *Node, d []*Node) *Node {
	rhs := d[1]
	if d[0] != nil {
		rhs = plus(rhs, MatMul(Triangle(d[0].Neg(), o.Upper), n))
	}
	return TriSolve(n.Args[0], rhs, o.Upper)
}

func (o TriSolveOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	t := n.Args[0]
	matrix, rhs := solveAdjoint(n, g, TriSolve(t.T(), Broadcast(g.cleaned(), n.Shape), !o.Upper))
	return func(i int) cotangent {
		if i == 0 {
			return matrix.chosen(triangleMask(t, o.Upper), true)
		}
		return rhs
	}
}

// solveAdjoint pulls g back through x = A⁻¹B, given back = A⁻ᵀg.
func solveAdjoint(x *Node, g cotangent, back *Node) (matrix, rhs cotangent) {
	cols := g.liveAlong(x, -2)
	matrix = cotangent{value: MatMul(masked(back, cols), masked(x, cols).T()).Neg(), live: g.liveAlong(x, -2, -1)}
	return matrix, cotangent{value: back, live: cols}
}
