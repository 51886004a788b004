package optim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const eps = vector.Eps

// point is a place with the objective's value and gradient there. Its slices
// are never written again.
type point struct {
	x, gradient []float64
	value       float64
}

func (p point) finite() bool { return vector.Finite(p.value) && vector.Finite(p.gradient...) }

// search is the state that all methods share.
type search struct {
	Settings
	guard.Guard
	f Objective

	at      point         // the best point so far
	hessian *mat.SymDense // the objective's Hessian there, if known
	start   []float64     // the first point
	first   float64       // the value there
	counts  Progress

	gained  float64   // in this iteration
	history []iterate // after each of the latest iterations

	measuredNoise float64 // see measureNoise
	measuredHere  bool
}

// call runs compute, which is a call of the objective at x that fills dst, and counts it.
func (s *search) call(count *int, dst, x []float64, compute func() error) bool {
	return s.Fill(dst, x, func() error {
		*count++
		if err := compute(); err != nil {
			return fmt.Errorf("optim: evaluating the objective: %w", err)
		}
		return nil
	})
}

// eval evaluates the objective at x, which it keeps.
func (s *search) eval(x []float64) point {
	p := point{x: x, gradient: make([]float64, len(x))}
	if !s.call(&s.counts.Gradients, p.gradient, x, func() (err error) {
		p.value, err = s.f.Gradient(p.gradient, x)
		return err
	}) {
		p.value = math.NaN()
	}
	return p
}

// along evaluates the objective at the current point plus t·direction.
func (s *search) along(t float64, direction []float64) point {
	return s.eval(vector.Added(s.at.x, t, direction))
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
	s.history = append(s.history[max(0, len(s.history)-longLook):], iterate{s.at, s.gained})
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

// scaledNorm returns the length of the vector of products d[i]·v[i].
func scaledNorm(v, d []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(v)), v, d), 2)
}
