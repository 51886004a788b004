package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// route says where some reals are at each position of a path. The others follow.
type route struct {
	held      []bool
	lead      int                            // a held real that moves
	along     []bool                         // the held reals that move in proportion to it; may be nil
	at        func(position float64) float64 // the value of the lead
	length    float64                        // the last position
	tangent   []float64                      // the move of all reals as the lead grows by 1; nil if unknown
	curvature float64                        // along the tangent; 0 if unknown
}

const (
	// firstStride is the first step of a path, and half its longest. Positions are
	// doubly logarithmic, so that some twenty steps cross all of float64's range.
	firstStride = 0.25
	// Huge is the largest size of a real, and 1/Huge the smallest. Second derivatives multiply up to three such numbers.
	Huge = 1e100
	// tangentStep is the part of the first step over which a secant stands for the tangent.
	tangentStep = 1e-6
)

// InRange reports whether no real is far beyond Huge.
func InRange(x []float64) bool { return floats.Norm(x, math.Inf(1)) < 2*Huge }

// stretch is about x near 0 and exp(exp x) far from it, and shrink is its inverse.
func stretch(x float64) float64 { return math.Sinh(math.Sinh(x)) }
func shrink(x float64) float64  { return math.Asinh(math.Asinh(x)) }

// alone is the route of weak real number k, up or down.
func (e *explorer) alone(k int, sign float64) route {
	r := e.coordinate(e.origin.X, e.Weak[k], sign, e.held())
	r.tangent, r.curvature = e.Tangent[k], e.Curvature[k]
	return r
}

// coordinate is the route on which real i moves from its value in x.
func (e *explorer) coordinate(x []float64, i int, sign float64, held []bool) route {
	unit := 1.0 // steps are shortest within this distance of 0
	if x[i] != 0 {
		unit = min(max(math.Abs(x[i]), 1/Huge), 1)
	}
	from := shrink(x[i] / unit)
	return route{
		held: held, lead: i, length: max(shrink(Huge/unit)-sign*from, firstStride),
		at: func(position float64) float64 { return unit * stretch(from+sign*position) },
	}
}

// ray is the route on which the marked weak reals grow or shrink in proportion.
func (e *explorer) ray(moving []bool, sign float64) route {
	r := route{held: e.held(), lead: -1, along: moving, length: shrink(Huge), tangent: make([]float64, len(moving))}
	origin := e.origin.X
	for k, i := range e.Weak {
		if moving[i] {
			floats.AddScaled(r.tangent, origin[i], e.Tangent[k])
			if r.lead < 0 || math.Abs(origin[i]) > math.Abs(origin[r.lead]) {
				r.lead = i
			}
		}
	}
	floats.Scale(1/origin[r.lead], r.tangent)
	r.at = func(position float64) float64 { return origin[r.lead] * math.Exp(sign*math.Sinh(position)) }
	return r
}

// predict returns the best guess at the point of the profile where the lead has the given value.
func (e *explorer) predict(r route, value float64, last, before []float64) objective.Point {
	placed := slices.Clone(last)
	for i, moves := range r.along {
		if moves {
			placed[i] *= value / last[r.lead]
		}
	}
	placed[r.lead] = value
	if before == nil && r.tangent == nil {
		return e.At(placed)
	}
	// If nothing has followed the lead so far, a line through the last points would only magnify their errors.
	if before != nil && r.along == nil && e.alongAxis(e.witness(last, 0), r.held) {
		p := e.At(placed)
		if p.Worst() < e.origin.Value+e.drop {
			return p
		}
	}
	if before == nil {
		before = vector.Added(last, (last[r.lead]-value)*tangentStep, r.tangent)
	}
	return e.bestInCharts(last, e.origin.Value+LeastGain, func(chartOf func(int) chart) []float64 {
		x, lead := slices.Clone(placed), chartOf(r.lead).to
		steps := (lead(value) - lead(last[r.lead])) / (lead(last[r.lead]) - lead(before[r.lead]))
		for i, held := range r.held {
			if !held {
				x[i] = chartOf(i).line(last[i], before[i], -steps)
			}
		}
		return x
	})
}

// alongAxis reports whether the reals that are not held are all identified, and at w still at their estimates.
func (e *explorer) alongAxis(w Witness, held []bool) bool {
	for i := range w.X {
		if !held[i] && (e.stdErrs[i] == 0 || e.carried(w, i)) {
			return false
		}
	}
	return true
}

// bestInCharts returns the best point that guess makes near x in three charts, or the first below enough:
// the reals, the logarithms of scales, and those of locations too. The ridge of a sum is straight in
// the first of these, and that of a product in another.
func (j Judge) bestInCharts(x []float64, enough float64, guess func(chartOf func(i int) chart) []float64) (best objective.Point) {
	kinds := j.Kinds()
	for _, logarithmic := range [][]objective.Kind{nil, {objective.Scale}, {objective.Scale, objective.Location}} {
		guessed := guess(func(i int) chart {
			if slices.Contains(logarithmic, kinds[i]) {
				return logChart(kinds[i], x[i])
			}
			return chart{same, same}
		})
		if slices.Equal(guessed, best.X) {
			continue
		}
		p := j.At(guessed)
		if best.X == nil || p.Worst() < best.Worst() {
			best = p
		}
		if best.Value < enough {
			break
		}
	}
	return best
}

// chart is a change of one coordinate, and its inverse.
type chart struct{ to, from func(float64) float64 }

// line returns the value that lies the part t of the way from a to b in the chart, or a if there is none.
func (c chart) line(a, b, t float64) float64 {
	v := c.from(c.to(a) + t*(c.to(b)-c.to(a)))
	if a != b && vector.Finite(v) {
		return v
	}
	return a
}

// natural returns the chart of real i in which a bound of its parameter is approached exponentially, whatever the units.
func (j Judge) natural(i int) chart {
	if j.Kinds()[i] == objective.Scale {
		return logChart(objective.Scale, 0)
	}
	return chart{same, same}
}

func same(x float64) float64 { return x }

// logChart returns the logarithm of a parameter near the real x. Package param makes a scale by log(1 + eˣ).
func logChart(kind objective.Kind, x float64) chart {
	if kind == objective.Scale {
		return chart{objective.LogScaleOf, objective.RealOfLogScale}
	}
	return chart{func(v float64) float64 { return math.Log(v / x) }, func(u float64) float64 { return x * math.Exp(u) }}
}
