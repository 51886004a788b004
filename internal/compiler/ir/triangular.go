package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// pattern returns the constant n×n matrix with entries at(i, j).
func (g *Graph) pattern(n int, at func(i, j int) bool) *Node {
	data := make([]float64, n*n)
	for k := range data {
		if at(k/n, k%n) {
			data[k] = 1
		}
	}
	return g.Const(data, n, n)
}

// side returns the masks of the lower triangle and of the diagonal of order n.
func (g *Graph) side(n int) (lower, diagonal *Node) {
	if _, ok := g.sides[n]; !ok {
		if g.sides == nil {
			g.sides = make(map[int][2]*Node)
		}
		g.sides[n] = [2]*Node{
			g.pattern(n, func(i, j int) bool { return i >= j }),
			g.pattern(n, func(i, j int) bool { return i == j }),
		}
	}
	return g.sides[n][0], g.sides[n][1]
}

// Identity returns the identity matrix of order n.
func (g *Graph) Identity(n int) *Node {
	_, diagonal := g.side(n)
	return Where.Of(diagonal, g.Num(1), g.Zeros())
}

// triangleMask marks the lower or upper triangle of x, with the diagonal.
func triangleMask(x *Node, upper bool) *Node {
	mask, _ := x.Graph.side(order(x))
	if upper {
		return mask.T()
	}
	return mask
}

// Triangle keeps the lower or upper triangle of x, with the diagonal.
func Triangle(x *Node, upper bool) *Node { return Where.Of(triangleMask(x, upper), x, x.Graph.Zeros()) }

// Diagonal returns the diagonals of the square matrices in x.
func Diagonal(x *Node) *Node {
	n := order(x)
	index := x.Graph.Ints(n, func(i int) int { return i * (n + 1) })
	return Gather(Reshape(x, x.Shape.Without(-1).With(-1, n*n)...), -1, index)
}

// Diag returns the diagonal matrices that have the vectors in x on their diagonals.
func Diag(x *Node) *Node {
	_, diagonal := x.Graph.side(x.Shape.Len(-1))
	return Where.Of(diagonal, Unsqueeze(x, -2), x.Graph.Zeros())
}

// TriSolveOp solves a triangular system, reading only that triangle of its matrix.
type TriSolveOp struct{ Upper bool }

// TriSolve returns the X with T·X = B, where T is the lower or upper triangle of t.
func TriSolve(t, b *Node, upper bool) *Node {
	checkSystem(t, b)
	return t.Graph.node(TriSolveOp{upper}, stacked(t, b, order(t), b.Shape.Len(-1)), t, b)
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
func (o TriSolveOp) Kernel(n *Node) Kernel {
	size, cols := n.Shape.Len(-2), n.Shape.Len(-1)
	return matrixKernel(n, func(dst, t, b []float64) {
		clear(dst)
		for step := range size {
			i, from, to := o.Row(step, size)
			x := dst[i*cols : (i+1)*cols]
			addRows(x, t[i*size+from:i*size+to], dst[from*cols:])
			kernel.Sub(x, b[i*cols:], x)
			kernel.DivScalar(x, x, t[i*size+i])
		}
	})
}

func (TriSolveOp) follow(_ *Node, i, axis int) (int, bool) {
	return unless(axis == -1 && i == 0, axis), axis != -2
}

func (o TriSolveOp) tangent(n *Node, d []*Node) *Node {
	rhs := d[1]
	if d[0] != nil {
		rhs = plus(rhs, MatMul(Triangle(d[0], o.Upper).Neg(), n))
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

// CholeskyOp factors the symmetric matrix given by a lower triangle. The factor
// of a matrix that is not positive definite is NaN on and below the diagonal.
type CholeskyOp struct{}

// Cholesky returns the lower triangular L with L·Lᵀ = a.
func Cholesky(a *Node) *Node {
	order(a)
	return a.Graph.node(CholeskyOp{}, a.Shape, a)
}

// Kernel factors.
func (CholeskyOp) Kernel(n *Node) Kernel {
	size := order(n)
	return matrixKernel(n, func(l, a, _ []float64) {
		clear(l)
		if !factorCholesky(l, a, size) {
			for i := range size {
				kernel.Fill(l[i*size:][:i+1], math.NaN())
			}
		}
	})
}

func factorCholesky(l, a []float64, n int) (positive bool) {
	for i := range n {
		row := l[i*n:]
		for j := range i {
			row[j] = (a[i*n+j] - kernel.Dot(row[:j], l[j*n:])) / l[j*n+j]
		}
		pivot := a[i*n+i] - kernel.Dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// halfTriangle keeps the lower triangle of x and half its diagonal.
func halfTriangle(x *Node) *Node {
	_, diagonal := x.Graph.side(order(x))
	return Triangle(Where.Of(diagonal, x.Scale(0.5), x), false)
}

func (CholeskyOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (CholeskyOp) tangent(l *Node, d []*Node) *Node {
	da := Where.Of(triangleMask(l, false), d[0], d[0].T())
	whitened := TriSolve(l, TriSolve(l, da, false).T(), false)
	return Triangle(MatMul(l, halfTriangle(whitened)), false)
}

func (CholeskyOp) adjoint(l *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent {
		p := halfTriangle(MatMul(l.T(), Triangle(Broadcast(g.cleaned(), l.Shape), false)))
		s := TriSolve(l.T(), TriSolve(l.T(), p, true).T(), true)
		whole := cotangent{value: halfTriangle(s.Add(s.T())), live: g.liveAlong(l, -2, -1)}
		return whole.chosen(triangleMask(l, false), true)
	}
}
