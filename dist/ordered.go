package dist

import (
	"math/rand/v2"
	"sort"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// OrderedLogit returns the log-probability of the category x in the proportional odds model, where
// P(X ≤ k) = 1/(1 + exp(eta − cuts[k])). The cuts must be finite and must not decrease. With K − 1 of them
// the categories are 0, …, K − 1, and a greater eta makes the later ones likelier.
func OrderedLogit[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedLogitFamily.density(x, eta, cuts)
}

var orderedLogitFamily = descriptor{
	name:    "OrderedLogit",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("eta", unchecked), vector("cuts", ascending)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, eta, c := args[0], args[1], categoryOf(s, args[0], args[2])
		// The difference of two logistic functions is a product.
		return ir.Where.Of(c.hasHigh, logExpit(c.high.Sub(eta)), x.Num(0)).
			Add(ir.Where.Of(c.hasLow, logExpit(eta.Sub(c.low)), x.Num(0))).
			Add(ir.Where.Of(and(c.hasLow, c.hasHigh), lower.ofHazard(c.high.Sub(c.low)), x.Num(0)))
	},
	logTail: orderedTail(logExpit),
	mean:    of2(func(eta, cuts *ir.Node) *ir.Node { return total(ir.Expit.Of(ir.Unsqueeze(eta, -1).Sub(cuts))) }),
	draw:    drawOrdered(variate.Logistic),
}

// OrderedProbit is like [OrderedLogit], with P(X ≤ k) = Φ(cuts[k] − eta).
func OrderedProbit[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedProbitFamily.density(x, eta, cuts)
}

var orderedProbitFamily = descriptor{
	name:    "OrderedProbit",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("eta", unchecked), vector("cuts", ascending)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, eta, c := args[0], args[1], categoryOf(s, args[0], args[2])
		low, high := c.low.Sub(eta), c.high.Sub(eta)
		// An interval that lies mostly above 0 is mirrored, so that the two values of Φ are not both near 1.
		mirror := ir.Where.Of(c.hasHigh, and(c.hasLow, ir.Less.Of(high.Neg(), low)), x.Num(1))
		outer := ir.LogNormalCDF.Of(ir.Where.Of(mirror, low.Neg(), high))
		inner := ir.LogNormalCDF.Of(ir.Where.Of(mirror, high.Neg(), low))
		s.add(not(within(outer, -inf, -inf)), outer)
		return outer.Add(ir.Where.Of(and(c.hasLow, c.hasHigh), lower.ofHazard(outer.Sub(inner)), x.Num(0)))
	},
	logTail: orderedTail(logNormalCDF),
	mean: of2(func(eta, cuts *ir.Node) *ir.Node {
		return total(ir.Exp.Of(logNormalCDF(ir.Unsqueeze(eta, -1).Sub(cuts))))
	}),
	draw: drawOrdered((*rand.Rand).NormFloat64),
}

// OrderedLogitLogCDF returns log P(X ≤ x) for the distribution of [OrderedLogit].
func OrderedLogitLogCDF[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedLogitFamily.tail(lower, x, eta, cuts)
}

// OrderedLogitLogSurvival returns log P(X > x) for the distribution of [OrderedLogit].
func OrderedLogitLogSurvival[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedLogitFamily.tail(upper, x, eta, cuts)
}

// OrderedProbitLogCDF returns log P(X ≤ x) for the distribution of [OrderedProbit].
func OrderedProbitLogCDF[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedProbitFamily.tail(lower, x, eta, cuts)
}

// OrderedProbitLogSurvival returns log P(X > x) for the distribution of [OrderedProbit].
func OrderedProbitLogSurvival[X, E graph.Operand, C Vector](x X, eta E, cuts C) *graph.Node {
	return orderedProbitFamily.tail(upper, x, eta, cuts)
}

func logNormalCDF(z *ir.Node) *ir.Node { return ir.LogNormalCDF.Of(z) }

// orderedTail takes the logarithm of a symmetric distribution function.
func orderedTail(logCDF func(*ir.Node) *ir.Node) tailFormula {
	return func(t tail, s *support, args []*ir.Node) *ir.Node {
		x, eta, cuts := args[0], args[1], args[2]
		s.among(t, x, cuts.Shape.Len(-1))
		return logCDF(t.signed(pick(new(support), x, cuts).Sub(eta)))
	}
}

// drawOrdered counts the cuts that lie below eta plus a draw of noise.
func drawOrdered(noise func(*rand.Rand) float64) family.Draw {
	return func(r *rand.Rand, x []float64, params [][]float64) {
		eta, cuts := params[0][0], params[1]
		x[0] = float64(sort.SearchFloat64s(cuts, eta+noise(r)))
	}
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
