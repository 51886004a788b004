package estimate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Robust is a covariance made from the scores of the observations.
type Robust struct {
	*information.Covariance
	Label string // what the summary calls it
	// Floor is the ratio to the observed standard error below which this one is 0 by
	// construction, as that of a group's mean is if the group has one row or is one cluster.
	Floor float64
}

const (
	// leastRoot is the smallest root of an eigenvalue, relative to the largest, that rounding error leaves two digits.
	leastRoot = 1e-7
	// overResidue is how many times the gradient that the search has left, which the scores add up to, a score must be.
	overResidue = 100
)

// WithScores returns a copy of f with the covariance R·M^power·Rᵀ, where R is the [Fit.Basis], a root of the inverse
// of the observed information, and M is a sum of products of scores along it. A power of 1 gives the sandwich,
// and −1 the inverse of the products. R removes the units, and leaves out what is not estimable.
func (f *Fit) WithScores(ctx context.Context, basis *mat.Dense, m *mat.SymDense, power float64, label string) (*Fit, error) {
	if len(f.X) == 0 {
		return f, nil
	}
	if !vector.Finite(m.RawSymmetric().Data...) {
		return nil, errors.New("its matrix is not finite")
	}
	values, vectors, err := dense.SymEigen(ctx, m)
	if err != nil {
		return nil, err
	}
	residue := max(f.Covariance.Distance(f.Gradient), min(math.Sqrt(f.Rounding), leastRoot)/overResidue)
	floor := max(leastRoot*math.Sqrt(floats.Max(values)), overResidue*residue)
	if power < 0 && !(values[0] > floor*floor) {
		return nil, errors.New("its matrix is singular")
	}
	factors := make([]float64, len(values))
	for j, value := range values {
		if value > floor*floor {
			factors[j] = math.Pow(value, power/2)
		}
	}
	for i := range values {
		floats.Mul(vectors.RawRowView(i), factors)
	}
	root, err := dense.Product(ctx, basis, vectors)
	if err != nil {
		return nil, err
	}
	for k, i := range f.Free.Index { // keep the rows of the free reals
		root.SetRow(k, root.RawRowView(i))
	}
	fit := *f
	fit.Robust = &Robust{Covariance: &information.Covariance{Root: root.Slice(0, len(f.X), 0, len(values)).(*mat.Dense)}, Label: label}
	if power > 0 {
		fit.Robust.Floor = floor
	}
	return &fit, nil
}
