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

// noise returns the rounding error of the loss at x: how far it strays from its
// tangent when x moves in its last digits.
func (s *side) noise(x []float64) float64 {
	loss, gradient := s.eval(s.Loss, x)
	rng := rand.New(rand.NewPCG(1, 1))
	noise := 8 * eps * math.Abs(loss)
	for _, size := range []float64{4 * eps, 32 * eps, 256 * eps} {
		y := slices.Clone(x)
		for i, v := range y {
			y[i] += v * size * rng.NormFloat64()
		}
		moved, _ := s.eval(s.Loss, y)
		if stray := math.Abs(moved - loss - floats.Dot(gradient, added(y, -1, x))); finite(stray) {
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
