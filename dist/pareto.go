package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// GeneralizedPareto returns the log-density of the generalised Pareto distribution of values above the
// threshold mu, with scale sigma > 0 and shape xi. With z = (x − mu)/sigma, its survival function is
// (1 + xi·z)^(−1/xi) where z ≥ 0 and 1 + xi·z > 0, so a positive xi gives a heavy tail and a negative one
// an upper end. It passes through [Exponential] at xi = 0, and so do its derivatives.
func GeneralizedPareto[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return density("GeneralizedPareto", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, xi := args[0], args[1], args[2], args[3]
		s.require(requirement{"be at least mu", within(x.Sub(mu), 0, huge)})
		return xi.Shift(1).Mul(reduce(s, x, mu, sigma, xi)).Add(log(sigma)).Neg()
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("xi", xi, finite))
}

// GeneralizedParetoLogCDF returns log P(X ≤ x) for the distribution of [GeneralizedPareto].
func GeneralizedParetoLogCDF[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return paretoTail(lower, x, mu, sigma, xi)
}

// GeneralizedParetoLogSurvival returns log P(X > x) for the distribution of [GeneralizedPareto].
func GeneralizedParetoLogSurvival[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return paretoTail(upper, x, mu, sigma, xi)
}

func paretoTail[X, M, S, Xi graph.Operand](t tail, x X, mu M, sigma S, xi Xi) *graph.Node {
	return density(t.of("GeneralizedPareto"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, xi := args[0], args[1], args[2], args[3]
		excess := x.Sub(mu)
		z := excess.Div(sigma)
		s.between(t, excess, 0, inf)
		s.outside(t, x.Num(0), within(xi.Mul(z), -inf, -1))
		return t.ofHazard(reduced.Of(0, z, xi))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("xi", xi, finite))
}
