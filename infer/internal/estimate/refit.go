package estimate

import (
	"context"
	"fmt"
	"math"

	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/profile"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// The functions of this file search again from the estimate: other rows, another quadrature, or under a penalty.

// Refit is the result of a search of another problem. It keeps no matrix.
type Refit struct {
	search.Result
	stdErrs []float64 // of the free reals, unless it is regular
}

// Refit searches a problem of the same model from the estimate. It compiles nothing and calls none of the user's code.
func (f *Fit) Refit(ctx context.Context, p problem.Problem) (Refit, error) {
	settings := f.settings
	if _, ok := settings.Method.(optim.Adam); ok { // its mini-batches would be of the fit's own rows
		settings = search.Settings{}
	}
	s := p.Objective(ctx, f.Free.Free, settings).Searcher()
	r := Refit{Result: s.Maximize(f.X)}
	if s.Err == nil && !r.Finite() {
		return r, f.startError(r.Value, problem.Explanation{})
	}
	if r.Covariance != nil && r.Kind != verdict.Regular {
		r.stdErrs = r.Covariance.StdErrsOfReals(s.Evaluator, len(r.X))
	}
	r.Information, r.Covariance, r.Gradient, r.Previous = nil, nil, nil, nil
	return r, s.Err
}

// At returns the quantities at a refit that has converged, with NaN for those that it does not determine.
func (q *Quantities) At(r Refit) ([]float64, error) {
	values, err := q.program.Eval(q.free.Exact(r.X))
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
	changes, err := uncertaintyOf(q.free, r.Result).changes(q.program, values, stdErrs)
	for i, c := range changes {
		if c.cause != none {
			values[i] = math.NaN()
		}
	}
	return values, err
}

// Profile returns the problem of profiling the one quantity in q.
func (f *Fit) Profile(ctx context.Context, q *Quantities) profile.Problem {
	settings := search.Settings{}
	if search.IsNewton(f.settings.Method) {
		settings.Method = f.settings.Method
	}
	s := f.Problem.Objective(ctx, f.Free.Free, settings).Searcher()
	s.ProductsAbove = objective.DenseLimit
	p := profile.Problem{Searcher: *s, Of: f.Free.Restrict(ctx, q.program), Estimate: f.Point, Ties: f.Witnesses.Nearby()}
	stdErr := q.observed[0]
	if stdErr > 0 && vector.Finite(stdErr) {
		p.Step = f.solver(s.Evaluator)(vector.Scaled(1/stdErr, q.Jacobian[0].Dense(len(f.X))))
	}
	return p
}

// LaplaceError returns the change of the log-likelihood at the estimate if quadrature with the given
// nodes replaces the fit's own rule, and the length in standard errors of Newton's step from there. f must be factored.
func (f *Fit) LaplaceError(ctx context.Context, nodes int) (logLik, stdErrs float64, err error) {
	other, err := f.Problem.WithQuadrature(ctx, nodes)
	if err != nil {
		return 0, 0, err
	}
	return f.compareWith(ctx, other)
}

func (f *Fit) compareWith(ctx context.Context, other problem.Problem) (logLik, stdErrs float64, err error) {
	s := other.Objective(ctx, f.Free.Free, f.settings).Searcher()
	p := s.At(f.X)
	switch {
	case !s.OK():
		return 0, 0, s.Err
	case !p.Finite():
		return 0, 0, fmt.Errorf("the log-likelihood by quadrature with %d nodes, or its gradient, is not finite", other.Facts().Nodes)
	case len(f.X) > 0:
		stdErrs = f.Covariance.Distance(p.Gradient)
	}
	return f.Value - p.Value, stdErrs, nil
}

// LaplaceCheck is by how many standard errors a cheap quadrature would move the estimates. It is zero if there is no such check.
type LaplaceCheck struct {
	Nodes   int
	StdErrs float64
}

// CheckLaplace compares a fit by Laplace's approximation with quadrature, if that costs at most some 250 gradients.
func (f *Fit) CheckLaplace(ctx context.Context) (LaplaceCheck, error) {
	if f.Facts.Nodes != 1 || f.Covariance == nil || f.Kind == verdict.Unbounded {
		return LaplaceCheck{}, nil
	}
	return f.derived.laplace.Get(ctx, func(ctx context.Context) (LaplaceCheck, error) {
		cheap, err := f.Problem.WithQuadrature(ctx, latent.Cheap)
		if err != nil { // the latent variables do not fall into small blocks
			return LaplaceCheck{}, ctx.Err()
		}
		_, stdErrs, _ := f.compareWith(ctx, cheap) // where quadrature fails it has nothing to say
		return LaplaceCheck{cheap.Facts().Nodes, stdErrs}, ctx.Err()
	})
}
