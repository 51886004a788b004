package infer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/param"
)

// Bootstrap holds the refits of [Fit.Bootstrap]. It is immutable and safe for concurrent use.
type Bootstrap struct {
	fit        *Fit
	replicates []replicate
}

// replicate is the end of the search on one resample, and why that is no regular maximum.
type replicate struct {
	estimate.Refit
	err error
}

// Failures returns the error of each refit that failed, such as one that wraps [ErrBoundary].
func (b *Bootstrap) Failures() []error {
	var failures []error
	for i, r := range b.replicates {
		if r.err != nil {
			failures = append(failures, fmt.Errorf("%w, in replicate %d", r.err, i))
		}
	}
	return failures
}

// Reals returns the estimate from each resample, as [Fit.Reals] does, or nil where the refit failed.
func (b *Bootstrap) Reals() [][]float64 {
	reals := make([][]float64, len(b.replicates))
	for i, r := range b.replicates {
		if r.err == nil {
			reals[i] = b.fit.fit.Free.Exact(r.X)
		}
	}
	return reals
}

// Estimates returns the entries of the parameters as [Fit.Estimates] does, with
// percentile intervals and the standard deviations of the refits that determine them.
//
// A refit that does not determine an entry could have put it anywhere, so it counts against
// both ends of that interval. Such refits widen it, and once they fill a tail, the ends and StdErr are infinite.
func (b *Bootstrap) Estimates(level float64) ([]Estimate, error) {
	if err := b.check(level); err != nil {
		return nil, err
	}
	q, err := b.fit.fit.Entries(b.fit.context(), false)
	if err != nil {
		return nil, err
	}
	return b.percentiles(q, level)
}

// Of is like [Bootstrap.Estimates] for a function of the parameters, as [Fit.Delta]
// takes it. A refit at which the function is NaN does not determine it.
func (b *Bootstrap) Of(of func(param.Nodes) *graph.Node, level float64) ([]Estimate, error) {
	if err := b.check(level); err != nil {
		return nil, err
	}
	q, err := b.fit.fit.Derived(b.fit.context(), of)
	if err != nil {
		return nil, err
	}
	return b.percentiles(q, level)
}

// rank returns the position of the lower end among the sorted replicates, from 0.
func (b *Bootstrap) rank(level float64) float64 {
	rank := float64(len(b.replicates)+1)*(1-level)/2 - 1
	if whole := math.Round(rank); math.Abs(rank-whole) < 1e-9 {
		return whole
	}
	return rank
}

func (b *Bootstrap) check(level float64) error {
	if b.fit == nil {
		return errors.New("infer: the Bootstrap did not come from Fit.Bootstrap")
	}
	if err := b.fit.checkIntervals(level); err != nil {
		return err
	}
	if b.rank(level) < 0 {
		return fmt.Errorf("infer: the bootstrap has %s, but an interval at level %v needs at least %.0f",
			printing.Plural(len(b.replicates), "replicate"), level, math.Ceil(2/(1-level)-1-1e-9))
	}
	return nil
}

// percentiles returns the estimates of q.
func (b *Bootstrap) percentiles(q *estimate.Quantities, level float64) ([]Estimate, error) {
	draws := make([][]float64, len(q.Values))
	for _, r := range b.replicates {
		if r.Kind == verdict.NotConverged {
			continue
		}
		values, err := q.At(r.Refit)
		if err != nil {
			return nil, fmt.Errorf("infer: the function of the parameters: %w", err)
		}
		for i, v := range values {
			if !math.IsNaN(v) {
				draws[i] = append(draws[i], v)
			}
		}
	}
	estimates := make([]Estimate, len(draws))
	for i, sorted := range draws {
		if err := q.Check(i, 0); err != nil {
			return nil, err
		}
		e := Estimate{Name: q.Names[i], Value: q.Values[i], StdErr: math.Inf(1), Lower: math.Inf(-1), Upper: math.Inf(1)}
		if rank := b.rank(level) - float64(len(b.replicates)-len(sorted)); rank >= 0 {
			slices.Sort(sorted)
			e.Lower, e.Upper = interpolate(sorted, rank), interpolate(sorted, float64(len(sorted)-1)-rank)
			if sorted[0] == sorted[len(sorted)-1] {
				e.StdErr = 0
			} else if spread := stat.StdDev(sorted, nil); vector.Finite(spread) {
				e.StdErr = spread
			}
		}
		estimates[i] = e
	}
	return estimates, nil
}

// interpolate returns the value at a position that may lie between two entries.
func interpolate(sorted []float64, position float64) float64 {
	whole, fraction := math.Modf(position)
	below := sorted[int(whole)]
	if fraction == 0 || below == sorted[int(whole)+1] {
		return below
	}
	return (1-fraction)*below + fraction*sorted[int(whole)+1]
}
