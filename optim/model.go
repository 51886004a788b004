package optim

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/krylov"
)

// flat is the curvature, relative to a unit diagonal, that rounding cannot tell from zero.
const flat = krylov.LeastCurvature

// defaultDenseLimit is the default of Newton.DenseLimit.
const defaultDenseLimit = 500

// model is the quadratic m(s) = g·s + s·Hs/2 for the Hessian H at one point.
type model interface {
	// scale returns D, about the square roots of H's diagonal, such that the
	// rows of D⁻¹HD⁻¹ have size 1. It removes the units of the variables.
	scale() []float64
	// times returns Hv.
	times(v []float64) []float64
	// newton returns the unconstrained step for the gradient g.
	newton(g []float64) newtonStep
	// lowest returns the least curvature of D⁻¹HD⁻¹ if it is negative, and otherwise 0.
	lowest() float64
	// within returns a step that lowers m as far as ‖Ds‖ ≤ radius allows.
	within(g []float64, radius float64) trustStep
}

// newtonStep is −H⁻¹g, with curvatures taken as positive and at least flat.
type newtonStep struct {
	step      []float64
	decrement float64 // the square of the Newton decrement, g·H⁻¹g
	singular  bool    // whether H was found not to be safely positive definite
}

// trustStep is a step within a trust region.
type trustStep struct {
	step      []float64
	predicted float64 // −m(step)
	interior  bool    // whether the region did not limit it
}

func hasCurvature(f Objective) bool {
	_, dense := f.(HessianObjective)
	_, products := f.(HessianVecObjective)
	return dense || products
}

// model returns the model at the current point. scale is that of an earlier
// model, or nil; it settles what the Hessian leaves open.
func (s *search) model(scale []float64, denseLimit int) model {
	if scale == nil {
		scale = make([]float64, len(s.at.x))
		for i, v := range s.at.x {
			scale[i] = 1
			if math.Abs(v) > 1e-100 {
				scale[i] = 1 / math.Abs(v)
			}
		}
	} else {
		scale = slices.Clone(scale)
	}
	if h := s.sparseHessian(); h != nil {
		return newSparseModel(s, h, scale)
	}
	_, dense := s.f.(HessianObjective)
	_, products := s.f.(HessianVecObjective)
	if len(scale) <= denseLimit || dense && !products {
		if h := s.denseHessian(); h != nil { // or else there is an error, and products are NaN at no cost
			return newDenseModel(&s.Guard, h, scale)
		}
	}
	return newProductModel(s.hessianProduct(), scale)
}
