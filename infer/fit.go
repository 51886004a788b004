package infer

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/param"
)

// Fit is the result of [MLE]. It is immutable and safe for concurrent use.
type Fit struct {
	likelihood *likelihood
	objective  objective // what was minimised, over all reals
	options    Options   // those that a refit needs
	free       freeReals

	reals  []float64 // all of them
	params param.Values

	// These are over the free reals.
	end endPoint
	diagnosis
	withheld []bool // nothing that depends on these has a standard error

	err      error    // the verdict
	warnings []string // the same in words for the summary, after ErrBoundary or ErrNotIdentified
}

// freeObjective returns the negative log-likelihood over the free reals.
func (f *Fit) freeObjective() objective { return f.free.restrict(f.objective) }

// LogLik returns the log-likelihood at the estimate.
func (f *Fit) LogLik() float64 {
	if !f.fitted() {
		return math.NaN()
	}
	return -f.end.Value
}

// fitted reports whether f came from MLE.
func (f *Fit) fitted() bool { return f != nil && f.likelihood != nil }

// AIC returns Akaike's criterion, 2k − 2·LogLik. k is the number of free
// parameters: a constrained one counts its reals, and a fixed one nothing. With
// sampling weights, which give no true likelihood, it is NaN.
func (f *Fit) AIC() float64 { return f.criterion(func(float64) float64 { return 2 }) }

// BIC returns Schwarz's criterion, k·log(n) − 2·LogLik, with k as for AIC and n
// the number of rows, each counted by its frequency weight. With sampling
// weights, or with no data, it is NaN.
func (f *Fit) BIC() float64 { return f.criterion(math.Log) }

func (f *Fit) criterion(penaltyFor func(observations float64) float64) float64 {
	if !f.fitted() || f.likelihood.weights.Sampling != "" {
		return math.NaN()
	}
	penalty := penaltyFor(f.likelihood.observations())
	if !finite(penalty) {
		return math.NaN()
	}
	return penalty*float64(len(f.free.index)) - 2*f.LogLik()
}

// Params returns the estimate.
func (f *Fit) Params() param.Values { return cmp.Or(f, &Fit{}).params }

// Reals returns the estimate as the unconstrained reals of Model.Params.
func (f *Fit) Reals() []float64 { return slices.Clone(cmp.Or(f, &Fit{}).reals) }

// Information returns the observed Fisher information of the reals: the negative
// Hessian of the log-likelihood at the maximum. It is an error if none was reached.
func (f *Fit) Information() (*mat.SymDense, error) {
	f, err := f.dense()
	if err != nil {
		return nil, err
	}
	return f.free.embed(f.information), nil
}

// Covariance returns the covariance of the reals, the inverse of the
// information unless another was chosen. It is 0 for those that are fixed. If
// MLE returned an error, so does Covariance; see [Fit.DeltaCovariance].
func (f *Fit) Covariance() (*mat.SymDense, error) {
	f, err := f.dense()
	if err != nil {
		return nil, err
	}
	if f.err != nil {
		return nil, f.err
	}
	return f.free.embed(f.covariance.matrix()), nil
}

// refusal returns the reason why the fit has no covariance.
func (f *Fit) refusal() error {
	if f == nil || f.err == nil {
		return errors.New("infer: the Fit did not come from MLE")
	}
	return f.err
}
