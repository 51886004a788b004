package infer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/param"
)

// Fit is the result of [MLE]. It is immutable and safe for concurrent use.
type Fit struct {
	fit *estimate.Fit
	err error           // the verdict: nil or a *Failure
	ctx context.Context // from WithContext; may be nil
}

// LogLik returns the log-likelihood at the estimate.
func (f *Fit) LogLik() float64 {
	if !f.fitted() {
		return math.NaN()
	}
	return -f.fit.Value
}

// WithContext returns the same fit, whose methods that take no context work under that of ctx: they end with its
// error once it is done, and keep to its [WithMemoryLimit]. Use it where they may take long: for a large model, or on chunks,
// which Sandwich and LikelihoodRatioTest read again. A Fit that such a method returns is free of ctx. A nil ctx sets no limit.
func (f *Fit) WithContext(ctx context.Context) *Fit {
	if !f.fitted() {
		return f
	}
	return &Fit{fit: f.fit, err: f.err, ctx: ctx}
}

// context returns that of the methods that take none.
func (f *Fit) context() context.Context {
	if f.ctx == nil {
		return context.Background()
	}
	return f.ctx
}

// fitted reports whether f came from MLE.
func (f *Fit) fitted() bool { return f != nil && f.fit != nil }

// AIC returns Akaike's criterion, 2k − 2·LogLik. k is the number of free
// parameters: a constrained one counts its reals, and a fixed or latent one nothing. It is NaN with sampling
// weights, which give no true likelihood, and where no maximum was found: if the fit did not converge, or is unbounded.
func (f *Fit) AIC() float64 { return f.criterion(func(float64) float64 { return 2 }) }

// BIC returns Schwarz's criterion, k·log(n) − 2·LogLik, with k as for AIC and n
// the number of rows, each counted by its frequency weight. It is NaN where AIC is, and with no data.
func (f *Fit) BIC() float64 { return f.criterion(math.Log) }

func (f *Fit) criterion(penaltyFor func(observations float64) float64) float64 {
	if f.needLikelihood("a criterion") != nil {
		return math.NaN()
	}
	penalty := penaltyFor(f.fit.Facts.Observations)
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
	fit, err := f.factored()
	if err != nil {
		return nil, err
	}
	information, err := fit.Free.Embed(f.context(), fit.Information)
	if err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	return information, nil
}

// Covariance returns the covariance of the reals, the inverse of the information
// unless another was chosen. It is 0 for those that are fixed, and NaN where a robust
// variance is 0 by construction. Unless the maximum is regular, it is MLE's error; see [Fit.DeltaCovariance].
// The reals of latent variables count as in [Fit.LatentEstimates].
func (f *Fit) Covariance() (*mat.SymDense, error) {
	if err := f.refusal(true); err != nil {
		return nil, err
	}
	q, err := f.fit.OfReals(f.context())
	if err != nil {
		return nil, err
	}
	return q.Covariance(f.context())
}

// refusal returns the reason, if any, why the fit has no verdict or, if that is asked for, is not regular.
func (f *Fit) refusal(regular bool) error {
	switch {
	case !f.fitted():
		return errors.New("infer: the Fit did not come from MLE")
	case f.fit.Kind == verdict.NotConverged, regular && f.fit.Kind != verdict.Regular:
		return f.err
	}
	return nil
}

// factored returns the fit with its information and a root of its covariance, or the reason why it has none.
func (f *Fit) factored() (*estimate.Fit, error) {
	if err := f.refusal(false); err != nil {
		return nil, err
	}
	return f.fit.Factored(f.context())
}
