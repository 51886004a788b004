package infer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/profile"
	"github.com/paramcook/paramcook/optim"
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
// It is an error if an end cannot be verified, or if the profile meets a higher
// likelihood than the fit's. There is no profile after ErrNotConverged, of an
// unbounded likelihood, or with sampling weights.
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
	if err := f.checkIntervals(level); err != nil {
		return Estimate{}, nil, err
	}
	if err := f.needLikelihood("a profile"); err != nil {
		return Estimate{}, nil, err
	}
	q, program, err := f.derivedProgram(of)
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
		Loss: f.during(ctx).freeObjective(), Of: f.free.restrict(program),
		Estimate: f.end.X, Least: f.end.Value, Minimize: f.minimizer(ctx),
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

// derivedProgram is derived, with the program that computes the function from all reals.
func (f *Fit) derivedProgram(of func(param.Nodes) *graph.Node) (quantities, *graph.Program, error) {
	q, err := f.derived(of)
	if err != nil {
		return q, nil, err
	}
	program, err := compileOver(f.likelihood.model.Params, func(_ *graph.Node, p param.Nodes) (*graph.Node, error) { return of(p), nil })
	if err != nil {
		return q, nil, fmt.Errorf("infer: the function of the parameters: %w", err)
	}
	return q, program, nil
}

// needLikelihood returns the reason, if any, why differences from the fit's
// log-likelihood mean nothing to a method.
func (f *Fit) needLikelihood(method string) error {
	switch {
	case f.covariance == nil:
		return f.refusal()
	case f.unbounded:
		return fmt.Errorf("%w; %s needs a likelihood that has a maximum", f.err, method)
	case f.likelihood.weights.Sampling != "":
		return fmt.Errorf("infer: %s needs a true likelihood, and sampling weights give none; use Delta or WaldTest", method)
	}
	return nil
}

// minimizer returns the search of a profile. It judges its end as MLE does, so
// that other parameters can reach their boundaries and leave them again.
func (f *Fit) minimizer(ctx context.Context) func(profile.Function, []float64) ([]float64, bool, error) {
	var opts Options
	if newton, ok := f.options.Method.(optim.Newton); ok {
		opts.Method = newton
	}
	return func(g profile.Function, start []float64) ([]float64, bool, error) {
		if len(start) > denseLimit && f.err == nil { // judging takes a dense Hessian
			end, err := search(ctx, g, start, &opts)
			if err = errors.Join(err, end.interruption); err != nil || end.Status == optim.Converged {
				return end.X, true, err
			}
			start = end.X
		}
		end, d, err := climb(ctx, g, start, opts, f.likelihood.observations(), maxRounds)
		if across := f.acrossSeam(g, end, d); err == nil && across != nil {
			if next, nextD, err := climb(ctx, g, across, opts, f.likelihood.observations(), maxRounds); err == nil && (next.Value < end.Value || next.interruption != nil) {
				end, d = next, nextD
			}
		}
		// A stationary point will do, even of an unclear kind, if nothing near it was better.
		settled := d.observed != nil || end.Status == optim.Converged || end.Status == optim.Diverged && d.unsettled != nil
		return end.X, settled && !d.unbounded, errors.Join(err, end.interruption)
	}
}

// acrossSeam returns other reals for the point at which a search ended, or nil.
// An angle of a sphere has no true boundary: its two tails meet at a seam.
func (f *Fit) acrossSeam(g objective, end endPoint, d diagnosis) []float64 {
	var across []float64
	for _, leaf := range f.likelihood.leaves {
		for k, sign := range d.runaway {
			if i := f.free.index[k] - leaf.Offset; sign == 0 || !leaf.Surface || i < 0 || i >= leaf.Size {
				continue
			}
			x := slices.Clone(end.X)
			x[k] = -x[k]
			if value, err := g.Gradient(make([]float64, len(x)), x); err == nil && math.Abs(value-end.Value) < 1e-3 {
				if across == nil {
					across = slices.Clone(end.X)
				}
				across[k] = x[k]
			}
		}
	}
	return across
}

func (f *Fit) profileError(err error) error {
	if lower := (*profile.Lower)(nil); errors.As(err, &lower) {
		return fmt.Errorf("%w: the profile found a log-likelihood higher by %.3g, where the function is %.6g; fit again with Options.Starts or another Start",
			ErrNotConverged, lower.By, lower.Value)
	}
	return fmt.Errorf("infer: profile: %w", err)
}
