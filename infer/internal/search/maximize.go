// Package search finds the maximum of a likelihood: from one start until there
// is a verdict, and from further starts if that is not a regular maximum.
package search

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/information"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

const (
	// iterationsPerCheck is how long Newton's method runs before its point is judged, in
	// case it is creeping towards a boundary. Adam needs more to get near a maximum.
	iterationsPerCheck, adamIterations = 100, 300
	// defaultIterations limits Newton's method from one start, as optim's default does.
	defaultIterations = 3000
	// maxResumes limits how often one search is resumed from a better point.
	maxResumes = 15
	// maxSeams limits the reals at a boundary that are tried at their other end, for an evaluation each.
	maxSeams = 50
	// ProductLimit is the most reals for which a fit forms a dense information to test a maximum.
	ProductLimit = 4000
)

// Searcher maximises one likelihood. An error of the function or the context ends its work, and is kept by its Guard.
type Searcher struct {
	verdict.Judge
	Method        optim.Method // of the first search from each start; Newton's method does the rest
	MaxIterations int          // from each start; 0 for the default
	// Progress, if not nil, gets the point after each iteration, with a value that rounding has not flattered.
	Progress func(x []float64, value float64)
	// ProductsAbove is the most reals for which the curvature test forms a matrix; 0 means ProductLimit.
	ProductsAbove int
}

// Result is the judged end of a search.
type Result struct {
	objective.Point
	verdict.Verdict
	Iterations int
	// OutOfIterations says that the search was cut short. Previous is then the point one iteration earlier.
	OutOfIterations bool
	Previous        []float64

	detoured bool // whether the search has been near a boundary on its way
}

// Maximize searches from start, and goes on from any better point that the judgement meets. If
// start is outside the domain, so is the result.
func (s *Searcher) Maximize(start []float64) Result {
	return s.maximize(start, func(Result) bool { return false })
}

// maximize is Maximize, but gives up, with no verdict, after any descent that is hopeless.
func (s *Searcher) maximize(start []float64, hopeless func(Result) bool) Result {
	if len(start) == 0 {
		v := verdict.Verdict{Kind: verdict.Regular, Information: mat.NewSymDense(1, nil), Covariance: information.Zero(0)}
		return Result{Point: s.At(start), Verdict: v}
	}
	r := run{Searcher: s, method: s.Method, sparse: sync.OnceValue(func() bool { return s.SparseHessian(start) != nil })}
	for resumes := 0; ; resumes++ {
		end := r.descend(start)
		paused := end.Status == optim.IterationLimit
		if !s.OK() || end.Status == optim.Failed || r.OutOfIterations || hopeless(r.Result) {
			return r.Result
		}
		better := r.judge(end)
		if better == nil && paused && (r.Kind == verdict.NotConverged || r.Kind == verdict.NotIdentified && math.Abs(r.Value) < verdict.LeastDrop) && r.gaining {
			better = r.X
		}
		if better == nil && r.Kind == verdict.Boundary {
			better = r.acrossSeam()
		}
		if !s.OK() || better != nil {
			r.Verdict = verdict.Verdict{}
		}
		if better == nil || !s.OK() {
			return r.Result
		}
		if start = better; resumes == maxResumes || r.left() <= 0 {
			r.Point, r.OutOfIterations = s.At(better), r.left() <= 0
			return r.Result
		}
		if !IsNewton(r.method) {
			r.method, r.handedOver = nil, r.Iterations
		} else if !paused {
			r.detoured = true
		}
		r.resumed = true
	}
}

// IsNewton reports whether a method, which may be nil, is Newton's.
func IsNewton(method optim.Method) bool {
	_, newton := method.(optim.Newton)
	return newton || method == nil
}

// run is the state of a search from one start.
type run struct {
	*Searcher
	Result
	method     optim.Method
	resumed    bool        // a resumed search adds the rounding bound to the value
	sparse     func() bool // whether the Hessian is
	history    verdict.History
	handedOver int  // the iterations before Newton's method took over
	gaining    bool // whether the last descent lowered the value by more than rounding
	crossed    bool // whether a seam has been crossed
}

// left returns the number of iterations that remain.
func (r *run) left() int {
	return cmp.Or(r.MaxIterations, r.handedOver+defaultIterations) - r.Iterations
}

// descend runs the method until it stops or is due for a check.
func (r *run) descend(start []float64) optim.Result {
	limit := r.MaxIterations - r.Iterations // at most 0 leaves the method its default
	checked := len(start) <= objective.DenseLimit || IsNewton(r.method) && r.sparse()
	switch r.method.(type) {
	case nil, optim.Newton:
		if limit = r.left(); checked {
			limit = min(limit, max(iterationsPerCheck, (r.Iterations-r.handedOver)/2))
		}
	case optim.Adam:
		if checked {
			limit = min(cmp.Or(limit, adamIterations), adamIterations)
		}
	}
	r.history, r.Previous = r.history.Extend(objective.Point{X: start, Value: math.Inf(1)}), start
	last, first := start, math.NaN()
	f := r.F
	if r.resumed {
		f = objective.Pessimistic(f)
	}
	end := r.With(f).Minimize(start, optim.Settings{Method: r.method, MaxIterations: limit, Progress: func(p optim.Progress) {
		r.history, r.Previous, last = r.history.Extend(objective.Point{X: p.X, Value: p.Value}), last, p.X
		if p.Iterations <= limit/2 || math.IsNaN(first) {
			first = p.Value
		}
		if r.Progress != nil {
			if q := r.At(p.X); q.Rounding > verdict.LeastDrop/2 {
				p.Value = q.Worst()
			}
			r.Progress(p.X, p.Value)
		}
	}})
	r.Point = objective.Point{X: end.X, Gradient: end.Gradient, Value: end.Value}
	r.Iterations += end.Iterations
	r.gaining = first-end.Value > vector.Eps*math.Abs(end.Value)*iterationsPerCheck
	r.OutOfIterations = end.Status == optim.IterationLimit && (r.Iterations == r.MaxIterations || !checked)
	return end
}

// judge sets the verdict on the end of a descent, or returns a better point.
func (r *run) judge(end optim.Result) (better []float64) {
	p, n := r.At(end.X), len(end.X)
	var h mat.Symmetric
	if end.Hessian != nil {
		h = end.Hessian
	} else if sparse := r.SparseHessian(p.X); sparse != nil {
		h = sparse
	}
	if !r.OK() {
		return nil
	}
	if !p.Finite() && !r.resumed { // the rounding bound has overflowed, which a resumed search avoids
		return r.history[0].X
	}
	if r.Point = p; h == nil && n > cmp.Or(r.ProductsAbove, ProductLimit) {
		if _, r.Verdict, _ = r.Regular(p, nil); r.Kind == verdict.Regular {
			return nil
		}
	}
	if err := objective.CheckHessianSize(n, objective.UseProducts); err != nil && h == nil && r.OK() {
		r.Err = fmt.Errorf("the search ended at no regular maximum, and to learn why, %w", err)
		return nil
	}
	if h == nil {
		h = r.Hessian(p.X)
	}
	if maximum, v, ok := r.Regular(p, h); ok {
		r.Point, r.Verdict = maximum, v
		return nil
	}
	if top, v, ok := r.Unbounded(r.history); ok {
		r.fitBesideSpike(top, v)
		return nil
	}
	var way []objective.Point
	r.Point, r.Verdict, way = r.Degenerate(p, h)
	for _, q := range way {
		r.history, better = r.history.Extend(q), q.X
	}
	return better
}

// fitBesideSpike completes the verdict on an unbounded likelihood: it holds the reals that have collapsed, and fits the rest.
func (r *run) fitBesideSpike(top objective.Point, spike verdict.Verdict) {
	free := objective.Hold(top.X, spike.Collapsed)
	rest := Searcher{Judge: verdict.Judge{Evaluator: r.With(free.Restrict(r.F)), Kinds: free.Kinds(r.Kinds)}}
	fit := rest.Maximize(free.Pick(top.X))
	r.Point, r.Verdict = top, spike
	if len(free.Index) == 0 || fit.Covariance == nil || fit.Covariance.Products != nil {
		r.Covariance, r.Collapsed, r.Undetermined = information.Zero(len(top.X)), slices.Repeat([]bool{true}, len(top.X)), free.Marks(nil)
		return
	}
	r.Point, r.Verdict = r.At(free.Point(fit.X)), fit.Embed(free)
	r.Kind, r.Information, r.Pole = verdict.Unbounded, spike.Information, spike.Pole
	for i, collapsed := range spike.Collapsed {
		if collapsed {
			r.Collapsed[i], r.Direction[i] = true, spike.Direction[i]
		}
	}
}

// acrossSeam returns the same point from the other end of each real whose two ends meet, as
// those of a sphere's longitude do. It returns nil if there is none, and after the first time.
func (r *run) acrossSeam() (across []float64) {
	tried := 0
	for i, sign := range r.Direction {
		if sign == 0 || r.crossed || r.Kinds()[i] != objective.Bounded || tried == maxSeams {
			continue
		}
		tried++
		x := slices.Clone(r.X)
		if x[i] = -x[i]; math.Abs(r.At(x).Worst()-r.Worst()) < verdict.LeastDrop {
			across = x
		}
	}
	r.crossed = r.crossed || across != nil
	return across
}
