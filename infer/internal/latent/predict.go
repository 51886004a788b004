package latent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Failure returns the reason why there is no mode at x. It is empty if there is one, or if the density is not finite.
func (m *Marginal) Failure(x []float64) string {
	if e, err := m.at(x); err == nil && e.failure != nil {
		return e.failure.reason
	}
	return ""
}

// PutModes puts the modes at x into all, a vector over all reals. Where none is found it leaves that as it is.
func (m *Marginal) PutModes(all, x []float64) {
	var u []float64
	if slices.Equal(x, m.best.x) {
		u = m.best.u
	}
	if u == nil {
		own := *m // so that looking changes nothing
		e, _ := own.at(x)
		u = e.mode.X
	}
	for k, v := range u {
		all[m.Reals[k]] = v
	}
}

// Work returns about the number of operations in one evaluation near x, given that for the joint density.
func (m *Marginal) Work(x []float64, joint float64) float64 {
	const passes = 10 // for the mode, H and the third derivatives
	work := passes * joint
	if m.rule != nil {
		work += 2 * float64(m.rule.grid) * joint
	}
	if e, err := m.at(x); err == nil && e.failure == nil {
		work += e.mode.factor.Work()
	}
	return work
}

// MoveModes moves the latent reals in all to their modes at x, except those that are within slack
// conditional standard deviations of them. So the modes stay where they are as a variance leaves 0.
func (m *Marginal) MoveModes(all, x []float64, slack float64) error {
	e, err := m.at(x)
	if err != nil || e.failure != nil {
		return err
	}
	variances := e.mode.inverse()
	for k, i := range m.Reals {
		if u := e.mode.X[k]; !(math.Abs(u-all[i]) < slack*math.Sqrt(variances.At(k, k))) {
			all[i] = u
		}
	}
	return nil
}

// JointCovariance returns the covariance of the listed reals, which are the free and the latent ones, given
// the dense covariance V of the free ones at x. That of the modes is H⁻¹ + J·V·Jᵀ, for J = −H⁻¹·f_uθ
// (Kass and Steffey, 1989). It is kept as the factor of H and a root with a column for each of V's.
func (m *Marginal) JointCovariance(x []float64, v *information.Covariance, reals []int) (*information.Covariance, error) {
	e, err := m.at(x)
	if err != nil {
		return nil, err
	} else if e.failure != nil {
		return nil, errors.New(cmp.Or(e.failure.reason, "the density is not finite at the estimate"))
	}
	if err := memory.CheckMatrix(context.Background(), len(reals), v.Rank()); err != nil {
		return nil, fmt.Errorf("the derivatives of %d modes in %d parameters %v", len(m.Reals), v.Rank(), err)
	}
	rows := make([]int, len(m.Reals))
	for k, i := range m.Reals {
		rows[k] = sort.SearchInts(reals, i)
	}
	root, f := mat.NewDense(len(reals), v.Rank(), nil), m.joint.At(m.ctx, e.theta)
	for c := range v.Rank() {
		step := make([]float64, len(e.theta))
		for k, i := range m.free.Index {
			step[m.index[k]] = v.Root.At(k, c)
			root.Set(sort.SearchInts(reals, i), c, v.Root.At(k, c))
		}
		change, err := f.MixedTransposed(e.mode.X, step)
		if err != nil {
			return nil, err
		}
		for k, move := range e.mode.factor.Solve(change) {
			root.Set(rows[k], c, -move)
		}
	}
	return &information.Covariance{Sparse: e.mode.factor.Embed(rows, len(reals)), Root: root}, nil
}
