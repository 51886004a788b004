package profile

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/optim"
)

// eps is the spacing of float64 at 1.
const eps = 0x1p-52

// Function is a scalar function with two derivatives.
type Function interface {
	optim.HessianObjective
	optim.HessianVecObjective
}

// Problem is a loss, its minimum, and a function to profile it over.
type Problem struct {
	Loss, Of Function

	// The loss has its least value, Least, at Estimate.
	Estimate []float64
	Least    float64
	// Step is the move from Estimate that raises Of by one standard error, to
	// first order, at the least cost. It is nil if there is none.
	Step []float64
	// Ties are other points at which the loss is all but least.
	Ties [][]float64

	// Minimize searches from start, and reports whether it ended at a minimum,
	// which may lie on a ridge or in a flat tail.
	Minimize func(f Function, start []float64) (x []float64, settled bool, err error)
}

// point is a place on or above the profile.
type point struct {
	x       []float64
	value   float64 // of g, times the sign of the side
	rise    float64 // of the loss above its least
	slope   float64 // of the profile, if settled
	settled bool    // whether it is known to be on the profile
	rough   bool    // whether rounding error swamps the loss there
}

func (p point) finite() bool { return finite(p.value) && finite(p.rise) }

// root is the root of twice the rise, which is nearly linear in the value.
func (p point) root() float64 { return math.Sqrt(2 * max(p.rise, 0)) }

// side is a problem seen in one direction: its values are those of sign·g, so
// that they always grow away from the estimate.
//
// It keeps the first error of the functions or the context, and from then on
// gives NaN at no cost.
type side struct {
	*Problem
	ctx  context.Context
	sign float64
	err  error

	failures  int     // searches that did not settle
	tolerable float64 // rounding error in the loss; 0 until it is needed
}

func (s *side) ok() bool {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	return s.err == nil
}

// eval returns the value and the gradient of f.
func (s *side) eval(f Function, x []float64) (value float64, gradient []float64) {
	gradient = make([]float64, len(x))
	if !s.ok() || !allFinite(x) {
		return math.NaN(), gradient
	}
	if value, s.err = f.Gradient(gradient, x); s.err != nil {
		return math.NaN(), gradient
	}
	return value, gradient
}

func (s *side) value(x []float64) float64 {
	g, _ := s.eval(s.Of, x)
	return s.sign * g
}

func (s *side) at(x []float64) point {
	loss, _ := s.eval(s.Loss, x)
	return point{x: x, value: s.value(x), rise: loss - s.Least}
}

// noise returns the rounding error of f at x: how far it strays, over
// tiny moves, from what its gradients allow.
func (s *side) noise(f Function, x []float64) float64 {
	value, gradient := s.eval(f, x)
	rng := rand.New(rand.NewPCG(1, 1))
	noise := 8 * eps * math.Abs(value)
	for _, size := range []float64{8 * eps, 1e-13, 1e-10, 1e-9, 1e-8, 1e-7, 3e-7, 1e-6, 3e-6, 1e-5} {
		y := slices.Clone(x)
		for i, v := range y {
			y[i] += v * size * rng.NormFloat64()
		}
		moved, there := s.eval(f, y)
		move := added(y, -1, x)
		first, last := floats.Dot(gradient, move), floats.Dot(there, move)
		if stray := math.Abs(moved-value-(first+last)/2) - math.Abs(last-first); finite(stray) {
			noise = max(noise, stray)
		}
	}
	return noise
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func allFinite(v []float64) bool {
	return !slices.ContainsFunc(v, func(v float64) bool { return !finite(v) })
}

// added returns x + t·v.
func added(x []float64, t float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, v)
}
