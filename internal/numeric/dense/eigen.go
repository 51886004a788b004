package dense

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// quickEigen is the largest order that is left to gonum, which cannot be stopped but then takes some 20 ms.
	quickEigen = 200
	// maxQRSteps is the most steps for each eigenvalue, as in LAPACK. About two are usual.
	maxQRSteps = 30
	// In a matrix whose largest entry is about 1, an entry below negligible is far below the rounding error of the reduction.
	negligible = 0x1p-70
	roundoff   = 0x1p-53
)

// ErrNoEigenvalues is the error of [SymEigen] that is due to the matrix.
var ErrNoEigenvalues = errors.New("the eigenvalues cannot be found, as the matrix is not finite or their iteration does not converge")

// SymEigen returns the eigenvalues of a in ascending order, and orthonormal eigenvectors as the columns of a matrix.
// It is the symmetric QR algorithm (Golub and Van Loan, Matrix Computations, section 8.3).
func SymEigen(ctx context.Context, a *mat.SymDense) (values []float64, vectors *mat.Dense, err error) {
	n := a.SymmetricDim()
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	if n <= quickEigen {
		return gonumEigen(a)
	}
	work, err := allocate(ctx, n, n)
	if err != nil {
		return nil, nil, err
	}
	basis, err := allocate(ctx, n, n)
	if err != nil {
		return nil, nil, err
	}
	raw := a.RawSymmetric()
	Copy(work, Strided(raw.Data, n, n, raw.Stride).Upper().T())
	exponent, finite := work.normalize()
	if !finite {
		return nil, nil, cmp.Or(ctx.Err(), ErrNoEigenvalues)
	}
	t := work.tridiagonalize(basis)
	converged := t.diagonalize()

	values, order := t.diagonal, make([]int, n)
	floats.Argsort(values, order)
	for i := 0; i < n && !work.stoppedAt(i); i++ {
		values[i] = math.Ldexp(values[i], exponent)
		copy(work.row(i), basis.row(order[i]))
	}
	Copy(basis, work.T())
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	if !converged {
		return nil, nil, ErrNoEigenvalues
	}
	return values, mat.NewDense(n, n, basis.data), nil
}

func gonumEigen(a *mat.SymDense) (values []float64, vectors *mat.Dense, err error) {
	raw, vectors := a.RawSymmetric(), new(mat.Dense)
	if raw.N == 0 {
		return nil, vectors, nil
	}
	for i := range raw.N {
		if !vector.Finite(raw.Data[i*raw.Stride:][i:raw.N]...) {
			return nil, nil, ErrNoEigenvalues
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(a, true) {
		return nil, nil, ErrNoEigenvalues
	}
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors, nil
}

// normalize divides the lower triangle of a by 2^exponent, which brings its largest entry near 1.
func (a *Matrix) normalize() (exponent int, finite bool) {
	var largest float64
	for i := 0; i < a.Rows && !a.stoppedAt(i); i++ {
		for _, v := range a.row(i)[:i+1] {
			largest = max(largest, math.Abs(v))
		}
	}
	_, exponent = math.Frexp(largest)
	for i := 0; i < a.Rows && !a.stoppedAt(i); i++ {
		row := a.row(i)[:i+1]
		for j, v := range row {
			row[j] = math.Ldexp(v, -exponent)
		}
	}
	return exponent, vector.Finite(largest)
}

// tridiagonal is a symmetric matrix as Bᵀ·T·B, for a tridiagonal T and an orthogonal basis B.
type tridiagonal struct {
	diagonal []float64
	beside   []float64 // entry i links rows i and i+1
	basis    Matrix
}

// tridiagonalize reduces the symmetric matrix in the lower triangle of a, from its last row up, by
// Householder's reflections I − τ·v·vᵀ. It leaves each v in the row that it has cleared. It overwrites basis.
func (a *Matrix) tridiagonalize(basis Matrix) tridiagonal {
	n := a.Rows
	t := tridiagonal{make([]float64, n), make([]float64, n-1), basis}
	taus, scratch := make([]float64, n), make([]float64, n)
	for k := n - 1; k > 0 && !a.stopped(); k-- {
		v := a.row(k)[:k]
		t.beside[k-1], taus[k] = householder(v)
		if taus[k] != 0 {
			a.reflect(v, taus[k], scratch[:k])
		}
	}
	for k := 0; k < n && !a.stopped(); k++ {
		clear(basis.row(k))
		t.diagonal[k], *basis.at(k, k) = *a.at(k, k), 1
		v := a.row(k)[:k]
		for i := 0; i < k && taus[k] != 0 && !a.stoppedAt(i); i++ {
			row := basis.row(i)[:k]
			kernel.Axpy(row, -taus[k]*kernel.Dot(row, v), v, row)
		}
	}
	return t
}

// householder replaces x by the v of a reflection that leaves only the last entry of x, and returns that entry and τ.
func householder(x []float64) (image, tau float64) {
	last := len(x) - 1
	rest := math.Sqrt(kernel.Dot(x[:last], x))
	if rest <= negligible {
		return x[last], 0
	}
	image = -math.Copysign(math.Hypot(rest, x[last]), x[last])
	tau = (image - x[last]) / image
	kernel.DivScalar(x, x, x[last]-image)
	x[last] = 1
	return image, tau
}

// reflect applies a reflection to both sides of the leading block of a. That subtracts
// v·wᵀ + w·vᵀ, where w = p − ½τ(pᵀv)·v and p = τ·A·v. It overwrites w.
func (a *Matrix) reflect(v []float64, tau float64, w []float64) {
	for i := 0; i < len(v) && !a.stoppedAt(i); i++ {
		row := a.row(i)
		w[i] = kernel.Dot(row[:i+1], v)
		kernel.Axpy(w[:i], v[i], row, w)
	}
	kernel.MulScalar(w, w, tau)
	kernel.Axpy(w, -tau/2*kernel.Dot(w, v), v, w)
	for i := 0; i < len(v) && !a.stoppedAt(i); i++ {
		row := a.row(i)[:i+1]
		kernel.Axpy2(row, -v[i], w, -w[i], v, row)
	}
}

// diagonalize rotates the basis until T is diagonal, and reports whether it has got there.
func (t *tridiagonal) diagonalize() bool {
	spare := make([]float64, len(t.diagonal))
	stepsLeft := maxQRSteps * len(t.diagonal)
	for last := len(t.diagonal) - 1; last > 0; {
		first := last
		for first > 0 && t.links(first-1) {
			first--
		}
		if first > 0 {
			t.beside[first-1] = 0
		}
		switch {
		case first == last:
			last--
		case stepsLeft == 0 || t.basis.stopped():
			return false
		default:
			t.qrStep(first, last, spare)
			stepsLeft--
		}
	}
	return true
}

// links reports whether the entry between rows i and i+1 is more than rounding error.
func (t *tridiagonal) links(i int) bool {
	return math.Abs(t.beside[i]) > max(negligible, roundoff*(math.Abs(t.diagonal[i])+math.Abs(t.diagonal[i+1])))
}

// qrStep is the implicit QR step with Wilkinson's shift, on the rows from first to last.
// Each of Givens's rotations turns (x, bulge) into (r, 0), and so moves the bulge down by a row.
func (t *tridiagonal) qrStep(first, last int, spare []float64) {
	d, e := t.diagonal, t.beside
	gap := (d[last-1] - d[last]) / 2
	shift := d[last] - e[last-1]*e[last-1]/(gap+math.Copysign(math.Hypot(gap, e[last-1]), gap))
	x, bulge := d[first]-shift, e[first]
	for k := first; k < last && bulge != 0 && !t.basis.stoppedAt(k); k++ {
		r := math.Hypot(x, bulge)
		cos, sin := x/r, bulge/r
		if k > first {
			e[k-1] = r
		}
		mixed := float64(sin*(d[k+1]-d[k])) + float64(2*cos*e[k])
		moved := float64(sin * mixed)
		d[k], d[k+1], e[k] = d[k]+moved, d[k+1]-moved, float64(cos*mixed)-e[k]
		if k+1 < last {
			x, bulge, e[k+1] = e[k], sin*e[k+1], cos*e[k+1]
		}
		upper, lower := t.basis.row(k), t.basis.row(k+1)
		copy(spare, upper)
		kernel.Combine2(upper, cos, spare, sin, lower)
		kernel.Combine2(lower, cos, lower, -sin, spare)
	}
}
