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

// Marginal is minus the marginal log-likelihood, as a function of the free reals. Each search for a mode starts from
// earlier ones, so a Marginal serves one goroutine, and the last digits of a result depend on the calls before it.
type Marginal struct {
	*Integral
	ctx   context.Context
	free  objective.Free
	kinds objective.Kinds // of the free reals
	theta []float64       // with the held values
	index []int           // of the free reals in θ
	start mode            // where a search begins if there is no mode yet

	// current is the point that a search has reached, and last the latest one with a mode.
	current, last *evaluation
	// best is the lowest point so far, and its mode.
	best struct {
		x, u  []float64
		value float64
	}
	differences objective.Differences
	// searching says that a search is under way, and begun that it has taken its start.
	searching, begun bool
}

// evaluation is the marginal likelihood at one point. It has a mode unless it has a failure.
type evaluation struct {
	objective.Point
	theta   []float64
	mode    mode
	failure *failure
}

// Marginal returns the function of the free reals, which are not latent and have the given kinds.
// The values at which free holds the latent reals are the first guess at their mode.
func (in *Integral) Marginal(ctx context.Context, free objective.Free, kinds objective.Kinds) *Marginal {
	m := &Marginal{Integral: in, ctx: ctx, free: free, kinds: kinds, theta: make([]float64, max(1, len(in.others)))}
	all := free.Point(nil)
	copy(m.theta, objective.Pick(all, in.others))
	for _, i := range free.Index {
		m.index = append(m.index, sort.SearchInts(in.others, i))
	}
	m.start.X = objective.Pick(all, in.reals)
	for k, i := range in.reals {
		if in.logarithmic[i] {
			m.start.X[k] = objective.LogScaleOf(all[i])
		}
	}
	return m
}

// SearchMode is that of an [objective.Evaluator]. In a search, Hessians come from one-sided differences, and long steps are refused.
func (m *Marginal) SearchMode(on bool) { m.searching, m.begun = on, false }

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
		e, err = m.evaluate(x, m.start)
	}
	if err != nil || !e.Finite() {
		return e, err
	}
	m.last = e
	if m.current == nil || e.Value < m.current.Worst() {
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
		q := s.at(other.X)
		if q.Worst() < p.Worst() {
			p, c = q, other.curvature
		}
	}
	e.mode, e.failure = s.find(p, c)
	if e.failure == nil {
		e.Point, e.failure = s.integrate(e.mode)
	}
	if e.failure != nil {
		e.Value, e.Rounding = e.failure.value, math.Inf(1)
		e.Gradient = vector.Fill(make([]float64, len(x)), math.NaN())
	} else {
		e.Gradient = objective.Pick(e.Gradient, m.index)
	}
	e.X = slices.Clone(x)
	return e, s.Err
}

// Gradient stores the gradient at x in dst, and returns the value.
func (m *Marginal) Gradient(dst, x []float64) (float64, error) {
	value, _, err := m.BoundedGradient(dst, x)
	return value, err
}

// BoundedGradient is Gradient with a bound on the rounding error of the value.
func (m *Marginal) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	if m.searching && !m.begun {
		m.begun = true
		if _, err := m.around(x); err != nil {
			return 0, 0, err
		}
	}
	if m.searching && m.overshoots(x) {
		return math.Inf(1), 0, nil
	}
	e, err := m.at(x)
	copy(dst, e.Gradient)
	return e.Value, e.Rounding, err
}

// maxFolds is the most factors of e by which one step may take a parameter towards a bound. The likelihood is level
// where a variance is 0, so a step that overshoots there is still a gain, and the search is slow to come back or never does.
const maxFolds = 2

// overshoots reports whether x is too long a step from the current point.
func (m *Marginal) overshoots(x []float64) bool {
	for k := 0; k < len(x) && m.current != nil; k++ {
		var folds float64
		switch from := m.current.X[k]; m.kinds()[k] {
		case objective.Scale:
			folds = objective.LogScaleOf(from) - objective.LogScaleOf(x[k])
		case objective.Bounded:
			folds = math.Abs(x[k]) - max(math.Abs(from), 1)
		}
		if folds > maxFolds {
			return true
		}
	}
	return false
}

// around returns the neighbourhood of x, in which every search starts from the mode at x.
func (m *Marginal) around(x []float64) (objective.Neighbourhood, error) {
	origin, err := m.at(x)
	if err == nil && origin.Finite() {
		m.current = origin
	}
	at := func(x []float64) (objective.Point, error) {
		e, err := m.evaluate(x, origin.mode)
		return e.Point, err
	}
	return objective.Neighbourhood{Ctx: m.ctx, Origin: origin.Point, Kinds: m.kinds(), At: at}, err
}

// Hessian stores in dst the differences of the gradient, which are central unless a search is under way.
func (m *Marginal) Hessian(dst *mat.SymDense, x []float64) error {
	near, err := m.around(x)
	if err != nil {
		return err
	}
	return m.differences.Hessian(dst, near, !m.searching)
}

// HessianVec stores in dst the central difference of the gradient along v.
func (m *Marginal) HessianVec(dst, x, v []float64) error {
	near, err := m.around(x)
	if err != nil {
		return err
	}
	return near.HessianVec(dst, v, m.differences.Last())
}

// SparseHessian returns nil: the latent variables link all parameters.
func (m *Marginal) SparseHessian([]float64) (*sparse.Symmetric, error) { return nil, nil }
