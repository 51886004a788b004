package infer

import (
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
)

// Latent marks a part of Model.Params as latent variables, such as random effects or the states of a time series.
// Model.LogLik is then the joint log-density of the data and those variables, on their own scale, and [MLE]
// maximises its integral over them. That is by Laplace's approximation, or by Options.Quadrature.
//
// Any Param that has a [param.LogDetJacobian] can be latent, as the whole of Model.Params or within its tuples.
// One that has no density of its own is integrated against a flat one: marking the coefficients of a linear mixed model gives REML.
// A positive variable is integrated in the logarithm of its distance from its bound, so that its unit does not matter.
// In all other respects the result is the same Param as p.
func Latent(p param.Param) param.Param { return layout.Latent(p) }

// LatentEstimates is [Fit.Estimates] for the latent variables. A Value is the mode, on the scale of the integral, given the
// data and the estimate. Its StdErr includes the uncertainty of the parameters. It is an error if nothing is latent.
func (f *Fit) LatentEstimates(level float64) ([]Estimate, error) {
	if err := f.needLatent("LatentEstimates"); err != nil {
		return nil, err
	}
	return f.entries(true, level)
}

// LaplaceError tells how far Laplace's approximation is from adaptive quadrature with the given number of nodes, such as 15,
// for the cost of one evaluation. logLik is how much higher the log-likelihood at the estimate is by quadrature. stdErrs is about the
// most by which a fit with Options.Quadrature would move any estimate, in its standard errors: below 0.1, it would matter little.
//
// For a fit by quadrature it compares the two numbers of nodes in the same way.
// It is an error where Options.Quadrature would be, and after ErrBoundary.
func (f *Fit) LaplaceError(nodes int) (logLik, stdErrs float64, err error) {
	if err := f.needLatent("LaplaceError"); err != nil {
		return 0, 0, err
	}
	if nodes < 1 || nodes > latent.MaxNodes {
		return 0, 0, fmt.Errorf("infer: LaplaceError: nodes is %d, want 1 to %d", nodes, latent.MaxNodes)
	}
	fit, err := f.factored()
	if err != nil {
		return 0, 0, err
	}
	if fit.Kind == verdict.Boundary || fit.Kind == verdict.Unbounded {
		return 0, 0, errors.New("infer: LaplaceError: at a boundary, such as a variance of 0, the two may agree " +
			"although quadrature has its maximum elsewhere; fit with Options.Quadrature to see")
	}
	if logLik, stdErrs, err = fit.LaplaceError(f.context(), nodes); err != nil {
		return 0, 0, fmt.Errorf("infer: LaplaceError: %w", err)
	}
	return logLik, stdErrs, nil
}

func (f *Fit) needLatent(method string) error {
	if f.fitted() && f.fit.Model.LatentNames() == "" {
		return fmt.Errorf("infer: %s needs latent variables, but %w", method, problem.ErrNothingLatent)
	}
	return f.refusal(false)
}
