package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// LUOp factors P·A = L·U with row pivoting. For A of order n it yields 2n+1 rows:
// L below and U on and above the diagonal, then P, then a row that starts with
// the sign of det A. Solves and log-determinants of one matrix share it.
type LUOp struct{ flat }

func (LUOp) Kernel(node *Node) Kernel {
	n := node.Shape.Len(-1)
	return matrixKernel(node, func(dst, a, _ []float64) {
		clear(dst)
		lu, p := dst[:n*n], dst[n*n:]
		copy(lu, a)
		for i := range n {
			p[i*n+i] = 1
		}
		sign := 1.0
		for k := range n {
			best := k
			for i := k + 1; i < n; i++ {
				if math.Abs(lu[i*n+k]) > math.Abs(lu[best*n+k]) {
					best = i
				}
			}
			if best != k {
				swapRows(lu, n, k, best)
				swapRows(p, n, k, best)
				sign = -sign
			}
			switch pivot := lu[k*n+k]; {
			case pivot == 0:
				sign = 0
				continue
			case pivot < 0:
				sign = -sign
			}
			eliminate(lu, n, k)
		}
		dst[2*n*n] = sign
	})
}

func (LUOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func swapRows(a []float64, n, i, j int) {
	for k := range n {
		a[i*n+k], a[j*n+k] = a[j*n+k], a[i*n+k]
	}
}

// eliminate clears column k below the diagonal, and leaves the multipliers there.
func eliminate(a []float64, n, k int) {
	for i := k + 1; i < n; i++ {
		a[i*n+k] /= a[k*n+k]
		rest := a[i*n+k+1 : (i+1)*n]
		kernel.Axpy(rest, -a[i*n+k], a[k*n+k+1:], rest)
	}
}

// factors holds the parts of P·A = L·U. U is the upper triangle of u.
type factors struct{ l, u, p, sign *Node }

func factor(a *Node) factors {
	n := order(a)
	all := a.Graph.node(LUOp{}, a.Shape.With(-2, 2*n+1), a)
	lu := Slice(all, -2, 0, n)
	_, diagonal := a.Graph.side(n)
	return factors{
		l:    Where.Of(diagonal, a.Num(1), lu),
		u:    lu,
		p:    Slice(all, -2, n, 2*n),
		sign: Slice(Slice(all, -2, 2*n, 2*n+1), -1, 0, 1),
	}
}

// solveOp gives the derivatives of A⁻¹B, or of A⁻ᵀB. Its arguments are the solution, A and B.
type solveOp struct {
	passthrough
	transposed bool
}

// Solve returns the X with a·X = b.
func Solve(a, b *Node) *Node { return solve(a, b, false) }

func solve(a, b *Node, transposed bool) *Node {
	checkSystem(a, b)
	f := factor(a)
	var x *Node
	if transposed {
		x = MatMul(f.p.T(), TriSolve(f.l.T(), TriSolve(f.u.T(), b, false), true))
	} else {
		x = TriSolve(f.u, TriSolve(f.l, MatMul(f.p, b), false), true)
	}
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
	f := factor(a)
	value := Unsqueeze(Sum(Log.Of(Abs.Of(Diagonal(f.u))), -1), -1)
	value = Where.Of(Less.Of(f.sign, a.Num(0)), a.Num(math.NaN()), value)
	return Reshape(a.Graph.node(logDetOp{}, value.Shape, value, a), a.Shape.Batch()...)
}

func (logDetOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (logDetOp) tangent(n *Node, d []*Node) *Node {
	return Sum(Inverse(n.Args[1]).T().Mul(d[1]), -2, -1)
}

func (logDetOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent { return cotangent{value: g.value.Mul(Inverse(n.Args[1]).T()), live: g.live} }
}
