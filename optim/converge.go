package optim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// unit is the change in the objective against which the decrement is judged:
// 1, as suits a log-likelihood, or the decrease so far if that is less, so
// that an objective in tiny units does not pass wherever it starts.
func (s *search) unit() float64 { return min(1, max(s.first-s.at.value, s.noise())) }

// target is the squared Newton decrement at which the search has converged.
func (s *search) target() float64 { return s.Tolerance * s.Tolerance * s.unit() }

// pace is how well a search is doing. Rounding error is looked for, at the cost
// of evaluations, only when it might explain a lack of progress.
type pace int

const (
	gaining pace = iota // the decrement is falling fast
	slow                // it is not
	halted              // no step lowers the objective
)

// stationary reports whether the current point, with model m and Newton step n,
// is as near to a stationary point as was asked or as rounding allows.
func (s *search) stationary(m model, n newtonStep, p pace) bool {
	if n.decrement <= s.target() {
		return true
	}
	if !vector.Finite(n.decrement) || n.singular && n.decrement > 1e-6*s.unit() {
		return false
	}
	if !n.singular && (negligible(n.step, s.at.x, 2*eps) || p == halted && negligible(n.step, s.at.x, 1e-12)) {
		return true
	}
	if p == gaining || n.decrement > s.resolution(m) {
		return false
	}
	return p == halted || s.rough(m, n)
}

// resolution returns the largest squared decrement that rounding could explain:
// that of the value, and that of the point to the nearest float64.
func (s *search) resolution(m model) float64 {
	spacing := min(0.1, 2*eps*scaledNorm(s.at.x, m.scale()))
	return 2*s.noise() + spacing*spacing
}

// negligible reports whether step changes no entry of x by more than the given part.
func negligible(step, x []float64, part float64) bool {
	for i := range x {
		if !(math.Abs(step[i]) <= part*math.Abs(x[i])) {
			return false
		}
	}
	return true
}

// rough reports whether the gradient is rounding error: over a small part of
// the Newton step, a true gradient changes as the Hessian says it will.
func (s *search) rough(m model, n newtonStep) bool {
	const t = 1.0 / 256
	p := s.along(t, n.step)
	if !p.finite() {
		return false
	}
	stray := vector.Added(p.gradient, -1, s.at.gradient)
	floats.AddScaled(stray, -t, m.times(n.step))
	return m.newton(stray).decrement >= t*t*n.decrement/16
}

// convex reports whether m has no negative curvature beyond rounding error.
// Slight negative curvature passes only once following it has gained nothing.
func (s *search) convex(m model, p pace) bool {
	if p == halted || p == slow && s.counts.Iterations > 0 {
		return m.lowest() >= -1e-7
	}
	return m.lowest() >= -flat*float64(len(s.at.x))
}

// verdict returns Converged or Diverged if the search ends at the current
// point, and otherwise running.
func (s *search) verdict(m model, n newtonStep, p pace) Status {
	switch {
	case !s.stationary(m, n, p) || !s.convex(m, p):
		return running
	case s.recedes(m, n) || s.underflowed(m, n):
		return Diverged
	}
	return Converged
}

// lastVerdict returns the status of a search that can find no better point.
func (s *search) lastVerdict(m model) Status {
	s.measureNoise()
	if status := s.verdict(m, m.newton(s.at.gradient), halted); status != running {
		return status
	}
	return Stalled
}

// recedes reports whether a point that looks stationary lies in a flat tail,
// like that of exp(−x). Slope and curvature vanish together there, so the
// Newton step stays long, and far beyond its end the objective still falls.
func (s *search) recedes(m model, n newtonStep) bool {
	// Keep the variables that the step moves by a visible part of their size.
	step := slices.Clone(n.step)
	long := false
	for i, v := range step {
		if math.Abs(v) > 1e-4*math.Abs(s.at.x[i]) && math.Abs(v) > 1e-4*math.Abs(s.at.x[i]-s.start[i]) {
			long = true
		} else {
			step[i] = 0
		}
	}
	curvature := 0.0
	if long {
		curvature = floats.Dot(step, m.times(step))
	}
	if !(curvature > 0) || floats.Dot(step, s.at.gradient) > -curvature/2 {
		return false
	}
	// Go far enough for the model to rise clear of rounding error.
	p := s.along(max(32, 1e-5*math.Sqrt(s.unit()/curvature)), step)
	return p.finite() && p.value <= s.at.value+s.noise() && floats.Dot(step, p.gradient) <= curvature
}

// underflowed reports whether some variables have gone so far into a flat tail
// that their slope and curvature are too small for float64. On the way back to
// the start, the slope then returns through the smallest numbers, which it does
// not at the end of a stretch that is truly level.
func (s *search) underflowed(m model, n newtonStep) bool {
	const tiny = 1e-290
	if _, products := m.(*productModel); products && !n.singular {
		return false
	}
	back := make([]float64, len(s.at.x))
	for i, slope := range s.at.gradient {
		if math.Abs(slope) < tiny {
			back[i] = s.start[i] - s.at.x[i]
		}
	}
	if floats.Norm(back, 1) == 0 {
		return false
	}
	for i, change := range m.times(back) {
		if !(math.Abs(change) < tiny*math.Abs(back[i])) {
			back[i] = 0
		}
	}
	if floats.Norm(back, 1) == 0 {
		return false
	}
	level, sloping := 0.0, 1.0
	for t := 0.0; sloping-level > 1e-15; t = (level + sloping) / 2 {
		var steepest float64
		for i, slope := range s.along(t, back).gradient {
			if back[i] != 0 {
				steepest = max(steepest, math.Abs(slope))
			}
		}
		switch {
		case steepest == 0:
			level = t
		case steepest < tiny:
			return true
		default:
			sloping = t
		}
	}
	return false
}
