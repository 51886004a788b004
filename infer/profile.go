package infer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/profile"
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
// than the fit's; it follows the fit's own maximum and seeks no other.
// There is no profile after ErrNotConverged, of an unbounded likelihood, or with
// sampling weights.
func (f *Fit) Profile(ctx context.Context, of func(param.Nodes) *graph.Node, level float64) (Estimate, error) {
	estimate, _, err := f.profile(ctx, of, level)
	return estimate, err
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
	estimate, interval, err := f.profile(ctx, of, level)
	if err != nil {
		return Curve{}, err
	}
	points, err := interval.Curve()
	if err != nil {
		return Curve{}, f.profileError(err)
	}
	z := normalQuantile(level)
	curve := Curve{Estimate: estimate, Cutoff: f.LogLik() - z*z/2}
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
	if f.walled {
		return Estimate{}, nil, f.overflowed("a profile")
	}
	q, err := f.derived(of)
	if err != nil {
		return Estimate{}, nil, err
	}
	if len(q.values) != 1 {
		return Estimate{}, nil, fmt.Errorf("infer: the function of the parameters has %d entries, want one number to profile", len(q.values))
	}
	estimate := Estimate{Name: "value", Value: q.values[0], StdErr: f.covariance.stdErrs(q.jacobian)[0]}
	if q.lost[0] {
		estimate.StdErr = math.NaN()
	} else if err := q.check(0, estimate.StdErr); err != nil {
		return Estimate{}, nil, err
	}

	problem := &profile.Problem{
		Loss: f.during(ctx).freeObjective(), Of: f.free.restrict(q.program),
		Estimate: f.end.X, Least: f.end.Value,
		Minimize: func(g profile.Function, start []float64) ([]float64, bool, error) { return f.settle(ctx, g, start) },
	}
	if stdErr := f.observed.stdErrs(q.jacobian)[0]; stdErr > 0 && finite(stdErr) {
		problem.Step = f.observed.times(floats.ScaleTo(make([]float64, len(f.end.X)), 1/stdErr, q.jacobian.RawRowView(0)))
	}
	for _, w := range slices.Concat(f.edges, f.ties) {
		problem.Ties = append(problem.Ties, w.x)
	}
	interval, err := problem.Interval(ctx, normalQuantile(level))
	if err != nil {
		return Estimate{}, nil, f.profileError(err)
	}
	estimate.Lower, estimate.Upper = min(interval.Lower, estimate.Value), max(interval.Upper, estimate.Value)
	return estimate, interval, nil
}

// needLikelihood returns the reason, if any, why differences from the fit's
// log-likelihood mean nothing to a method.
func (f *Fit) needLikelihood(method string) error {
	switch {
	case f == nil || f.covariance == nil:
		return f.refusal()
	case f.unbounded:
		return fmt.Errorf("%w; %s needs a likelihood that has a maximum", f.err, method)
	case f.likelihood.weights.Sampling != "":
		return fmt.Errorf("infer: %s needs a true likelihood, and sampling weights give none; use Delta or WaldTest", method)
	}
	return nil
}

func (f *Fit) profileError(err error) error {
	if lower := (*profile.Lower)(nil); errors.As(err, &lower) {
		return fmt.Errorf("%w: the profile found a log-likelihood higher by %.3g, where the function is %.6g; fit again with Options.Starts or another Start",
			ErrNotConverged, lower.By, lower.Value)
	}
	return fmt.Errorf("infer: profile: %w", err)
}
