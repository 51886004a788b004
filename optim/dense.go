package optim

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// denseModel is a model that holds the whole Hessian. A Cholesky factor gives
// the Newton step; eigenvalues are computed only when that does not serve.
type denseModel struct {
	guard  *guard.Guard
	h      *mat.SymDense
	d      []float64
	broken bool      // the Hessian was not finite, and h is zero
	solve  solver    // with D⁻¹HD⁻¹, if that is safely positive definite
	scaled *spectrum // of D⁻¹HD⁻¹, when first needed
}

// newDenseModel returns a model whose steps are NaN once g has an error.
func newDenseModel(g *guard.Guard, h *mat.SymDense, scale []float64) *denseModel {
	m := &denseModel{guard: g, h: h, d: scale}
	m.each(func(_, _ int, v float64) { m.broken = m.broken || !vector.Finite(v) })
	if m.broken {
		if zeros := newSquare(g, len(scale)); zeros != nil {
			m.h = mat.NewSymDense(len(scale), zeros)
		}
	}
	equilibrate(m.h, m.each, m.d)
	if a := rescaled(g, m.h, m.d); a != nil {
		m.solve = choleskySolver(g, a)
	}
	return m
}

// newSquare returns the zeros of a matrix of order n. It returns nil if g has an error, as it does once memory is refused.
func newSquare(g *guard.Guard, n int) []float64 {
	if !g.OK() {
		return nil
	}
	data, err := guard.Zeros(g.Ctx, n*n)
	if err != nil {
		g.Err = fmt.Errorf("optim: a Hessian of %d variables, with its factors, %w; LBFGS needs none", n, err)
	}
	if !g.OK() {
		return nil
	}
	return data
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
	for i := 0; i < raw.N && m.guard.OK(); i++ {
		for j := i; j < raw.N; j++ {
			visit(i, j, raw.Data[i*raw.Stride+j])
		}
	}
}

// rescaled returns D⁻¹HD⁻¹, or nil if g has an error.
func rescaled(g *guard.Guard, h *mat.SymDense, d []float64) *mat.SymDense {
	data := newSquare(g, len(d))
	if data == nil {
		return nil
	}
	a := mat.NewSymDense(len(d), data)
	for i := range d {
		if !g.OK() {
			return nil
		}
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
	if m.solve != nil {
		return 0
	}
	return min(0, m.spectrum().values[0])
}

func (m *denseModel) newton(g []float64) newtonStep {
	if m.solve != nil {
		step := vector.Divided(g, m.d)
		m.solve(step)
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
	if m.solve != nil {
		if n := m.newton(g); scaledNorm(n.step, m.d) <= radius {
			return trustStep{step: n.step, predicted: n.decrement / 2, interior: true}
		}
	}
	return m.spectrum().within(g, radius)
}
