package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// cause is why a quantity has no standard error. A later one overrides an earlier.
type cause int

const (
	none         cause = iota
	undetermined       // it changes along a ridge
	dependent          // it depends on reals that are withheld
	atBoundary         // it moves as a boundary is approached
)

// change is how a quantity differs between points at which the likelihood is as high.
type change struct {
	cause
	// At a boundary, these are its values where the likelihood begins to fall, and farthest out.
	inward, outward float64
}

// lastDigits is the relative change of a quantity that may be its own rounding error.
const lastDigits = 8 * vector.Eps

// changes finds the quantities that the result of a search does not determine, given their values and standard errors there.
func (f *Fit) changes(q *Quantities, r search.Result, withheld []bool, values, stdErrs []float64) ([]change, error) {
	changes := make([]change, len(values))
	for i, v := range values {
		changes[i].inward, changes[i].outward = v, v
	}
	// compare calls differs for each quantity that is not the same at x. NaN, from 0·∞ far along a ridge, says nothing.
	compare := func(x []float64, slack float64, differs func(c *change, here, there float64)) error {
		others, err := q.program.Eval(f.Free.Exact(x))
		for i, v := range others {
			if math.Abs(v-values[i]) > slack*stdErrs[i]+lastDigits*min(math.Abs(v), math.Abs(values[i])) || !vector.Finite(stdErrs[i]) && v != values[i] {
				differs(&changes[i], values[i], v)
			}
		}
		return err
	}
	for _, w := range r.Witnesses {
		if err := compare(w.X, w.Slack, func(c *change, here, there float64) {
			farthest := &c.outward
			switch w.Role {
			case verdict.OnRidge, verdict.EndOfRidge:
				c.cause = max(c.cause, undetermined)
				return
			case verdict.Inward:
				farthest = &c.inward
			}
			if c.cause = atBoundary; math.Abs(there-here) > math.Abs(*farthest-here) {
				*farthest = there
			}
		}); err != nil {
			return nil, err
		}
	}
	if !slices.Contains(withheld, true) {
		return changes, nil
	}
	// Deep in a tail a derivative rounds to 0, so this moves the reals instead.
	x := vector.RandomSigns(len(r.X), rand.New(rand.NewPCG(1, 1)))
	for k, held := range withheld {
		if !held {
			x[k] = r.X[k]
		}
	}
	return changes, compare(x, 0, func(c *change, _, _ float64) { c.cause = max(c.cause, dependent) })
}

// Refit is the result of a search of another likelihood. It keeps no matrix.
type Refit struct {
	search.Result
	stdErrs []float64 // of the free reals, unless it is regular
}

// Refit searches g, another function of all reals, from the estimate. It compiles nothing and calls none of the user's code.
func (f *Fit) Refit(ctx context.Context, g objective.Function) (Refit, error) {
	s := f.Searcher(ctx, g)
	if _, ok := s.Method.(optim.Adam); ok { // g has no mini-batches
		s.Method, s.MaxIterations = nil, 0
	}
	r := Refit{Result: s.Maximize(f.X)}
	if s.Err == nil && !r.Finite() {
		return r, &StartError{LogLik: -r.Value}
	}
	if r.Covariance != nil && r.Kind != verdict.Regular {
		r.stdErrs = r.Covariance.StdErrsOfReals(len(r.X))
	}
	r.Information, r.Covariance, r.Gradient, r.Previous = nil, nil, nil, nil
	return r, s.Err
}

// ValuesAt returns the quantities at a refit that has converged, with NaN for those that it does not determine.
func (f *Fit) ValuesAt(q *Quantities, r Refit) ([]float64, error) {
	values, err := q.program.Eval(f.Free.Exact(r.X))
	if err != nil || r.Kind == verdict.Regular {
		return values, err
	}
	// The fit's standard errors stand in for the refit's, unless a bound on those is less.
	stdErrs := make([]float64, len(values))
	for i := range stdErrs {
		for _, t := range q.Jacobian[i] {
			stdErrs[i] += math.Abs(t.Value) * r.stdErrs[t.Index]
		}
		stdErrs[i] = min(stdErrs[i], q.observed[i])
	}
	changes, err := f.changes(q, r.Result, r.Collapsed, values, stdErrs)
	for i, c := range changes {
		if c.cause != none {
			values[i] = math.NaN()
		}
	}
	return values, err
}
