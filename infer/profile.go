package infer

import (
	"context"
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/profile"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/param"
)

// Profile returns the profile-likelihood interval of a scalar function of the
// parameters: the values around the estimate's that a likelihood-ratio test at
// this level does not reject. Value and StdErr are as from [Fit.Delta]. The
// interval follows the likelihood alone, so a sandwich does not change it.
//
// It also serves after ErrBoundary and ErrNotIdentified. On a side where the
// likelihood never falls to the cut-off, the end is the edge of the function's
// range, which may be infinite. The cut-off is always that of χ² with 1 degree
// of freedom.
//
// It is an error if an end cannot be verified, as at a kink of the function or
// the likelihood. It is ErrNotConverged if the profile meets a higher likelihood
// than the fit's; it follows the fit's own maximum and seeks no other. With
// either error the Estimate still has the end on the other side, and NaN for the one at fault.
// There is no profile after ErrNotConverged, of an unbounded likelihood, with
// sampling weights, or of a function of latent variables.
func (f *Fit) Profile(ctx context.Context, of func(param.Nodes) *graph.Node, level float64) (Estimate, error) {
	e, _, err := f.profile(ctx, of, level)
	return e, err
}

// Curve is a profile log-likelihood, ready to plot.
type Curve struct {
	// Estimate is the result of [Fit.Profile].
	Estimate Estimate
	// Values ascend, and LogLiks has the highest log-likelihood at each.
	Values, LogLiks []float64
	// Cutoff is the log-likelihood below which a value is outside the interval.
	Cutoff float64
}

// ProfileCurve is [Fit.Profile] with the curve itself, at points close enough to
// join by straight lines. They go a little beyond an end at the cut-off, and
// towards an infinite end until the curve is level.
func (f *Fit) ProfileCurve(ctx context.Context, of func(param.Nodes) *graph.Node, level float64) (Curve, error) {
	e, interval, err := f.profile(ctx, of, level)
	if err != nil {
		return Curve{}, err
	}
	points, err := interval.Curve()
	if err != nil {
		return Curve{}, profileError(err)
	}
	z := normalQuantile(level)
	curve := Curve{Estimate: e, Cutoff: f.LogLik() - z*z/2}
	for _, p := range points {
		curve.Values, curve.LogLiks = append(curve.Values, p.Value), append(curve.LogLiks, f.LogLik()-p.Rise)
	}
	return curve, nil
}

func (f *Fit) profile(ctx context.Context, of func(param.Nodes) *graph.Node, level float64) (Estimate, *profile.Interval, error) {
	if ctx == nil {
		return Estimate{}, nil, errNilContext
	}
	if err := f.checkIntervals(level); err != nil {
		return Estimate{}, nil, err
	}
	if err := f.needLikelihood("a profile"); err != nil {
		return Estimate{}, nil, err
	}
	q, err := f.fit.Derived(ctx, of)
	if err != nil {
		return Estimate{}, nil, err
	}
	if q.Latent != "" {
		return Estimate{}, nil, fmt.Errorf("infer: the function depends on the latent variable %s, "+
			"which is integrated out and so has no profile; use Delta", q.Latent)
	}
	if len(q.Values) != 1 {
		return Estimate{}, nil, fmt.Errorf("infer: the function of the parameters has %d entries, want one number to profile", len(q.Values))
	}
	stdErrs, err := q.StdErrs(ctx)
	if err != nil {
		return Estimate{}, nil, err
	}
	z, value := normalQuantile(level), q.Values[0]
	interval, err := f.fit.Profile(ctx, q).Interval(z * z / 2)
	e := Estimate{Name: "value", Value: value, StdErr: stdErrs[0], Lower: min(interval.Lower, value), Upper: max(interval.Upper, value)}
	return e, interval, profileError(err)
}

// needLikelihood returns the reason, if any, why differences from the fit's
// log-likelihood mean nothing to a method.
func (f *Fit) needLikelihood(method string) error {
	if err := f.refusal(false); err != nil {
		return err
	}
	switch {
	case f.fit.Kind == verdict.Unbounded:
		return fmt.Errorf("%w; %s needs a likelihood that has a maximum", f.err, method)
	case f.fit.Facts.Weights.Sampling != "":
		return fmt.Errorf("infer: %s needs a true likelihood, and sampling weights give none; use Delta or WaldTest", method)
	}
	return nil
}

func profileError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(*profile.HigherError)):
		return &Failure{Verdict: ErrNotConverged, text: err.Error() + "; fit again with Options.Starts or another Start"}
	}
	return fmt.Errorf("infer: profile: %w", err)
}
