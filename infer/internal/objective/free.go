package objective

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// Free tells the reals that a search moves from those that it holds.
type Free struct {
	held  []float64 // all reals; only those not in Index matter
	Index []int     // of the free reals, ascending
}

// Hold holds the marked reals at their values in x.
func Hold(x []float64, held []bool) Free {
	r := Free{held: slices.Clone(x)}
	for i := range x {
		if !held[i] {
			r.Index = append(r.Index, i)
		}
	}
	return r
}

// Only holds all reals at their values in x but the listed ones, which ascend.
func Only(x []float64, free []int) Free { return Free{slices.Clone(x), free} }

// Holding returns the same free reals, with the others held at their values in x.
func (r Free) Holding(x []float64) Free { return Only(x, r.Index) }

func (r Free) all() bool { return len(r.Index) == len(r.held) }

// Has reports whether real i is free.
func (r Free) Has(i int) bool {
	_, ok := slices.BinarySearch(r.Index, i)
	return ok
}

// Range returns the places among the free reals of those from start to end − 1: from first to past − 1.
func (r Free) Range(start, end int) (first, past int) {
	first, _ = slices.BinarySearch(r.Index, start)
	past, _ = slices.BinarySearch(r.Index, end)
	return first, past
}

// Pick returns the free entries of a vector over all reals.
func (r Free) Pick(all []float64) []float64 { return Pick(all, r.Index) }

// Pick returns the entries at the listed places.
func Pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for k, i := range places {
		picked[k] = all[i]
	}
	return picked
}

// Values returns the free reals as they were when the others came to be held.
func (r Free) Values() []float64 { return r.Pick(r.held) }

// Point returns all reals, given the free ones.
func (r Free) Point(free []float64) []float64 { return r.scatter(slices.Clone(r.held), free) }

// Direction returns a vector over all reals that is 0 at the held ones, and everywhere if free is nil.
func (r Free) Direction(free []float64) []float64 {
	return r.scatter(make([]float64, len(r.held)), free)
}

func (r Free) scatter(all, free []float64) []float64 {
	for k, v := range free {
		all[r.Index[k]] = v
	}
	return all
}

// Marks returns marks over all reals, given those of the free ones, which may be nil.
func (r Free) Marks(free []bool) []bool {
	all := make([]bool, len(r.held))
	for k, marked := range free {
		all[r.Index[k]] = marked
	}
	return all
}

// Embed returns a matrix over all reals that is 0 at the held ones.
func (r Free) Embed(ctx context.Context, free mat.Symmetric) (*mat.SymDense, error) {
	all, err := NewHessian(ctx, len(r.held), UseDelta)
	for a := 0; a < len(r.Index) && err == nil; a++ {
		for b := a; b < len(r.Index); b++ {
			all.SetSym(r.Index[a], r.Index[b], free.At(a, b))
		}
		err = ctx.Err()
	}
	return all, err
}

// Columns drops the held columns from the rows of a matrix over all reals, in place.
func (r Free) Columns(rows []sparse.Vector) {
	for i := 0; i < len(rows) && !r.all(); i++ {
		kept := rows[i][:0]
		for _, t := range rows[i] {
			if k, ok := slices.BinarySearch(r.Index, t.Index); ok {
				kept = append(kept, sparse.Term{Index: k, Value: t.Value})
			}
		}
		rows[i] = kept
	}
}

// Size returns the number of all reals.
func (r Free) Size() int { return len(r.held) }

// Rows returns a matrix with a row for each real, given the free ones. The others are 0. It may be the same matrix.
func (r Free) Rows(free *mat.Dense) *mat.Dense {
	if r.all() {
		return free
	}
	all := mat.NewDense(len(r.held), free.RawMatrix().Cols, nil)
	for k, i := range r.Index {
		all.SetRow(i, free.RawRowView(k))
	}
	return all
}

// Restrict returns f, a function of all reals, as one of the free reals.
func (r Free) Restrict(ctx context.Context, f Function) Function {
	if r.all() {
		return f
	}
	return restricted{ctx, f, r}
}

type restricted struct {
	ctx  context.Context
	f    Function
	free Free
}

func (r restricted) Size() int { return len(r.free.Index) }

func (r restricted) Gradient(dst, x []float64) (float64, error) {
	all := make([]float64, r.f.Size())
	value, err := r.f.Gradient(all, r.free.Point(x))
	copy(dst, r.free.Pick(all))
	return value, err
}

func (r restricted) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	all := make([]float64, r.f.Size())
	value, rounding, err = r.f.BoundedGradient(all, r.free.Point(x))
	copy(dst, r.free.Pick(all))
	return value, rounding, err
}

// fewFree is how many times the free reals must be outnumbered for their columns of a Hessian to be computed one by one.
const fewFree = 10

func (r restricted) Hessian(dst *mat.SymDense, x []float64) error {
	if fewFree*len(x) < r.f.Size() {
		column := make([]float64, len(x))
		for j := range x {
			if err := r.HessianVec(column, x, sparse.Vector{{Index: j, Value: 1}}.Dense(len(x))); err != nil {
				return err
			}
			for i, v := range column[:j+1] {
				dst.SetSym(i, j, v)
			}
		}
		return nil
	}
	all, err := NewHessian(r.ctx, r.f.Size(), UseProducts)
	if err != nil {
		return err
	}
	if err := r.f.Hessian(all, r.free.Point(x)); err != nil {
		return err
	}
	dst.SubsetSym(all, r.free.Index)
	return nil
}

func (r restricted) SparseHessian(x []float64) (*sparse.Symmetric, error) {
	all, err := r.f.SparseHessian(r.free.Point(x))
	if all == nil {
		return nil, err
	}
	return all.Subset(r.free.Index), nil
}

func (r restricted) HessianVec(dst, x, v []float64) error {
	all := make([]float64, r.f.Size())
	err := r.f.HessianVec(all, r.free.Point(x), r.free.Direction(v))
	copy(dst, r.free.Pick(all))
	return err
}
