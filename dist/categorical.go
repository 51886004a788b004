package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Categorical returns log p[x], where p holds probabilities that add up to 1.
// Categories are numbered from 0.
func Categorical[X graph.Operand, P Vector](x X, p P) *graph.Node {
	return density("Categorical", func(s *support, args []*ir.Node) *ir.Node {
		p := pick(s, args[0], args[1])
		return withSlopes(log(p), log(nonzero(p)))
	}, scalar("x", x, discrete), vector("p", p, simplex))
}

// CategoricalLogit is [Categorical] with p proportional to exp(logits). It stays
// accurate where p would round to 0 or 1, and a logit of −Inf rules its category out.
func CategoricalLogit[X graph.Operand, L Vector](x X, logits L) *graph.Node {
	return density("CategoricalLogit", func(s *support, args []*ir.Node) *ir.Node {
		return pick(s, args[0], args[1])
	}, scalar("x", x, discrete), vector("logits", logits, logOdds))
}

// Multinomial returns the log-probability of the vector of counts x, from as many
// trials as they add up to, where p holds probabilities that add up to 1.
func Multinomial[X, P Vector](x X, p P) *graph.Node {
	return density("Multinomial", func(s *support, args []*ir.Node) *ir.Node {
		x, p := args[0], args[1]
		return withSlopes(multinomialValue(s, x, p, ir.XLogY.Of(x, p)), total(x.Mul(log(nonzero(p)))))
	}, vector("x", x, discrete), vector("p", p, simplex))
}

// MultinomialLogit is [Multinomial] with p proportional to exp(logits), as in [CategoricalLogit].
func MultinomialLogit[X, L Vector](x X, logits L) *graph.Node {
	return density("MultinomialLogit", func(s *support, args []*ir.Node) *ir.Node {
		x, logP := args[0], args[1]
		powers := x.Mul(ir.Where.Of(x, logP, ir.Larger.Of(logP, x.Num(0)))) // 0·(−Inf) is 0, but 0·NaN is NaN
		return withSlopes(multinomialValue(s, x, ir.Exp.Of(logP), powers), total(x.Mul(logP)))
	}, vector("x", x, discrete), vector("logits", logits, logOdds))
}

// pick returns entry x of the vectors in table.
func pick(s *support, x, table *ir.Node) *ir.Node {
	size := table.Shape.Len(-1)
	exists := beCategory(x, float64(size-1))
	s.require(exists)
	if table.Size() == size {
		index := ir.Reshape(ir.Where.Of(exists.holds, x, ir.Broadcast(x.Num(0), x.Shape)), x.Size())
		return ir.Reshape(ir.Gather(ir.Reshape(table, size), -1, index), x.Shape...)
	}
	chosen := ir.Equal.Of(ir.Unsqueeze(x, -1), x.Graph.Ints(size, func(i int) int { return i }))
	return total(masked(chosen, table))
}

// masked returns x where cond holds, and 0 elsewhere. It is cheaper to
// differentiate than a selection, but needs finite derivatives throughout x.
func masked(cond, x *ir.Node) *ir.Node {
	return withSlopes(ir.Where.Of(cond, x, x.Num(0)), cond.Mul(x))
}

// logSoftmax returns logits − log Σ exp(logits). It leaves the greatest entry out
// of the sum, so that a probability near 1 keeps its logarithm and its derivatives.
func logSoftmax(logits *ir.Node) *ir.Node {
	peak := ir.Max(logits, -1)
	greatest := ir.Equal.Of(logits, peak)
	first := greatest.Mul(ir.Equal.Of(ir.CumSum(greatest, -1, false), logits.Num(1)))
	top := withSlopes(peak, ir.Sum(first.Mul(logits), -1))
	below := masked(not(first), logits.Sub(top))
	others := ir.Sum(not(first).Mul(ir.Exp.Of(below)), -1)
	return below.Sub(nanUnless(within(peak, -huge, inf), ir.Log1p.Of(others), 0))
}

// multinomialValue returns the log-probability, given powers = log pˣ.
func multinomialValue(s *support, x, p, powers *ir.Node) *ir.Node {
	s.require(requirement{"hold whole numbers from 0 up", every(isCount(x), 1)})
	peak := factorialRest(total(x)).Sub(total(factorialRest(x)))
	rest, minority := rests(x)
	entropy := total(share(x, rest))
	dev := total(deviance(x, once(ir.Sum(x, -1)).Mul(p)))
	return saddle(minority, peak, dev, once(peak.Add(entropy)).Add(total(powers)))
}
