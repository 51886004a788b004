package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// patientFor is the number of iterations after which a slow stepper gets help.
const patientFor = 1000

// stepper is one of the methods that step by gradients alone.
type stepper interface {
	// restart forgets earlier steps. Multiplying the variables by scale gives
	// them comparable curvature.
	restart(scale []float64)
	// step does one iteration, and reports false if it can make no progress.
	step(s *search) bool
}

// descend runs a stepper until the point passes the same test as Newton's.
// That test needs the curvature, so it is made only when the gains become tiny
// and at doubling intervals. Each look also renews the scale of the variables.
func descend(s *search, method stepper, limit int) Status {
	var (
		scale     = vector.Fill(make([]float64, len(s.at.x)), 1)
		scheduled = 30 + min(len(scale), defaultDenseLimit) // the iteration of the next routine look
		patience  = 1.0                                     // gains under patience·target prompt a look
		previous  = math.Inf(1)                             // the decrement at the last look
		failures  int                                       // consecutive iterations with no progress
	)
	method.restart(scale)
	for s.OK() {
		if s.exhausted(limit) {
			return IterationLimit
		}
		from := s.at
		moved := method.step(s)
		gain := s.decrease(from, s.at)
		if moved {
			failures = 0
			s.iterated()
			if s.counts.Iterations < scheduled && (gain == 0 || gain > patience*s.target()) {
				continue
			}
		} else {
			failures++
			s.measureNoise()
		}
		if s.counts.Iterations >= scheduled {
			scheduled *= 2
		} else {
			patience /= 30
		}

		m := s.model(scale, defaultDenseLimit)
		n := m.newton(s.at.gradient)
		decrement := n.decrement
		pace := gaining
		if !moved || decrement > previous/2 {
			pace = slow
		}
		last := previous
		previous = decrement
		if status := s.verdict(m, n, pace); status != running {
			return status
		}
		if decrement < 1e-9*s.unit()+s.noise() && s.levelled() && m.lowest() > -1e-7 && n.singular {
			return s.levelVerdict(m)
		}
		if failures > 1 || (!moved || decrement <= s.target()) && m.lowest() < 0 {
			// Gradients alone lead nowhere from here, as at a saddle.
			var region trustRegion
			region.adapt(m.scale(), s.at.gradient)
			if decrement <= s.target() {
				region.radius = max(region.radius, 1)
			}
			if failures > 3 || !region.advance(s, m, m.within(s.at.gradient, region.radius)) {
				return s.lastVerdict(m)
			}
			s.iterated()
		} else if s.counts.Iterations >= patientFor && decrement > last/1e4 && !n.singular {
			// The problem is too badly conditioned for gradients, and the Newton step is at hand.
			if s.lineSearch(n.step, 1) {
				scheduled = s.counts.Iterations + 30
				method.restart(scale)
			}
		}
		if change := vector.Divided(m.scale(), scale); !moved || floats.Max(change) > 4*floats.Min(change) {
			scale = m.scale()
			method.restart(scale)
		}
	}
	return Failed
}
