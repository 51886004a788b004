package latent

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Marginal is minus the marginal log-likelihood, as a function of the free reals. It is NaN or +Inf where
// there is no mode. Each search for one starts from earlier modes, so a Marginal serves one goroutine, and
// the last digits of a result depend on the calls before it. WithContext gives a copy.
type Marginal struct {
	*Integral
	ctx   context.Context
	free  objective.Free  // its values of the latent reals are where a search starts if there is no mode yet
	kinds objective.Kinds // of the free reals
	theta []float64       // with the held values
	index []int           // of the free reals in θ

	// current is the point that a search has reached, last the latest one with a mode, and best the lowest.
	current, last *evaluation
	best          struct {
		x, u  []float64
		value float64
	}
	objective.Differences
}

// evaluation is the marginal likelihood at one point. It has a mode unless it has a failure.
type evaluation struct {
	objective.Point
	theta   []float64
	mode    mode
	failure *failure
}

// Marginal returns the function of the free reals, which are not latent, given the kinds of all.
func (in *Integral) Marginal(free objective.Free, all objective.Kinds) *Marginal {
	m := &Marginal{Integral: in, ctx: context.Background(), free: free, kinds: free.Kinds(all), theta: make([]float64, max(1, len(in.others)))}
	copy(m.theta, picked(free.Point(make([]float64, len(free.Index))), in.others))
	for _, i := range free.Index {
		m.index = append(m.index, sort.SearchInts(in.others, i))
	}
	return m
}

// WithContext returns a copy of m, whose evaluations end soon after ctx is done.
func (m *Marginal) WithContext(ctx context.Context) objective.Function {
	own := *m
	own.ctx = ctx
	return &own
}

// Size returns the number of free reals.
func (m *Marginal) Size() int { return len(m.index) }

// at evaluates the function at x, from the mode of a known point.
func (m *Marginal) at(x []float64) (*evaluation, error) {
	for _, known := range []*evaluation{m.current, m.last} {
		if known != nil && slices.Equal(known.X, x) {
			return known, nil
		}
	}
	var e *evaluation
	var err error
	if m.best.u != nil && slices.Equal(m.best.x, x) { // the density may have several modes
		e, err = m.evaluate(x, mode{iterate: iterate{Point: objective.Point{X: m.best.u}}})
	} else if m.current != nil {
		e, err = m.evaluate(x, m.current.mode, m.last.mode)
	}
	if err == nil && (e == nil || e.failure != nil) {
		e, err = m.evaluate(x, mode{iterate: iterate{Point: objective.Point{X: picked(m.free.Point(x), m.Reals)}}})
	}
	if err != nil || !e.Finite() {
		return e, err
	}
	if m.last = e; m.current == nil || e.Value < m.current.Worst() {
		m.current = e
	}
	if m.best.u == nil || e.Worst() < m.best.value {
		m.best.x, m.best.u, m.best.value = e.X, e.mode.X, e.Worst()
	}
	return e, nil
}

// evaluate evaluates the function at x, from whichever of some modes has the highest density there.
func (m *Marginal) evaluate(x []float64, starts ...mode) (*evaluation, error) {
	e := &evaluation{theta: slices.Clone(m.theta)}
	for k, i := range m.index {
		e.theta[i] = x[k]
	}
	s := m.searchAt(m.ctx, e.theta)
	p, c := s.at(starts[0].X), starts[0].curvature
	for _, other := range starts[1:] {
		if &other.X[0] == &p.X[0] {
			continue
		}
		if q := s.at(other.X); q.Worst() < p.Worst() {
			p, c = q, other.curvature
		}
	}
	if e.mode, e.failure = s.find(p, c); e.failure == nil {
		e.Point, e.failure = s.integrate(e.mode)
	}
	if e.X = slices.Clone(x); e.failure != nil {
		e.Value, e.Gradient = e.failure.value, vector.Fill(make([]float64, len(x)), math.NaN())
	} else {
		e.Gradient = picked(e.Gradient, m.index)
	}
	return e, s.Err
}

// Gradient stores the gradient at x in dst, and returns the value.
func (m *Marginal) Gradient(dst, x []float64) (float64, error) {
	value, _, err := m.BoundedGradient(dst, x)
	return value, err
}

// BoundedGradient is Gradient with a bound on the rounding error of the value.
func (m *Marginal) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	e, err := m.at(x)
	copy(dst, e.Gradient)
	return e.Value, e.Rounding, err
}

// around returns the neighbourhood of x, in which every search starts from the mode at x.
func (m *Marginal) around(x []float64) (objective.Neighbourhood, error) {
	origin, err := m.at(x)
	if err == nil && origin.Finite() {
		m.current = origin
	}
	return objective.Neighbourhood{Origin: origin.Point, Kinds: m.kinds(), At: func(x []float64) (objective.Point, error) {
		e, err := m.evaluate(x, origin.mode)
		return e.Point, err
	}}, err
}

// Hessian stores in dst the central differences of the gradient.
func (m *Marginal) Hessian(dst *mat.SymDense, x []float64) error { return m.hessian(dst, x, true) }

func (m *Marginal) hessian(dst *mat.SymDense, x []float64, central bool) error {
	near, err := m.around(x)
	if err != nil {
		return err
	}
	return m.Differences.Hessian(dst, near, central)
}

// HessianVec stores in dst the central difference of the gradient along v.
func (m *Marginal) HessianVec(dst, x, v []float64) error {
	near, err := m.around(x)
	if err != nil {
		return err
	}
	return m.Differences.HessianVec(dst, near, v)
}

// SparseHessian returns nil: the latent variables link all parameters.
func (m *Marginal) SparseHessian([]float64) (*sparse.Symmetric, error) { return nil, nil }
