package param

import (
	"fmt"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// Real is any real number: y = loc + scale·x. It takes Loc and Scale.
func Real(opts ...Option) Param {
	c := newScalarCall("Real", nil, opts, optLoc, optScale)
	same := func(x *graph.Node) *graph.Node { return x }
	return newArray(c, set{block: 1, forward: same, inverse: same}.affine(c.loc(), c.scale()))
}

// RealPositive is a number above 0: y = scale·log(1 + eˣ). It takes Scale.
func RealPositive(opts ...Option) Param {
	return above(newScalarCall("RealPositive", nil, opts, optScale), table{0})
}

// RealNegative is a number below 0: y = −scale·log(1 + eˣ). It takes Scale.
func RealNegative(opts ...Option) Param {
	return below(newScalarCall("RealNegative", nil, opts, optScale), table{0})
}

// RealLowerBounded is a number above b: y = b + scale·log(1 + eˣ). It takes Scale.
func RealLowerBounded[B Bound](b B, opts ...Option) Param {
	lower := boundOf(b)
	c := newScalarCall("RealLowerBounded", []bound{lower}, opts, optScale)
	return above(c, c.table("the bound", lower.values, c.count()))
}

// RealUpperBounded is a number below b: y = b − scale·log(1 + eˣ). It takes Scale.
func RealUpperBounded[B Bound](b B, opts ...Option) Param {
	upper := boundOf(b)
	c := newScalarCall("RealUpperBounded", []bound{upper}, opts, optScale)
	return below(c, c.table("the bound", upper.values, c.count()))
}

// RealBounded01 is a number between 0 and 1: y = 1/(1 + e⁻ˣ).
func RealBounded01(opts ...Option) Param {
	return between(newScalarCall("RealBounded01", nil, opts), table{0}, table{1})
}

// RealBounded is a number between lower and upper: y = lower + (upper − lower)/(1 + e⁻ˣ).
func RealBounded[B Bound](lower, upper B, opts ...Option) Param {
	a, b := boundOf(lower), boundOf(upper)
	c := newScalarCall("RealBounded", []bound{a, b}, opts)
	low, high := c.interval(a, b)
	return between(c, low, high)
}

func above(c *call, lower table) Param {
	s := set{forward: functions.Log1pExp, inverse: functions.LogExpm1, block: 1, logDet: mapparts.LogExpit}
	return interval(c, s.affine(lower, c.scale()), lower, table{inf})
}

func below(c *call, upper table) Param {
	s := set{
		block:   1,
		forward: func(x *graph.Node) *graph.Node { return graph.Neg(functions.Log1pExp(x)) },
		inverse: func(y *graph.Node) *graph.Node { return functions.LogExpm1(graph.Neg(y)) },
		logDet:  mapparts.LogExpit,
	}
	return interval(c, s.affine(upper, c.scale()), table{-inf}, upper)
}

func between(c *call, lower, upper table) Param {
	return interval(c, set{
		block: 1,
		forward: func(x *graph.Node) *graph.Node {
			if lower.all(0) { // the short form loses no digits
				return upper.multiply(functions.Expit(x))
			}
			return functions.RealsToInterval(x, lower.node(x), upper.node(x))
		},
		inverse:   func(y *graph.Node) *graph.Node { return functions.IntervalToReals(y, lower.node(y), upper.node(y)) },
		logDet:    mapparts.LogLogistic,
		logFactor: widths(lower, upper).meanLog(),
	}, lower, upper)
}

// interval returns the Param of the scalar set s, which covers the given open interval.
func interval(c *call, s set, lower, upper table) Param {
	s.bounds = uniformBounds(lower, upper)
	s.check = func(element int, y []float64) error {
		if err := checkInside(y[0], lower.at(element), upper.at(element)); err != nil {
			return fmt.Errorf("the value %w", err)
		}
		return nil
	}
	return newArray(c, s)
}

// uniformBounds returns bounds that are the same for all entries of an element.
func uniformBounds(lower, upper table) func(element, entry int) (float64, float64) {
	return func(element, _ int) (float64, float64) { return lower.at(element), upper.at(element) }
}
