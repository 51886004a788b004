package infer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Far out in a tail, large terms of a likelihood cancel, as lgamma(y + r) and
// lgamma(r) do. The objective turns rough, and then smooth again but wrong.

// noise returns how much the value changes when s moves in its last digits.
// It is +Inf if that leaves the domain.
func (e *evaluator) noise(s sample) float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	noise := 8 * eps * math.Abs(s.value)
	for _, size := range []float64{2 * eps, 4 * eps, 4 * eps, 8 * eps, 8 * eps, 16 * eps} {
		x := slices.Clone(s.x)
		for i, v := range x {
			x[i] += v * size * rng.NormFloat64()
		}
		change := math.Abs(e.at(x).value - s.value)
		if !finite(change) {
			return math.Inf(1)
		}
		noise = max(noise, change)
	}
	// Large terms that cancel can keep their rounding errors over such short
	// moves. Over longer ones, the gradients say what the change should be.
	for _, size := range []float64{1e-9, -1e-7, 1e-5, -1e-5} {
		p := e.at(added(s.x, size, s.x))
		move := added(p.x, -1, s.x)
		first, last := floats.Dot(s.gradient, move), floats.Dot(p.gradient, move)
		if stray := math.Abs(p.value-s.value-(first+last)/2) - math.Abs(first) - math.Abs(last); finite(stray) {
			noise = max(noise, stray)
		}
	}
	return noise
}

// roughBehind finds a real that has no effect at s because all digits of its
// terms have cancelled. It returns a point short of s where that is seen to
// happen, the noise there, and the real. If there is none, it returns s and noise.
func (e *evaluator) roughBehind(s sample, information *mat.SymDense, noise float64) (sample, float64, []int) {
	for i, v := range s.x {
		if len(s.x) > searchLimit || math.Abs(v) < 33 || math.Abs(information.At(i, i)) > 1e-9 {
			continue
		}
		for _, size := range []float64{31, 28, 1e13} { // as a logarithm, and as itself
			x := slices.Clone(s.x)
			x[i] = math.Copysign(min(size, math.Abs(v)), v)
			p := e.at(x)
			if more := e.noise(p); p.finite() && finite(more) && more > 1e-3+100*noise+1e-6*math.Abs(p.value) && p.value > s.value+more {
				return p, more, []int{i}
			}
		}
	}
	return s, noise, nil
}

// retreat returns s with each large real shrunk for as long as that lessens the
// rounding error in the objective, or nil if it does not. Terms that cancel far
// out in a tail can hide the way back.
func (e *evaluator) retreat(s sample, noise float64) (x []float64) {
	for i := range s.x {
		limit := s.value + 100*noise + 1
		for noise > 1e-9 {
			next := slices.Clone(s.x)
			if size := math.Abs(next[i]); size > 1e5 {
				next[i] /= 100
			} else if size > 15 && size < 50 { // perhaps a logarithm
				next[i] -= math.Copysign(math.Log(100), next[i])
			} else {
				break
			}
			p := e.at(next)
			less := e.noise(p)
			if !(p.finite() && p.value < limit && less < noise/3) {
				break
			}
			s, noise, x = p, less, next
		}
	}
	return x
}

// pastPrecision reports whether rounding error on the way out from one point
// to the next explains the gain there. Where all digits of some terms have
// cancelled, the objective is smooth again, but wrong.
func (w *walker) pastPrecision(from, to sample) bool {
	if w.alone || !slices.ContainsFunc(w.loose, func(i int) bool { return math.Abs(to.x[i]) > max(20, math.Abs(from.x[i])) }) {
		return false
	}
	for part := 0.0; part < 1; part += 0.125 {
		p := w.at(added(from.x, part, added(to.x, -1, from.x)))
		if noise := w.noise(p); p.finite() && finite(noise) && 20*noise > w.origin.value-to.value+math.Abs(p.value)*1e-6 {
			return true
		}
	}
	return false
}
