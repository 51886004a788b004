package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// denseModel is a model that holds the whole Hessian. A Cholesky factor gives
// the Newton step; eigenvalues are computed only when that does not serve.
type denseModel struct {
	guard    *guard.Guard
	h        *mat.SymDense
	d        []float64
	broken   bool          // the Hessian was not finite, and h is zero
	cholesky *mat.Cholesky // of D⁻¹HD⁻¹, if that is safely positive definite
	scaled   *spectrum     // of D⁻¹HD⁻¹, when first needed
}

func newDenseModel(g *guard.Guard, h *mat.SymDense, scale []float64) *denseModel {
	m := &denseModel{guard: g, h: h, d: scale}
	if !vector.Finite(h.RawSymmetric().Data...) {
		m.h, m.broken = mat.NewSymDense(len(scale), nil), true
	}
	equilibrate(m.h, m.each, m.d)
	var c mat.Cholesky
	if factorize(&c, rescaled(m.h, m.d)) && c.Cond() < 1/flat {
		m.cholesky = &c
	}
	return m
}

// largeOrder is the order from which blocked kernels pay, and eigenvalues take over 10 ms.
const largeOrder = 100

// factorize is c.Factorize(a). It may overwrite a.
func factorize(c *mat.Cholesky, a *mat.SymDense) bool {
	n, upper := a.SymmetricDim(), a.RawSymmetric().Data
	if n < largeOrder {
		return c.Factorize(a)
	}
	l := dense.New(make([]float64, n*n), n, n)
	if dense.Copy(l, dense.New(upper, n, n).Upper().T()); !dense.Cholesky(l) {
		return false
	}
	dense.Copy(dense.New(upper, n, n), l.T())
	c.SetFromU(mat.NewTriDense(n, mat.Upper, upper))
	return true
}

// equilibrate adjusts d until the largest entry in each row of D⁻¹HD⁻¹ is
// about 1 (Ruiz's iteration). For a positive definite H that makes d the
// square root of the diagonal. Unlike that root, it also serves where the
// diagonal passes through zero. each visits the entries of one triangle.
func equilibrate(h mat.Symmetric, each func(visit func(i, j int, v float64)), d []float64) {
	largest := make([]float64, len(d))
	for range 40 {
		clear(largest)
		each(func(i, j int, v float64) {
			largest[i] = max(largest[i], math.Abs(v)/d[j])
			largest[j] = max(largest[j], math.Abs(v)/d[i])
		})
		settled := true
		for i, v := range largest {
			if v > 0 {
				next := krylov.ClampScale(max(math.Sqrt(d[i])*math.Sqrt(v), math.Sqrt(math.Abs(h.At(i, i)))))
				settled = settled && math.Abs(next/d[i]-1) < 0.01
				d[i] = next
			}
		}
		if settled {
			return
		}
	}
}

func (m *denseModel) each(visit func(i, j int, v float64)) {
	raw := m.h.RawSymmetric()
	for i := range raw.N {
		for j := i; j < raw.N; j++ {
			visit(i, j, raw.Data[i*raw.Stride+j])
		}
	}
}

// rescaled returns D⁻¹HD⁻¹.
func rescaled(h *mat.SymDense, d []float64) *mat.SymDense {
	a := mat.NewSymDense(len(d), nil)
	for i := range d {
		for j := i; j < len(d); j++ {
			a.SetSym(i, j, h.At(i, j)/d[i]/d[j])
		}
	}
	return a
}

func (m *denseModel) scale() []float64 { return m.d }

func (m *denseModel) times(v []float64) []float64 { return vector.Times(m.h, v) }

func (m *denseModel) spectrum() *spectrum {
	if m.scaled == nil {
		m.scaled = newSpectrum(m.guard, m.h, m.d)
	}
	return m.scaled
}

func (m *denseModel) lowest() float64 {
	if m.cholesky != nil {
		return 0
	}
	return min(0, m.spectrum().values[0])
}

func (m *denseModel) newton(g []float64) newtonStep {
	if m.cholesky != nil {
		step := vector.Divided(g, m.d)
		v := mat.NewVecDense(len(step), step)
		_ = m.cholesky.SolveVecTo(v, v) // its only error is a condition number that was ruled out
		floats.Div(step, m.d)
		floats.Scale(-1, step)
		return newtonStep{step: step, decrement: math.Abs(floats.Dot(g, step))}
	}
	e := m.spectrum()
	c := e.project(g)
	for i, v := range e.values {
		c[i] /= -max(math.Abs(v), e.floor)
	}
	step := e.restore(c)
	decrement := math.Abs(floats.Dot(g, step))
	if m.broken || linear(m.h, g) {
		decrement = math.Inf(1)
	}
	return newtonStep{step: step, decrement: decrement, singular: true}
}

// linear reports whether some variable has a slope and no curvature at all.
func linear(h mat.Symmetric, g []float64) bool {
	for i := range g {
		if g[i] != 0 && h.At(i, i) == 0 {
			return true
		}
	}
	return false
}

func (m *denseModel) within(g []float64, radius float64) trustStep {
	if m.cholesky != nil {
		if n := m.newton(g); scaledNorm(n.step, m.d) <= radius {
			return trustStep{step: n.step, predicted: n.decrement / 2, interior: true}
		}
	}
	return m.spectrum().within(g, radius)
}
