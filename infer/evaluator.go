package infer

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// eps is the spacing of float64 at 1.
const eps = 0x1p-52

// sample is a point with the objective's value and gradient there.
type sample struct {
	x, gradient []float64
	value       float64
}

func (s sample) finite() bool { return finite(s.value) && allFinite(s.gradient) }

// evaluator calls an objective for the checks that follow a search. It keeps
// the first error of the objective or the context, and from then on gives NaN
// at no cost, so that a check ends as it would at the edge of the domain.
type evaluator struct {
	ctx context.Context
	f   objective
	err error
}

func (e *evaluator) ok() bool {
	if e.err == nil {
		e.err = e.ctx.Err()
	}
	return e.err == nil
}

// at evaluates the objective at x, which it keeps.
func (e *evaluator) at(x []float64) sample {
	s := sample{x: x, gradient: make([]float64, len(x))}
	if !e.ok() || !allFinite(x) {
		s.value = math.NaN()
	} else if s.value, e.err = e.f.Gradient(s.gradient, x); e.err != nil {
		s.value = math.NaN()
	}
	return s
}

func (e *evaluator) hessian(x []float64) *mat.SymDense {
	h := mat.NewSymDense(len(x), nil)
	if e.ok() {
		e.err = e.f.Hessian(h, x)
	}
	return h
}

// valueAt returns NaN after an error, which the next search meets again.
func valueAt(g objective, x []float64) float64 {
	value, err := g.Gradient(make([]float64, len(x)), x)
	if err != nil {
		return math.NaN()
	}
	return value
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func allFinite(v []float64) bool {
	return !slices.ContainsFunc(v, func(v float64) bool { return !finite(v) })
}

// added returns x + t·v.
func added(x []float64, t float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, v)
}

// divided returns the quotients v[i]/d[i].
func divided(v, d []float64) []float64 { return floats.DivTo(make([]float64, len(v)), v, d) }

// randomSigns returns n numbers of either sign. Their sizes, near 1, vary so
// that equal entries of a matrix do not cancel.
func randomSigns(n int, rng *rand.Rand) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = math.Copysign(0.8+0.4*rng.Float64(), rng.Float64()-0.5)
	}
	return z
}
