package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// OrderedLogit returns the log-probability of the category x in the proportional odds model, where
// P(X ≤ k) = 1/(1 + exp(eta − cuts[k])). The cuts must be finite and must not decrease. With K − 1 of them
// the categories are 0, …, K − 1, and a greater eta makes the later ones likelier.
func OrderedLogit[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return density("OrderedLogit", func(s *support, args []*ir.Node) *ir.Node {
		x, eta, c := args[0], args[1], categoryOf(s, args[0], args[2])
		// The difference of two logistic functions is a product.
		return ir.Where.Of(c.hasHigh, logExpit(c.high.Sub(eta)), x.Num(0)).
			Add(ir.Where.Of(c.hasLow, logExpit(eta.Sub(c.low)), x.Num(0))).
			Add(ir.Where.Of(and(c.hasLow, c.hasHigh), lower.ofHazard(c.high.Sub(c.low)), x.Num(0)))
	}, scalar("x", x, discrete), scalar("eta", eta, unchecked), vector("cuts", cuts, ascending))
}

// OrderedProbit is like [OrderedLogit], with P(X ≤ k) = Φ(cuts[k] − eta).
func OrderedProbit[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return density("OrderedProbit", func(s *support, args []*ir.Node) *ir.Node {
		x, eta, c := args[0], args[1], categoryOf(s, args[0], args[2])
		low, high := c.low.Sub(eta), c.high.Sub(eta)
		// An interval that lies mostly above 0 is mirrored, so that the two values of Φ are not both near 1.
		mirror := ir.Where.Of(c.hasHigh, and(c.hasLow, ir.Less.Of(high.Neg(), low)), x.Num(1))
		outer := ir.LogNormalCDF.Of(ir.Where.Of(mirror, low.Neg(), high))
		inner := ir.LogNormalCDF.Of(ir.Where.Of(mirror, high.Neg(), low))
		s.add(not(within(outer, -inf, -inf)), outer)
		return outer.Add(ir.Where.Of(and(c.hasLow, c.hasHigh), lower.ofHazard(outer.Sub(inner)), x.Num(0)))
	}, scalar("x", x, discrete), scalar("eta", eta, unchecked), vector("cuts", cuts, ascending))
}

// OrderedLogitLogCDF returns log P(X ≤ x) for the distribution of [OrderedLogit].
func OrderedLogitLogCDF[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedTail(lower, "OrderedLogit", logExpit, x, eta, cuts)
}

// OrderedLogitLogSurvival returns log P(X > x) for the distribution of [OrderedLogit].
func OrderedLogitLogSurvival[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedTail(upper, "OrderedLogit", logExpit, x, eta, cuts)
}

// OrderedProbitLogCDF returns log P(X ≤ x) for the distribution of [OrderedProbit].
func OrderedProbitLogCDF[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedTail(lower, "OrderedProbit", logNormalCDF, x, eta, cuts)
}

// OrderedProbitLogSurvival returns log P(X > x) for the distribution of [OrderedProbit].
func OrderedProbitLogSurvival[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedTail(upper, "OrderedProbit", logNormalCDF, x, eta, cuts)
}

func logNormalCDF(z *ir.Node) *ir.Node { return ir.LogNormalCDF.Of(z) }

// orderedTail takes the logarithm of a symmetric distribution function.
func orderedTail[X, E graph.Operand, C Vector](t tail, name string, logCDF func(*ir.Node) *ir.Node, x X, eta E, cuts C) *graph.Node {
	return density(t.of(name), func(s *support, args []*ir.Node) *ir.Node {
		x, eta, cuts := args[0], args[1], args[2]
		s.among(t, x, cuts.Shape.Len(-1))
		return logCDF(t.signed(pick(new(support), x, cuts).Sub(eta)))
	}, scalar("x", x, whole), scalar("eta", eta, unchecked), vector("cuts", cuts, ascending))
}

// category holds the cuts around a category. The first lacks a low one, and the last a high one.
type category struct{ low, high, hasLow, hasHigh *ir.Node }

func categoryOf(s *support, x, cuts *ir.Node) category {
	last := float64(cuts.Shape.Len(-1))
	s.require(beCategory(x, last))
	return category{
		low: pick(new(support), x.Shift(-1), cuts), hasLow: within(x, 1, inf),
		high: pick(new(support), x, cuts), hasHigh: within(x, -inf, last-1),
	}
}
