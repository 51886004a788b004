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

// Trail is the points that a search has passed, each at least trailGain better than the one before, and its last.
type Trail []objective.Point

const (
	// trailGain is small beside the gain over a window, and maxTrail points cover several windows.
	trailGain = 0.1
	maxTrail  = 300
)

// Extend returns the trail with p at its end.
func (t Trail) Extend(p objective.Point) Trail {
	if n := len(t); n > 1 && math.Abs(t[n-2].Value-t[n-1].Value) < trailGain {
		t = t[:n-1]
	}
	return append(t[max(0, len(t)-maxTrail):], objective.Point{X: p.X, Value: p.Value})
}

// Unbounded reports whether the trail shows that the likelihood grows without limit. If so it returns a
// point high on the spike, and a verdict with the reals that have collapsed into it, but no covariance.
func (j Judge) Unbounded(trail Trail) (objective.Point, Verdict, bool) {
	end := j.resolution(trail[len(trail)-1].X)
	if end < lastResolution {
		return objective.Point{}, Verdict{}, false
	}
	var at []objective.Point
	var window float64
	for _, window = range windows {
		if at = j.stretches(trail, window); at != nil {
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
		if j.progress(middle, top, i) > steadiness && move/(middle.X[i]-foot.X[i]) > 1.0/collapse {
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

// stretches returns the ends of the two stretches, last first, or nil if the trail does not cover them. A search
// overshoots, so each is then moved onto the profile of the real that makes the most progress.
func (j Judge) stretches(trail Trail, window float64) []objective.Point {
	at := make([]objective.Point, 3)
	for k := range at {
		if at[k], trail = j.lastBelow(trail, lastResolution/math.Pow(window, float64(k))); trail == nil {
			return nil
		}
	}
	held, lead := make([]bool, len(at[0].X)), 0
	for i := range held {
		if j.progress(at[1], at[0], i) > j.progress(at[1], at[0], lead) {
			lead = i
		}
	}
	held[lead] = true
	for k, p := range at {
		at[k], _ = j.minimizeOthers(p, held)
	}
	return at
}

// progress returns how far real i runs from p to q: in e-folds towards a bound, or, if it has none, as its part of the gain.
func (j Judge) progress(p, q objective.Point, i int) float64 {
	move := j.natural(i).to(q.X[i]) - j.natural(i).to(p.X[i])
	if j.Kinds()[i] == objective.Location {
		return min(math.Abs(p.Gradient[i]*move/(p.Value-q.Value)), 1)
	}
	if math.Abs(move) < 1 { // it is only adapting to the others
		return 0
	}
	return math.Abs(move)
}

// resolution returns the change in the value that float64 cannot resolve at x: the rounding bound, and
// the effect of moving each real to its neighbour. It also reaches 1 where a real reaches Huge.
func (j Judge) resolution(x []float64) float64 {
	p := j.At(x)
	for _, sign := range []float64{1, -1} { // one side may be outside the domain
		beside := slices.Clone(x)
		for i, v := range x {
			beside[i] += sign * (vector.Eps*math.Abs(v) + 1/Huge)
		}
		if q := j.At(beside); p.Finite() && q.Finite() {
			return max(p.Rounding, q.Rounding) + math.Abs(q.Value-p.Value) + floats.Norm(x, math.Inf(1))/Huge
		}
	}
	return math.Inf(1)
}

// lastBelow returns the last point on the trail whose resolution is about the given one, and the trail up to
// just past it. The trail is nil if there is none. Between two of its points it bisects.
func (j Judge) lastBelow(trail Trail, resolution float64) (objective.Point, Trail) {
	k := len(trail) - 2
	for k >= 0 && !(j.resolution(trail[k].X) < resolution) {
		k--
	}
	if k < 0 {
		return objective.Point{}, nil
	}
	below, above := trail[k].X, trail[k+1].X
	for range maxHalvings {
		x := j.bestInCharts(below, math.Inf(-1), func(chartOf func(int) chart) []float64 {
			x := make([]float64, len(below))
			for i := range x {
				x[i] = chartOf(i).line(below[i], above[i], 0.5)
			}
			return x
		}).X
		if r := j.resolution(x); !(r < resolution) {
			above = x
		} else if below = x; r > resolution/2 {
			break
		}
	}
	p := j.At(below)
	return p, append(trail[:k+1:k+1], p)
}
