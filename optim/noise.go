package optim

import (
	"math"
	"math/rand/v2"
)

// noise returns the size of the rounding error in values near the current point.
func (s *search) noise() float64 {
	return max(8*eps*math.Abs(s.at.value), s.measuredNoise)
}

// measureNoise finds rounding error that the size of the value does not
// reveal, as when large terms cancel. It moves the point in its last digits and
// sees how far the values stray from what the gradients say.
func (s *search) measureNoise() {
	if s.measuredHere {
		return
	}
	s.measuredHere = true
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range []float64{8 * eps, 32 * eps, 128 * eps, 512 * eps} {
		x := make([]float64, len(s.at.x))
		for i, v := range s.at.x {
			x[i] = v + v*size*rng.NormFloat64()
		}
		if p := s.eval(x); p.finite() {
			change := s.at.value - p.value
			// The last term keeps truncation error out where the objective is very steep.
			stray := math.Abs(change-trapezoid(s.at, p)) - 1e-6*math.Abs(change)
			s.measuredNoise = max(s.measuredNoise, 4*stray)
		}
	}
}

// decrease returns how much lower the objective is at q than at p, or −Inf if
// it is not finite at q. Where rounding hides the difference of the values, the
// gradients give it, so a large constant in the objective costs no accuracy.
func (s *search) decrease(p, q point) float64 {
	if !q.finite() {
		return math.Inf(-1)
	}
	byValues, byGradients := p.value-q.value, trapezoid(p, q)
	if math.Abs(byValues-byGradients) <= s.noise() {
		return byGradients
	}
	return byValues
}

// trapezoid returns the decrease from p to q by the trapezoid rule on the
// gradients. It is exact for a quadratic.
func trapezoid(p, q point) float64 {
	var sum float64
	for i := range p.x {
		sum += (p.gradient[i] + q.gradient[i]) * (p.x[i] - q.x[i])
	}
	return sum / 2
}

// suspectNoise measures the noise if the values deny a small decrease from the
// current point to p that the gradients show.
func (s *search) suspectNoise(p point) {
	if !p.finite() {
		return
	}
	shown := trapezoid(s.at, p)
	if shown <= 0 || s.decrease(s.at, p) >= shown/4 || shown > 1e-4*(s.first-s.at.value+math.Abs(s.at.value)) {
		return
	}
	s.measureNoise()
	if p.value == s.at.value {
		// The value moves in steps too coarse for the measurement to cross one.
		s.measuredNoise = max(s.measuredNoise, 2*shown)
	}
}
