package infer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/internal/layout"
)

// cloud is a normal distribution of starts, over all reals.
type cloud struct {
	centre, spread []float64
	known          []bool // whether they come from a fit
}

// of returns a view of a leaf's part of the cloud.
func (c cloud) of(leaf layout.Leaf) cloud {
	from, to := leaf.Offset, leaf.Offset+leaf.Size
	return cloud{c.centre[from:to], c.spread[from:to], c.known[from:to]}
}

// draw returns start number k. Most starts take their place and their spread
// from the best fit so far, since only that knows the units of the data.
//
// The parts of an array along its first axis may be exchangeable, as the
// components of a mixture are. Most starts rearrange those.
func (s *starter) draw(rng *rand.Rand, k int, best attempt) []float64 {
	n := len(s.start)
	c := cloud{slices.Clone(s.start), make([]float64, n), make([]bool, n)}
	for i, v := range c.centre {
		c.spread[i] = 2 * max(1, math.Abs(v)/4)
	}
	widen, choice := math.Pow(20, rng.Float64()), rng.IntN(1<<20)
	arrays := s.hasArrays()
	if arrays && k%6 != 4 || !arrays && k%2 == 0 {
		s.adopt(best, c)
		for _, leaf := range s.leaves {
			part := c.of(leaf)
			switch array := leaf.Size > leaf.Block; {
			case array && k%2 == 1:
				part.split(rng, leaf, k/2, choice)
			case array && k%12 != 0:
				part.pool(rng, leaf)
			case arrays && leaf.Block > 1 && k%2 == 1: // perhaps the weights, which a split upsets
				copy(part.centre, s.start[leaf.Offset:])
			}
		}
	}
	for _, leaf := range s.leaves {
		part := c.of(leaf)
		for i, v := range part.centre {
			if leaf.Bounds != nil && part.known[i] { // stay out of the map's tails
				part.spread[i] = min(part.spread[i], max(0.5, math.Abs(v)/4))
			} else if leaf.Bounds == nil && (!arrays || k%12 == 0) {
				part.spread[i] *= widen
			}
		}
	}
	e := &evaluator{ctx: s.ctx, f: s.f}
	x := make([]float64, n)
	for shrink := 1.0; shrink > 1e-3; shrink /= 2 {
		for i := range x {
			x[i] = c.centre[i] + shrink*c.spread[i]*rng.NormFloat64()
		}
		if e.at(s.free.pick(x)).finite() {
			break
		}
	}
	return x
}

// adopt sets the centre of each real that a has determined to its estimate, and
// its spread to the uncertainty that one observation would leave.
func (s *starter) adopt(a attempt, c cloud) {
	for k, i := range s.free.index {
		if a.observed == nil || a.information == nil || a.caught != nil && a.caught[k] || a.runaway != nil && a.runaway[k] != 0 {
			continue
		}
		width := math.Sqrt(max(1, s.observations) / a.information.At(k, k))
		if a.observed.stdErrOfReal(k) > 0 && finite(width) {
			c.centre[i], c.spread[i], c.known[i] = a.end.X[k], width, true
		}
	}
}

// split puts one part of a leaf beside another, the donor, and leaves the rest
// nearly where they are. Leaves with as many parts choose the same two.
func (c cloud) split(rng *rand.Rand, leaf layout.Leaf, donor, choice int) {
	parts := leaf.Shape[0]
	width := leaf.Size / parts
	donor %= parts
	moved := (donor + 1 + choice%max(1, parts-1)) % parts
	for j := range width {
		from, to := donor*width+j, moved*width+j
		if !c.known[from] {
			from, to = to, from
		}
		var apart float64
		if leaf.Bounds == nil {
			apart = math.Copysign(c.spread[from]/2, rng.NormFloat64())
		}
		c.centre[from], c.centre[to], c.spread[to] = c.centre[from]-apart, c.centre[from]+apart, c.spread[from]
		c.known[to] = c.known[from]
	}
	for i := range c.spread {
		c.spread[i] /= 10
	}
}

// pool gives each part of a leaf the known reals of a random one. Reals with no
// bounds are spread over the distance between the parts too.
func (c cloud) pool(rng *rand.Rand, leaf layout.Leaf) {
	parts := leaf.Shape[0]
	width := leaf.Size / parts
	choices := make([]int, parts)
	for part := range choices {
		choices[part] = rng.IntN(1 << 20)
	}
	for j := range width {
		var centres, spreads []float64
		for i := j; i < leaf.Size; i += width {
			if c.known[i] {
				centres, spreads = append(centres, c.centre[i]), append(spreads, c.spread[i])
			}
		}
		if centres == nil {
			continue
		}
		var between float64
		if leaf.Bounds == nil {
			between = stat.PopStdDev(centres, nil)
		}
		for part, choice := range choices {
			donor := choice % len(centres)
			c.centre[part*width+j], c.spread[part*width+j] = centres[donor], math.Hypot(spreads[donor], between)
			c.known[part*width+j] = true
		}
	}
}
