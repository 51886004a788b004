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

// Settings are the user's choices for every search.
type Settings struct {
	Method        optim.Method // of the first descent from each start; Newton's method does the rest
	MaxIterations int          // from each start; 0 for the default
}

// Searcher maximises one likelihood. An error of the function or the context ends its work, and is kept by its Guard.
type Searcher struct {
	verdict.Judge
	Settings
	// Batches, if not nil, gives Adam its mini-batches.
	Batches Batches
	// Progress, if not nil, gets the point after each iteration, and its value plus any rounding bound that matters.
	Progress func(x []float64, value float64)
	// ProductsAbove is the most reals for which the curvature test forms a matrix; 0 means ProductLimit.
	ProductsAbove int
}

// Batches is what an [optim.BatchObjective] adds to a function.
type Batches interface {
	Rows() int
	BatchGradient(dst, x []float64, rows []int) (value float64, err error)
}

// Result is the judged end of a search. It is plain data.
type Result struct {
	objective.Point
	verdict.Verdict
	Iterations int
	// OutOfIterations says that the search was cut short. Previous is then the point one iteration earlier.
	OutOfIterations bool
	Previous        []float64

	detoured   bool // the search has been near a boundary on its way
	blurred    bool // it has ended, with no verdict, where float64 is nearly exhausted
	unresolved bool // and there rounding error hides the shape of the likelihood
}

// Maximize searches from start, and goes on from any better point that the judgement meets. If
// start is outside the domain, so is the result.
func (s *Searcher) Maximize(start []float64) Result {
	if len(start) == 0 {
		v := verdict.Verdict{Kind: verdict.Regular, Information: mat.NewSymDense(1, nil), Covariance: information.Zero(0)}
		return Result{Point: s.At(start), Verdict: v}
	}
	r := s.newRun(start)
	r.complete(start, func(objective.Point) bool { return true })
	return r.Result
}

func (s *Searcher) newRun(start []float64) *run {
	return &run{Searcher: s, method: s.Method, sparse: sync.OnceValue(func() bool { return s.SparseHessian(start) != nil })}
}

// complete descends and judges in turn, until there is a verdict or no better point.
// It gives up, and returns false, at the end of a descent that is not promising.
func (r *run) complete(start []float64, promising func(objective.Point) bool) bool {
	for resumes := 0; ; resumes++ {
		end := r.descend(start, 0)
		if !r.OK() || end.Status == optim.Failed || r.OutOfIterations {
			return true
		}
		if !promising(r.Point) {
			return false
		}
		paused := end.Status == optim.IterationLimit
		start = r.judge(end)
		if start == nil {
			start = r.goOn(paused)
		}
		if start == nil && r.OK() {
			return true
		}
		r.Verdict = verdict.Verdict{}
		if !r.OK() {
			return true
		}
		if resumes == maxResumes || r.left() <= 0 {
			r.Point, r.OutOfIterations = r.At(start), r.left() <= 0
			return true
		}
		if !IsNewton(r.method) {
			r.method, r.handedOver = nil, r.Iterations
		} else if !paused {
			r.detoured = true
		}
		r.resumed = true
	}
}

// goOn returns the point from which a search goes on although its judgement has met no better one, or nil.
func (r *run) goOn(paused bool) []float64 {
	// Every profile of a function that is itself smaller than the drop looks level.
	undecided := r.Kind == verdict.NotConverged || r.Kind == verdict.NotIdentified && math.Abs(r.Value) < verdict.LeastDrop
	switch {
	case paused && undecided && r.gaining:
		return r.X
	case r.Kind == verdict.Boundary:
		return r.acrossSeam()
	}
	return nil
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

// descend runs the method until it stops or is due for a check. A tolerance of 0 is optim's default.
func (r *run) descend(start []float64, tolerance float64) optim.Result {
	f := r.F
	limit := r.MaxIterations - r.Iterations // at most 0 leaves the method its default
	checked := len(start) <= objective.DenseLimit || IsNewton(r.method) && r.sparse()
	switch r.method.(type) {
	case nil, optim.Newton:
		limit = r.left()
		if checked {
			limit = min(limit, max(iterationsPerCheck, (r.Iterations-r.handedOver)/2))
		}
	case optim.Adam:
		if checked {
			limit = min(cmp.Or(limit, adamIterations), adamIterations)
		}
		if r.Batches != nil {
			f = batched{f, r.Batches}
		}
	}
	r.history, r.Previous = r.history.Extend(objective.Point{X: start, Value: math.Inf(1)}), start
	last, first := start, math.NaN()
	if r.resumed && r.SearchMode == nil { // with one, every search is pessimistic
		f = objective.Pessimistic(f)
	}
	settings := optim.Settings{Method: r.method, MaxIterations: limit, Tolerance: tolerance}
	settings.Progress = func(p optim.Progress) {
		r.history, r.Previous, last = r.history.Extend(objective.Point{X: p.X, Value: p.Value}), last, p.X
		if p.Iterations <= limit/2 || math.IsNaN(first) {
			first = p.Value
		}
		r.report(p.X, p.Value)
	}
	end := r.With(f).Minimize(start, settings)
	r.Point = objective.Point{X: end.X, Gradient: end.Gradient, Value: end.Value}
	r.Iterations += end.Iterations
	r.gaining = first-end.Value > vector.Eps*math.Abs(end.Value)*iterationsPerCheck
	r.OutOfIterations = end.Status == optim.IterationLimit && (r.Iterations == r.MaxIterations || !checked)
	return end
}

// batched is a function with its mini-batches.
type batched struct {
	objective.Function
	Batches
}

// report passes the end of an iteration to Progress.
func (s *Searcher) report(x []float64, value float64) {
	if s.Progress == nil {
		return
	}
	p := s.At(x)
	if p.Rounding > verdict.LeastDrop/2 {
		value = p.Worst()
	}
	s.Progress(x, value)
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
	r.Point = p
	if h == nil && n > cmp.Or(r.ProductsAbove, ProductLimit) {
		_, r.Verdict, _ = r.Regular(p, nil)
		if r.Kind == verdict.Regular || !r.OK() {
			return nil
		}
		if err := objective.CheckHessianSize(r.Ctx, n, objective.UseProducts); err != nil {
			r.Err = fmt.Errorf("the search ended at no regular maximum, and to learn why, %w", err)
			return nil
		}
	}
	if h == nil {
		h = r.Hessian(p.X)
	}
	if !r.OK() {
		return nil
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
	free := objective.Hold(top.X, spike.Withheld)
	rest := Searcher{Judge: r.Restrict(free)}
	fit := rest.Maximize(free.Values())
	r.Point, r.Verdict = top, spike
	if len(free.Index) == 0 || fit.Covariance == nil {
		r.Covariance, r.Withheld = information.Zero(len(top.X)), slices.Repeat([]bool{true}, len(top.X))
		return
	}
	r.Point, r.Verdict = r.At(free.Point(fit.X)), fit.Embed(free)
	r.Kind, r.Information, r.Pole = verdict.Unbounded, spike.Information, spike.Pole
	for i, collapsed := range spike.Withheld {
		if collapsed {
			r.Withheld[i], r.Direction[i] = true, spike.Direction[i]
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
		x[i] = -x[i]
		if math.Abs(r.At(x).Worst()-r.Worst()) < verdict.LeastDrop {
			across = x
		}
	}
	r.crossed = r.crossed || across != nil
	return across
}
