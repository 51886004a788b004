package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// Starts says where searches may begin.
type Starts struct {
	// First is the user's start, with Default for the reals that Given does not mark.
	First, Default []float64
	Given          []bool
	// Count is the least number of searches, and Seed chooses the random ones.
	Count int
	Seed  uint64

	// Columns returns some values of each column of the data.
	Columns func() [][]float64
	// Observations is the size of the sample.
	Observations float64
	// Work is about the number of operations in one evaluation of the likelihood.
	Work float64
	// Overflows reports whether the likelihood is NaN at x only because a number has left float64's range.
	Overflows func(x []float64) bool
}

// Further starts are tried until one of these budgets is spent. They count work and never time, so that a fit repeats.
const (
	maxStarts = 24
	// maxIterations is for all starts together.
	maxIterations = 700
	// maxWork, in operations, takes about a second. A larger model gets only the staged start.
	maxWork = 2e9
	// confirmations is how many starts must fail to improve on a regular maximum that was not the first result.
	confirmations = 3
	// dearConfirmations is how many must fail to improve on any maximum, if each Hessian costs a gradient for each real.
	// Such likelihoods have latent variables, whose variances are often at a boundary.
	dearConfirmations = 6
	// rough is the distance from a maximum, in standard errors, within which such a start must have come to lead. It leaves 10⁻³ to gain.
	rough = 0.03
	// wrongUnits is the logarithm of the factor, 100, beyond which a scale and its start are in different units.
	wrongUnits = 2 * math.Ln10
	// spikeLead is how much higher than a ridge a spike must be to count. Far along a ridge, rounding
	// error can swamp a scale just as it reaches its estimate, which looks like the way into a spike.
	spikeLead = 1
	// hole is a move off a single point at which a formula is 0/0, such as a shape of 0 in the Box–Cox transform.
	hole = 1e-12
)

// Best searches from the first start and, unless that leads to a regular maximum, from further
// ones: the first again with its locations fitted before the rest, the default, and random draws.
// The result is outside the domain if the first start is, and no other makes up for that.
func (s *Searcher) Best(starts Starts) Result {
	first := s.Maximize(starts.First)
	cutShort := first.OutOfIterations && s.MaxIterations > 0
	trusted := s.trusted(first, starts.First)
	if len(starts.First) == 0 || !s.OK() || starts.Count <= 1 && (trusted || cutShort) {
		return first
	}
	d := &drawer{Searcher: s, Starts: starts, kinds: s.Kinds(), rng: rand.New(rand.NewPCG(starts.Seed, 0))}
	if !first.Finite() && !d.replaceable(first) {
		return first
	}
	further, spent := *s, first.Iterations
	if !IsNewton(s.Method) && starts.Count <= 1 {
		further.Method, spent = nil, 0
	}
	n := float64(len(starts.First))
	budget := min(float64(max(maxIterations-spent, maxIterations/2)), maxWork/(n*(starts.Work+n*n)))

	results, best, unchanged := []Result{first}, first, 0
	for k, drawn := 0, 1; s.OK(); k++ {
		dear := objective.OneSided(s.F) != nil && best.HasMaximum() && starts.Count <= 1
		doubtful := !cutShort && (best.Kind != verdict.Regular || !trusted && unchanged < confirmations) && !(dear && unchanged >= dearConfirmations*min(1+best.Ridges, 2))
		if drawn >= starts.Count && !(doubtful && k < maxStarts && (k == 0 || budget > 0 || !best.Finite())) {
			break
		}
		// The user's values are all that tells which spike was meant, or that a failing start is a mistake.
		keep := !best.Finite() || best.Kind == verdict.Unbounded && starts.Count <= 1
		var x []float64
		switch {
		case k == 0 && doubtful:
			if x = d.staged(); slices.Equal(x, starts.First) && IsNewton(s.Method) { // the same search again
				budget -= candidates
				continue
			}
		case k == 1 && doubtful && !keep && slices.Contains(starts.Given, true):
			x = starts.Default
		case (dear || best.Ridges > 0) && best.Kind == verdict.Boundary && k%3 != 0:
			x = d.redraw(best)
		default:
			x, drawn = d.draw(best, keep || starts.Count <= 1 && drawn%2 == 0), drawn+1
		}
		if dear { // most of a search's iterations go into its last digits, or down a tail
			tolerance := rough
			if best.Ridges > 0 { // the way off the boundary may gain little
				tolerance *= rough
			}
			end := s.Minimize(x, optim.Settings{MaxIterations: iterationsPerCheck, Tolerance: tolerance})
			if budget -= float64(end.Iterations); s.OK() && !(end.Value < best.Value-tie(best)) {
				unchanged, budget = unchanged+1, budget-candidates
				continue
			}
			if s.Resolves(end.X) { // or else search anew, since a spike is told by the way into it
				x = end.X
			}
		}
		// To judge a lower point is a waste, unless there is no verdict yet and the budget allows.
		next := further.maximize(x, func(r Result) bool {
			spent, higher := float64(r.Iterations) > max(budget, iterationsPerCheck) && starts.Count <= 1, r.Value < best.Worst()-tie(best)
			if best.Kind == verdict.Unbounded { // only a maximum can replace it
				return spent || !s.Resolves(r.X)
			}
			return !higher && (spent || best.HasMaximum())
		})
		if !s.OK() {
			if next.Value < best.Value {
				best = next
			}
			best.Verdict = verdict.Verdict{}
			return best
		}
		if budget -= float64(next.Iterations + candidates); next.Finite() {
			results = append(results, next)
		}
		previous := best
		if best, unchanged = choose(results), unchanged+1; !slices.Equal(best.X, previous.X) {
			unchanged = 0
		}
	}
	if !first.Finite() && vector.Finite(first.Value) && !best.HasMaximum() {
		return first // only the gradient failed, which is best explained there
	}
	return best
}

// trusted reports whether r, from the given start, is a regular maximum that no other start is likely to improve on. It
// is not if the search has been near a boundary. Nor is it if the start had the wrong units, and weights or
// correlations, by which a likelihood comes to have several maxima, were moved before the scales were right.
func (s *Searcher) trusted(r Result, start []float64) bool {
	if r.Kind != verdict.Regular || r.detoured {
		return false
	}
	if floats.Distance(r.X, start, math.Inf(1)) < wrongUnits || !slices.Contains(s.Kinds(), objective.Bounded) {
		return true
	}
	for i, kind := range s.Kinds() {
		if kind == objective.Scale && math.Abs(objective.LogScaleOf(r.X[i])-objective.LogScaleOf(start[i])) > wrongUnits {
			return false
		}
	}
	return true
}

// tie returns the difference from r's value that is too small to prefer another result for.
func tie(r Result) float64 { return max(verdict.LeastDrop, 2*r.Rounding) }

// choose returns the highest result, and of equals the first that has a verdict. Every normal mixture has
// spikes, so an isolated maximum beats one. A lower plateau does not, nor a point that may lie on the way there.
func choose(results []Result) Result {
	spike := slices.IndexFunc(results, func(r Result) bool { return r.Kind == verdict.Unbounded })
	best := -1
	for k, r := range results {
		switch {
		case spike >= 0 && !(r.HasMaximum() && (r.Ridges == 0 || r.Value < results[spike].Value+spikeLead)):
		case best < 0, r.Worst() < results[best].Worst()-max(tie(r), tie(results[best])):
			best = k
		case r.HasMaximum() && !results[best].HasMaximum() && r.Value-r.Rounding < results[best].Worst()+verdict.LeastDrop:
			best = k
		}
	}
	if best < 0 {
		return results[spike]
	}
	return results[best]
}

// replaceable reports whether a first start outside the domain may give way to another. NaN points to
// a fault in the model, which that would only hide, unless it comes from an overflow or a hole.
func (d *drawer) replaceable(first Result) bool {
	if !slices.Contains(d.Given, false) {
		return false
	}
	if !math.IsNaN(first.Value) || d.Overflows(d.First) {
		return true
	}
	direction := vector.RandomSigns(len(d.First), d.rng)
	for i, given := range d.Given {
		if given {
			direction[i] = 0
		}
	}
	return !math.IsNaN(d.At(vector.Added(d.First, hole, direction)).Value) && !math.IsNaN(d.At(vector.Added(d.First, -hole, direction)).Value)
}

// staged returns the first start after fitting the locations alone, and then each scale alone.
// A location far from the start is so found before any scale has stretched to cover the distance.
func (d *drawer) staged() []float64 {
	x := d.First
	fit := func(moves func(i int) bool) {
		held := make([]bool, len(x))
		for i := range held {
			held[i] = !moves(i)
		}
		if free := objective.Hold(x, held); len(free.Index) > 0 && (len(free.Index) < len(x) || len(x) == 1) {
			end := d.With(free.Restrict(d.F)).Minimize(free.Pick(x), optim.Settings{MaxIterations: iterationsPerCheck})
			if end.Status == optim.Converged {
				x = free.Point(end.X)
			}
		}
	}
	fit(func(i int) bool { return d.kinds[i] == objective.Location })
	for j, kind := range d.kinds {
		if kind == objective.Scale && len(x) <= objective.DenseLimit {
			fit(func(i int) bool { return i == j })
		}
	}
	return x
}
