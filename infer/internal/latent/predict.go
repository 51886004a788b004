package latent

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// Failure returns the reason why there is no mode at x. It is empty if there is one, or if the density is not finite.
func (m *Marginal) Failure(x []float64) string {
	e, err := m.at(x)
	if err != nil || e.failure == nil {
		return ""
	}
	return e.failure.reason
}

// Complete returns all reals: x, the held ones, and the latent ones at their mode, or at their start if none is found.
func (m *Marginal) Complete(x []float64) []float64 {
	u := m.best.u
	if u == nil || !slices.Equal(x, m.best.x) {
		own := *m // so that looking changes nothing
		e, _ := own.at(x)
		u = e.mode.X
	}
	all := m.free.Point(x)
	for k, v := range u {
		i := m.reals[k]
		all[i] = v
		if m.logarithmic[i] {
			all[i] = objective.RealOfLogScale(v)
		}
	}
	return all
}

// Work returns about the number of operations in one evaluation near x, given that for the joint density.
func (m *Marginal) Work(x []float64, joint float64) float64 {
	const passes = 10 // for the mode, H and the third derivatives
	work := passes * joint
	if m.rule != nil {
		work += 2 * float64(m.rule.grid) * joint
	}
	e, err := m.at(x)
	if err == nil && e.failure == nil {
		work += e.mode.factor.Work()
	}
	return work
}

// Propagate returns the covariance of all reals, given the covariance V of the free ones at x. That of the modes is
// H⁻¹ + J·V·Jᵀ, for J = −H⁻¹·f_uθ (Kass and Steffey, 1989).
// It is kept as the factor of H and a root with a column for each of V's.
func (m *Marginal) Propagate(x []float64, v *information.Covariance) (*information.Covariance, error) {
	e, err := m.at(x)
	if err != nil {
		return nil, err
	} else if e.failure != nil {
		return nil, errors.New(cmp.Or(e.failure.reason, "the density is not finite at the estimate"))
	}
	factor, slopes, err := m.factorInReals(e.mode)
	if err != nil {
		return nil, err
	}
	root, err := information.NewMatrix(m.ctx, m.free.Size(), v.Rank())
	if err != nil {
		return nil, fmt.Errorf("the derivatives of the modes in the parameters: %w", err)
	}
	f := m.joint.At(m.ctx, e.theta)
	for c := range v.Rank() {
		column, step := v.Unwhiten(sparse.Vector{{Index: c, Value: 1}}.Dense(v.Rank())), make([]float64, len(e.theta))
		for k, i := range m.free.Index {
			step[m.index[k]] = column[k]
			root.Set(i, c, column[k])
		}
		change, err := f.MixedTransposed(e.mode.X, step)
		if err != nil {
			return nil, err
		}
		for k, move := range e.mode.factor.Solve(change) {
			root.Set(m.reals[k], c, -move*slopes[k])
		}
	}
	return &information.Covariance{Sparse: factor.Embed(m.reals, m.free.Size()), Root: root}, nil
}

// factorInReals returns the factor of H for the latent reals in place of u, and the derivative of each real in its u.
func (m *Marginal) factorInReals(at mode) (factor *sparse.Factor, slopes []float64, err error) {
	slopes = slices.Repeat([]float64{1}, len(at.X))
	if !slices.Contains(m.logarithmic, true) {
		return at.factor, slopes, nil
	}
	for k, i := range m.reals {
		if m.logarithmic[i] {
			slopes[k] = objective.RealPerLogScale(objective.RealOfLogScale(at.X[k]))
		}
	}
	h := at.h.Like(func(i, j int) float64 { return at.h.At(i, j) / slopes[i] / slopes[j] })
	factor, err = h.Cholesky(m.ctx, sparse.Factoring{Scale: h.Scale(), LeastPivot: leastPivot})
	return factor, slopes, err
}
