package infer

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

// Condition numbers of the information, scaled to a unit diagonal.
const (
	doubtfulCondition = 1e5  // above it, the weakest curvature is checked
	maxCondition      = 1e13 // above it, the weakest curvature is rounding error
)

// diagnosis is the judgement of an end point.
type diagnosis struct {
	information *mat.SymDense // observed, over the reals; nil if the search did not converge
	covariance  *covariance   // nil if there is none
	err         error         // nil at an interior, identified maximum
}

// diagnose decides whether the search ended at an interior, identified maximum
// of the likelihood whose negative logarithm is f.
func diagnose(f optim.HessianObjective, end endPoint) diagnosis {
	switch {
	case end.interruption != nil:
		return diagnosis{err: fmt.Errorf("%w: %w", ErrNotConverged, end.interruption)}
	case end.Status == optim.Diverged:
		return diagnosis{err: fmt.Errorf("%w: the log-likelihood levels off while an estimate keeps moving", ErrBoundary)}
	case end.Status != optim.Converged:
		return diagnosis{err: fmt.Errorf("%w: the search %v at iteration %d", ErrNotConverged, end.Status, end.Iterations)}
	}

	information := end.Hessian
	if information == nil {
		information = mat.NewSymDense(f.Size(), nil)
		if err := f.Hessian(information, end.X); err != nil {
			return diagnosis{err: fmt.Errorf("%w: %w", ErrNotConverged, err)}
		}
	}
	c, condition := invertInformation(information)
	identified := condition < maxCondition
	if identified && condition > doubtfulCondition {
		var err error
		if identified, err = curvatureHolds(f, end, c); err != nil {
			return diagnosis{err: fmt.Errorf("%w: %w", ErrNotConverged, err)}
		}
	}
	if !identified {
		return diagnosis{information: information, err: fmt.Errorf("%w: the observed information is singular", ErrNotIdentified)}
	}
	return diagnosis{information: information, covariance: c}
}

// curvatureHolds reports whether the variances survive one more Newton step.
// Beside a curved ridge of maxima, the curvature along the ridge is only as
// large as the gradient that remains, and falls with it.
func curvatureHolds(f optim.HessianObjective, end endPoint, c *covariance) (bool, error) {
	x := floats.SubTo(make([]float64, len(end.X)), end.X, c.times(end.Gradient))
	information := mat.NewSymDense(len(x), nil)
	if err := f.Hessian(information, x); err != nil {
		return false, err
	}
	next, condition := invertInformation(information)
	if !(condition < maxCondition) {
		return false, nil
	}
	for i := range x {
		if math.Abs(next.stdErrOfReal(i)/c.stdErrOfReal(i)-1) > 0.1 {
			return false, nil
		}
	}
	return true, nil
}
