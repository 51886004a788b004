package infer

import (
	"errors"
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
}

// freeObjective returns the negative log-likelihood over the free reals.
func (f *Fit) freeObjective() objective { return f.free.restrict(f.objective) }

// LogLik returns the log-likelihood at the estimate.
func (f *Fit) LogLik() float64 { return -f.end.Value }

// Params returns the estimate.
func (f *Fit) Params() param.Values { return f.params }

// Reals returns the estimate as the unconstrained reals of Model.Params.
func (f *Fit) Reals() []float64 { return slices.Clone(f.reals) }

// Information returns the observed Fisher information of the reals: the negative
// Hessian of the log-likelihood at the maximum. It is an error if none was reached.
func (f *Fit) Information() (*mat.SymDense, error) {
	if f.information == nil {
		return nil, f.refusal()
	}
	return f.free.embed(f.information), nil
}

// Covariance returns the covariance of the reals, the inverse of the
// information. If MLE returned an error, so does Covariance.
func (f *Fit) Covariance() (*mat.SymDense, error) {
	if f.covariance == nil {
		return nil, f.refusal()
	}
	return f.free.embed(f.covariance.matrix()), nil
}

// refusal returns the reason why the fit has no covariance.
func (f *Fit) refusal() error {
	if f.err == nil {
		return errors.New("infer: the Fit did not come from MLE")
	}
	return f.err
}
