package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// NormalLogSurvival returns log P(X > x) for the distribution of [Normal]: the
// log-likelihood of a row censored on the right at x. For one censored on the
// left, negate x and mu.
func NormalLogSurvival[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return density("NormalLogSurvival", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.survivalAbove(x, -inf)
		return ir.LogNormalCDF.Of(mu.Sub(x).Div(sigma))
	}, scalar("x", x, nil), scalar("mu", mu, nil), scalar("sigma", sigma, positive))
}

// LogNormalLogSurvival returns log P(X > x) for the distribution of [LogNormal]. It is 0 for x ≤ 0.
func LogNormalLogSurvival[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return density("LogNormalLogSurvival", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.survivalAbove(x, 0)
		return ir.LogNormalCDF.Of(mu.Sub(log(x)).Div(sigma))
	}, scalar("x", x, nil), scalar("mu", mu, nil), scalar("sigma", sigma, positive))
}

// ExponentialLogSurvival returns log P(X > x) for the distribution of [Exponential]. It is 0 for x ≤ 0.
func ExponentialLogSurvival[X, R graph.Operand](x X, rate R) *graph.Node {
	return density("ExponentialLogSurvival", func(s *support, args []*ir.Node) *ir.Node {
		x, rate := args[0], args[1]
		s.survivalAbove(x, 0)
		return rate.Neg().Mul(x)
	}, scalar("x", x, nil), scalar("rate", rate, positive))
}

// WeibullLogSurvival returns log P(X > x) for the distribution of [Weibull]. It is 0 for x ≤ 0.
func WeibullLogSurvival[X, K, L graph.Operand](x X, k K, lambda L) *graph.Node {
	return density("WeibullLogSurvival", func(s *support, args []*ir.Node) *ir.Node {
		x, k, lambda := args[0], args[1], args[2]
		s.survivalAbove(x, 0)
		return weibullHazard(x, k, lambda).Neg()
	}, scalar("x", x, nil), scalar("k", k, positive), scalar("lambda", lambda, positive))
}

// survivalAbove covers the rows where survival is certain, up to low, or impossible, at +Inf.
func (s *support) survivalAbove(x *ir.Node, low float64) {
	s.except(within(x, -inf, low), x.Num(0))
	s.require(within(x, -inf, huge))
}
