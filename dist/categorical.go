package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Categorical returns log p[x], where p holds probabilities that add up to 1.
// Categories are numbered from 0.
func Categorical[X graph.Operand, P Vector](x X, p P) *graph.Node {
	return categoricalFamily.density(x, p)
}

var categoricalFamily = descriptor{
	name:    "Categorical",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), vector("p", simplex)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		p := pick(s, args[0], args[1])
		return withSlopes(log(p), log(nonzero(p)))
	},
	logTail: categoricalTail,
	mean:    of1(meanCategory),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		x[0] = float64(variate.Category(r, params[0]))
	},
}

// CategoricalLogit is [Categorical] with p proportional to exp(logits). It stays
// accurate where p would round to 0 or 1, and a logit of −Inf rules its category out.
func CategoricalLogit[X graph.Operand, L Vector](x X, logits L) *graph.Node {
	return categoricalLogitFamily.density(x, logits)
}

var categoricalLogitFamily = descriptor{
	name:    "CategoricalLogit",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), vector("logits", logOdds)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		return pick(s, args[0], args[1])
	},
	logTail: categoricalLogitTail,
	mean:    of1(func(logP *ir.Node) *ir.Node { return meanCategory(ir.Exp.Of(logP)) }),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		x[0] = float64(variate.Category(r, exponentials(params[0])))
	},
}

// Multinomial returns the log-probability of the vector of counts x, from as many
// trials as they add up to, where p holds probabilities that add up to 1.
func Multinomial[X, P Vector](x X, p P) *graph.Node {
	return multinomialFamily.density(x, p)
}

var multinomialFamily = descriptor{
	name:    "Multinomial",
	support: family.Discrete,
	args:    []argument{vector("x", discrete), vector("p", simplex), trials},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, p := args[0], args[1]
		return withSlopes(multinomialValue(s, x, p, ir.XLogY.Of(x, p)), total(x.Mul(log(nonzero(p)))))
	},
	mean: of2(func(p, n *ir.Node) *ir.Node { return ir.Unsqueeze(n, -1).Mul(p) }),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		variate.Multinomial(r, x, params[0], params[1][0])
	},
}

// MultinomialLogit is [Multinomial] with p proportional to exp(logits), as in [CategoricalLogit].
func MultinomialLogit[X, L Vector](x X, logits L) *graph.Node {
	return multinomialLogitFamily.density(x, logits)
}

var multinomialLogitFamily = descriptor{
	name:    "MultinomialLogit",
	support: family.Discrete,
	args:    []argument{vector("x", discrete), vector("logits", logOdds), trials},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, logP := args[0], args[1]
		powers := x.Mul(ir.Where.Of(x, logP, ir.Larger.Of(logP, x.Num(0)))) // 0·(−Inf) is 0, but 0·NaN is NaN
		return withSlopes(multinomialValue(s, x, ir.Exp.Of(logP), powers), total(x.Mul(logP)))
	},
	mean: of2(func(logP, n *ir.Node) *ir.Node { return ir.Unsqueeze(n, -1).Mul(ir.Exp.Of(logP)) }),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		variate.Multinomial(r, x, exponentials(params[0]), params[1][0])
	},
}

// trials is the total of a multinomial x. The density reads it from x, but the mean and the sampler must be given it.
var trials = argument{name: "n", domain: count, fromSubject: total}

func meanCategory(p *ir.Node) *ir.Node {
	return total(p.Mul(p.Graph.Range(p.Shape.Len(-1), 0, 1)))
}

func exponentials(logs []float64) []float64 {
	values := make([]float64, len(logs))
	for i, v := range logs {
		values[i] = math.Exp(v)
	}
	return values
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
