package ir

import (
	"context"

	"github.com/paramcook/paramcook/internal/numeric/dense"
)

// LUOp factors P·A = L·U with row pivoting. For A of order n it yields L below and
// U on and above the diagonal, then P, then a row that starts with the sign of
// det A. P takes n rows or, above maxSmallOrder, one row that lists the exchanges.
// Solves and log-determinants of one matrix share it.
type LUOp struct{ flat }

// factorLU returns the rows that [LUOp] describes.
func factorLU(a *Node) *Node {
	n := order(a)
	if n > maxSmallOrder {
		return a.Graph.node(LUOp{}, a.Shape.With(-2, n+2), a)
	}
	return a.Graph.node(LUOp{}, a.Shape.With(-2, 2*n+1), a)
}

// Kernel factors.
func (LUOp) Kernel(node *Node) Kernel {
	n := node.Shape.Len(-1)
	swaps := make([]float64, n)
	return matrixKernel(node, func(ctx context.Context, dst, a, _ []float64) {
		lu, p, sign := dst[:n*n], dst[n*n:len(dst)-n], &dst[len(dst)-n]
		copyUntil(ctx, lu, a)
		clear(dst[n*n:])
		dense.LU(dense.New(lu, n, n).Until(ctx), swaps)
		*sign = 1
		for k, row := range swaps {
			if pivot := lu[k*n+k]; pivot == 0 {
				*sign = 0
			} else if (pivot < 0) != (int(row) != k) {
				*sign = -*sign
			}
		}
		if n > maxSmallOrder {
			copy(p, swaps)
			return
		}
		for i := range n {
			p[i*n+i] = 1
		}
		for k, row := range swaps {
			swapRows(p, n, k, int(row))
		}
	})
}

func (LUOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

// luSolveOp computes A⁻¹B or A⁻ᵀB from the factors of a large A and from B, or A⁻¹ from the factors alone.
type luSolveOp struct {
	flat
	transposed bool
}

func (o luSolveOp) Kernel(node *Node) Kernel {
	n, cols := node.Shape.Len(-2), node.Shape.Len(-1)
	return matrixKernel(node, func(ctx context.Context, dst, factors, b []float64) {
		x, lu, swaps := dense.New(dst, n, cols).Until(ctx), dense.New(factors, n, n), factors[n*n:]
		if len(node.Args) == 1 {
			dense.InvertLU(x, lu, swaps)
			return
		}
		copyUntil(ctx, dst, b)
		dense.SolveLU(lu, swaps, x, o.transposed)
	})
}

func (luSolveOp) follow(n *Node, i, axis int) (int, bool) {
	return unless(axis == -1 && i == 0, axis), axis < -2 || axis == -1 && len(n.Args) > 1
}

// luSolution returns the value of A⁻¹B or A⁻ᵀB.
func luSolution(a, b *Node, transposed bool) *Node {
	g, n, factors := a.Graph, order(a), factorLU(a)
	if n > maxSmallOrder {
		if b == g.Identity(n) && !transposed {
			return g.node(luSolveOp{}, a.Shape, factors)
		}
		return g.node(luSolveOp{transposed: transposed}, stacked(a, b, n, b.Shape.Len(-1)), factors, b)
	}
	u, p := Slice(factors, -2, 0, n), Slice(factors, -2, n, 2*n)
	l := Where.Of(g.diagonalMask(n), g.Num(1), u)
	if transposed {
		return MatMul(p.T(), TriSolve(l.T(), TriSolve(u.T(), b, false), true))
	}
	return TriSolve(u, TriSolve(l, MatMul(p, b), false), true)
}
