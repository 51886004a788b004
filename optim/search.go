package optim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// eps is the spacing of float64 at 1.
const eps = 0x1p-52

// point is a place with the objective's value and gradient there. Its slices
// are never written again.
type point struct {
	x, gradient []float64
	value       float64
}

func (p point) finite() bool { return !notFinite(p.value) && allFinite(p.gradient) }

// search is the state that all methods share.
//
// The first error of the objective or the context is kept in err. From then on
// every evaluation gives NaN at no cost, so each loop ends as it would at the
// edge of the domain, and Minimize reports the error.
type search struct {
	Settings
	ctx context.Context
	f   Objective
	err error

	at      point         // the best point so far
	hessian *mat.SymDense // the objective's Hessian there, if known
	start   []float64     // the first point
	first   float64       // the value there
	counts  Progress

	gained  float64 // in this iteration
	history []stage // after each of the latest iterations

	measuredNoise float64 // see measureNoise
	measuredHere  bool
}

// ok reports whether the objective may still be called.
func (s *search) ok() bool {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	return s.err == nil
}

// record keeps an error of the objective, and reports whether there was none.
func (s *search) record(err error) bool {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("optim: evaluating the objective: %w", err)
	}
	return err == nil
}

// eval evaluates the objective at x, which it keeps.
func (s *search) eval(x []float64) point {
	p := point{x: x, gradient: make([]float64, len(x)), value: math.NaN()}
	if s.ok() && allFinite(x) {
		s.counts.Gradients++
		if value, err := s.f.Gradient(p.gradient, x); s.record(err) {
			p.value = value
			return p
		}
	}
	fill(p.gradient, math.NaN())
	return p
}

// along evaluates the objective at the current point plus t·direction.
func (s *search) along(t float64, direction []float64) point {
	return s.eval(added(s.at.x, t, direction))
}

// move makes p the current point.
func (s *search) move(p point) {
	s.gained += s.decrease(s.at, p)
	if s.at.value-p.value > 100*s.noise() {
		s.measuredNoise = 0
	}
	s.at, s.hessian, s.measuredHere = p, nil, false
}

// iterated counts an iteration and tells the caller.
func (s *search) iterated() {
	s.counts.Iterations++
	s.history = append(s.history[max(0, len(s.history)-longLook):], stage{s.at, s.gained})
	s.gained = 0
	if s.Progress != nil {
		s.Progress(s.progress())
	}
}

// exhausted reports whether the iteration limit, by default limit, is reached.
func (s *search) exhausted(limit int) bool {
	return s.counts.Iterations >= cmp.Or(s.MaxIterations, limit)
}

func (s *search) progress() Progress {
	p := s.counts
	p.X, p.Value, p.Gradient = slices.Clone(s.at.x), s.at.value, slices.Clone(s.at.gradient)
	return p
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

func allFinite(v []float64) bool { return !slices.ContainsFunc(v, notFinite) }

func fill(v []float64, c float64) []float64 {
	for i := range v {
		v[i] = c
	}
	return v
}

// added returns x + t·v.
func added(x []float64, t float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, v)
}

// divided returns the quotients v[i]/d[i].
func divided(v, d []float64) []float64 { return floats.DivTo(make([]float64, len(v)), v, d) }

// scaledNorm returns the length of the vector of products d[i]·v[i].
func scaledNorm(v, d []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(v)), v, d), 2)
}
