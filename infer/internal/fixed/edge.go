package fixed

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Edge is a real that holds a parameter at the edge of its set. No finite real does that, and
// derivatives are often 0·∞ there. So the real is held just inside, and the edge itself is only reported.
type Edge struct {
	Name  string  // in Options.Fixed
	Real  int     // its place among all reals
	Inner float64 // a value farther inside, at which the likelihood must be the same
	Exact float64 // a value that maps to the edge
}

const (
	// nearZero is how near to a bound of 0 a parameter is held, and its reciprocal stands
	// for infinity. It is negligible in any units, and its powers stay in range.
	nearZero = 1e-50
	// nearBound is how near, relatively, to any other edge: a few steps of float64.
	nearBound = 4 * vector.Eps
	// inward is how many times farther inside Edge.Inner is: a variance is held at 10⁻⁵⁰, and checked at 10⁻⁴⁷.
	inward = 1e3
	// outward gives Edge.Exact = x + outward·(x − Inner) for the held real x. For that variance it is −7·10⁶, whose softplus is 0.
	outward = 1e6
	// leastMove tells the reals that are at the edge. Between x and Inner they move by log(inward) = 7 or more, and the others hardly.
	leastMove = 0.1
)

// fixLeaf returns the reals that give leaf number k its entries, which may lie at the edge of its set.
func (m model) fixLeaf(name string, k int, entries []float64) (x []float64, set []bool, edges []Edge, err error) {
	leaf := m.leaves[k]
	if x, set, err = m.unconstrain(leaf, entries); err == nil {
		return x, set, nil, nil
	}
	defaults, _ := layout.Flatten(m.defaults)
	for _, inside := range []func(depth float64) []float64{
		func(depth float64) []float64 { return offBounds(leaf, entries, depth) },
		func(depth float64) []float64 { return towards(defaults[k].Floats(), entries, depth) },
	} {
		x, set, outside := m.unconstrain(leaf, inside(1))
		inner, _, stillOutside := m.unconstrain(leaf, inside(inward))
		if outside != nil || stillOutside != nil {
			continue
		}
		for i := range x {
			move := x[i] - inner[i]
			edge := Edge{Name: name, Real: i, Inner: inner[i], Exact: x[i] + outward*move}
			if math.Abs(move) > outward { // the parameter itself is infinite
				edge.Exact = move * math.Inf(1)
			}
			if math.Abs(move) > leastMove {
				edges = append(edges, edge)
			}
		}
		return x, set, edges, nil
	}
	return nil, nil, nil, err
}

// offBounds returns the entries with those that equal a bound moved inside, depth times the least distance.
func offBounds(leaf layout.Leaf, entries []float64, depth float64) []float64 {
	moved := slices.Clone(entries)
	for i, v := range entries {
		lower, upper := leaf.Range(i)
		distance := depth * max(nearBound*math.Abs(v), nearZero)
		switch {
		case lower == upper || v != lower && v != upper:
		case math.IsInf(v, 0):
			moved[i] = math.Copysign(1/(depth*nearZero), v)
		case v == lower:
			moved[i] += distance
		default:
			moved[i] -= distance
		}
	}
	return moved
}

// towards moves entries a little towards a point inside a convex set, as off a singular matrix or a tie in an ordered vector.
func towards(inside, entries []float64, depth float64) []float64 {
	way := vector.Added(inside, -1, entries)
	distance := depth * nearBound * float64(len(entries)) * floats.Norm(entries, math.Inf(1))
	return vector.Added(entries, distance/floats.Norm(way, math.Inf(1)), way)
}

// Exact returns all reals, given the free ones, with the edges reached.
func (r Reals) Exact(free []float64) []float64 { return r.AtEdges(r.Point(free)) }

// AtEdges moves the held reals in all onto their edges, and returns all.
func (r Reals) AtEdges(all []float64) []float64 {
	for _, e := range r.Edges {
		all[e.Real] = e.Exact
	}
	return all
}

// sameLimit is the most that a log-likelihood with a limit at an edge changes on the last stretch
// towards it. One without, such as that of a probability of 0 after a success, changes by log(inward).
const sameLimit = 1e-2

// CheckLimits returns an error if f, a function of all reals, has no finite limit at some edge, given the free reals.
func (r Reals) CheckLimits(f func(all []float64) objective.Point, free []float64) error {
	for _, e := range r.Edges {
		x := r.Point(free)
		x[e.Real] = e.Inner
		near, inner := f(r.Point(free)), f(x)
		if math.Abs(near.Value-inner.Value) > sameLimit+near.Rounding+inner.Rounding {
			return fmt.Errorf("infer: Options.Fixed[%q]: the value is at the edge of its set, "+
				"where the log-likelihood must have a finite limit, but has none", e.Name)
		}
	}
	return nil
}
