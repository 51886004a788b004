package verdict

import (
	"math"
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

// Unbounded reports whether the history shows that the likelihood grows without limit. If so it returns a
// point high on the spike, and a verdict with the reals that have collapsed into it, but no covariance.
func (j Judge) Unbounded(history History) (objective.Point, Verdict, bool) {
	end := j.resolution(history[len(history)-1].X)
	if end < lastResolution {
		return objective.Point{}, Verdict{}, false
	}
	var at []objective.Point
	var window float64
	lead := j.lead(history)
	for _, window = range windows {
		if at = j.stretches(history, window, lead); at != nil {
			break
		}
	}
	if at == nil {
		return objective.Point{}, Verdict{}, false
	}
	top, middle, foot := at[0], at[1], at[2]
	rate := func(from, to objective.Point, least float64) float64 { // the gain per e-fold of the resolution
		return (from.Value - to.Value) / max(math.Log(j.resolution(to.X)/j.resolution(from.X)), least)
	}
	// At the foot the resolution may have reached its floor, which is that of the value itself.
	gain, late, early := middle.Value-top.Value, rate(middle, top, 1), rate(foot, middle, math.Log(window))
	if !(gain > visible*lastResolution && late > steadiness*early && end > exhausted*late) {
		return top, Verdict{}, false
	}

	v := Verdict{Kind: Unbounded, Direction: make([]float64, len(top.X)), Collapsed: make([]bool, len(top.X))}
	v.Information = j.Hessian(top.X)
	h, singular := j.Hessian(middle.X), false
	for i, x := range top.X {
		move, curvature := x-middle.X[i], math.Abs(h.At(i, i))
		change := math.Abs(v.Information.At(i, i)) / curvature
		if (i == lead || j.folds(middle.X, top.X, i) > 1) && move/(middle.X[i]-foot.X[i]) > 1.0/collapse { // it keeps its pace
			v.Direction[i] = math.Copysign(1, move)
		}
		changed := change > collapse || v.Direction[i] != 0 && !(change > 1.0/collapse && curvature*move*move > gain/windows[0])
		v.Collapsed[i], singular = changed || v.Direction[i] != 0, singular || changed
	}
	if v.Pole = floats.Norm(v.Direction, 1) == 0; v.Pole {
		for i, collapsed := range v.Collapsed {
			if collapsed {
				v.Direction[i] = math.Copysign(1, top.X[i]-middle.X[i])
			}
		}
	}
	// If no curvature has changed, the likelihood is a quadratic whose maximum rounding error hides.
	return top, v, singular
}

// Resolves reports whether float64 still shows the shape of the likelihood at x, as it does not deep in a spike.
func (j Judge) Resolves(x []float64) bool { return j.resolution(x) < maxRounding }

// lead returns the real that sharpens the spike. Taken back alone to an earlier value, it makes the likelihood
// resolvable again at the least loss. Where no one real does that, it is the one that has run farthest.
func (j Judge) lead(history History) (lead int) {
	end := history[len(history)-1].X
	earlier := history[max(j.lastBelow(history, lastResolution/windows[0]), 0)].X
	least := math.Inf(1)
	for i := range end {
		x := slices.Clone(end)
		x[i] = earlier[i]
		if value := j.At(x).Value; value < least && j.resolution(x) < lastResolution {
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

// stretches returns the ends of the two stretches, last first, or nil if the history does not cover
// them. It finds each by bisection between two points of the history, and moves it onto the lead's profile.
func (j Judge) stretches(history History, window float64, lead int) (at []objective.Point) {
	held := make([]bool, len(history[0].X))
	held[lead] = true
	for resolution := lastResolution; len(at) < 3; resolution /= window {
		k := j.lastBelow(history, resolution)
		if k < 0 {
			return nil
		}
		below, above := history[k].X, history[k+1].X
		for range maxHalvings {
			p := j.between(below, above)
			if r := j.resolution(p.X); !(r < resolution) {
				above = p.X
			} else if below = p.X; r > resolution/2 {
				break
			}
		}
		p := j.At(below)
		if q, _ := j.minimizeOthers(p, held); j.resolution(q.X) < window*resolution { // or the others lead into the spike as well
			p = q
		}
		at, history = append(at, p), append(history[:k+1:k+1], objective.Point{X: above})
	}
	return at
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
	for k >= 0 && !(j.resolution(history[k].X) < resolution) {
		k--
	}
	return k
}

// resolution returns the change in the value that float64 cannot resolve at x: the rounding bound, and
// the effect of moving each real to its neighbour. It also grows as a real that matters nears Huge.
func (j Judge) resolution(x []float64) float64 {
	p := j.At(x)
	for _, sign := range []float64{1, -1} { // one side may be outside the domain
		beside := slices.Clone(x)
		for i, v := range x {
			beside[i] += sign * (vector.Eps*math.Abs(v) + 1/Huge)
		}
		if q := j.At(beside); p.Finite() && q.Finite() {
			var beyond float64
			for i, v := range x {
				beyond += math.Abs(p.Gradient[i]*v) * math.Abs(v/Huge)
			}
			return max(p.Rounding, q.Rounding) + math.Abs(q.Value-p.Value) + beyond
		}
	}
	return math.Inf(1)
}
