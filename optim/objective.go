package optim

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// Objective is a smooth function to minimise. A *graph.Program is one.
//
// A value or gradient that is NaN or infinite marks a point outside the
// function's domain, and the search backs away from it. An error ends the
// search. Methods must neither change nor keep their arguments, except to
// overwrite dst.
type Objective interface {
	// Size returns the number of variables.
	Size() int
	// Gradient stores the gradient at x in dst and returns the value at x.
	Gradient(dst, x []float64) (value float64, err error)
}

// HessianObjective is an Objective that gives its matrix of second derivatives.
type HessianObjective interface {
	Objective
	// Hessian stores the Hessian at x in dst, which has Size rows.
	Hessian(dst *mat.SymDense, x []float64) error
}

// HessianVecObjective is an Objective that multiplies vectors by its Hessian.
type HessianVecObjective interface {
	Objective
	// HessianVec stores in dst the product of the Hessian at x with v.
	HessianVec(dst, x, v []float64) error
}

// BatchObjective is an Objective that is a sum of terms, one for each row of
// some data. [Adam] uses it to take steps on a few rows at a time.
type BatchObjective interface {
	Objective
	// Rows returns the number of terms.
	Rows() int
	// BatchGradient is Gradient for the sum of the given terms alone. Every
	// batch of one search has the same length.
	BatchGradient(dst, x []float64, rows []int) (value float64, err error)
}

// Func makes an Objective of size variables from plain functions. gradient
// stores the gradient at x in dst and returns the value; hessian may be nil.
func Func(size int, gradient func(dst, x []float64) float64, hessian func(dst *mat.SymDense, x []float64)) Objective {
	switch {
	case gradient == nil:
		return nil
	case hessian == nil:
		return gradientFunc{size, gradient}
	}
	return hessianFunc{gradientFunc{size, gradient}, hessian}
}

type gradientFunc struct {
	size     int
	gradient func(dst, x []float64) float64
}

func (f gradientFunc) Size() int { return f.size }

func (f gradientFunc) Gradient(dst, x []float64) (float64, error) { return f.gradient(dst, x), nil }

type hessianFunc struct {
	gradientFunc
	hessian func(dst *mat.SymDense, x []float64)
}

func (f hessianFunc) Hessian(dst *mat.SymDense, x []float64) error {
	f.hessian(dst, x)
	return nil
}

// Problem adapts f to gonum's optimize package. After an error from f, the
// problem's Status reports that error, which ends optimize.Minimize.
func Problem(f Objective) optimize.Problem {
	var (
		mu    sync.Mutex
		first error
	)
	failed := func(err error) bool {
		mu.Lock()
		defer mu.Unlock()
		if first == nil {
			first = err
		}
		return err != nil
	}
	p := optimize.Problem{
		Func: func(x []float64) float64 {
			value, err := f.Gradient(make([]float64, len(x)), x)
			if failed(err) {
				return math.NaN()
			}
			return value
		},
		Grad: func(dst, x []float64) {
			_, err := f.Gradient(dst, x)
			failed(err)
		},
		Status: func() (optimize.Status, error) {
			mu.Lock()
			defer mu.Unlock()
			if first != nil {
				return optimize.Failure, first
			}
			return optimize.NotTerminated, nil
		},
	}
	if h, ok := f.(HessianObjective); ok {
		p.Hess = func(dst *mat.SymDense, x []float64) { failed(h.Hessian(dst, x)) }
	}
	return p
}
