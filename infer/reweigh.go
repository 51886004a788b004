package infer

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// withMeat returns a copy of f whose covariance is the sandwich H⁻¹·meat·H⁻¹,
// for the observed information H. meat is over all reals.
func (f *Fit) withMeat(meat mat.Symmetric, label string) (*Fit, error) {
	return f.withPower(meat, 1, label)
}

// withInformation returns a copy of f whose covariance is the inverse of
// information, which is over all reals.
func (f *Fit) withInformation(information mat.Symmetric, label string) (*Fit, error) {
	return f.withPower(information, -1, label)
}

// withPower returns a copy of f with the covariance R·(RᵀMR)^power·Rᵀ, where
// R·Rᵀ is the inverse of the observed information. Working through R removes
// the units of the reals, and leaves out what is not estimable.
func (f *Fit) withPower(m mat.Symmetric, power float64, label string) (*Fit, error) {
	f, err := f.dense()
	if err != nil {
		return nil, err
	}
	if len(f.free.index) == 0 {
		return f, nil
	}
	var free mat.SymDense
	free.SubsetSym(m, f.free.index)
	var product mat.Dense
	product.Product(f.observed.root.T(), &free, f.observed.root)
	k, _ := product.Dims()
	var eigen mat.EigenSym
	if !finite(mat.Sum(&product)) || !eigen.Factorize(mat.NewSymDense(k, product.RawMatrix().Data), true) {
		return nil, fmt.Errorf("infer: no covariance (%s): its matrix is not finite", label)
	}
	values := eigen.Values(nil)
	if power < 0 && !(values[0] > 1e-10*values[k-1]) {
		return nil, fmt.Errorf("infer: no covariance (%s): its matrix is singular", label)
	}
	var vectors, root mat.Dense
	eigen.VectorsTo(&vectors)
	vectors.Apply(func(_, j int, v float64) float64 { return v * math.Pow(max(values[j], 0), power/2) }, &vectors)
	root.Mul(f.observed.root, &vectors)
	fit := *f
	fit.covariance = &covariance{root: &root, label: label}
	return &fit, nil
}
