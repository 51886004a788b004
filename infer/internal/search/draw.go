package search

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/infer/internal/objective"
)

// candidates is the number of random values among which the likelihood chooses.
// More would make every draw alike, and fewer would waste searches on absurd ones.
const candidates = 6

// drawer draws starts. It treats each real by its kind alone, so the draws do not
// depend on how the parameters were grouped, and it takes their units from the data and from the best fit.
type drawer struct {
	*Searcher
	Starts
	kinds   []objective.Kind
	rng     *rand.Rand
	columns [][]float64
	stdErrs []float64 // of the best fit
}

// draw returns a random start. If keep is set, it has the values that the user gave.
func (d *drawer) draw(best Result, keep bool) []float64 {
	if d.columns == nil {
		d.columns = d.Columns()
	}
	if best.Information != nil {
		d.stdErrs = best.Covariance.StdErrsOfReals(len(best.X))
	}
	var open, known []int
	for i := range d.First {
		if !keep || !d.Given[i] {
			open = append(open, i)
		}
		if d.kinds[i] != objective.Bounded && d.spread(best, i) > 0 {
			known = append(known, i)
		}
	}

	// The reals are drawn together from one column, and then each again alone.
	p := d.screen(objective.Point{}, func() []float64 {
		x, column := slices.Clone(d.First), d.column()
		for _, i := range open {
			if d.kinds[i] == objective.Bounded || column == nil {
				x[i] = d.Default[i] + d.rng.NormFloat64()
			} else {
				x[i] = d.fromData(i, column)
			}
		}
		return x
	})
	d.rng.Shuffle(len(open), func(a, b int) { open[a], open[b] = open[b], open[a] })
	for _, i := range open {
		if d.kinds[i] == objective.Bounded || len(open) > objective.DenseLimit {
			continue
		}
		p = d.screen(p, func() []float64 {
			x := slices.Clone(p.X)
			x[i] = d.value(i, best, known)
			return x
		})
	}
	return p.X
}

// redraw returns the best fit with new values for the reals that are at a boundary or on a ridge. A boundary
// may only hold a search because of where that lies on a ridge, as two variances at 0 do with the wrong correlation.
func (d *drawer) redraw(best Result) []float64 {
	x := slices.Clone(best.X)
	for i, kind := range d.kinds {
		switch z := d.rng.NormFloat64(); {
		case best.Direction[i] == 0 && !best.Undetermined[i]:
		case kind == objective.Scale:
			x[i] = d.scaleNear(objective.LogScaleOf(d.First[i]))
		case kind == objective.Location && best.Direction[i] == 0:
			x[i] = d.First[i] + z*(x[i]-d.First[i])
		default:
			x[i] = d.First[i] + 2*z
		}
	}
	return x
}

// screen returns the best of some candidates and p, if p has reals.
func (d *drawer) screen(p objective.Point, candidate func() []float64) objective.Point {
	for range candidates {
		if q := d.At(candidate()); p.X == nil || q.Worst() < p.Worst() {
			p = q
		}
	}
	return p
}

// value returns a random value of real i: near the estimate of a real of its kind, from the data, or near the default.
func (d *drawer) value(i int, best Result, known []int) float64 {
	const sources = 3
	source := d.rng.IntN(sources)
	if source == 0 && known != nil {
		j := known[d.rng.IntN(len(known))]
		if d.kinds[j] != d.kinds[i] || d.rng.IntN(2) == 0 && slices.Contains(known, i) {
			j = i
		}
		if d.kinds[j] == objective.Scale {
			return d.scaleNear(objective.LogScaleOf(best.X[j]))
		}
		return best.X[j] + d.spread(best, j)*d.rng.NormFloat64()
	}
	if column := d.column(); source < sources-1 && column != nil {
		return d.fromData(i, column)
	}
	return d.Default[i] + d.rng.NormFloat64()*math.Exp(d.rng.NormFloat64())
}

// spread returns the uncertainty that one observation would leave in real i, or 0 if best has not determined it.
func (d *drawer) spread(best Result, i int) float64 {
	if best.Information == nil || d.stdErrs[i] == 0 || best.Direction != nil && best.Direction[i] != 0 {
		return 0
	}
	return math.Sqrt(max(1, d.Observations) / best.Information.At(i, i))
}

// column returns a random column, or nil if there are no data.
func (d *drawer) column() []float64 {
	if len(d.columns) == 0 {
		return nil
	}
	return d.columns[d.rng.IntN(len(d.columns))]
}

// fromData returns one of a column's values for a location, and for a scale one near their spread.
func (d *drawer) fromData(i int, column []float64) float64 {
	datum := column[d.rng.IntN(len(column))]
	if d.kinds[i] == objective.Location {
		return datum
	}
	if floats.Max(column) == floats.Min(column) {
		return d.scaleNear(math.Log(cmp.Or(math.Abs(datum), 1)))
	}
	return d.scaleNear(math.Log(stat.PopStdDev(column, nil)))
}

// scaleNear returns the real of a log-normal scale. It is more often below the given one, as a component's is below the whole's.
func (d *drawer) scaleNear(logScale float64) float64 {
	return objective.RealOfLogScale(logScale + d.rng.NormFloat64() - 0.5)
}
