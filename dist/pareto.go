package dist

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// GeneralizedPareto returns the log-density of the generalised Pareto distribution of values above the
// threshold mu, with scale sigma > 0 and shape xi. With z = (x − mu)/sigma, its survival function is
// (1 + xi·z)^(−1/xi) where z ≥ 0 and 1 + xi·z > 0, so a positive xi gives a heavy tail and a negative one
// an upper end. It passes through [Exponential] at xi = 0, and so do its derivatives.
func GeneralizedPareto[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return generalizedParetoFamily.density(x, mu, sigma, xi)
}

var generalizedParetoFamily = descriptor{
	name: "GeneralizedPareto",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("sigma", positive), scalar("xi", finite)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, xi := args[0], args[1], args[2], args[3]
		s.require(requirement{"be at least mu", within(x.Sub(mu), 0, huge)})
		return xi.Shift(1).Mul(reduce(s, x, mu, sigma, xi)).Add(log(sigma)).Neg()
	},
	logTail: paretoTail,
	mean: of3(func(mu, sigma, xi *ir.Node) *ir.Node {
		return infiniteUnless(ir.Less.Of(xi, xi.Num(1)), mu.Add(sigma.Div(oneMinus(xi))))
	}),
	draw: draw3(func(r *rand.Rand, mu, sigma, xi float64) float64 {
		return mu + sigma*unreduced(r.ExpFloat64(), xi)
	}),
}

// GeneralizedParetoLogCDF returns log P(X ≤ x) for the distribution of [GeneralizedPareto].
func GeneralizedParetoLogCDF[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return generalizedParetoFamily.tail(lower, x, mu, sigma, xi)
}

// GeneralizedParetoLogSurvival returns log P(X > x) for the distribution of [GeneralizedPareto].
func GeneralizedParetoLogSurvival[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return generalizedParetoFamily.tail(upper, x, mu, sigma, xi)
}

func paretoTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, sigma, xi := args[0], args[1], args[2], args[3]
	excess := x.Sub(mu)
	z := excess.Div(sigma)
	s.between(t, excess, 0, inf)
	s.outside(t, x.Num(0), within(xi.Mul(z), -inf, -1))
	return t.ofHazard(reduced.Of(0, z, xi))
}
