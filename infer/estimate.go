package infer

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/param"
)

// Estimate is one estimated number with its standard error and confidence
// interval. After ErrBoundary or ErrNotIdentified, those three are NaN for a
// number that the fit does not determine, and Value is only where the search ended.
// They are also NaN where a robust variance is 0 by construction.
type Estimate struct {
	Name                        string // such as "Sigma[0,1]"
	Value, StdErr, Lower, Upper float64
}

// Estimates returns every entry of every parameter, in declared order and
// row-major. The intervals are Value ± z·StdErr, for a level such as 0.95.
// Latent variables are left to [Fit.LatentEstimates].
//
// After ErrBoundary, the standard errors that remain are those of the model
// held at that boundary. After ErrNotConverged, Estimates returns that error.
func (f *Fit) Estimates(level float64) ([]Estimate, error) { return f.entries(false, level) }

// entries returns the estimates of the parameters, or of the latent variables.
func (f *Fit) entries(latent bool, level float64) ([]Estimate, error) {
	if err := f.checkIntervals(level); err != nil {
		return nil, err
	}
	fit, err := f.factored()
	if err != nil {
		return nil, err
	}
	q, err := fit.Entries(f.context(), latent)
	if err != nil {
		return nil, err
	}
	return f.symmetric(q, level)
}

// RangeEstimates is Estimates with intervals that stay within each entry's
// range. They are symmetric in the logarithm of the distance from one bound, or
// in the logit between two, which for a correlation is Fisher's z.
func (f *Fit) RangeEstimates(level float64) ([]Estimate, error) {
	estimates, err := f.Estimates(level)
	if err != nil {
		return nil, err
	}
	rest := estimates
	for _, leaf := range f.fit.Model.Leaves.Where(false) {
		for i, e := range rest[:leaf.Len()] {
			if lower, upper := leaf.Range(i); e.StdErr > 0 && lower < e.Value && e.Value < upper {
				reach := normalQuantile(level) * e.StdErr
				rest[i].Lower, rest[i].Upper = moveWithin(e.Value, -reach, lower, upper), moveWithin(e.Value, reach, lower, upper)
			}
		}
		rest = rest[leaf.Len():]
	}
	return estimates, nil
}

// moveWithin makes a step from v on the scale that sends finite bounds to infinity.
func moveWithin(v, step, lower, upper float64) float64 {
	below, above := v-lower, upper-v
	switch {
	case vector.Finite(lower) && vector.Finite(upper):
		logit := math.Log(below/above) + step/below + step/above
		if logit > 0 {
			return upper - (upper-lower)/(1+math.Exp(logit))
		}
		return lower + (upper-lower)/(1+math.Exp(-logit))
	case vector.Finite(lower):
		return lower + below*math.Exp(step/below)
	case vector.Finite(upper):
		return upper - above*math.Exp(-step/above)
	}
	return v + step
}

// Delta estimates a function of the parameters by the delta method. The
// function may have any shape: the result has one Estimate for each entry,
// row-major, named "value" or "value[0,1]". Intervals are as for Estimates.
// It may also use latent variables, which count as in [Fit.LatentEstimates].
//
// A function can be estimable when its arguments are not, as a + b may be. If
// no entry is, the estimates come with an error that wraps MLE's.
func (f *Fit) Delta(of func(param.Nodes) *graph.Node, level float64) ([]Estimate, error) {
	if err := f.checkIntervals(level); err != nil {
		return nil, err
	}
	q, err := f.fit.Derived(f.context(), of)
	if err != nil {
		return nil, err
	}
	estimates, err := f.symmetric(q, level)
	for i := range q.Values {
		if err != nil || q.Estimable(i) {
			return estimates, err
		}
	}
	return estimates, fmt.Errorf("%w; the function of the parameters is not estimable", f.err)
}

// DeltaCovariance returns the covariance of the entries of a function of the
// parameters, in Delta's order. It is an error if one of them is not estimable.
func (f *Fit) DeltaCovariance(of func(param.Nodes) *graph.Node) (*mat.SymDense, error) {
	q, err := f.estimable(of)
	if err != nil {
		return nil, err
	}
	return q.Covariance(f.context())
}

// estimable returns the entries of a function for the factored fit. All must be estimable.
func (f *Fit) estimable(of func(param.Nodes) *graph.Node) (*estimate.Quantities, error) {
	fit, err := f.factored()
	if err != nil {
		return nil, err
	}
	q, err := fit.Derived(f.context(), of)
	if err != nil {
		return nil, err
	}
	for i, name := range q.Names {
		if !q.Estimable(i) {
			return nil, fmt.Errorf("%w; %s is not estimable", f.err, name)
		}
	}
	return q, nil
}

// checkIntervals returns the reason, if any, why there are no intervals at this level.
func (f *Fit) checkIntervals(level float64) error {
	if !(level > 0 && level < 1) {
		return fmt.Errorf("infer: the level is %v, want a number between 0 and 1, such as 0.95", level)
	}
	return f.refusal(false)
}

// normalQuantile returns the z for which ±z holds the given part of a standard normal.
func normalQuantile(level float64) float64 { return -distuv.UnitNormal.Quantile((1 - level) / 2) }

// symmetric returns the estimates of q with Wald's intervals.
func (f *Fit) symmetric(q *estimate.Quantities, level float64) ([]Estimate, error) {
	stdErrs, err := q.StdErrs(f.context())
	if err != nil {
		return nil, err
	}
	z, estimates := normalQuantile(level), make([]Estimate, len(stdErrs))
	for i, value := range q.Values {
		estimates[i] = Estimate{Name: q.Names[i], Value: value, StdErr: stdErrs[i], Lower: value - z*stdErrs[i], Upper: value + z*stdErrs[i]}
	}
	return estimates, nil
}
