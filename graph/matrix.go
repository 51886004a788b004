package graph

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// MatMul returns the matrix product, as NumPy's matmul does: a vector counts as
// one row on the left and as one column on the right, and that axis is dropped again.
func MatMul(a, b *Node) *Node {
	return binary("MatMul", func(a, b *ir.Node) *ir.Node {
		if needAxes(a, 1); len(a.Shape) > 1 {
			return onColumns(b, func(b *ir.Node) *ir.Node { return ir.MatMul(a, b) })
		}
		row := onColumns(b, func(b *ir.Node) *ir.Node { return ir.MatMul(ir.Unsqueeze(a, -2), b) })
		return ir.Squeeze(row, -min(len(b.Shape), 2))
	}, a, b)
}

// Kron returns the Kronecker product: the matrix whose block (i, j) is a[i, j]·b.
func Kron(a, b *Node) *Node {
	return binary("Kron", func(a, b *ir.Node) *ir.Node {
		spaced := ir.Unsqueeze(ir.Unsqueeze(needAxes(a, 2), -2), -1)
		blocks := spaced.Mul(ir.Unsqueeze(ir.Unsqueeze(needAxes(b, 2), -3), -2))
		shape := ir.Shape{a.Shape.Len(-2) * b.Shape.Len(-2), a.Shape.Len(-1) * b.Shape.Len(-1)}
		return ir.Reshape(blocks, slices.Concat(blocks.Shape.Batch().Batch(), shape)...)
	}, a, b)
}

// Transpose exchanges the last two axes.
func Transpose(a *Node) *Node {
	return unary("Transpose", func(a *ir.Node) *ir.Node { return needAxes(a, 2).T() }, a)
}

// Diagonal returns the diagonal of a square matrix.
func Diagonal(a *Node) *Node { return unary("Diagonal", ir.Diagonal, a) }

// Diag returns the diagonal matrix that has the last axis of v on its diagonal.
func Diag(v *Node) *Node {
	return unary("Diag", func(v *ir.Node) *ir.Node { return ir.Diag(needAxes(v, 1)) }, v)
}

// Cholesky returns the lower triangular L with L·Lᵀ = a. It reads only the lower
// triangle of a. If a is not positive definite, L is NaN on and below the diagonal.
func Cholesky(a *Node) *Node { return unary("Cholesky", ir.Cholesky, a) }

// MatInverse returns the inverse of a square matrix. That of a singular one is not finite.
func MatInverse(a *Node) *Node { return unary("MatInverse", ir.Inverse, a) }

// MatExp returns the exponential of a square matrix, I + a + a²/2 + …, whatever its
// eigenvalues. It is NaN if an entry is not finite. A batch of small matrices is fast.
//
// The errors of the result and its derivatives are about what rounding the entries of a would
// cause, which can be the norm times 1e-16. For the rates of a Markov chain, whose rows add up
// to 0, each probability has a small relative error, however small it is and at any norm.
func MatExp(a *Node) *Node { return unary("MatExp", ir.MatExp, a) }

// Det returns the determinant. Its derivatives are exact at singular matrices too.
func Det(a *Node) *Node { return unary("Det", ir.Det, a) }

// LogDet returns the logarithm of the determinant, without overflow or underflow.
// It is −Inf where the determinant is 0, and NaN where it is negative.
func LogDet(a *Node) *Node { return unary("LogDet", ir.LogDet, a) }

// Solve returns the x with a·x = b, by elimination with row pivoting. If b has
// one axis it is a vector; otherwise its last two axes are a matrix of right-hand sides.
func Solve(a, b *Node) *Node { return system("Solve", ir.Solve, a, b) }

// SolveLower is like [Solve] for a lower triangular matrix. It reads only that triangle.
func SolveLower(l, b *Node) *Node {
	return system("SolveLower", func(l, b *ir.Node) *ir.Node { return ir.TriSolve(l, b, false) }, l, b)
}

// SolveUpper is like [Solve] for an upper triangular matrix. It reads only that triangle.
func SolveUpper(u, b *Node) *Node {
	return system("SolveUpper", func(u, b *ir.Node) *ir.Node { return ir.TriSolve(u, b, true) }, u, b)
}

func system(name string, solve func(a, b *ir.Node) *ir.Node, a, b *Node) *Node {
	return binary(name, func(a, b *ir.Node) *ir.Node {
		return onColumns(b, func(b *ir.Node) *ir.Node { return solve(a, b) })
	}, a, b)
}

// onColumns applies f to the matrix b, or to the vector b as one column.
func onColumns(b *ir.Node, f func(b *ir.Node) *ir.Node) *ir.Node {
	if needAxes(b, 1); len(b.Shape) > 1 {
		return f(b)
	}
	return ir.Squeeze(f(ir.Unsqueeze(b, -1)), -1)
}

func needAxes(x *ir.Node, least int) *ir.Node {
	if len(x.Shape) < least {
		ir.Fail("", "shape %v has too few axes; it needs at least %d", x.Shape, least)
	}
	return x
}
