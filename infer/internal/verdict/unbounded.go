package verdict

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// An unbounded likelihood leads a search on until float64 can no longer resolve it, and
// gains as much for each digit that is lost on the way. A bounded one gains less and less,
// or stops where float64 still has digits to spare.
const (
	// The gains are compared over two stretches of the search. The later
	// one ends at lastResolution, where the values can still be trusted.
	lastResolution = 1e-2
	// steadiness is the least part of the earlier rate of gain that the later must be. For a tail it is about 1/window.
	steadiness = 1.0 / 3
	// exhausted is the least part of the gain per e-fold that the resolution must reach in the end.
	exhausted = 0.1
	// collapse is the factor by which a curvature must change over a window for its real to be part of the spike.
	collapse = 10
	// maxHalvings is enough to bisect any segment between two reals below Huge.
	maxHalvings = 400
)

// windows are the factors by which the resolution grows over each stretch. The
// second is for data that leave float64 few digits to lose, such as timestamps.
var windows = []float64{1e3, 30}

// climb is three points on the way into a spike, between which the resolution grows by a window.
type climb struct{ foot, middle, top objective.Point }

// Unbounded reports whether the history shows that the likelihood grows without limit. If so it returns a
// point high on the spike, and a verdict that withholds the reals that have collapsed into it, but has no covariance.
func (j Judge) Unbounded(history History) (objective.Point, Verdict, bool) {
	last := history[len(history)-1].X
	end := j.Resolution(last)
	if end < lastResolution/windows[1] {
		return objective.Point{}, Verdict{}, false
	}
	lead := j.lead(history)
	if j.Kinds()[lead] == objective.Scale { // float64 is also exhausted where a somewhat smaller scale cannot be computed
		onward := slices.Clone(last)
		onward[lead] = objective.RealOfLogScale(objective.LogScaleOf(last[lead]) - math.Log(windows[1]))
		if !j.At(onward).Finite() {
			end = math.Inf(1)
		}
	}
	// rate is the gain for each factor of e in the resolution, of which there count at least so many.
	rate := func(from, to objective.Point, least float64) float64 {
		return (from.Value - to.Value) / max(math.Log(j.Resolution(to.X)/j.Resolution(from.X)), least)
	}
	for _, window := range windows {
		c, covered := j.findClimb(history, window, lead)
		if !covered {
			continue
		}
		// At the foot the resolution may have reached its floor, which is that of the value itself.
		late, early := rate(c.middle, c.top, 1), rate(c.foot, c.middle, math.Log(window))
		rises := c.middle.Value-c.top.Value > visible*lastResolution && early > 0 && j.needs(c, lead)
		if rises && late > steadiness*early && end > max(exhausted*late, lastResolution) {
			v, sharpens := j.describeSpike(c, lead)
			return c.top, v, sharpens
		}
		break
	}
	return objective.Point{}, Verdict{}, false
}

// describeSpike says which reals run into a spike. It also reports whether any curvature changes
// on the way. If none does, the likelihood is only a quadratic whose maximum rounding error hides.
func (j Judge) describeSpike(c climb, lead int) (v Verdict, sharpens bool) {
	v = blank(len(c.top.X))
	v.Kind, v.Information = Unbounded, j.Hessian(c.top.X)
	h, gain := j.Hessian(c.middle.X), c.middle.Value-c.top.Value
	for i := 0; i < len(c.top.X) && j.OK(); i++ {
		x := c.top.X[i]
		move, curvature := x-c.middle.X[i], math.Abs(h.At(i, i))
		keepsPace := move/(c.middle.X[i]-c.foot.X[i]) > 1.0/collapse
		runs := keepsPace && (i == lead || j.folds(c.middle.X, c.top.X, i) > 1 && j.needs(c, i))
		if runs {
			v.Direction[i] = math.Copysign(1, move)
		}
		change := math.Abs(v.Information.At(i, i)) / curvature
		staysQuadratic := change > 1.0/collapse && curvature*move*move > gain/windows[0]
		changed := change > collapse || runs && !staysQuadratic
		v.Withheld[i] = changed || runs
		sharpens = sharpens || changed
	}
	v.Pole = floats.Norm(v.Direction, 1) == 0
	for i, collapsed := range v.Withheld {
		if v.Pole && collapsed {
			v.Direction[i] = math.Copysign(1, c.top.X[i]-c.middle.X[i])
		}
	}
	return v, sharpens
}

// needs reports whether the top of a climb is visibly lower without the last move of real i. If not, that real only drifts.
func (j Judge) needs(c climb, i int) bool {
	x := slices.Clone(c.top.X)
	x[i] = c.middle.X[i]
	return !(j.At(x).Value < c.top.Value+visible*lastResolution)
}

// Resolves reports whether float64 still shows the shape of the likelihood at x, as it does not deep in a spike.
func (j Judge) Resolves(x []float64) bool { return j.Resolution(x) < maxRounding }

// Blurs reports whether float64 resolves the likelihood at x less well than where the way into a spike is last measured.
func (j Judge) Blurs(x []float64) bool { return !(j.Resolution(x) < lastResolution) }

// lead returns the real that sharpens the spike. Taken back alone to an earlier value, it makes the likelihood
// resolvable again at the least loss. Where no one real does that, it is the one that has run farthest.
func (j Judge) lead(history History) (lead int) {
	end := history[len(history)-1].X
	earlier := history[max(j.lastBelow(history, lastResolution/windows[0]), 0)].X
	least := math.Inf(1)
	for i := 0; i < len(end) && j.OK(); i++ {
		x := slices.Clone(end)
		x[i] = earlier[i]
		value := j.At(x).Value
		if value < least && j.Resolution(x) < lastResolution {
			lead, least = i, value
		} else if math.IsInf(least, 1) && j.folds(earlier, end, i) > j.folds(earlier, end, lead) {
			lead = i
		}
	}
	return lead
}

// folds returns by how many factors of e real i takes its parameter towards a bound between two points. It is 0 for a location.
func (j Judge) folds(from, to []float64, i int) float64 {
	if j.Kinds()[i] == objective.Location {
		return 0
	}
	return math.Abs(j.natural(i).to(to[i]) - j.natural(i).to(from[i]))
}

// findClimb reports whether the history covers a climb. It finds each
// point by bisection between two of the history, and moves it onto the lead's profile.
func (j Judge) findClimb(history History, window float64, lead int) (c climb, covered bool) {
	held := make([]bool, len(history[0].X))
	held[lead] = true
	resolution := lastResolution
	for _, p := range []*objective.Point{&c.top, &c.middle, &c.foot} {
		k := j.lastBelow(history, resolution)
		if k < 0 {
			return c, false
		}
		below, above := j.bisect(history[k].X, history[k+1].X, resolution)
		*p = j.At(below)
		onProfile, minimal := j.minimizeOthers(*p, held)
		if j.Resolution(onProfile.X) < window*resolution { // or the others lead into the spike as well
			*p = onProfile
			// Where float64 has digits to spare, a search that still creeps along is in a narrow valley, and not at its floor.
			if p == &c.foot && !minimal {
				return c, false
			}
		}
		history = append(history[:k+1:k+1], objective.Point{X: above})
		resolution /= window
	}
	return c, true
}

// bisect narrows a segment that crosses a resolution, until its finer end is within a factor of 2 of that.
func (j Judge) bisect(below, above []float64, resolution float64) (_, _ []float64) {
	for halvings := 0; halvings < maxHalvings && j.OK(); halvings++ {
		middle := j.between(below, above).X
		switch there := j.Resolution(middle); {
		case !(there < resolution):
			above = middle
		case there > resolution/2:
			return middle, above
		default:
			below = middle
		}
	}
	return below, above
}

// between returns a point halfway from a to b.
func (j Judge) between(a, b []float64) objective.Point {
	return j.bestInCharts(a, math.Inf(-1), func(chartOf func(int) chart) []float64 {
		x := make([]float64, len(a))
		for i := range x {
			x[i] = chartOf(i).line(a[i], b[i], 0.5)
		}
		return x
	})
}

// lastBelow returns the place of the last point before the end of the history whose resolution is finer than the given one, or −1.
func (j Judge) lastBelow(history History, resolution float64) int {
	k := len(history) - 2
	for k >= 0 && !(j.Resolution(history[k].X) < resolution) {
		k--
	}
	return k
}

// Resolution returns the change in the value that float64 cannot resolve at x: the rounding bound, and the effect
// of changing the last digits of the reals. It also grows as a real that matters nears Huge, or its scale 1/Huge.
func (j Judge) Resolution(x []float64) float64 {
	const mostDigits = 4 // each real moves by 1 to 4 steps of float64, at random, so that the moves do not cancel
	p, rng := j.At(x), rand.New(rand.NewPCG(1, 1))
	move, outOfRange := vector.RandomSigns(len(x), rng), 0.0
	for i, v := range x {
		move[i] = math.Copysign((1+(mostDigits-1)*rng.Float64())*vector.Eps*math.Abs(v)+1/Huge, move[i])
		logSize := 2 * math.Log(math.Abs(v))
		if j.Kinds()[i] == objective.Scale {
			logSize = max(logSize, -v)
		}
		outOfRange += math.Exp(math.Log(math.Abs(p.Gradient[i]))+logSize) / Huge
	}
	for _, sign := range []float64{1, -1} { // one side may be outside the domain
		q := j.At(vector.Added(x, sign, move))
		if p.Finite() && q.Finite() {
			return max(p.Rounding, q.Rounding) + math.Abs(q.Value-p.Value)/mostDigits + outOfRange
		}
	}
	return math.Inf(1)
}
