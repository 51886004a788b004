package objective

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// Point is a vector of reals with a function's value and gradient there. Its slices are never changed.
type Point struct {
	X, Gradient []float64
	Value       float64
	Rounding    float64 // a bound on the error of Value; 0 if it was not asked for
}

// Finite reports whether p is in the function's domain.
func (p Point) Finite() bool {
	return vector.Finite(p.Value, p.Rounding) && vector.Finite(p.Gradient...)
}

// Worst returns the highest that the true value can be, or +Inf outside the
// domain. Points are compared by it, so that rounding error is never a gain.
func (p Point) Worst() float64 {
	if !p.Finite() {
		return math.Inf(1)
	}
	return p.Value + p.Rounding
}

// Evaluator calls a function. After an error, which its Guard keeps, every result is NaN.
type Evaluator struct {
	*guard.Guard
	F Function
	// SearchMode is nil if the Hessian of F is exact. Otherwise it is turned on for the length of each search,
	// during which the function beneath F may give cheaper Hessians, good enough to steer by but not to judge by.
	SearchMode func(on bool)
}

// At evaluates the function at x, with its rounding bound.
func (e Evaluator) At(x []float64) Point {
	p := Point{X: x, Gradient: make([]float64, len(x))}
	if !e.Fill(p.Gradient, x, func() (err error) {
		p.Value, p.Rounding, err = e.F.BoundedGradient(p.Gradient, x)
		return err
	}) {
		p.Value = math.NaN()
	}
	return p
}

// Gradient returns the gradient at x, which is NaN if the value is not finite.
func (e Evaluator) Gradient(x []float64) []float64 {
	gradient := make([]float64, len(x))
	e.Fill(gradient, x, func() error {
		value, err := e.F.Gradient(gradient, x)
		if !vector.Finite(value) {
			vector.Fill(gradient, math.NaN())
		}
		return err
	})
	return gradient
}

// Hessian returns the Hessian at x: sparse if it can be, and otherwise dense.
func (e Evaluator) Hessian(x []float64) mat.Symmetric {
	if h := e.SparseHessian(x); h != nil {
		return h
	}
	var h *mat.SymDense
	if e.OK() {
		h, e.Err = NewHessian(e.Ctx, len(x), UseProducts)
	}
	if h == nil {
		return mat.NewDiagDense(len(x), vector.Scaled(math.NaN(), x))
	}
	e.Fill(h.RawSymmetric().Data, x, func() error { return e.F.Hessian(h, x) })
	return h
}

// SparseHessian returns the Hessian at x if it is large and sparse, and otherwise nil.
func (e Evaluator) SparseHessian(x []float64) (h *sparse.Symmetric) {
	e.Fill(nil, nil, func() (err error) {
		h, err = e.F.SparseHessian(x)
		return err
	})
	return h
}

// HessianVec returns the product of the Hessian at x with v.
func (e Evaluator) HessianVec(x, v []float64) []float64 {
	product := make([]float64, len(x))
	e.Fill(product, x, func() error { return e.F.HessianVec(product, x, v) })
	return product
}

// With returns an evaluator of f that shares e's error.
func (e Evaluator) With(f Function) Evaluator {
	e.F = f
	return e
}

// Restrict returns an evaluator of the same function over some of its reals.
func (e Evaluator) Restrict(free Free) Evaluator { return e.With(free.Restrict(e.Ctx, e.F)) }

// SettingsError reports settings that optim refuses.
type SettingsError struct{ error }

// inexactTolerance is the distance, in standard errors, at which a search ends if its Hessians are not exact.
const inexactTolerance = 1e-6

// Minimize runs one search from start. Its status is optim.Failed if start is
// outside the domain, or after an error. It has no Hessian unless that is fit for a verdict.
func (e Evaluator) Minimize(start []float64, settings optim.Settings) optim.Result {
	result := optim.Result{Progress: optim.Progress{X: start, Value: math.NaN()}}
	if e.SearchMode != nil {
		e.SearchMode(true)
		defer e.SearchMode(false)
		// The error of such a function can grow without limit, and the search must stop where that outweighs its gain.
		e.F = Pessimistic(e.F)
		settings.Tolerance = max(settings.Tolerance, inexactTolerance)
	}
	e.Fill(nil, start, func() error {
		end, err := optim.Minimize(e.Ctx, e.F, start, &settings)
		if end == nil {
			return SettingsError{err}
		}
		result = *end
		switch {
		case errors.Is(err, optim.ErrNotConverged), errors.Is(err, optim.ErrStart):
			return nil // the status says it
		case end.Status == optim.Canceled:
			return e.Ctx.Err()
		}
		return err
	})
	if e.SearchMode != nil {
		result.Hessian = nil
	}
	return result
}
