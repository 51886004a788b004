package dense

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// smallOrder is the largest matrix that is factored or inverted without being halved.
const smallOrder = 32

const needsRows = "dense: the matrix must be stored by rows, not be a transpose"

// Cholesky replaces the lower triangle of a symmetric matrix, stored by rows, by
// the L with L·Lᵀ = a. It leaves the rest alone. If a is not positive definite,
// it reports false and leaves the triangle partly factored.
func Cholesky(a Matrix) (positive bool) {
	if !a.byRows() {
		panic(needsRows)
	}
	if a.order() <= smallOrder {
		return a.choleskyByRows()
	}
	if a.stopped() {
		return false
	}
	a = a.whole()
	a11, _, a21, a22 := a.quarters()
	if !Cholesky(a11) {
		return false
	}
	Solve(a11.Lower(), a21.T())
	SubMul(a22.Lower(), a21, a21.T())
	return Cholesky(a22)
}

func (a *Matrix) choleskyByRows() (positive bool) {
	for j := range a.Rows { // a column at a time, whose entries do not wait for each other
		top := a.row(j)
		pivot := top[j] - kernel.Dot(top[:j], top)
		if !(pivot > 0) {
			return false
		}
		top[j] = math.Sqrt(pivot)
		for i := j + 1; i < a.Rows; i++ {
			row := a.row(i)
			row[j] = (row[j] - kernel.Dot(row[:j], top)) / top[j]
		}
	}
	return true
}
