package infer

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/internal/layout"
)

// A sphere has no boundary, but its map has: the tails of its reals end at a
// seam and at the poles. A search that runs into those goes on from beyond them.

// atSeams returns the places of the free reals that run off and belong to a sphere.
func atSeams(leaves layout.Layout, free freeReals, runaway []float64) (places []int) {
	for k, sign := range runaway {
		i := free.index[k]
		if sign != 0 && slices.ContainsFunc(leaves, func(leaf layout.Leaf) bool { return leaf.Surface && owns(leaf, i) }) {
			places = append(places, k)
		}
	}
	return places
}

// owns reports whether real i is one of the leaf's.
func owns(leaf layout.Leaf, i int) bool { return i >= leaf.Offset && i < leaf.Offset+leaf.Size }

// crossSeams challenges a result that lies at a seam: from just across it, and
// then, since every direction leads away from a pole, from anywhere on that sphere.
func (s *starter) crossSeams(best attempt) attempt {
	rng := rand.New(rand.NewPCG(s.seed, 2))
	for try := range 8 {
		places := atSeams(s.leaves, s.free, best.runaway)
		if places == nil {
			break
		}
		x := s.free.point(best.end.X)
		for _, k := range places {
			i := s.free.index[k]
			x[i] = -3 * best.runaway[k]
			for _, leaf := range s.leaves {
				if try == 0 || !owns(leaf, i) {
					continue
				}
				first := i - (i-leaf.Offset)%leaf.Block
				for j := range leaf.Block {
					x[first+j] = rng.NormFloat64()
				}
			}
		}
		best = s.challenge(best, x, maxRounds)
	}
	return best
}

// acrossSeam returns other free reals for the point at which a search of g ended, or nil.
func (f *Fit) acrossSeam(g objective, end endPoint, d diagnosis) (across []float64) {
	for _, k := range atSeams(f.likelihood.leaves, f.free, d.runaway) {
		x := slices.Clone(end.X)
		x[k] = -x[k]
		if math.Abs(valueAt(g, x)-end.Value) < 1e-3 {
			if across == nil {
				across = slices.Clone(end.X)
			}
			across[k] = x[k]
		}
	}
	return across
}
