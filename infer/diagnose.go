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

var errLevelsOff = fmt.Errorf("%w: the log-likelihood levels off while an estimate keeps moving", ErrBoundary)

// diagnosis is the judgement of an end point.
type diagnosis struct {
	information *mat.SymDense // observed, over the reals; nil if the search did not converge
	observed    *covariance   // its inverse on what is estimable; nil if there is none
	covariance  *covariance   // the one in use: observed, or one made from it
	err         error         // nil at an interior, identified maximum

	// runaway has, after ErrBoundary, the sign in which each real runs off, or 0.
	runaway []float64
	// ridges are, after ErrNotIdentified, directions in which the likelihood is flat.
	ridges [][]float64
}

// diagnose decides whether the search ended at an interior, identified maximum
// of the likelihood whose negative logarithm is f.
func diagnose(f optim.HessianObjective, end endPoint) diagnosis {
	switch {
	case end.interruption != nil:
		return diagnosis{err: fmt.Errorf("%w: %w", ErrNotConverged, end.interruption)}
	case end.Status == optim.Diverged:
		return diagnosis{err: errLevelsOff}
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
	singular := diagnosis{information: information, err: fmt.Errorf("%w: the observed information is singular", ErrNotIdentified)}
	if !(condition < maxCondition) {
		return singular
	}
	for _, probe := range []struct {
		x       []float64
		failure diagnosis
	}{
		{tailProbe(end, c), diagnosis{err: errLevelsOff}},
		{ridgeProbe(end, c, condition), singular},
	} {
		if probe.x == nil {
			continue
		}
		if holds, err := curvatureHolds(f, probe.x, c); err != nil {
			return diagnosis{err: fmt.Errorf("%w: %w", ErrNotConverged, err)}
		} else if !holds {
			return probe.failure
		}
	}
	return diagnosis{information: information, observed: c, covariance: c}
}

// tailProbe returns a point at which to test for a flat tail whose slope is
// hidden by rounding, or nil. There a real is far from 0, and yet halving it is
// a tiny part of its standard error.
func tailProbe(end endPoint, c *covariance) []float64 {
	worst, ratio := -1, 100.0
	for i, v := range end.X {
		if r := c.stdErrOfReal(i) / math.Abs(v); math.Abs(v) > 10 && r > ratio {
			worst, ratio = i, r
		}
	}
	if worst < 0 {
		return nil
	}
	// The other reals follow, as their correlations with this one say.
	pull := make([]float64, len(end.X))
	pull[worst] = math.Copysign(0.5/ratio/c.stdErrOfReal(worst), end.X[worst])
	return floats.SubTo(pull, end.X, c.times(pull))
}

// ridgeProbe returns a point at which to test for a curved ridge of maxima, or
// nil. Beside one, the curvature along it is only as large as the gradient that
// remains, and one more Newton step removes that.
func ridgeProbe(end endPoint, c *covariance, condition float64) []float64 {
	if condition < doubtfulCondition {
		return nil
	}
	return floats.SubTo(make([]float64, len(end.X)), end.X, c.times(end.Gradient))
}

// curvatureHolds reports whether the information at x gives the standard errors of c.
func curvatureHolds(f optim.HessianObjective, x []float64, c *covariance) (bool, error) {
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
