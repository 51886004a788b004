package infer

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/param"
)

// Fit is the result of [MLE]. It is immutable and safe for concurrent use.
type Fit struct {
	likelihood *likelihood
	end        endPoint
	params     param.Values
	diagnosis
}

// newFit judges an end point. It returns the fit together with the verdict.
func newFit(l *likelihood, end endPoint) (*Fit, error) {
	params, err := param.Constrain(l.model.Params, end.X)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.Params: %w", err)
	}
	f := &Fit{likelihood: l, end: end, params: params, diagnosis: diagnose(l, end)}
	return f, f.err
}

// LogLik returns the log-likelihood at the estimate.
func (f *Fit) LogLik() float64 { return -f.end.Value }

// Params returns the estimate.
func (f *Fit) Params() param.Values { return f.params }

// Reals returns the estimate as the unconstrained reals of Model.Params.
func (f *Fit) Reals() []float64 { return slices.Clone(f.end.X) }

// Information returns the observed Fisher information of the reals: the negative
// Hessian of the log-likelihood at the maximum. It is an error if none was reached.
func (f *Fit) Information() (*mat.SymDense, error) {
	if f.information == nil {
		return nil, f.refusal()
	}
	information := mat.NewSymDense(len(f.end.X), nil)
	information.CopySym(f.information)
	return information, nil
}

// Covariance returns the covariance of the reals, the inverse of the
// information. If MLE returned an error, so does Covariance.
func (f *Fit) Covariance() (*mat.SymDense, error) {
	if f.covariance == nil {
		return nil, f.refusal()
	}
	return f.covariance.matrix(), nil
}

// refusal returns the reason why the fit has no covariance.
func (f *Fit) refusal() error {
	if f.err == nil {
		return errors.New("infer: the Fit did not come from MLE")
	}
	return f.err
}
