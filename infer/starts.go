package infer

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/optim"
)

// A fit from the default start that ends badly is tried again from a few other
// starts, if it has few enough reals for that to be cheap.
const (
	spareStarts = 7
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
		if a.rank() == 2 && a.verdict() != nil && b.unbounded || b.rank() == 2 && b.verdict() != nil && a.unbounded {
			return a.end.Value < b.end.Value
		}
		return a.rank() > b.rank()
	}
	margin := 1e-6 + 1e-13*math.Abs(b.end.Value)
	return !a.unbounded && a.end.Value < b.end.Value-margin
}

// doubtful reports whether the result may be the fault of the start. A plain
// boundary is not, but one that leaves other reals without effect may be.
func (a attempt) doubtful() bool { return a.rank() < 2 || len(a.ridges) > 0 }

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
	best, err := s.climb(s.start)
	// NaN points to a fault in the model, which another start would only hide.
	if bad := (startError{}); errors.As(err, &bad) && !math.IsNaN(bad.logLik) {
		x := s.scan()
		if x == nil {
			return best, err
		}
		s.start = x
		if best, err = s.climb(x); err != nil || best.rank() < 2 && best.end.interruption == nil && finite(bad.logLik) {
			return best, bad
		}
	} else if err != nil {
		return best, err
	}
	spare := 0
	if len(s.free.index) > 0 && len(s.free.index) <= spareLimit && !slices.Contains(s.given, true) && s.opts.MaxIterations == 0 {
		if spare = spareStarts; float64(len(s.free.index))*s.observations > 1e5 {
			spare = 2
		}
	}
	rng := rand.New(rand.NewPCG(s.seed, 0))
	for k := 1; best.end.interruption == nil && (k < s.starts || k <= spare && best.doubtful()); k++ {
		var x []float64
		switch {
		case spare > 0 && k == 1:
			x = s.stages()
		case spare > 0 && k == 2 && best.rank() < 2:
			x = s.scan()
		}
		if k >= s.starts {
			s.opts.Method = nil
		}
		if x == nil {
			x = s.draw(rng, k, best)
		}
		next, err := s.climb(x)
		switch {
		case err != nil: // no finite start was found
		case next.end.interruption != nil:
			if next.end.Value < best.end.Value {
				best.end = next.end
			}
			best.end.interruption, best.diagnosis = next.end.interruption, diagnosis{}
		case next.beats(best):
			best = next
		}
	}
	return best, nil
}

func (s *starter) climb(x []float64) (attempt, error) {
	end, d, err := climb(s.ctx, s.f, s.free.pick(x), s.opts, s.observations)
	return attempt{end, d}, err
}

// stages returns the start after fitting one parameter at a time, those with
// no bounds first. A location far from the start is then found before any scale
// has stretched to cover the distance.
func (s *starter) stages() []float64 {
	x := s.free.pick(s.start)
	for _, bounded := range []bool{false, true} {
		for _, leaf := range s.leaves {
			held := make([]bool, len(x))
			for k, i := range s.free.index {
				held[k] = i < leaf.Offset || i >= leaf.Offset+leaf.Size
			}
			part := freeExcept(x, held)
			if bounded != (leaf.Bounds != nil) || len(part.index) == 0 || bounded && leaf.Block > 1 {
				continue
			}
			if end, err := search(s.ctx, part.restrict(s.f), part.pick(x), &Options{MaxIterations: 50}); err == nil && end.Status == optim.Converged {
				x = part.point(end.X)
			}
		}
	}
	return s.free.point(x)
}

// scan replaces a default start that is of no use, as when data in large units
// overflow it. It tries powers of ten for the reals that the user left open,
// all together and a parameter at a time, and returns the best point if that
// is better than the start, and otherwise nil.
func (s *starter) scan() []float64 {
	e := &evaluator{ctx: s.ctx, f: s.f}
	best, lowest := s.start, math.Inf(1)
	if p := e.at(s.free.pick(best)); p.finite() {
		lowest = p.value
	}
	groups := [][2]int{{0, len(s.start)}}
	for _, leaf := range s.leaves[:min(len(s.leaves), 30)] {
		groups = append(groups, [2]int{leaf.Offset, leaf.Offset + leaf.Size})
	}
	if len(s.start) <= 12 {
		for i := range s.start {
			groups = append(groups, [2]int{i, i + 1})
		}
	}
	var tried [][2]int
	for _, group := range groups {
		if slices.Contains(tried, group) {
			continue
		}
		tried = append(tried, group)
		for _, size := range []float64{0.1, 1, 10, 1e2, 1e4, 1e6, 1e9, 1e12, 1e18} {
			for _, v := range []float64{size, -size} {
				x := slices.Clone(s.start)
				for i := group[0]; i < group[1]; i++ {
					if !s.given[i] && s.free.has(i) {
						x[i] = v
					}
				}
				if slices.Equal(x, s.start) {
					continue
				}
				if p := e.at(s.free.pick(x)); p.finite() && p.value < lowest {
					best, lowest = x, p.value
				}
			}
		}
	}
	if slices.Equal(best, s.start) {
		return nil
	}
	return best
}

// draw returns start number k. Most starts take their place and their spread
// from the best fit so far, since only that knows the units of the data.
func (s *starter) draw(rng *rand.Rand, k int, best attempt) []float64 {
	centre, spread := slices.Clone(s.start), make([]float64, len(s.start))
	for i, v := range centre {
		spread[i] = 2 * max(1, math.Abs(v)/4)
	}
	if k%4 != 0 {
		known := s.adopt(best, centre, spread)
		widen := math.Pow(10, rng.Float64())
		for _, leaf := range s.leaves {
			reals := centre[leaf.Offset:][:leaf.Size]
			spreads := spread[leaf.Offset:][:leaf.Size]
			if k%4 != 3 && leaf.Size > leaf.Block {
				pool(rng, leaf, reals, spreads, known[leaf.Offset:])
			} else if leaf.Bounds == nil {
				for i := range spreads {
					spreads[i] *= widen
				}
			}
			if leaf.Bounds != nil { // stay out of the map's tails
				for i, v := range reals {
					spreads[i] = min(spreads[i], max(0.5, math.Abs(v)/4))
				}
			}
		}
	}
	e := &evaluator{ctx: s.ctx, f: s.f}
	x := make([]float64, len(centre))
	for shrink := 1.0; shrink > 1e-3; shrink /= 2 {
		for i := range x {
			x[i] = centre[i] + shrink*spread[i]*rng.NormFloat64()
		}
		if e.at(s.free.pick(x)).finite() {
			break
		}
	}
	return x
}

// adopt sets the centre of each real that a has determined to its estimate, and
// its spread to the uncertainty that one observation would leave. It marks those reals.
func (s *starter) adopt(a attempt, centre, spread []float64) []bool {
	known := make([]bool, len(centre))
	for k, i := range s.free.index {
		if a.observed == nil || a.information == nil || a.caught != nil && a.caught[k] || a.runaway != nil && a.runaway[k] != 0 {
			continue
		}
		width := math.Sqrt(max(1, s.observations) / a.information.At(k, k))
		if a.observed.stdErrOfReal(k) > 0 && finite(width) {
			centre[i], spread[i], known[i] = a.end.X[k], width, true
		}
	}
	return known
}

// pool treats the parts along a leaf's first axis as exchangeable, as the
// components of a mixture are. Each takes the known reals of a random one, and
// unconstrained reals are spread over the distance between them too.
func pool(rng *rand.Rand, leaf layout.Leaf, centre, spread []float64, known []bool) {
	parts := leaf.Shape[0]
	width := leaf.Size / parts
	oldCentre, oldSpread := slices.Clone(centre), slices.Clone(spread)
	for part := range parts {
		choice := rng.Float64()
		for j := range width {
			var donors []int
			var values []float64
			for i := j; i < leaf.Size && len(donors) < 50; i += width {
				if known[i] {
					donors, values = append(donors, i), append(values, oldCentre[i])
				}
			}
			if len(donors) == 0 {
				continue
			}
			i, donor := part*width+j, donors[int(choice*float64(len(donors)))]
			centre[i], spread[i] = oldCentre[donor], oldSpread[donor]
			if leaf.Bounds == nil {
				spread[i] = math.Hypot(spread[i], stat.PopStdDev(values, nil))
			}
		}
	}
}
