package infer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/optim"
)

// mostNames is the longest list in a message.
const mostNames = 20

// blame sets the fit's error and warnings, in terms of the model's parameters.
// It also settles which reals are withheld.
func (f *Fit) blame() error {
	switch f.verdict() {
	case nil:
		return nil
	case ErrNotConverged:
		f.err = f.notConverged()
		return nil
	}
	f.withheld = make([]bool, len(f.end.X))
	copy(f.withheld, f.caught)
	q, err := f.entries()
	if err != nil {
		return err
	}

	var limits, adrift, unknown []string
	first := 0 // the leaf's place among all entries
	for _, leaf := range f.likelihood.leaves {
		blocks := leaf.Size / leaf.Block
		for block := range blocks {
			var shown [atBoundary + 1]bool
			for entry := block * leaf.Len() / blocks; entry < (block+1)*leaf.Len()/blocks; entry++ {
				i := first + entry
				if !informative(leaf, entry) {
					continue
				}
				shown[q.loss[i]] = true
				switch q.loss[i] {
				case atBoundary:
					limits = append(limits, limit(leaf, entry, q.values[i], q.before[i]))
				case undetermined:
					adrift = append(adrift, q.names[i])
				case dependent:
					if !f.runsOff(leaf, block) {
						unknown = append(unknown, q.names[i])
					}
				}
			}
			if leaf.Custom && f.showsElsewhere(leaf, q) {
				continue
			}
			// A matrix can turn singular, or ordered values meet, while every entry stays in its range.
			if f.runsOff(leaf, block) && !shown[atBoundary] {
				limits = append(limits, f.blockLimit(leaf, block, q.values[first:]))
				for _, k := range f.freeIn(leaf, block) {
					f.withheld[k] = true
				}
			}
		}
		first += leaf.Len()
	}

	if f.verdict() == ErrNotIdentified {
		if len(adrift) == 0 { // the map itself is flat there
			adrift = f.namesOf(func(k int) bool { return f.adrift[k] })
		}
		f.warnings = []string{"the data do not determine " + list(adrift)}
		f.err = fmt.Errorf("%w: %s", ErrNotIdentified, f.warnings[0])
		return nil
	}
	text := list(limits)
	if f.unbounded {
		text += ", and the likelihood grows without limit"
	}
	if len(adrift) > 0 {
		text += "; there, the data do not determine " + list(adrift)
	}
	f.err = fmt.Errorf("%w: %s", ErrBoundary, text)
	f.warnings = []string{"the estimate is at a boundary: " + text}
	if len(unknown) > 0 {
		f.warnings = append(f.warnings, "that leaves no standard error for "+list(unknown))
	}
	return nil
}

// showsElsewhere reports whether a leaf of the same custom Param has an entry at a boundary.
func (f *Fit) showsElsewhere(leaf layout.Leaf, q quantities) bool {
	first := 0
	for _, other := range f.likelihood.leaves {
		if other.Offset == leaf.Offset && slices.Contains(q.loss[first:first+other.Len()], atBoundary) {
			return true
		}
		first += other.Len()
	}
	return false
}

// freeIn returns the places among the free reals of those that make a block of a leaf.
func (f *Fit) freeIn(leaf layout.Leaf, block int) []int {
	var places []int
	for i := range leaf.Block {
		if k, ok := slices.BinarySearch(f.free.index, leaf.Offset+block*leaf.Block+i); ok {
			places = append(places, k)
		}
	}
	return places
}

func (f *Fit) runsOff(leaf layout.Leaf, block int) bool {
	return slices.ContainsFunc(f.freeIn(leaf, block), func(k int) bool { return f.runaway[k] != 0 })
}

// limit says where an entry is heading, given its value farther from the boundary.
func limit(leaf layout.Leaf, entry int, value, before float64) string {
	lower, upper := leaf.Range(entry)
	bound := lower
	if value > before {
		bound = upper
	}
	switch {
	case finite(bound) && math.Abs(value-bound) <= math.Abs(before-bound)/2, !finite(bound) && math.Abs(value) > math.Abs(before) && !leaf.Custom:
		return fmt.Sprintf("%s tends to %v", leaf.Name(entry), bound)
	case math.Abs(value) < math.Abs(before)/10:
		return leaf.Name(entry) + " tends to 0"
	}
	return leaf.Name(entry) + " drifts to the edge"
}

// blockLimit says that a block of a leaf, whose entries are values, runs off.
func (f *Fit) blockLimit(leaf layout.Leaf, block int, values []float64) string {
	if leaf.Block == 1 && leaf.Len() == leaf.Size && !leaf.Custom {
		lower, upper := leaf.Range(block)
		// Each map of a scalar rises with its real, but for those that only have an upper bound.
		rising := f.runaway[f.freeIn(leaf, block)[0]] > 0 != (!finite(lower) && finite(upper))
		if rising {
			lower = upper
		}
		if !finite(lower) && lower*values[block] < 0 && math.Abs(values[block]) < 1 {
			lower = 0 // a pole of the likelihood, inside the set
		}
		return fmt.Sprintf("%s tends to %v", leaf.Name(block), lower)
	}
	var limits []string
	each := leaf.Len() / (leaf.Size / leaf.Block)
	for entry := block * each; entry < (block+1)*each; entry++ {
		lower, upper := leaf.Range(entry)
		for _, bound := range []float64{lower, upper} {
			if informative(leaf, entry) && finite(upper-lower) && math.Abs(values[entry]-bound) < 1e-6*(upper-lower) {
				limits = append(limits, fmt.Sprintf("%s tends to %v", leaf.Name(entry), bound))
			}
		}
	}
	if limits != nil {
		return list(limits)
	}
	return blockName(leaf, block) + " reaches the edge of its set"
}

// blockName names one scalar, vector or matrix of a leaf's batch.
func blockName(leaf layout.Leaf, block int) string {
	axes := 0
	for numbers.Count(leaf.Shape[:axes]) < leaf.Size/leaf.Block || leaf.Size == leaf.Len() && leaf.Block == 1 && axes < len(leaf.Shape) {
		axes++
	}
	return layout.Leaf{Path: leaf.Path, Shape: leaf.Shape[:axes]}.Name(block)
}

// namesOf names the blocks that have a free real with the given property.
func (f *Fit) namesOf(has func(k int) bool) []string {
	var names []string
	for _, leaf := range f.likelihood.leaves {
		for block := range leaf.Size / leaf.Block {
			if slices.ContainsFunc(f.freeIn(leaf, block), has) {
				names = append(names, blockName(leaf, block))
			}
		}
	}
	return names
}

// notConverged says why the search ended, and which parameters it was still improving.
func (f *Fit) notConverged() error {
	if f.end.interruption != nil {
		return fmt.Errorf("%w: %w", ErrNotConverged, f.end.interruption)
	}
	// The slope times the last move is a gain of log-likelihood, whatever the units.
	gains := make([]float64, len(f.end.X))
	for k, slope := range f.end.Gradient {
		gains[k] = math.Abs(slope * (f.end.X[k] - f.end.previous[k]))
	}
	least := 1e-4 * slices.Max(gains)
	names := f.namesOf(func(k int) bool {
		if f.unsettled != nil {
			return slices.Contains(f.unsettled, k)
		}
		return gains[k] >= least
	})
	if f.end.Status == optim.IterationLimit {
		return fmt.Errorf("%w: the search reached the iteration limit after %s, still moving %s", ErrNotConverged, plural(f.end.Iterations, "iteration"), list(names))
	}
	return fmt.Errorf("%w: the search is stuck in %s, where the log-likelihood may have a kink, an edge of its domain, or too much rounding error", ErrNotConverged, list(names))
}

// beyondEdge returns all reals at a point a little uphill from a stuck search,
// if the log-likelihood is not finite there, and otherwise nil.
func (f *Fit) beyondEdge() []float64 {
	if f.end.interruption != nil || f.end.Status == optim.IterationLimit {
		return nil
	}
	for _, part := range []float64{1e-9, 1e-6, 1e-3} {
		x := slices.Clone(f.end.X)
		for k, slope := range f.end.Gradient {
			x[k] -= math.Copysign(part*x[k], slope)
		}
		if x = f.free.point(x); !finite(valueAt(f.objective, x)) {
			return x
		}
	}
	return nil
}

// list joins words as a sentence does.
func list(words []string) string {
	if len(words) > mostNames {
		words = append(words[:mostNames:mostNames], fmt.Sprintf("%d more", len(words)-mostNames))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
