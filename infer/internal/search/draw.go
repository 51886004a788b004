package search

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// candidates is the number of random values among which the likelihood chooses.
// More would make every draw alike, and fewer would waste searches on absurd ones.
const candidates = 6

// A draw treats each real by its kind alone, so it does not depend on how the
// parameters were grouped. It takes its units from the data and from the best fit.

// draw returns a random start. Every other one has the values that the user gave, unless the user asked for several starts.
func (m *multistart) draw() []float64 {
	m.draws++
	// The user's values are all that tells which spike was meant.
	keep := m.Least <= 1 && (m.draws%2 == 0 || m.best.Kind == verdict.Unbounded)
	var open []int
	for i := range m.First {
		if !keep || !m.Given[i] {
			open = append(open, i)
		}
	}
	// The reals are drawn together from one column, and then each again alone.
	p := m.screen(objective.Point{}, func() []float64 {
		x, column := slices.Clone(m.First), m.column()
		for _, i := range open {
			if m.Kinds()[i] == objective.Bounded || column == nil {
				x[i] = m.Default[i] + m.rng.NormFloat64()
			} else {
				x[i] = m.fromData(i, column)
			}
		}
		return x
	})
	p = m.screenEach(p, open)
	if math.IsInf(p.Value, 1) {
		return m.IntoDomain(p.X, m.rng)
	}
	return p.X
}

// A point outside the domain is moved by distances, relative to each real, that grow by moveGrowth from leastMove to greatestMove.
const (
	leastMove, greatestMove, moveGrowth = 1e-3, 1e6, 4
	// At each distance so many reals move alone, both ways, and so many moves take all reals at once.
	axesTried, jointMoves = 20, 2
)

// IntoDomain returns a point near x at which the likelihood is finite, or nil if it finds none.
// A threshold that lies above some of the data, for one, is moved below them all.
func (s *Searcher) IntoDomain(x []float64, rng *rand.Rand) []float64 {
	for distance := leastMove; distance < greatestMove && s.OK(); distance *= moveGrowth {
		var directions [][]float64
		for _, i := range rng.Perm(len(x))[:min(len(x), axesTried)] {
			directions = append(directions, sparse.Vector{{Index: i, Value: 1}}.Dense(len(x)))
		}
		for range jointMoves {
			directions = append(directions, vector.RandomSigns(len(x), rng))
		}
		for _, direction := range directions {
			for i, v := range x {
				direction[i] *= cmp.Or(math.Abs(v), 1)
			}
			for _, step := range []float64{distance, -distance} {
				if s.At(vector.Added(x, step, direction)).Finite() {
					return vector.Added(x, step, direction)
				}
			}
		}
	}
	return nil
}

// redraw returns the best fit, if that is at a boundary, with new values for the reals that are there or on a ridge. A
// boundary may only hold a search because of where that lies on a ridge, as two variances at 0 do with the wrong correlation.
func (m *multistart) redraw() []float64 {
	best := m.best
	if best.Kind != verdict.Boundary || !m.affordsDraws() {
		return nil
	}
	x := slices.Clone(best.X)
	var onRidge []int
	for i, kind := range m.Kinds() {
		switch z := m.rng.NormFloat64(); {
		case best.Direction[i] == 0 && !best.Undetermined[i]:
			continue
		case kind == objective.Scale:
			x[i] = m.scaleNear(objective.LogScaleOf(m.First[i]))
		case kind == objective.Location && best.Direction[i] == 0:
			x[i] = m.First[i] + z*(x[i]-m.First[i])
		default:
			x[i] = m.First[i] + 2*z
		}
		if best.Undetermined[i] {
			onRidge = append(onRidge, i)
		}
	}
	// Away from the boundary the likelihood can choose among values for the others.
	return m.refitRidges(m.screenEach(m.At(x), onRidge).X)
}

// refitRidges completes a redrawn start where several reals move together along a ridge. No one of them
// can be drawn without leaving the ridge, so all are drawn, and then fitted with the others held.
func (m *multistart) refitRidges(x []float64) []float64 {
	if m.best.Ridges == 0 || len(x) > objective.DenseLimit {
		return x
	}
	var moving []int
	for i, stdErr := range m.best.Covariance.StdErrsOfReals(m.Evaluator, len(x)) {
		hasMoved := func(w verdict.Witness) bool { return math.Abs(w.X[i]-m.best.X[i]) > w.Slack*stdErr }
		if m.best.Direction[i] == 0 && slices.ContainsFunc(m.best.Witnesses.OnRidges, hasMoved) {
			moving = append(moving, i)
		}
	}
	if len(moving) <= m.best.Ridges {
		return x
	}
	for _, i := range moving {
		x[i] = m.First[i] + m.rng.NormFloat64()
	}
	return m.fitOnly(x, moving)
}

// screenEach returns p after each of the listed reals in turn has taken the best of some random values.
func (m *multistart) screenEach(p objective.Point, reals []int) objective.Point {
	if len(reals) > objective.DenseLimit {
		return p
	}
	var known []int // the reals whose estimates tell their units
	if m.best.Information != nil {
		stdErrs := m.best.Covariance.StdErrsOfReals(m.Evaluator, len(p.X))
		for i, kind := range m.Kinds() {
			runsOff := m.best.Direction != nil && m.best.Direction[i] != 0
			if kind != objective.Bounded && stdErrs[i] > 0 && !runsOff && m.spread(i) > 0 {
				known = append(known, i)
			}
		}
	}
	m.rng.Shuffle(len(reals), func(a, b int) { reals[a], reals[b] = reals[b], reals[a] })
	for _, i := range reals {
		if m.Kinds()[i] == objective.Bounded {
			continue
		}
		p = m.screen(p, func() []float64 {
			x := slices.Clone(p.X)
			x[i] = m.value(i, known)
			return x
		})
	}
	return p
}

// screen returns the best of some candidates and p, if p has reals.
func (m *multistart) screen(p objective.Point, candidate func() []float64) objective.Point {
	for range candidates {
		q := m.At(candidate())
		if p.X == nil || q.Worst() < p.Worst() {
			p = q
		}
	}
	return p
}

// value returns a random value of real i: near the estimate of a real of its kind, from the data, or near the default.
func (m *multistart) value(i int, known []int) float64 {
	const sources = 3
	source := m.rng.IntN(sources)
	if source == 0 && known != nil {
		j := known[m.rng.IntN(len(known))]
		if m.Kinds()[j] != m.Kinds()[i] || m.rng.IntN(2) == 0 && slices.Contains(known, i) {
			j = i
		}
		if m.Kinds()[j] == objective.Scale {
			return m.scaleNear(objective.LogScaleOf(m.best.X[j]))
		}
		return m.best.X[j] + m.spread(j)*m.rng.NormFloat64()
	}
	column := m.column()
	if source < sources-1 && column != nil {
		return m.fromData(i, column)
	}
	return m.Default[i] + m.rng.NormFloat64()*math.Exp(m.rng.NormFloat64())
}

// spread returns the uncertainty that one observation would leave in real i of the best fit.
func (m *multistart) spread(i int) float64 {
	return math.Sqrt(max(1, m.Observations) / m.best.Information.At(i, i))
}

// column returns a random column, or nil if there are no data.
func (m *multistart) column() []float64 {
	if m.columns == nil {
		m.columns = m.Columns()
	}
	if len(m.columns) == 0 {
		return nil
	}
	return m.columns[m.rng.IntN(len(m.columns))]
}

// fromData returns one of a column's values for a location, and for a scale one near their spread.
func (m *multistart) fromData(i int, column []float64) float64 {
	datum := column[m.rng.IntN(len(column))]
	if m.Kinds()[i] == objective.Location {
		return datum
	}
	if floats.Max(column) == floats.Min(column) {
		return m.scaleNear(math.Log(cmp.Or(math.Abs(datum), 1)))
	}
	return m.scaleNear(math.Log(stat.PopStdDev(column, nil)))
}

// scaleNear returns the real of a log-normal scale. It is more often below the given one, as a component's is below the whole's.
func (m *multistart) scaleNear(logScale float64) float64 {
	return objective.RealOfLogScale(logScale + m.rng.NormFloat64() - 0.5)
}
