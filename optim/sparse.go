package optim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// sparseObjective is implemented by the likelihoods of package infer. Their matrix is nil if it is not sparse.
type sparseObjective interface {
	SparseHessian(x []float64) (*sparse.Symmetric, error)
}

// shifts are added in turn to a unit diagonal until it has a Cholesky factor, and then ever larger ones.
var shifts = []float64{0, 10 * flat, semidefinite, 1e-7, 1e-4, 1e-2}

const (
	// semidefinite is the largest shift that only makes up for rounding error in a long sum.
	semidefinite = 1e-10
	// A step is fitted to the region until it is at most overRadius times too long, with at most maxFits factorisations.
	overRadius, maxFits = 1.5, 5
)

// sparseModel is a model that holds a sparse Hessian. Having no eigenvalues, it takes
// negative entries of the diagonal by their size, and then shifts the diagonal (Moré and Sorensen).
type sparseModel struct {
	search    *search
	h, convex *sparse.Symmetric // convex has no negative diagonal entry
	d         []float64
	broken    bool // the Hessian was not finite, and h is zero

	shift    float64
	factor   *sparse.Factor // of convex, with that shift; nil after an error
	products *productModel  // finds negative curvature, when that is asked for
}

// sparseHessian returns the Hessian at the current point, if the objective has it as a sparse matrix.
func (s *search) sparseHessian() (h *sparse.Symmetric) {
	if f, ok := s.f.(sparseObjective); ok {
		if s.call(&s.counts.Hessians, nil, s.at.x, func() (err error) { h, err = f.SparseHessian(s.at.x); return err }) && h == nil {
			s.counts.Hessians--
		}
	}
	return h
}

func newSparseModel(s *search, h *sparse.Symmetric, scale []float64) *sparseModel {
	m := &sparseModel{search: s, h: h, convex: h, d: scale}
	if !vector.Finite(h.Values...) { // perhaps only in rows that it leaves out
		h.Each(func(_, _ int, v float64) { m.broken = m.broken || !vector.Finite(v) })
	}
	if m.broken {
		clear(h.Values)
	}
	var flips []sparse.Entry
	for i, root := range h.Scale() {
		if root > 0 {
			m.d[i] = krylov.ClampScale(root)
		}
		if v := h.At(i, i); v < 0 {
			flips = append(flips, sparse.Entry{Row: i, Column: i, Value: -2 * v})
		}
	}
	if flips != nil {
		convex := *h
		convex.Values = slices.Clone(h.Values)
		m.convex = convex.Plus(flips)
	}
	for k := 0; m.factor == nil && s.OK() && vector.Finite(m.shift); k++ {
		if m.shift *= 10; k < len(shifts) {
			m.shift = shifts[k]
		}
		if k > 0 && shifts[min(k, len(shifts))-1] == semidefinite { // the diagonal may pass through zero
			equilibrate(h, m.each, m.d)
		}
		m.factor = m.shifted(m.shift)
	}
	return m
}

func (m *sparseModel) shifted(shift float64) (f *sparse.Factor) {
	m.search.Fill(nil, nil, func() (err error) {
		f, err = m.convex.Cholesky(m.search.Ctx, sparse.Factoring{Scale: m.d, Shift: shift, LeastPivot: flat, Definite: true})
		return err
	})
	return f
}

func (m *sparseModel) scale() []float64 { return m.d }

// each visits the entries of one triangle, unless the search has an error.
func (m *sparseModel) each(visit func(i, j int, v float64)) {
	if m.search.OK() {
		m.h.Each(visit)
	}
}

func (m *sparseModel) times(v []float64) []float64 {
	if !m.search.OK() {
		return vector.Scaled(math.NaN(), v)
	}
	return m.h.Times(v)
}

func (m *sparseModel) indefinite() bool { return m.shift > semidefinite || m.convex != m.h }

func (m *sparseModel) newton(g []float64) newtonStep {
	if m.factor == nil {
		return newtonStep{step: vector.Scaled(math.NaN(), g), decrement: math.NaN(), singular: true}
	}
	z := m.factor.Whiten(g)
	n := newtonStep{step: m.factor.Unwhiten(z), decrement: floats.Dot(z, z), singular: m.shift > 0 || m.convex != m.h}
	if floats.Scale(-1, n.step); m.broken || n.singular && linear(m.h, g) {
		n.decrement = math.Inf(1)
	}
	return n
}

func (m *sparseModel) lowest() float64 {
	if !m.indefinite() {
		return 0
	}
	if m.products == nil {
		m.products = newProductModel(m.times, slices.Clone(m.d))
	}
	return m.products.lowest()
}

func (m *sparseModel) within(g []float64, radius float64) trustStep {
	t, factor, shift := trustStep{step: m.newton(g).step}, m.factor, m.shift
	length := scaledNorm(t.step, m.d)
	t.interior = length <= radius && !m.indefinite()
	for fits := 0; length > overRadius*radius && fits < maxFits; fits++ {
		pull := vector.Scaled(1/length, t.step)
		floats.Mul(pull, m.d)
		floats.Mul(pull, m.d)
		slope := floats.Norm(factor.Whiten(pull), 2)
		shift += (length/radius - 1) / slope / slope
		if factor = m.shifted(shift); factor == nil {
			break
		}
		t.step = vector.Scaled(-1, factor.Solve(g))
		length = scaledNorm(t.step, m.d)
	}
	if length > radius {
		floats.Scale(radius/length, t.step)
	}
	if t.predicted = -floats.Dot(g, t.step) / 2; !t.interior {
		t.predicted = 2*t.predicted - floats.Dot(t.step, m.times(t.step))/2
	}
	if m.products != nil { // the search may be at a saddle
		if escape := m.products.within(g, radius); escape.predicted > t.predicted {
			return escape
		}
	}
	return t
}
