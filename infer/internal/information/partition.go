package information

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Partition divides the reals into the weak and the identified ones. With the
// weak ones held, the information of the others is positive definite.
type Partition struct {
	Weak []int
	// Tangent[k] is the move of all reals by which the identified ones stay at their
	// maximum when real Weak[k] grows by 1. Its identified part is −Hᵢᵢ⁻¹Hᵢₖ.
	Tangent [][]float64
	// Curvature[k] is that along Tangent[k], or 0 if it is rounding error.
	Curvature []float64
	// Covariance is that of the identified reals, and 0 for the weak ones.
	Covariance *Covariance
}

const (
	// rankMargin is how many times its measured rounding error a curvature must be to count.
	rankMargin = 1e3
	// tie is the relative difference below which two pivots are equal but for
	// rounding. The earlier real is then taken, on every machine.
	tie = 1e-9
)

// Leading returns the Cholesky factor of a sparse h on those reals that are not marked and whose
// pivots keep half their digits. It returns nil if h is not sparse, or after an error of e.
func Leading(e objective.Evaluator, h mat.Symmetric, marked []bool) (factor *sparse.Factor) {
	matrix, isSparse := h.(*sparse.Symmetric)
	if !isSparse || !e.OK() {
		return nil
	}
	scale := matrix.Scale()
	for i := range marked {
		if marked[i] {
			scale[i] = 0
		}
	}
	factor, e.Err = matrix.Cholesky(e.Ctx, sparse.Factoring{Scale: scale, LeastPivot: 1.0 / maxCondition})
	return factor
}

// checkRoom returns an error unless there is memory for some steps of n reals, their images, and the root that they make.
func checkRoom(e objective.Evaluator, steps, n int) error {
	if err := memory.CheckMatrix(e.Ctx, 3*steps, n); err != nil {
		return fmt.Errorf("the information of %d reals is all but singular in up to %d directions, and to follow them %w", n, steps, err)
	}
	return nil
}

// Factorize is Cholesky's factorisation with pivoting, as Gram–Schmidt in the inner
// product H. A real is identified if its curvature, given those before it, is positive
// and accept agrees. accept gets the real, and the step of one standard error that it would add to the root.
// The reals of leading, which may be nil, come first and are all identified. An error is kept by e.
//
// Forming H squares the condition number of a design. So where a pivot has lost half
// its digits it is computed again by exact products with the Hessian of e at x, which loses only the root.
func Factorize(
	e objective.Evaluator, x []float64, h mat.Symmetric, leading *sparse.Factor, accept func(i int, step []float64) bool,
) Partition {
	n := len(x)
	f := factors{h: h, leading: leading, times: func(v []float64) []float64 { return e.HessianVec(x, v) }}
	open, pivots := make([]int, n), make([]float64, n) // pivots are for a unit diagonal
	for i := range n {
		open[i] = i
		if h.At(i, i) > 0 {
			pivots[i] = 1
		}
	}
	if leading != nil {
		for _, i := range leading.Kept {
			open[i] = -1
		}
		open = slices.DeleteFunc(open, func(i int) bool { return i < 0 })
		e.Fill(nil, nil, func() error { return checkRoom(e, len(open), n) })
	}
	var p Partition
	for len(open) > 0 && e.OK() {
		best := 0
		for k, i := range open {
			if pivots[i] > pivots[open[best]]+tie*math.Abs(pivots[open[best]]) {
				best = k
			}
		}
		i := open[best]
		open = slices.Delete(open, best, best+1)
		step, image, curvature := f.orthogonalize(i)
		floats.Scale(1/math.Sqrt(curvature), step)
		floats.Scale(1/math.Sqrt(curvature), image)
		if !vector.Finite(curvature) || !vector.Finite(step...) || !accept(i, step) {
			p.Weak = append(p.Weak, i)
			continue
		}
		f.steps, f.images = append(f.steps, step), append(f.images, image)
		for _, j := range open {
			pivots[j] -= image[j] / h.At(j, j) * image[j]
		}
	}
	slices.Sort(p.Weak)
	for k := 0; k < len(p.Weak) && e.OK(); k++ {
		tangent, _, curvature := f.orthogonalize(p.Weak[k])
		p.Tangent, p.Curvature = append(p.Tangent, tangent), append(p.Curvature, curvature)
	}
	p.Covariance = f.covariance(e)
	return p
}

// covariance returns the covariance whose root has the steps as its columns.
func (f *factors) covariance(e objective.Evaluator) *Covariance {
	c := &Covariance{Sparse: f.leading}
	if e.OK() && (f.leading == nil || len(f.steps) > 0) {
		c.Root, e.Err = NewMatrix(e.Ctx, f.h.SymmetricDim(), len(f.steps))
	}
	for k := 0; k < len(f.steps) && e.OK(); k++ {
		c.Root.SetCol(k, f.steps[k])
	}
	return c
}

// factors holds steps that are orthonormal in the inner product H, and H times each.
type factors struct {
	h             mat.Symmetric
	leading       *sparse.Factor // stands for the first steps; may be nil
	times         krylov.Operator
	steps, images [][]float64
}

// orthogonalize returns unit vector i less its parts along the steps, H times that, and
// its curvature. The curvature is 0 if it cannot be told from rounding error.
func (f *factors) orthogonalize(i int) (step, image []float64, curvature float64) {
	step = make([]float64, f.h.SymmetricDim())
	step[i] = 1
	if f.leading == nil {
		image = mat.Col(nil, i, f.h)
	} else {
		h := f.h.(*sparse.Symmetric)
		floats.Sub(step, f.leading.Solve(h.Times(step)))
		image = h.Times(step)
	}
	for k, earlier := range f.steps {
		if part := f.images[k][i]; part != 0 && vector.Finite(part) {
			floats.AddScaled(step, -part, earlier)
			floats.AddScaled(image, -part, f.images[k])
		}
	}
	var uncancelled float64 // the curvature that the step would have if H were diagonal
	for j, v := range step {
		if v != 0 {
			uncancelled += v * f.h.At(j, j) * v
		}
	}
	if !(math.Abs(image[i]) < math.Abs(uncancelled)/maxCondition) {
		return step, image, image[i]
	}

	image = f.times(step)
	if f.leading != nil {
		floats.Sub(step, f.leading.Solve(image))
	}
	for _, earlier := range f.steps {
		if part := floats.Dot(earlier, image); vector.Finite(part) {
			floats.AddScaled(step, -part, earlier)
		}
	}
	// What still lies along the earlier steps is the rounding error of a product.
	image = f.times(step)
	var noise float64
	if f.leading != nil {
		noise = floats.Norm(f.leading.Whiten(image), 2)
	}
	for _, earlier := range f.steps {
		noise = math.Hypot(noise, floats.Dot(earlier, image))
	}
	noise = max(noise, vector.Eps*math.Sqrt(uncancelled))
	curvature = floats.Dot(step, image)
	if !(math.Sqrt(curvature) > rankMargin*noise) {
		curvature = 0
	}
	return step, image, curvature
}

// Whiten returns the inverse of h, however ill-conditioned, or nil if h is not
// positive definite beyond rounding error. h is the Hessian of e at x.
func Whiten(e objective.Evaluator, x []float64, h mat.Symmetric) *Covariance {
	leading := Leading(e, h, nil)
	if !e.OK() || leading != nil && checkRoom(e, len(x)-len(leading.Kept), len(x)) != nil {
		return nil
	}
	if leading == nil {
		var c *Covariance
		c, e.Err = Invert(e.Ctx, h, maxCondition)
		if c != nil || e.Err != nil {
			return c
		}
	}
	for i := range x {
		if !(h.At(i, i) > 0) {
			return nil
		}
	}
	p := Factorize(e, x, h, leading, func(int, []float64) bool { return true })
	if len(p.Weak) == 0 && e.OK() {
		return p.Covariance
	}
	return nil
}
