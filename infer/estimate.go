package infer

import (
	"fmt"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// Estimate is one estimated number with its standard error and confidence interval.
type Estimate struct {
	Name                        string // such as "Sigma[0,1]"
	Value, StdErr, Lower, Upper float64
}

// Estimates returns every entry of every parameter, in declared order and
// row-major. The intervals are Value ± z·StdErr, for a level such as 0.95.
// If MLE returned an error, so does Estimates.
func (f *Fit) Estimates(level float64) ([]Estimate, error) {
	if err := f.checkIntervals(level); err != nil {
		return nil, err
	}
	q, err := f.entries()
	if err != nil {
		return nil, err
	}
	return f.wald(q, level)
}

// Delta estimates a function of the parameters by the delta method. The
// function may have any shape: the result has one Estimate for each entry,
// row-major, named "value" or "value[0,1]". Intervals are as for Estimates.
func (f *Fit) Delta(of func(param.Nodes) *graph.Node, level float64) ([]Estimate, error) {
	if err := f.checkIntervals(level); err != nil {
		return nil, err
	}
	q, err := f.derived(of)
	if err != nil {
		return nil, err
	}
	return f.wald(q, level)
}

// checkIntervals returns the reason, if any, why there are no intervals at this level.
func (f *Fit) checkIntervals(level float64) error {
	if !(level > 0 && level < 1) {
		return fmt.Errorf("infer: the level is %v, want a number between 0 and 1, such as 0.95", level)
	}
	if f.covariance == nil {
		return f.refusal()
	}
	return nil
}

// wald returns the symmetric intervals of q.
func (f *Fit) wald(q quantities, level float64) ([]Estimate, error) {
	z := -distuv.UnitNormal.Quantile((1 - level) / 2)
	estimates := make([]Estimate, len(q.values))
	for i, stdErr := range f.covariance.stdErrs(q.jacobian) {
		name, value := q.names[i], q.values[i]
		if !finite(value) {
			return nil, fmt.Errorf("infer: %s is %v at the estimate, want a finite number", name, value)
		}
		if !finite(stdErr) {
			return nil, fmt.Errorf("infer: %s has no finite derivative at the estimate, so it has no standard error", name)
		}
		estimates[i] = Estimate{Name: name, Value: value, StdErr: stdErr, Lower: value - z*stdErr, Upper: value + z*stdErr}
	}
	return estimates, nil
}
