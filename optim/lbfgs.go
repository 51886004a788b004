package optim

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// LBFGS is the limited-memory BFGS method. The directions are those of gonum's
// optimize.LBFGS; the line search and the test of convergence are this
// package's. When progress is slow, it rescales the variables by their curvature.
type LBFGS struct {
	// Store is the number of past steps remembered; the default is 15.
	Store int
}

func (l LBFGS) check(Objective) error {
	if l.Store < 0 {
		return fmt.Errorf("optim: LBFGS.Store is %d, want at least 0", l.Store)
	}
	return nil
}

func (l LBFGS) minimize(s *search) Status {
	return descend(s, &quasiNewton{memory: optimize.LBFGS{Store: cmp.Or(l.Store, 15)}}, 100_000)
}

// quasiNewton asks gonum for directions only. optimize.Minimize would call the
// objective on another goroutine, where a panic cannot be recovered.
type quasiNewton struct {
	memory  optimize.LBFGS
	scale   []float64
	started bool
}

func (q *quasiNewton) restart(scale []float64) { q.scale, q.started = scale, false }

func (q *quasiNewton) step(s *search) bool {
	n := len(q.scale)
	at := &optimize.Location{
		X:        floats.MulTo(make([]float64, n), s.at.x, q.scale),
		Gradient: vector.Divided(s.at.gradient, q.scale),
	}
	direction := make([]float64, n)
	if q.started {
		t := q.memory.NextDirection(at, direction)
		if s.lineSearch(vector.Divided(direction, q.scale), t) {
			return true
		}
	}
	q.started = true
	floats.Scale(q.memory.InitDirection(at, direction), direction)
	return s.lineSearch(vector.Divided(direction, q.scale), 1)
}
