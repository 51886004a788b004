package latent

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
)

// OneSided returns m as one search is to see it, with Hessians from one-sided differences. It is also pessimistic: as a covariance
// of the latent variables turns singular the rounding error grows without limit, and a search must stop where that outweighs its gain.
func (m *Marginal) OneSided() objective.Function {
	return objective.Pessimistic(&searched{Marginal: m})
}

// searched is the marginal likelihood in one search.
type searched struct {
	*Marginal
	started bool
}

func (s *searched) Hessian(dst *mat.SymDense, x []float64) error { return s.hessian(dst, x, false) }

// maxFolds is the most factors of e by which one step may take a parameter towards a bound. The likelihood is level
// where a variance is 0, so a step that overshoots there is still a gain, and the search is slow to come back or never does.
const maxFolds = 2

// BoundedGradient is +Inf at a point that is too long a step from the current one.
func (s *searched) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	if !s.started {
		s.started = true
		if _, err := s.around(x); err != nil {
			return 0, 0, err
		}
	}
	for k := 0; k < len(x) && s.current != nil; k++ {
		var folds float64
		switch from := s.current.X[k]; s.kinds()[k] {
		case objective.Scale:
			folds = objective.LogScaleOf(from) - objective.LogScaleOf(x[k])
		case objective.Bounded:
			folds = math.Abs(x[k]) - max(math.Abs(from), 1)
		}
		if folds > maxFolds {
			return math.Inf(1), 0, nil
		}
	}
	return s.Marginal.BoundedGradient(dst, x)
}
