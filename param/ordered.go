package param

import (
	"cmp"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// VectorOrdered is dim strictly increasing entries, from dim reals.
// See [functions.RealsToOrdered]. It takes Loc and Scale.
func VectorOrdered(dim int, opts ...Option) Param {
	c := newCall("VectorOrdered", []any{dim}, opts, optLoc, optScale)
	s := set{block: c.dim(dim, 1, 1), forward: functions.RealsToOrdered, inverse: functions.OrderedToReals}
	if s.block > 1 {
		s.logDet = func(x *graph.Node) *graph.Node { return mapparts.LogExpit(mapparts.Rest(x)) }
	}
	return ordered(c, s.affine(c.loc(), c.scale()), table{-inf}, table{inf})
}

// VectorOrderedPositive is dim strictly increasing positive entries, from dim reals.
// See [functions.RealsToOrderedPositive]. It takes Scale.
func VectorOrderedPositive(dim int, opts ...Option) Param {
	c := newCall("VectorOrderedPositive", []any{dim}, opts, optScale)
	return ordered(c, set{
		block:   c.dim(dim, 1, 1),
		forward: functions.RealsToOrderedPositive, inverse: functions.OrderedPositiveToReals,
		logDet: mapparts.LogExpit,
	}.scaled(c.scale()), table{0}, table{inf})
}

// VectorOrderedBounded is dim strictly increasing entries between lower and
// upper, from dim reals. Bounds that are slices have one value for each vector
// of the Shape. See [functions.RealsToOrderedBounded].
func VectorOrderedBounded[B Bound](dim int, lower, upper B, opts ...Option) Param {
	a, b := boundOf(lower), boundOf(upper)
	c := newCall("VectorOrderedBounded", []any{dim, a, b}, opts)
	n := c.dim(dim, 1, 1)
	low, high := c.interval(a, b)
	return ordered(c, set{
		block:     n,
		forward:   func(x *graph.Node) *graph.Node { return functions.RealsToOrderedBounded(x, low.node(x), high.node(x)) },
		inverse:   func(y *graph.Node) *graph.Node { return functions.OrderedBoundedToReals(y, low.node(y), high.node(y)) },
		logDet:    mapparts.LogLogistic,
		logFactor: logSimplexVolume(n) + float64(n)*widths(low, high).meanLog(),
	}, low, high)
}

// ordered returns the Param of the set s of increasing vectors within the given open interval.
func ordered(c *call, s set, lower, upper table) Param {
	s.shape = []int{s.block}
	s.bounds = uniformBounds(lower, upper)
	s.check = func(element int, y []float64) error {
		return cmp.Or(checkAllInside(y, lower.at(element), upper.at(element)), checkIncreasing(y))
	}
	return newArray(c, s)
}
