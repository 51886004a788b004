package estimate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Robust is a covariance made from the scores of the observations.
type Robust struct {
	information.Covariance
	Label string // what the summary calls it

	// floor is the ratio to the observed standard error below which this one is rounding error.
	floor float64
}

// vanishes reports whether a robust standard error is 0 by construction, as that of a group's
// mean is if the group has one row or is one cluster. r may be nil.
func (r *Robust) vanishes(stdErr, observed float64) bool {
	return r != nil && stdErr < r.floor*observed
}

// InUse returns the covariance in use.
func (f *Fit) InUse() *information.Covariance {
	if f.Robust != nil {
		return &f.Robust.Covariance
	}
	return f.Covariance
}

// Matrix returns the covariance in use, over all reals. It has NaN for the reals whose variance vanishes. f must be dense.
func (f *Fit) Matrix() *mat.SymDense {
	v := new(mat.SymDense)
	v.SymOuterK(1, f.InUse().Root)
	for k, observed := range f.Covariance.StdErrsOfReals(len(f.X)) {
		if f.Robust.vanishes(math.Sqrt(v.At(k, k)), observed) {
			Blank(v, k)
		}
	}
	return f.Free.Embed(v)
}

// Blank sets row and column i of v to NaN.
func Blank(v *mat.SymDense, i int) {
	for j := range v.SymmetricDim() {
		v.SetSym(i, j, math.NaN())
	}
}

// Basis returns the whitened coordinates, as the columns of a matrix over all reals. f must be dense.
func (f *Fit) Basis() *mat.Dense { return f.Free.Rows(f.Covariance.Root) }

const (
	// leastRoot is the smallest root of an eigenvalue, relative to the largest, that rounding error leaves two digits.
	leastRoot = 1e-7
	// overResidue is how many times the gradient that the search has left, which the scores add up to, a score must be.
	overResidue = 100
)

// WithScores returns a copy of f with the covariance R·M^power·Rᵀ, where R·Rᵀ is the inverse of the
// observed information and M is a sum of products of scores along [Fit.Basis]. A power of 1 gives the
// sandwich, and −1 the inverse of the products. R removes the units, and leaves out what is not estimable.
func (f *Fit) WithScores(m *mat.SymDense, power float64, label string) (*Fit, error) {
	if len(f.X) == 0 {
		return f, nil
	}
	var eigen mat.EigenSym
	if ok, err := guard.Await(f.Context(), func() (bool, error) { return vector.Finite(mat.Sum(m)) && eigen.Factorize(m, true), nil }); err != nil {
		return nil, fmt.Errorf("infer: no covariance (%s): %w", label, err)
	} else if !ok {
		return nil, fmt.Errorf("infer: no covariance (%s): its matrix is not finite", label)
	}
	values := eigen.Values(nil)
	residue := max(f.Covariance.Distance(f.Gradient), min(math.Sqrt(f.Rounding), leastRoot)/overResidue)
	floor := max(leastRoot*math.Sqrt(floats.Max(values)), overResidue*residue)
	if power < 0 && !(values[0] > floor*floor) {
		return nil, fmt.Errorf("infer: no covariance (%s): its matrix is singular", label)
	}
	var vectors, root mat.Dense
	eigen.VectorsTo(&vectors)
	vectors.Apply(func(_, j int, v float64) float64 {
		if values[j] <= floor*floor {
			return 0
		}
		return v * math.Pow(values[j], power/2)
	}, &vectors)
	root.Mul(f.Covariance.Root, &vectors)
	fit := *f
	if fit.Robust = (&Robust{information.Covariance{Root: &root}, label, floor}); power < 0 {
		fit.Robust.floor = 0
	}
	return &fit, nil
}
