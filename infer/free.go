package infer

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

// objective is a negative log-likelihood. It may also be an optim.BatchObjective.
type objective interface {
	optim.HessianObjective
	optim.HessianVecObjective
}

// freeReals tells the reals that a search moves from those that it holds.
type freeReals struct {
	held  []float64 // all reals; only those not in index matter
	index []int     // of the free reals, ascending
}

// freeExcept holds the marked reals at their values in x.
func freeExcept(x []float64, fixed []bool) freeReals {
	r := freeReals{held: slices.Clone(x)}
	for i := range x {
		if fixed == nil || !fixed[i] {
			r.index = append(r.index, i)
		}
	}
	return r
}

func (r freeReals) all() bool { return len(r.index) == len(r.held) }

func (r freeReals) has(i int) bool {
	_, ok := slices.BinarySearch(r.index, i)
	return ok
}

// pick returns the free entries of a vector over all reals.
func (r freeReals) pick(all []float64) []float64 {
	free := make([]float64, len(r.index))
	for k, i := range r.index {
		free[k] = all[i]
	}
	return free
}

// point returns all reals, given the free ones.
func (r freeReals) point(free []float64) []float64 { return r.scatter(slices.Clone(r.held), free) }

// direction returns a vector over all reals that is 0 at the held ones.
func (r freeReals) direction(free []float64) []float64 {
	return r.scatter(make([]float64, len(r.held)), free)
}

func (r freeReals) scatter(all, free []float64) []float64 {
	for k, i := range r.index {
		all[i] = free[k]
	}
	return all
}

// embed returns a matrix over all reals that is 0 at the held ones.
func (r freeReals) embed(free mat.Symmetric) *mat.SymDense {
	all := mat.NewSymDense(len(r.held), nil)
	for a, i := range r.index {
		for b, j := range r.index[:a+1] {
			all.SetSym(i, j, free.At(a, b))
		}
	}
	return all
}

// columns returns the free columns of a matrix over all reals, or one of zeros if none is free.
func (r freeReals) columns(all *mat.Dense) *mat.Dense {
	if r.all() {
		return all
	}
	rows, _ := all.Dims()
	free := mat.NewDense(rows, max(1, len(r.index)), nil)
	for i := range rows {
		copy(free.RawRowView(i), r.pick(all.RawRowView(i)))
	}
	return free
}

// rows returns a matrix with a row for each real, given the free ones. The others are 0.
func (r freeReals) rows(free *mat.Dense) *mat.Dense {
	all := mat.NewDense(len(r.held), free.RawMatrix().Cols, nil)
	for k, i := range r.index {
		all.SetRow(i, free.RawRowView(k))
	}
	return all
}

// restrict returns f as a function of the free reals.
func (r freeReals) restrict(f objective) objective {
	if r.all() {
		return f
	}
	if batches, ok := f.(optim.BatchObjective); ok {
		return restrictedBatches{restricted{f, r}, batches}
	}
	return restricted{f, r}
}

type restricted struct {
	f    objective
	free freeReals
}

func (r restricted) Size() int { return len(r.free.index) }

func (r restricted) Gradient(dst, x []float64) (float64, error) {
	all := make([]float64, r.f.Size())
	value, err := r.f.Gradient(all, r.free.point(x))
	copy(dst, r.free.pick(all))
	return value, err
}

func (r restricted) Hessian(dst *mat.SymDense, x []float64) error {
	if err := checkHessianSize(r.f.Size(), useProducts); err != nil {
		return err
	}
	all := mat.NewSymDense(r.f.Size(), nil)
	if err := r.f.Hessian(all, r.free.point(x)); err != nil {
		return err
	}
	dst.SubsetSym(all, r.free.index)
	return nil
}

func (r restricted) HessianVec(dst, x, v []float64) error {
	all := make([]float64, r.f.Size())
	err := r.f.HessianVec(all, r.free.point(x), r.free.direction(v))
	copy(dst, r.free.pick(all))
	return err
}

type restrictedBatches struct {
	restricted
	batches optim.BatchObjective
}

func (r restrictedBatches) Rows() int { return r.batches.Rows() }

func (r restrictedBatches) BatchGradient(dst, x []float64, rows []int) (float64, error) {
	all := make([]float64, r.f.Size())
	value, err := r.batches.BatchGradient(all, r.free.point(x), rows)
	copy(dst, r.free.pick(all))
	return value, err
}
