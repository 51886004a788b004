package ir

import (
	"context"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// The determinant is a polynomial, so it has derivatives at singular matrices
// too, where det(A)·A⁻ᵀ fails. They come from P·A·Q = L·D·U with complete
// pivoting: L and U are unit triangular whatever the rank, so
// det(A+E) = ±det(D + L⁻¹·P·E·Q·U⁻¹), which is easy to expand around the diagonal D.

// detOp is derivative number degree of the determinant: the determinant itself
// as a 1×1 matrix, the cofactors, their change along a second argument, or their
// second derivative along the two matrices that lie one above the other in that.
type detOp struct{ degree int }

// Det returns the determinants of the square matrices in a.
func Det(a *Node) *Node {
	order(a)
	return Reshape(a.Graph.node(detOp{0}, stacked(a, a, 1, 1), a), a.Shape.Batch()...)
}

func cofactors(a *Node) *Node { return a.Graph.node(detOp{1}, a.Shape, a) }

func cofactorChange(a, e *Node) *Node {
	return a.Graph.node(detOp{2}, stacked(a, e, order(a), order(a)), a, e)
}

func (detOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis < -2 }

func (o detOp) tangent(n *Node, d []*Node) *Node {
	switch a := n.Args[0]; {
	case o.degree == 0:
		return Sum(cofactors(a).Mul(d[0]), -2, -1)
	case o.degree == 1:
		return cofactorChange(a, d[0])
	case o.degree == 2:
		var sum *Node
		if d[0] != nil {
			both := Concat(-2, Broadcast(n.Args[1], n.Shape), Broadcast(d[0], n.Shape))
			sum = a.Graph.node(detOp{3}, n.Shape, a, both)
		}
		if d[1] != nil {
			sum = plus(sum, cofactorChange(a, d[1]))
		}
		return sum
	}
	Fail("Det", "has no fourth derivative")
	return nil
}

func (o detOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(i int) cotangent {
		if o.degree == 0 {
			return cotangent{value: g.value.Mul(cofactors(n.Args[0])), live: g.live}
		}
		// Higher derivatives are symmetric, so pulling back is the same as pushing forward.
		d := make([]*Node, len(n.Args))
		d[i] = Broadcast(g.cleaned(), n.Shape)
		return cotangent{value: o.tangent(n, d), live: g.liveAlong(n, -2, -1)}
	}
}

// A derivative holds the factors, two directions and the result.
func (o detOp) scratch(node *Node) int {
	n := order(node.Args[0])
	if o.degree == 0 {
		return n * n
	}
	return 4 * n * n
}

func (o detOp) Kernel(node *Node) Kernel {
	n := order(node.Args[0])
	room := ldu{n: n, a: memory.Uncleared(n * n), rows: make([]int, n), cols: make([]int, n)}
	if o.degree == 0 {
		return matrixKernel(node, func(ctx context.Context, dst, a, _ []float64) {
			f := room.until(ctx)
			f.factor(a)
			dst[0] = f.minor(-1, -1, -1)
		})
	}
	in, out := memory.Uncleared(2*n*n), memory.Uncleared(n*n)
	return matrixKernel(node, func(ctx context.Context, dst, a, e []float64) {
		f := room.until(ctx)
		f.factor(a)
		guard.Clear(&f.pace, out)
		for k := range o.degree - 1 {
			f.reduce(in[k*n*n:][:n*n], e[k*n*n:])
		}
		for i := 0; i < n && !f.pace.Stopped(n); i++ {
			if o.degree == 1 {
				out[i*n+i] = f.minor(i, -1, -1)
				continue
			}
			for j := 0; j < n && !f.pace.Stopped(n); j++ {
				if j != i && o.degree == 3 {
					f.addTriples(out, in[:n*n], in[n*n:], i, j)
				} else if j != i {
					m := f.minor(i, j, -1)
					out[i*n+i] += m * in[j*n+j]
					out[i*n+j] = -m * in[j*n+i]
				}
			}
		}
		f.restore(dst, out)
	})
}

// ldu holds L, D and U in one matrix. Its entry (i, j) comes from entry (rows[i], cols[j]) of A.
type ldu struct {
	n          int
	a          []float64
	rows, cols []int
	sign       float64
	pace       guard.Pace
}

// until returns f, in the same memory, for work that stops early if ctx is done.
func (f ldu) until(ctx context.Context) ldu {
	f.pace = guard.NewPace(ctx)
	return f
}

func (f *ldu) factor(matrix []float64) {
	n, a := f.n, f.a
	guard.Copy(&f.pace, a, matrix)
	f.sign = 1
	for i := range n {
		f.rows[i], f.cols[i] = i, i
	}
	for k := 0; k < n && !f.pace.Stopped(n); k++ {
		r, c := f.pivot(k)
		if a[r*n+c] == 0 {
			return
		}
		if r != k {
			swapRows(a, n, k, r)
			f.rows[k], f.rows[r], f.sign = f.rows[r], f.rows[k], -f.sign
		}
		if c != k {
			for i := range n {
				a[i*n+k], a[i*n+c] = a[i*n+c], a[i*n+k]
			}
			f.cols[k], f.cols[c], f.sign = f.cols[c], f.cols[k], -f.sign
		}
		f.eliminate(k)
		for j := k + 1; j < n; j++ {
			a[k*n+j] /= a[k*n+k]
		}
	}
}

// pivot finds a NaN, or else the largest entry, from row and column k on.
func (f *ldu) pivot(k int) (r, c int) {
	best := -1.0
	for i := k; i < f.n && !f.pace.Stopped(f.n); i++ {
		for j := k; j < f.n; j++ {
			if v := math.Abs(f.a[i*f.n+j]); v > best || math.IsNaN(v) {
				r, c, best = i, j, v
			}
		}
	}
	return r, c
}

// minor returns the signed product of D without entries i, j and l. Exponents are
// kept apart, so only a result that is out of range overflows.
func (f *ldu) minor(i, j, l int) float64 {
	product, exponent := f.sign, 0
	for k := range f.n {
		if k != i && k != j && k != l {
			fraction, e := math.Frexp(f.a[k*f.n+k])
			exponent += e
			product, e = math.Frexp(product * fraction)
			exponent += e
		}
	}
	return math.Ldexp(product, exponent)
}

// addTriples adds to out the cofactors of the last row in the 3×3 determinants whose rows are row i of a, row j of b and any other.
func (f *ldu) addTriples(out, a, b []float64, i, j int) {
	a, b = a[i*f.n:], b[j*f.n:]
	for k := 0; k < f.n && !f.pace.Stopped(f.n); k++ {
		if k != i && k != j {
			m, row := f.minor(i, j, k), out[k*f.n:]
			cross := func(p, q int) float64 { return float64(m * (float64(a[p]*b[q]) - float64(a[q]*b[p]))) }
			row[k], row[i], row[j] = row[k]+cross(i, j), row[i]+cross(j, k), row[j]+cross(k, i)
		}
	}
}

// reduce sets m to L⁻¹·P·e·Q·U⁻¹.
func (f *ldu) reduce(m, e []float64) {
	n := f.n
	for i := 0; i < n && !f.pace.Stopped(n); i++ {
		for j, col := range f.cols {
			m[i*n+j] = e[f.rows[i]*n+col]
		}
	}
	for k := range n {
		for i := k + 1; i < n && !f.pace.Stopped(n); i++ {
			f.subtract(m, i, k, f.a[i*n+k], f.a[k*n+i])
		}
	}
}

// restore sets dst to Pᵀ·L⁻ᵀ·m·U⁻ᵀ·Qᵀ, the transpose of reduce. It overwrites m.
func (f *ldu) restore(dst, m []float64) {
	n := f.n
	for k := n - 1; k >= 0; k-- {
		for i := k + 1; i < n && !f.pace.Stopped(n); i++ {
			f.subtract(m, k, i, f.a[i*n+k], f.a[k*n+i])
		}
	}
	for i := 0; i < n && !f.pace.Stopped(n); i++ {
		for j, col := range f.cols {
			dst[f.rows[i]*n+col] = m[i*n+j]
		}
	}
}

// subtract takes l times row k from row i of m, and u times column k from column i.
func (f *ldu) subtract(m []float64, i, k int, l, u float64) {
	n := f.n
	for j := range n {
		m[i*n+j] -= l * m[k*n+j]
	}
	for j := range n {
		m[j*n+i] -= u * m[j*n+k]
	}
}

func swapRows(a []float64, n, i, j int) {
	for k := range n {
		a[i*n+k], a[j*n+k] = a[j*n+k], a[i*n+k]
	}
}

// eliminate clears column k below the diagonal, and leaves the multipliers there.
func (f *ldu) eliminate(k int) {
	n, a := f.n, f.a
	for i := k + 1; i < n && !f.pace.Stopped(n); i++ {
		a[i*n+k] /= a[k*n+k]
		rest := a[i*n+k+1 : (i+1)*n]
		kernel.Axpy(rest, -a[i*n+k], a[k*n+k+1:], rest)
	}
}
