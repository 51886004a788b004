package infer

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/optim"
)

// A fit from the default start that ends badly is tried again from a few other
// starts, if it has few enough reals for that to be cheap.
const (
	spareDraws = 10
	// hastyRounds is how often a search is resumed before another start is tried.
	hastyRounds = 2
	spareLimit  = 100
)

// attempt is one search with its judgement, over the free reals.
type attempt struct {
	end endPoint
	diagnosis
}

// rank orders the kinds of result. A true maximum is worth more than a higher
// point where the likelihood is unbounded, as every normal mixture has.
func (a attempt) rank() int {
	switch {
	case a.observed == nil:
		return 0
	case a.unbounded:
		return 1
	}
	return 2
}

func (a attempt) beats(b attempt) bool {
	if a.rank() != b.rank() {
		// A low plateau is no answer to a likelihood that is unbounded.
		if b.unbounded && a.doubtful() {
			return false
		} else if a.unbounded && b.doubtful() && b.rank() == 2 {
			return a.end.Value < b.end.Value-10
		}
		return a.rank() > b.rank()
	}
	margin := 1e-6 + 1e-13*math.Abs(b.end.Value)
	return !a.unbounded && a.end.Value < b.end.Value-margin
}

// doubtful reports whether the result may be the fault of the start. A plain
// boundary is not, nor is collinearity, but reals left without effect may be.
func (a attempt) doubtful() bool { return a.rank() < 2 || len(a.ridges) > a.collinear }

// starter runs the searches of one fit.
type starter struct {
	ctx          context.Context
	f            objective // over the free reals
	free         freeReals
	leaves       layout.Layout
	observations float64
	opts         Options // of each search
	starts       int
	seed         uint64

	start []float64 // all reals
	given []bool    // those that the user chose
}

// best runs as many searches as were asked for or are needed, and returns the best.
func (s *starter) best() (attempt, error) {
	n := len(s.free.index)
	cheap := n > 0 && n <= spareLimit && s.opts.MaxIterations == 0
	spare := cheap && !slices.Contains(s.given, true)
	rounds := maxRounds
	if spare {
		rounds = hastyRounds
	}
	best, err := s.first(rounds)
	if err != nil {
		return best, err
	}
	if spare && (best.doubtful() || s.frail(best)) && best.end.interruption == nil {
		asked := s.opts.Method
		if _, ok := asked.(optim.Newton); !ok {
			s.opts.Method = nil
		}
		best = s.recover(best)
		s.opts.Method = asked
	}
	if cheap && !spare && best.doubtful() && best.end.interruption == nil {
		best = s.recoverGiven(best)
	}
	if s.opts.MaxIterations == 0 {
		best = s.crossSeams(best)
	}
	rng := rand.New(rand.NewPCG(s.seed, 0))
	for k := 1; k < s.starts && n > 0 && best.end.interruption == nil; k++ {
		best = s.challenge(best, s.draw(rng, k, best), maxRounds)
	}
	return best, nil
}

// first searches from the start, or from another if that overflows.
func (s *starter) first(rounds int) (attempt, error) {
	a, err := s.climb(s.withinPrecision(s.start), rounds)
	var bad startError
	if !errors.As(err, &bad) {
		return a, err
	}
	// NaN points to a fault in the model, which another start would only hide,
	// unless the start is the one point at which a formula is 0/0.
	if math.IsNaN(bad.logLik) {
		x := s.nudge()
		if x == nil {
			return a, err
		}
		s.start = x
		if a, err = s.climb(x, rounds); !errors.As(err, new(startError)) {
			return a, err
		}
	}
	x := s.scan()
	if x == nil {
		return a, bad
	}
	s.start = x
	if a, err = s.climb(x, maxRounds); err != nil || a.rank() < 2 && a.end.interruption == nil && finite(bad.logLik) {
		return a, bad
	}
	return a, nil
}

// frail reports whether a regular maximum looks like a mixture's false one, in
// which a component has a handful of observations: beside an array, there is a
// weight near 0 or 1 that the data hardly determine.
func (s *starter) frail(a attempt) bool {
	if a.verdict() != nil || !s.hasArrays() {
		return false
	}
	for _, leaf := range s.leaves {
		if lower, upper := leaf.Range(0); lower != 0 || upper != 1 || leaf.Size > leaf.Block {
			continue
		}
		for k, i := range s.free.index {
			if owns(leaf, i) && math.Abs(a.end.X[k]) > 2 && a.observed.stdErrOfReal(k) > 0.3 {
				return true
			}
		}
	}
	return false
}

func (s *starter) hasArrays() bool {
	return slices.ContainsFunc(s.leaves, func(leaf layout.Leaf) bool { return leaf.Size > leaf.Block })
}

// recover tries other starts after the default one has led to a doubtful end.
func (s *starter) recover(first attempt) attempt {
	best := s.challenge(first, s.stages(), maxRounds)
	if best.rank() < 2 && first.end.unfinished {
		best = s.challenge(best, s.free.point(first.end.X), maxRounds)
	}
	if best.rank() == 0 && best.end.interruption == nil {
		best = s.challenge(best, s.scan(), 2*hastyRounds)
	}
	draws := spareDraws
	if best.rank() < 2 || float64(len(s.free.index))*s.observations > 1e5 {
		draws = 2
	}
	rng := rand.New(rand.NewPCG(s.seed, 1))
	for k := 1; k <= draws && (best.doubtful() || k <= 3 && s.frail(best)) && best.end.interruption == nil; k++ {
		best = s.challenge(best, s.draw(rng, k, best), hastyRounds)
	}
	return best
}

// recoverGiven tries again after the user's start has led to a doubtful end:
// from there in stages, and then from the default start if the search is lost.
// Only a point that is as good can replace the first.
func (s *starter) recoverGiven(first attempt) attempt {
	limit := first.end.Value
	if !first.unbounded {
		limit += 100 * (&evaluator{ctx: s.ctx, f: s.f}).noise(first.end.sample())
	}
	best := first
	for _, start := range []func() []float64{s.stages, s.leaves.Start} {
		if next := s.challenge(best, start(), maxRounds); next.end.Value <= limit || next.end.interruption != nil {
			best = next
		}
		if best.rank() == 2 {
			break
		}
	}
	return best
}

// challenge returns the better of best and a search from x, if there is one.
func (s *starter) challenge(best attempt, x []float64, rounds int) attempt {
	if x == nil || best.end.interruption != nil {
		return best
	}
	next, err := s.climb(x, rounds)
	switch {
	case err != nil: // the likelihood is not finite at x
	case next.end.interruption != nil:
		if next.end.Value < best.end.Value {
			best.end = next.end
		}
		best.end.interruption, best.diagnosis = next.end.interruption, diagnosis{}
	case next.beats(best):
		return next
	}
	return best
}

func (s *starter) climb(x []float64, rounds int) (attempt, error) {
	end, d, err := climb(s.ctx, s.f, s.free.pick(x), s.opts, s.observations, rounds)
	return attempt{end, d}, err
}
