package search

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// Starts says where searches may begin, and what they cost.
type Starts struct {
	// First is the user's start, with Default for the reals that Given does not mark.
	First, Default []float64
	Given          []bool
	// Least and Most bound the number of searches; a Most of 0 sets no bound. Seed chooses the random ones.
	Least, Most int
	Seed        uint64
	// Patience, if not 0, is how many further starts must fail to improve on a boundary. A ridge takes twice as many.
	Patience int

	// Columns returns some values of each column of the data.
	Columns func() [][]float64
	// FromSample, if not nil, returns the best start for a small sample of many rows, or nil.
	FromSample func() []float64
	// Observations is the size of the sample.
	Observations float64
	// Work is about the number of operations in one evaluation of the likelihood.
	Work float64
	// Curable, if not nil, reports whether other reals may do where the likelihood at x has a value that is not finite.
	Curable func(x []float64, value float64) bool

	// Leads, if not nil, is told of each result that becomes the best, before any further start.
	Leads func(Result)
	// Busy, if not nil, is called now and then during long work that has no iterations to report.
	Busy func()
}

const (
	// These limit the further starts that the user has not asked for: the random draws, and the iterations of all.
	maxDraws, maxFurtherIterations = 23, 500
	// largeWork bounds the iterations of a large model, each counted as a dense Newton step. With many reals
	// or rows a random start is both dear and unlikely to help, so such a model gets only the opening ones.
	largeWork = 2e9
	// confirmations is how many starts must fail to improve on a regular maximum that is not trusted.
	confirmations = 3
	// screeningTolerance is the distance from its own maximum, in standard errors, at which a further start is given up unless
	// it leads. That leaves 10⁻³ to gain. The way off a boundary with a ridge may gain less, and there it is squared.
	screeningTolerance = 0.03
	// wrongUnits is the logarithm of the factor, 100, beyond which a scale and its start are in different units.
	wrongUnits = 2 * math.Ln10
	// spikeLead is how much higher than a ridge a spike must be to count. Far along a ridge, rounding
	// error can swamp a scale just as it reaches its estimate, which looks like the way into a spike.
	spikeLead = 1
	// singularityOffset is a move off a single point at which a formula is 0/0, such as a shape of 0 in the Box–Cox transform.
	singularityOffset = 1e-12
)

// A strategy proposes a start, or returns nil if it has none for the present best result.
type strategy func(*multistart) []float64

// The opening strategies are tried once, and then the others in turn.
var (
	opening  = []strategy{(*multistart).fromSample, (*multistart).redraw, (*multistart).staged, (*multistart).byDefault}
	repeated = []strategy{(*multistart).redraw, (*multistart).draw, (*multistart).redraw}
)

// multistart is the state of a search from several starts. Its Searcher is that of the further ones.
type multistart struct {
	Searcher
	Starts
	meter *meter
	rng   *rand.Rand

	results  []Result // those in the domain
	best     Result
	trusted  bool // the first result needs no confirmation
	cutShort bool // the user's limit on iterations has ended the first search
	byNewton bool // the first search was by Newton's method
	// The counts of the searches, of those since the best result, of the random draws, and of the further searches' iterations.
	searches, failures, draws, iterations int

	columns [][]float64
}

// Best searches from the first start and, unless that leads to a regular maximum, from further ones. The result is
// outside the domain if no start is inside. After an error it keeps its verdict, unless an unfinished search was leading.
func (s *Searcher) Best(starts Starts) Result {
	m := &multistart{Searcher: *s, Starts: starts, rng: rand.New(rand.NewPCG(starts.Seed, 0))}
	m.meter = newMeter(s.F, starts)
	m.Evaluator = objective.Evaluator{Guard: &guard.Guard{Ctx: s.Ctx, Err: s.Err}, F: m.meter, SearchMode: s.SearchMode}
	first := m.Maximize(starts.First)
	m.trusted, m.cutShort = m.trusts(first), first.OutOfIterations && s.MaxIterations > 0
	m.record(first)
	m.byNewton = IsNewton(s.Method)
	if starts.Least <= 1 && !m.byNewton {
		m.Method = nil
	}
	if len(starts.First) > 0 && (first.Finite() || m.Curable != nil && m.OK() && m.replaceable(first)) {
		for k := 0; m.needsMoreStarts(k < len(opening)) && m.OK(); k++ {
			if k < len(opening) {
				m.try(opening[k])
			} else {
				m.try(repeated[(k-len(opening))%len(repeated)])
			}
		}
	}
	if !errors.Is(m.Err, errBudgetSpent) {
		s.Err = m.Err
	}
	onlyGradientFailed := !first.Finite() && math.Abs(first.Value) < objective.Unknown
	if onlyGradientFailed && !m.best.HasMaximum() {
		return first // where that is best explained
	}
	return m.best
}

// needsMoreStarts is the stopping rule. Beside it, the meter ends any start that the budget cannot pay for.
func (m *multistart) needsMoreStarts(isOpening bool) bool {
	switch {
	case m.best.Finite() && m.Most > 0 && m.searches >= m.Most:
		return false
	case m.requested():
		return true
	case m.cutShort, m.draws >= maxDraws, m.iterations >= maxFurtherIterations:
		return false
	case !isOpening && m.best.Finite() && !m.affordsDraws():
		return false
	case m.best.Kind == verdict.Regular:
		return !m.trusted && m.failures < confirmations
	case m.best.HasMaximum() && m.Patience > 0:
		return m.failures < m.Patience*min(1+m.best.Ridges, 2)
	}
	return true
}

// affordsDraws reports whether the further starts so far, and one more iteration, are within largeWork.
func (m *multistart) affordsDraws() bool {
	n := float64(len(m.First))
	return float64(m.iterations+1)*n*(m.Work+n*n) < largeWork
}

// requested reports whether the user has asked for more random starts than there have been.
func (m *multistart) requested() bool { return 1+m.draws < m.Least }

// try searches from the start that a strategy proposes.
func (m *multistart) try(propose strategy) {
	m.meter.begin(m.best.Worst()-tie(m.best), m.requested())
	start := propose(m)
	if start == nil {
		return
	}
	r := m.newRun(start)
	promising := true
	if m.best.HasMaximum() && m.Least <= 1 { // most of a search's iterations go into its last digits, or down a tail
		r.descend(start, math.Pow(screeningTolerance, float64(min(1+m.best.Ridges, 2))))
		start, promising = r.X, m.promising(r.Point)
	}
	promising = promising && r.complete(start, m.promising)
	m.iterations += r.Iterations
	switch {
	case m.OK() && promising:
		m.record(r.Result)
	case m.OK():
		m.searches++
		m.failures++
	case !errors.Is(m.Err, errBudgetSpent) && r.Value < m.best.Worst()-tie(m.best):
		m.best = Result{Point: r.Point}
	}
}

// promising reports whether the end of a descent could replace the best result, and so is worth a judgement.
func (m *multistart) promising(p objective.Point) bool {
	if m.best.Kind == verdict.Unbounded { // only a maximum can replace it
		return m.Resolves(p.X)
	}
	return !m.best.HasMaximum() || p.Value < m.best.Worst()-tie(m.best)
}

// record takes in the result of a search.
func (m *multistart) record(r Result) {
	stuck := r.Kind == verdict.NotConverged && r.Finite() && !r.OutOfIterations && m.Err == nil
	r.blurred = stuck && m.Blurs(r.X)
	if r.blurred && !m.Resolves(r.X) {
		r.unresolved, r.Imprecision = true, max(r.Imprecision, m.Resolution(r.X))
	}
	previous := m.best
	if r.Finite() {
		m.results = append(m.results, r)
		m.best = choose(m.results)
	} else if m.searches == 0 {
		m.best = r
	}
	m.searches++
	m.failures++
	if !m.best.Finite() || previous.Finite() && slices.Equal(m.best.X, previous.X) {
		return
	}
	m.failures = 0
	m.meter.renew(m.best.Kind != verdict.NotConverged)
	if m.Leads != nil && m.Err == nil {
		m.Leads(m.best)
	}
}

// trusts reports whether the first result is a regular maximum that no other start is likely to improve on. It
// is not if the search has been near a boundary. Nor is it if the start had the wrong units, and weights or
// correlations, by which a likelihood comes to have several maxima, were moved before the scales were right.
func (m *multistart) trusts(r Result) bool {
	if r.Kind != verdict.Regular || r.detoured {
		return false
	}
	if floats.Distance(r.X, m.First, math.Inf(1)) < wrongUnits || !slices.Contains(m.Kinds(), objective.Bounded) {
		return true
	}
	for i, kind := range m.Kinds() {
		if kind == objective.Scale && math.Abs(objective.LogScaleOf(r.X[i])-objective.LogScaleOf(m.First[i])) > wrongUnits {
			return false
		}
	}
	return true
}

// tie returns the difference from r's value that is too small to prefer another result for.
func tie(r Result) float64 {
	if !r.Finite() {
		return 0
	}
	return max(verdict.LeastDrop, 2*r.Rounding)
}

// isSpike reports whether a search has ended in a spike, or in rounding error that may hide one.
func isSpike(r Result) bool { return r.Kind == verdict.Unbounded || r.unresolved }

// withstands reports whether r is preferred to a spike. Every normal mixture has spikes, so an isolated maximum is. A
// lower plateau is not. Nor is a point without a verdict, unless it is both higher than the spike's top and as well resolved.
func withstands(r, spike Result) bool {
	if r.HasMaximum() {
		return r.Ridges == 0 || r.Value < spike.Value+spikeLead
	}
	return r.Kind != verdict.Unbounded && !r.blurred && !r.OutOfIterations && r.Value < spike.Value-spikeLead
}

// choose returns the highest result, and of equals the first that has a verdict.
func choose(results []Result) Result {
	spike := slices.IndexFunc(results, func(r Result) bool { return r.Kind == verdict.Unbounded })
	if spike < 0 {
		spike = slices.IndexFunc(results, isSpike)
	}
	best := -1
	for k, r := range results {
		eligible := spike < 0 || withstands(r, results[spike])
		if eligible && (best < 0 || beats(r, results[best])) {
			best = k
		}
	}
	if best < 0 {
		return results[spike]
	}
	return results[best]
}

// beats reports whether r is higher than an earlier result, or as high and the first to have a verdict.
func beats(r, earlier Result) bool {
	higher := r.Worst() < earlier.Worst()-max(tie(r), tie(earlier))
	asHigh := r.Value-r.Rounding < earlier.Worst()+verdict.LeastDrop
	return higher || asHigh && r.HasMaximum() && !earlier.HasMaximum()
}

// replaceable reports whether a first start outside the domain may give way to another. Where the problem sees a
// fault of the model or the data, that would only hide it, unless the fault is at the default start alone.
func (m *multistart) replaceable(first Result) bool {
	if m.Curable(m.First, first.Value) {
		return true
	}
	direction := vector.RandomSigns(len(m.First), m.rng)
	for i, given := range m.Given {
		if given {
			direction[i] = 0
		}
	}
	isNumber := func(offset float64) bool { return !math.IsNaN(m.At(vector.Added(m.First, offset, direction)).Value) }
	return math.IsNaN(first.Value) && isNumber(singularityOffset) && isNumber(-singularityOffset)
}

// fromSample proposes the estimate from a sample, on which all the other strategies cost little.
func (m *multistart) fromSample() []float64 {
	if m.trusted || m.FromSample == nil {
		return nil
	}
	return m.FromSample()
}

// byDefault proposes the default start in place of the user's, unless that has led into a spike, which may be what was meant.
func (m *multistart) byDefault() []float64 {
	if m.trusted || slices.Equal(m.First, m.Default) || m.best.Kind == verdict.Unbounded && m.Least <= 1 {
		return nil
	}
	return m.Default
}

// staged proposes the first start after fitting the locations alone, and then each scale alone.
// A location far from the start is so found before any scale has stretched to cover the distance.
func (m *multistart) staged() []float64 {
	if m.trusted || m.cutShort {
		return nil
	}
	x := m.fitOnly(m.First, objective.OfKind(m.Kinds(), objective.Location))
	if len(x) <= objective.DenseLimit {
		for _, i := range objective.OfKind(m.Kinds(), objective.Scale) {
			x = m.fitOnly(x, []int{i})
		}
	}
	if slices.Equal(x, m.First) && m.byNewton { // the same search again
		return nil
	}
	return x
}

// fitOnly returns x with some of its reals at their maximum, or x itself if they have none within easy reach.
func (m *multistart) fitOnly(x []float64, reals []int) []float64 {
	if len(reals) == 0 || len(reals) == len(x) && len(x) > 1 {
		return x
	}
	free := objective.Only(x, reals)
	report := func(p optim.Progress) { m.report(free.Point(p.X), p.Value) }
	end := m.Evaluator.Restrict(free).Minimize(free.Values(), optim.Settings{MaxIterations: iterationsPerCheck, Progress: report})
	if end.Status != optim.Converged {
		return x
	}
	return free.Point(end.X)
}
