package infer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/param"
)

// Fit is the result of [MLE]. It is immutable and safe for concurrent use.
type Fit struct {
	fit *estimate.Fit
	err error // the verdict: nil or a *Failure
}

// LogLik returns the log-likelihood at the estimate.
func (f *Fit) LogLik() float64 {
	if !f.fitted() {
		return math.NaN()
	}
	return -f.fit.Value
}

// WithContext returns the same fit, whose methods that take no context end with the error of ctx
// once that is done. Use it where they may take long: for a large model, or on chunks, which Sandwich and
// LikelihoodRatioTest read again. A Fit that such a method returns is free of ctx. A nil ctx sets no limit.
func (f *Fit) WithContext(ctx context.Context) *Fit {
	if !f.fitted() {
		return f
	}
	fit := *f.fit
	fit.Ctx = ctx
	return &Fit{fit: &fit, err: f.err}
}

// fitted reports whether f came from MLE.
func (f *Fit) fitted() bool { return f != nil && f.fit != nil }

// AIC returns Akaike's criterion, 2k − 2·LogLik. k is the number of free
// parameters: a constrained one counts its reals, and a fixed or latent one nothing. With
// sampling weights, which give no true likelihood, it is NaN.
func (f *Fit) AIC() float64 { return f.criterion(func(float64) float64 { return 2 }) }

// BIC returns Schwarz's criterion, k·log(n) − 2·LogLik, with k as for AIC and n
// the number of rows, each counted by its frequency weight. With sampling
// weights, or with no data, it is NaN.
func (f *Fit) BIC() float64 { return f.criterion(math.Log) }

func (f *Fit) criterion(penaltyFor func(observations float64) float64) float64 {
	if !f.fitted() || f.fit.Likelihood.Weights.Sampling != "" {
		return math.NaN()
	}
	penalty := penaltyFor(f.fit.Likelihood.Observations())
	if !vector.Finite(penalty) {
		return math.NaN()
	}
	return penalty*float64(len(f.fit.X)) - 2*f.LogLik()
}

// Params returns the estimate, with any latent variables at their modes.
func (f *Fit) Params() param.Values {
	if !f.fitted() {
		return param.Values{}
	}
	return f.fit.Params
}

// Reals returns the estimate as the unconstrained reals of Model.Params.
func (f *Fit) Reals() []float64 {
	if !f.fitted() {
		return nil
	}
	return f.fit.Reals()
}

// Information returns the observed Fisher information of the reals: the negative
// Hessian of the log-likelihood at the maximum. It is an error if none was reached. It is 0 for
// the reals that are fixed or latent.
func (f *Fit) Information() (*mat.SymDense, error) {
	fit, err := f.dense()
	if err != nil {
		return nil, err
	}
	if err := objective.CheckHessianSize(fit.Free.Size(), objective.UseSparse); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	return fit.Free.Embed(fit.Information), nil
}

// Covariance returns the covariance of the reals, the inverse of the information
// unless another was chosen. It is 0 for those that are fixed, and NaN where a robust
// variance is 0 by construction. If MLE returned an error, so does Covariance; see [Fit.DeltaCovariance].
// The reals of latent variables count as in [Fit.LatentEstimates].
func (f *Fit) Covariance() (*mat.SymDense, error) {
	if err := f.refusal(true); err != nil {
		return nil, err
	}
	fit, err := f.fit.Joint()
	if err == nil {
		fit, err = fit.Dense()
	}
	if err != nil {
		return nil, err
	}
	return fit.Matrix(), nil
}

// refusal returns the reason, if any, why the fit has no covariance or, if that is asked for, is not regular.
func (f *Fit) refusal(regular bool) error {
	switch {
	case !f.fitted():
		return errors.New("infer: the Fit did not come from MLE")
	case regular || f.fit.Covariance == nil:
		return f.err
	}
	return nil
}

// dense returns the fit with its information and covariance as matrices, or the reason why it has none.
func (f *Fit) dense() (*estimate.Fit, error) {
	if err := f.refusal(false); err != nil {
		return nil, err
	}
	return f.fit.Dense()
}

// factored returns the fit with a root of its covariance, which may be sparse, or the reason why it has none.
func (f *Fit) factored() (*estimate.Fit, error) {
	if err := f.refusal(false); err != nil {
		return nil, err
	}
	return f.fit.Factored()
}
