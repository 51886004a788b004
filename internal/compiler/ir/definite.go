package ir

import (
	"context"

	"github.com/paramcook/paramcook/internal/numeric/dense"
)

// Solves and inverses of a positive definite A = L·Lᵀ have derivatives in A that
// are much cheaper than those through L (Giles, 2008). As for [Cholesky], A is
// given by its lower triangle.

// isLargeFactor reports whether l is a Cholesky factor for which those are used.
func isLargeFactor(l *Node) bool { return isFactor(l) && order(l) > maxSmallOrder }

// isWhitened reports whether z is L⁻¹B for such a factor.
func isWhitened(z *Node) bool { return z.Op == TriSolveOp{} && isLargeFactor(z.Args[0]) }

// definiteSolveOp gives the derivatives of A⁻¹B. Its arguments are the solution, A and B.
type definiteSolveOp struct{ passthrough }

// definiteSolve returns A⁻¹B, as [TriSolve] recognises it.
func definiteSolve(a, b *Node) *Node {
	l := Cholesky(a)
	return TriSolve(l.T(), TriSolve(l, b, false), true)
}

func (definiteSolveOp) follow(n *Node, i, axis int) (int, bool) { return solveOp{}.follow(n, i, axis) }

func (definiteSolveOp) tangent(n *Node, d []*Node) *Node {
	rhs := d[2]
	if d[1] != nil {
		rhs = plus(rhs, MatMul(mirrored(n.Args[1], d[1]), n).Neg())
	}
	return definiteSolve(n.Args[1], rhs)
}

func (definiteSolveOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	matrix, rhs := solveAdjoint(n, g, definiteSolve(n.Args[1], Broadcast(g.cleaned(), n.Shape)))
	return func(i int) cotangent {
		if i == 1 {
			return unmirrored(n.Args[1], matrix)
		}
		return rhs
	}
}

// factorInverseOp computes (L·Lᵀ)⁻¹ from L.
type factorInverseOp struct{ flat }

func (factorInverseOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (factorInverseOp) Kernel(n *Node) Kernel {
	size := order(n)
	return matrixKernel(n, func(ctx context.Context, dst, l, _ []float64) {
		copyUntil(ctx, dst, l)
		dense.InvertCholesky(dense.New(dst, size, size).Until(ctx))
	})
}

// definiteInverseOp gives the derivatives of A⁻¹. Its arguments are the inverse and A.
type definiteInverseOp struct{ passthrough }

func definiteInverse(a *Node) *Node {
	return a.Graph.node(definiteInverseOp{}, a.Shape, a.Graph.node(factorInverseOp{}, a.Shape, Cholesky(a)), a)
}

func (definiteInverseOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (definiteInverseOp) tangent(n *Node, d []*Node) *Node {
	return n.Graph.node(MatMulOp{symmetric: true}, n.Shape, MatMul(n, mirrored(n.Args[1], d[1])), n).Neg()
}

func (definiteInverseOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent {
		value := MatMul(MatMul(n, Broadcast(g.cleaned(), n.Shape)), n).Neg()
		return unmirrored(n.Args[1], cotangent{value: value, live: g.liveAlong(n, -2, -1)})
	}
}

// KnownSymmetric reports whether the operation of n makes matrices that equal their transposes bit for bit.
func (n *Node) KnownSymmetric() bool {
	return n.Op == factorInverseOp{} || n.Op == MatMulOp{symmetric: true}
}
