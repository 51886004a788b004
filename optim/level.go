package optim

import "github.com/paramcook/paramcook/internal/numeric/vector"

// The numbers of iterations over which a lack of gain ends a search.
const (
	shortLook = 10
	longLook  = 30
)

// iterate is the state after one iteration.
type iterate struct {
	point
	gained float64 // by the gradients where the values are too coarse
}

// levelled reports whether the latest iterations have gained nothing worth
// having, or nothing that rounding cannot explain.
func (s *search) levelled() bool {
	n := len(s.history)
	if n <= shortLook {
		return false
	}
	var gained float64
	for _, h := range s.history[n-shortLook:] {
		gained += h.gained
	}
	return gained < min(1e-11, 1e7*s.Tolerance*s.Tolerance)*s.unit() || n > longLook && s.history[0].value-s.at.value <= s.noise()
}

// levelVerdict returns the status of a search that has levelled off.
func (s *search) levelVerdict(m model) Status {
	s.measureNoise()
	if status := s.verdict(m, m.newton(s.at.gradient), slow); status != running {
		return status
	}
	if earlier := s.history[len(s.history)-1-shortLook]; !negligible(vector.Added(s.at.x, -1, earlier.x), s.at.x, 1e-3) {
		return Diverged
	}
	return Stalled
}
