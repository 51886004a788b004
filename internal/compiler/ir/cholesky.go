package ir

import (
	"context"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// CholeskyOp factors the symmetric matrix given by a lower triangle. The factor
// of a matrix that is not positive definite is NaN on and below the diagonal.
type CholeskyOp struct{}

// Cholesky returns the lower triangular L with L·Lᵀ = a.
func Cholesky(a *Node) *Node {
	order(a)
	return a.Graph.node(CholeskyOp{}, a.Shape, a)
}

// isFactor reports whether l is a Cholesky factor, and so lower triangular.
func isFactor(l *Node) bool { return l.Op == CholeskyOp{} }

// Kernel factors.
func (CholeskyOp) Kernel(n *Node) Kernel {
	size := order(n)
	factor, lower := dense.Unbound(size, size), dense.Unbound(size, size).Lower()
	return matrixKernel(n, func(ctx context.Context, l, a, _ []float64) {
		factor.Rebind(l)
		lower.Rebind(a)
		dense.Copy(factor.Until(ctx), lower)
		if !dense.Cholesky(factor.Until(ctx)) && ctx.Err() == nil {
			for i := range size {
				kernel.Fill(l[i*size:][:i+1], math.NaN())
			}
		}
	})
}

func (CholeskyOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (CholeskyOp) tangent(l *Node, d []*Node) *Node {
	whitened := TriSolve(l, TriSolve(l, mirrored(l.Args[0], d[0]), false).T(), false)
	return Triangle(MatMul(l, halfTriangle(whitened)), false)
}

func (CholeskyOp) adjoint(l *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent {
		p := halfTriangle(MatMul(l.T(), Triangle(Broadcast(g.cleaned(), l.Shape), false)))
		s := TriSolve(l.T(), TriSolve(l.T(), p, true).T(), true)
		return unmirrored(l.Args[0], cotangent{value: s, live: g.liveAlong(l, -2, -1)})
	}
}

// SymmetricPart returns (a + aᵀ)/2. The derivatives of its Cholesky factor need not tell its triangles apart.
func SymmetricPart(a *Node) *Node {
	half := a.Scale(0.5)
	return half.Add(half.T())
}

// isSymmetricSum reports whether a is x + xᵀ for a large x, so that it is symmetric, and so is every change in it.
func isSymmetricSum(a *Node) bool {
	return a.Op == &Add && isTranspose(a.Args[1]) && a.Args[1].Args[0] == a.Args[0] && order(a) > maxSmallOrder
}

// mirrored returns the change in the symmetric matrices given by the lower triangles of a, when a changes by d.
func mirrored(a, d *Node) *Node {
	if isSymmetricSum(a) {
		return d
	}
	return Where.Of(triangleMask(a, false), d, d.T())
}

// unmirrored pulls g back from those matrices to a. Each of them must be live as a whole or not at all.
func unmirrored(a *Node, g cotangent) cotangent {
	if isSymmetricSum(a) {
		return g
	}
	s := g.value
	lower := cotangent{value: Where.Of(s.Graph.diagonalMask(order(s)), s, s.Add(s.T())), live: g.live}
	return lower.chosen(triangleMask(s, false), true)
}
