package ir

import "math"

// solveOp gives the derivatives of A⁻¹B, or of A⁻ᵀB. Its arguments are the solution, A and B.
type solveOp struct {
	passthrough
	transposed bool
}

// Solve returns the X with a·X = b.
func Solve(a, b *Node) *Node { return solve(a, b, false) }

func solve(a, b *Node, transposed bool) *Node {
	checkSystem(a, b)
	if isFactor(a) || isTranspose(a) && isFactor(a.Args[0]) {
		return TriSolve(solveOp{transposed: transposed}.oriented(a), b, isTranspose(a) != transposed)
	}
	x := luSolution(a, b, transposed)
	return a.Graph.node(solveOp{transposed: transposed}, x.Shape, x, a, b)
}

// Inverse returns the inverses of the square matrices in a.
func Inverse(a *Node) *Node { return Solve(a, a.Graph.Identity(order(a))) }

func (o solveOp) oriented(a *Node) *Node {
	if o.transposed {
		return a.T()
	}
	return a
}

func (solveOp) follow(_ *Node, i, axis int) (int, bool) {
	return unless(axis == -1 && i == 1, axis), axis != -2
}

func (o solveOp) tangent(n *Node, d []*Node) *Node {
	rhs := d[2]
	if d[1] != nil {
		rhs = plus(rhs, MatMul(o.oriented(d[1]).Neg(), n))
	}
	return solve(n.Args[1], rhs, o.transposed)
}

func (o solveOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	matrix, rhs := solveAdjoint(n, g, solve(n.Args[1], Broadcast(g.cleaned(), n.Shape), !o.transposed))
	return func(i int) cotangent {
		if i == 1 {
			return cotangent{value: o.oriented(matrix.value), live: matrix.live}
		}
		return rhs
	}
}

// logDetOp gives the derivatives of log det A. Its arguments are the value and A.
type logDetOp struct{ passthrough }

// LogDet returns the logarithms of the determinants of the matrices in a:
// -Inf where a determinant is 0, and NaN where it is negative.
func LogDet(a *Node) *Node {
	if isFactor(a) {
		return Squeeze(Sum(Log.Of(Diagonal(a)), -1), -1)
	}
	factors := factorLU(a)
	rows := factors.Shape.Len(-2)
	sign := Slice(Slice(factors, -2, rows-1, rows), -1, 0, 1)
	value := Unsqueeze(Sum(Log.Of(Abs.Of(leadingDiagonal(factors))), -1), -1)
	value = Where.Of(Less.Of(sign, a.Num(0)), a.Num(math.NaN()), value)
	return Reshape(a.Graph.node(logDetOp{}, value.Shape, value, a), a.Shape.Batch()...)
}

func (logDetOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (logDetOp) tangent(n *Node, d []*Node) *Node {
	return Sum(Inverse(n.Args[1]).T().Mul(d[1]), -2, -1)
}

func (logDetOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent { return cotangent{value: g.value.Mul(Inverse(n.Args[1]).T()), live: g.live} }
}
