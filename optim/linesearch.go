package optim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// lineSearch looks along direction, from the multiple t on, for a point that
// meets Wolfe's conditions: the objective has fallen enough, and the slope has
// flattened. It moves to the best point found, and reports whether there was one.
func (s *search) lineSearch(direction []float64, t float64) bool {
	slope := floats.Dot(s.at.gradient, direction)
	if !(slope < 0) || !vector.Finite(slope) {
		return false
	}
	var (
		best      point
		low, high = 0.0, math.Inf(1) // too short and too long
	)
	for k := 0; k < 80 && s.OK(); k++ {
		x := vector.Added(s.at.x, t, direction)
		if slices.Equal(x, s.at.x) {
			if !math.IsInf(high, 1) {
				break
			}
			t *= 1000
			continue
		}
		p := s.eval(x)
		s.suspectNoise(p)
		gain := s.decrease(s.at, p)
		if gain > -1e-4*t*slope && (low == 0 || s.decrease(best, p) >= 0) {
			best, low = p, t
			if floats.Dot(p.gradient, direction) >= 0.9*slope {
				break
			}
		} else {
			high = t
		}
		switch {
		case math.IsInf(high, 1):
			t *= 8
		case low > 0:
			t = (low + high) / 2
		default: // the minimum of the parabola through what is known, within reason
			t *= min(max(0.5*t*slope/(t*slope+gain), 0.05), 0.5)
		}
		if high-low < 1e-3*low {
			break
		}
	}
	if low == 0 {
		return false
	}
	s.move(best)
	return true
}
