package dense

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// InvertTriangle replaces the [Matrix.Lower] or [Matrix.Upper] triangle t by its inverse.
func InvertTriangle(t Matrix) {
	if t.isUpper() {
		t.transpose()
	}
	n := t.order()
	if n <= smallOrder {
		s, memory := borrow(n * n)
		defer s.release()
		inverse := New(memory, n, n)
		clear(memory)
		for i := range n {
			*inverse.at(i, i) = 1
		}
		Solve(t, inverse)
		for i := range n {
			_, to := t.span(i, 1)
			for j := range to {
				*t.at(i, j) = *inverse.at(i, j)
			}
		}
		return
	}
	if t.stopped() {
		return
	}
	t11, _, t21, t22 := t.quarters() // the inverse has −T₂₂⁻¹·T₂₁·T₁₁⁻¹ in place of T₂₁
	Solve(t11.T(), t21.T())
	Solve(t22, t21)
	if !t21.byRows() {
		t21.transpose()
	}
	for i := 0; i < t21.Rows && !t21.stoppedAt(i); i++ {
		kernel.Neg(t21.row(i), t21.row(i))
	}
	InvertTriangle(t11)
	InvertTriangle(t22)
}

// InvertCholesky replaces a, whose lower triangle is L, by all of (L·Lᵀ)⁻¹.
func InvertCholesky(a Matrix) {
	a = a.whole()
	InvertTriangle(a.Lower())
	a.gramOfLower()
	Mirror(a.T())
}

// gramOfLower sets the upper triangle of a to that of XᵀX, where X is its lower triangle.
func (a *Matrix) gramOfLower() {
	if n := a.Rows; n <= solveBlock {
		s, memory := borrow(n * n)
		defer s.release()
		x := New(memory, n, n)
		Copy(x, a.Lower())
		Mul(a.Upper(), x.Lower().T(), x.Lower())
		return
	}
	if a.stopped() {
		return
	}
	a11, a12, a21, a22 := a.quarters()
	a11.gramOfLower()
	AddMul(a11.Upper(), a21.T(), a21)
	Mul(a12, a21.T(), a22.whole().Lower())
	a22.gramOfLower()
}
