package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Finding is a verdict in terms of the model's parameters.
type Finding struct {
	Text     string
	Concerns []Concern
	// Dependent names the other entries that are left without a standard error.
	Dependent []string
}

// Concern is infer.Concern.
type Concern struct {
	Name      string
	Direction int
	Limit     float64
}

// describe sets the finding. It also settles which reals are withheld.
func (f *Fit) describe() error {
	switch f.Kind {
	case verdict.Regular:
		return nil
	case verdict.NotConverged:
		f.Finding = f.notConverged()
		return nil
	}
	f.withheld = make([]bool, len(f.X))
	copy(f.withheld, f.Collapsed)
	q, err := f.Entries(false)
	if err != nil {
		return err
	}

	f.Finding = new(Finding)
	var limits, open []Concern
	first := 0 // the leaf's place among all entries
	for _, leaf := range f.Likelihood.Leaves.Where(false) {
		blocks := leaf.Size / leaf.Block
		for block := range blocks {
			shown, runsOff := len(limits), f.anyIn(leaf, block, func(k int) bool { return f.Direction[k] != 0 })
			for entry := block * leaf.Len() / blocks; entry < (block+1)*leaf.Len()/blocks; entry++ {
				switch c := q.changes[first+entry]; {
				case !Informative(leaf, entry):
				case c.cause == atBoundary && !(leaf.Block == 1 && !runsOff && f.anyIn(leaf, block, func(k int) bool { return f.Undetermined[k] })):
					limits = append(limits, limit(leaf, entry, c))
				case c.cause == undetermined || c.cause == atBoundary:
					open = append(open, Concern{Name: leaf.Name(entry), Limit: math.NaN()})
				case c.cause == dependent && !runsOff:
					f.Finding.Dependent = append(f.Finding.Dependent, leaf.Name(entry))
				}
			}
			// A matrix can turn singular, or ordered values meet, while every entry stays in its range.
			if runsOff && len(limits) == shown && !(leaf.Custom && f.showsElsewhere(leaf, q)) {
				limits = append(limits, f.blockLimits(leaf, block, q.Values[first:])...)
				// Latent variables with a singular covariance matrix are just fewer, and its entries are estimated as usual.
				lowerRank := leaf.Symmetric && f.Likelihood.Latent != nil && f.Kind == verdict.Boundary
				for _, k := range f.freeIn(leaf, block) {
					f.withheld[k] = f.withheld[k] || !lowerRank
				}
			}
		}
		first += leaf.Len()
	}
	if f.Kind == verdict.NotIdentified && open == nil { // the map itself is flat there
		open = f.blocksWith(f.Undetermined)
	}
	f.Finding.Concerns, f.Finding.Text = slices.Concat(limits, open), f.sentence(limits, open)
	return nil
}

// sentence says where some parameters are heading, and that others are not determined.
func (f *Fit) sentence(limits, open []Concern) string {
	var clauses []string
	for _, c := range limits {
		if math.IsNaN(c.Limit) {
			clauses = append(clauses, c.Name+[]string{" keeps falling", " reaches the edge of its set", " keeps rising"}[c.Direction+1])
		} else {
			clauses = append(clauses, fmt.Sprintf("%s tends to %.12g", c.Name, c.Limit))
		}
	}
	text := printing.List(clauses)
	if f.Kind == verdict.Unbounded {
		text += ", and the likelihood grows without limit"
	}
	if open == nil {
		return text
	} else if text != "" {
		text += "; there, "
	}
	return text + "the data do not determine " + listNames(open)
}

func listNames(concerns []Concern) string {
	var names []string
	for _, c := range concerns {
		names = append(names, c.Name)
	}
	return printing.List(names)
}

// Informative reports whether an entry is neither constant nor below the diagonal of a symmetric matrix.
func Informative(leaf layout.Leaf, entry int) bool {
	if leaf.Symmetric {
		if n := leaf.Shape[len(leaf.Shape)-1]; entry/n%n > entry%n {
			return false
		}
	}
	return !leaf.Constant(entry)
}

// showsElsewhere reports whether a leaf of the same custom Param has an entry at a boundary.
func (f *Fit) showsElsewhere(leaf layout.Leaf, q *Quantities) bool {
	first := 0
	for _, other := range f.Likelihood.Leaves.Where(false) {
		if other.Offset == leaf.Offset && slices.ContainsFunc(q.changes[first:first+other.Len()], func(c change) bool { return c.cause == atBoundary }) {
			return true
		}
		first += other.Len()
	}
	return false
}

// freeIn returns the places among the free reals of those that make a block of a leaf.
func (f *Fit) freeIn(leaf layout.Leaf, block int) (places []int) {
	for i := range leaf.Block {
		if k, ok := slices.BinarySearch(f.Free.Index, leaf.Offset+block*leaf.Block+i); ok {
			places = append(places, k)
		}
	}
	return places
}

func (f *Fit) anyIn(leaf layout.Leaf, block int, has func(k int) bool) bool {
	return slices.ContainsFunc(f.freeIn(leaf, block), has)
}

// An entry's limit is told from its values where the likelihood begins to fall, and farthest out.
const (
	// nearer is the least factor by which it closes in on a bound, or grows if that is infinite.
	nearer = 1.1
	// steady is the most by which it grows if its limit is finite. Between the two the limit is unknown.
	steady = 1.001
)

// limit says where an entry is heading.
func limit(leaf layout.Leaf, entry int, c change) Concern {
	concern := Concern{Name: leaf.Name(entry), Direction: 1, Limit: c.outward}
	lower, upper := leaf.Range(entry)
	bound := upper
	if c.outward < c.inward {
		concern.Direction, bound = -1, lower
	}
	switch open := !vector.Finite(bound) && !leaf.Custom && math.Signbit(c.outward) == math.Signbit(bound); {
	case vector.Finite(bound) && nearer*math.Abs(c.outward-bound) <= math.Abs(c.inward-bound),
		open && math.Abs(c.outward) > nearer*math.Abs(c.inward):
		concern.Limit = bound
	case open && math.Abs(c.outward) > steady*math.Abs(c.inward):
		concern.Limit = math.NaN()
	default: // only the digits that have stopped changing
		concern.Limit = scalar.Round(c.outward, -digits.Exponent(c.outward-c.inward)-1) + 0
	}
	return concern
}

// atBound is the part of its range within which an entry of an unbounded fit counts as at a bound.
const atBound = 1e-6

// blockLimits says that a block of a leaf, whose entries are values, runs off.
func (f *Fit) blockLimits(leaf layout.Leaf, block int, values []float64) (limits []Concern) {
	if isScalar(leaf) {
		c := Concern{Name: leaf.Name(block), Direction: direction(leaf, block, f.Direction[f.freeIn(leaf, block)[0]])}
		switch lower, upper := leaf.Range(block); {
		case f.Pole:
			c.Limit = values[block]
		case c.Direction < 0:
			c.Limit = lower
		default:
			c.Limit = upper
		}
		return []Concern{c}
	}
	each := leaf.Len() / (leaf.Size / leaf.Block)
	for entry := block * each; entry < (block+1)*each; entry++ {
		lower, upper := leaf.Range(entry)
		for side, bound := range []float64{lower, upper} {
			if Informative(leaf, entry) && vector.Finite(upper-lower) && math.Abs(values[entry]-bound) < atBound*(upper-lower) {
				limits = append(limits, Concern{leaf.Name(entry), 2*side - 1, bound})
			}
		}
	}
	if limits == nil {
		return []Concern{{Name: leaf.BlockName(block), Limit: math.NaN()}}
	}
	return limits
}

func isScalar(leaf layout.Leaf) bool {
	return leaf.Block == 1 && leaf.Len() == leaf.Size && !leaf.Custom
}

// direction returns the sign of a scalar's move, given that of its real. Each map rises, but for those that only have an upper bound.
func direction(leaf layout.Leaf, entry int, move float64) int {
	if lower, upper := leaf.Range(entry); !vector.Finite(lower) && vector.Finite(upper) {
		move = -move
	}
	return cmp.Compare(move, 0)
}

// blocksWith returns the blocks that have a marked free real.
func (f *Fit) blocksWith(marked []bool) (concerns []Concern) {
	for _, leaf := range f.Likelihood.Leaves.Where(false) {
		for block := range leaf.Size / leaf.Block {
			if !f.anyIn(leaf, block, func(k int) bool { return marked[k] }) {
				continue
			}
			c := Concern{Name: leaf.BlockName(block), Limit: math.NaN()}
			if isScalar(leaf) && f.Kind == verdict.NotConverged {
				c.Direction = direction(leaf, block, -f.Gradient[f.freeIn(leaf, block)[0]])
			}
			concerns = append(concerns, c)
		}
	}
	return concerns
}
