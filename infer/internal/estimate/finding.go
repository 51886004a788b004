package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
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

// block is one scalar, vector or matrix of a parameter's batch.
type block struct {
	layout.Leaf
	number      int // in the batch
	first, past int // its entries in the leaf are first … past − 1
	offset      int // the place of the leaf among the entries of all parameters
	free        []int
}

// blocks lists those of the parameters.
func (f *Fit) blocks() (blocks []block) {
	offset := 0
	for _, leaf := range f.Model.Leaves.Where(false) {
		count := leaf.Size / leaf.Block
		for number := range count {
			b := block{Leaf: leaf, number: number, first: number * leaf.Len() / count, past: (number + 1) * leaf.Len() / count, offset: offset}
			for k, past := f.Free.Range(leaf.Offset+number*leaf.Block, leaf.Offset+(number+1)*leaf.Block); k < past; k++ {
				b.free = append(b.free, k)
			}
			blocks = append(blocks, b)
		}
		offset += leaf.Len()
	}
	return blocks
}

// has reports whether any of the block's free reals has a mark that is not the zero value.
func has[T comparable](b block, marks []T) bool {
	var unmarked T
	return slices.ContainsFunc(b.free, func(k int) bool { return marks[k] != unmarked })
}

func (b block) isScalar() bool { return b.Block == 1 && b.Len() == b.Size && !b.Custom }

// direction returns the sign of a scalar's move, given that of its real. Each map rises, but for those that only have an upper bound.
func (b block) direction(move float64) int {
	lower, upper := b.Range(b.first)
	if !vector.Finite(lower) && vector.Finite(upper) {
		move = -move
	}
	return cmp.Compare(move, 0)
}

// describe sets the finding. It also withholds the reals of a block that runs off while none of its entries does.
func (f *Fit) describe(ctx context.Context) error {
	switch f.Kind {
	case verdict.Regular:
		return nil
	case verdict.NotConverged:
		f.Finding = f.notConverged()
		return nil
	}
	q, err := f.Entries(ctx, false)
	if err != nil {
		return err
	}
	var limits, open []Concern
	var dependents []string
	f.Withheld = slices.Clone(f.Withheld)
	for _, b := range f.blocks() {
		ownLimits, ownOpen, ownDependents := f.describeEntries(b, q.changes[b.offset:])
		// A matrix can turn singular, or ordered values meet, while every entry stays in its range.
		if ownLimits == nil && ownOpen == nil && has(b, f.Direction) && !(b.Custom && f.showsElsewhere(b, q)) {
			ownLimits = f.blockLimits(b, q.Values[b.offset:])
			lowerRank := b.Symmetric && f.Facts.LowerRank && f.Kind == verdict.Boundary
			for _, k := range b.free {
				f.Withheld[k] = f.Withheld[k] || !lowerRank
			}
		}
		limits, open, dependents = append(limits, ownLimits...), append(open, ownOpen...), append(dependents, ownDependents...)
	}
	if f.Kind == verdict.NotIdentified && open == nil { // the map itself is flat there
		open = f.blocksWith(f.Undetermined)
	}
	f.Finding = &Finding{Text: f.sentence(limits, open), Concerns: slices.Concat(limits, open), Dependent: dependents}
	return nil
}

// describeEntries says which entries of a block run off, which are not determined, and which only depend on others.
func (f *Fit) describeEntries(b block, changes []change) (limits, open []Concern, dependents []string) {
	runsOff := has(b, f.Direction)
	for entry := b.first; entry < b.past; entry++ {
		switch c := changes[entry]; {
		case c.cause == none, !Informative(b.Leaf, entry):
		case c.cause == dependent:
			if !runsOff {
				dependents = append(dependents, b.Name(entry))
			}
		case c.cause == atBoundary && runsOff && c.isMonotone():
			limits = append(limits, c.limit(b.Leaf, entry))
		default:
			open = append(open, Concern{Name: b.Name(entry), Limit: math.NaN()})
		}
	}
	return limits, open, dependents
}

// sentence says where some parameters are heading, and that others are not determined.
func (f *Fit) sentence(limits, open []Concern) string {
	var clauses []string
	for _, c := range limits {
		words := []string{"keeps falling", "reaches the edge of its set", "keeps rising"}[c.Direction+1]
		if !math.IsNaN(c.Limit) {
			words = fmt.Sprintf("tends to %.12g", c.Limit)
		}
		clauses = append(clauses, numbers.Printable(c.Name)+" "+words)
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
	return printing.Names(names)
}

// Informative reports whether an entry is neither constant nor below the diagonal of a symmetric matrix.
func Informative(leaf layout.Leaf, entry int) bool {
	if leaf.Symmetric {
		n := leaf.Shape[len(leaf.Shape)-1]
		if entry/n%n > entry%n {
			return false
		}
	}
	return !leaf.Constant(entry)
}

// showsElsewhere reports whether a leaf of the same custom Param has an entry at a boundary.
func (f *Fit) showsElsewhere(b block, q *Quantities) bool {
	isAtBoundary := func(c change) bool { return c.cause == atBoundary }
	return slices.ContainsFunc(f.blocks(), func(other block) bool {
		return other.Offset == b.Offset && slices.ContainsFunc(q.changes[other.offset:][:other.Len()], isAtBoundary)
	})
}

// What is claimed of an entry is checked against its values at the three points of an approach.
const (
	// pace is the least part of its move up to halfway that an entry must make after that, if it is to go on for ever.
	// One that converges, as the likelihood does, makes a tenth at most.
	pace = 1.0 / 3
	// nearer is the least factor by which it closes in on a bound, or grows if that is infinite.
	nearer = 1.1
	// allButThere is the factor by which it closes in on a bound if nothing but another boundary's rest keeps it off.
	allButThere = 100
	// steady is the most by which it grows if its limit is finite. Between the two the limit is unknown.
	steady = 1.001
)

// isMonotone reports whether a quantity moves, and does not turn back noticeably.
func (c change) isMonotone() bool {
	first, second := c.halfway-c.inward, c.outward-c.halfway
	return c.outward != c.inward && !(first*second < 0 && min(math.Abs(first/second), math.Abs(second/first)) > pace)
}

// limit says where an entry is heading.
func (c change) limit(leaf layout.Leaf, entry int) Concern {
	concern := Concern{Name: leaf.Name(entry), Direction: 1, Limit: math.NaN()}
	lower, upper := leaf.Range(entry)
	bound := upper
	if c.outward < c.inward {
		concern.Direction, bound = -1, lower
	}
	lastMove := cmp.Or(c.outward-c.halfway, c.outward-c.inward)
	keepsPace := !(math.Abs(c.outward-c.halfway) < pace*math.Abs(c.halfway-c.inward))
	grows := keepsPace && !vector.Finite(bound) && !leaf.Custom && math.Signbit(c.outward) == math.Signbit(bound)
	settled := scalar.Round(c.outward, -digits.Exponent(lastMove)-1) + 0 // the digits that have stopped changing
	switch {
	case vector.Finite(bound) && c.closesIn(bound), grows && math.Abs(c.outward) > nearer*math.Abs(c.inward):
		concern.Limit = bound
	case grows && math.Abs(c.outward) > steady*math.Abs(c.inward):
	case lower < settled && settled < upper:
		concern.Limit = settled
	}
	return concern
}

// closesIn reports whether the distance of a quantity from a bound shrinks by a steady factor, or has all but vanished.
func (c change) closesIn(bound float64) bool {
	inward, halfway, outward := math.Abs(c.inward-bound), math.Abs(c.halfway-bound), math.Abs(c.outward-bound)
	arrived := outward <= max(lastDigits*math.Abs(bound), inward/allButThere)
	keepsPace := math.Log(halfway/outward) >= pace*math.Log(inward/halfway)
	return nearer*outward <= inward && (arrived || keepsPace)
}

// atBound is the part of its range within which an entry of an unbounded fit counts as at a bound.
const atBound = 1e-6

// blockLimits says that a block runs off, given the values of its leaf's entries.
func (f *Fit) blockLimits(b block, values []float64) (limits []Concern) {
	if b.isScalar() {
		c := Concern{Name: b.Name(b.first), Direction: b.direction(f.Direction[b.free[0]])}
		switch lower, upper := b.Range(b.first); {
		case f.Pole:
			c.Limit = values[b.first]
		case c.Direction < 0:
			c.Limit = lower
		default:
			c.Limit = upper
		}
		return []Concern{c}
	}
	for entry := b.first; entry < b.past; entry++ {
		lower, upper := b.Range(entry)
		for side, bound := range []float64{lower, upper} {
			if Informative(b.Leaf, entry) && vector.Finite(upper-lower) && math.Abs(values[entry]-bound) < atBound*(upper-lower) {
				limits = append(limits, Concern{b.Name(entry), 2*side - 1, bound})
			}
		}
	}
	if limits == nil {
		return []Concern{{Name: b.BlockName(b.number), Limit: math.NaN()}}
	}
	return limits
}

// blocksWith returns the blocks that have a marked free real.
func (f *Fit) blocksWith(marked []bool) (concerns []Concern) {
	for _, b := range f.blocks() {
		if !has(b, marked) {
			continue
		}
		c := Concern{Name: b.BlockName(b.number), Limit: math.NaN()}
		if b.isScalar() && f.Kind == verdict.NotConverged {
			c.Direction = b.direction(-f.Gradient[b.free[0]])
		}
		concerns = append(concerns, c)
	}
	return concerns
}
