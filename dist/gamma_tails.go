package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

var (
	gammaTails = newTails("incompleteGamma", 2, special.GammaTails)
	betaTails  = newTails("incompleteBeta", 3, special.BetaTails)
)

// ExponentialLogCDF returns log P(X ≤ x) for the distribution of [Exponential].
func ExponentialLogCDF[X, R graph.Operand](x X, rate R) *graph.Node {
	return exponentialTail(lower, x, rate)
}

// ExponentialLogSurvival returns log P(X > x) for the distribution of [Exponential].
func ExponentialLogSurvival[X, R graph.Operand](x X, rate R) *graph.Node {
	return exponentialTail(upper, x, rate)
}

func exponentialTail[X, R graph.Operand](t tail, x X, rate R) *graph.Node {
	return density(t.of("Exponential"), func(s *support, args []*ir.Node) *ir.Node {
		x, rate := args[0], args[1]
		s.between(t, x, 0, inf)
		return t.ofHazard(rate.Mul(x))
	}, scalar("x", x, unchecked), scalar("rate", rate, positive))
}

// WeibullLogCDF returns log P(X ≤ x) for the distribution of [Weibull].
func WeibullLogCDF[X, K, L graph.Operand](x X, k K, lambda L) *graph.Node {
	return weibullTail(lower, x, k, lambda)
}

// WeibullLogSurvival returns log P(X > x) for the distribution of [Weibull].
func WeibullLogSurvival[X, K, L graph.Operand](x X, k K, lambda L) *graph.Node {
	return weibullTail(upper, x, k, lambda)
}

func weibullTail[X, K, L graph.Operand](t tail, x X, k K, lambda L) *graph.Node {
	return density(t.of("Weibull"), func(s *support, args []*ir.Node) *ir.Node {
		x, k, lambda := args[0], args[1], args[2]
		s.between(t, x, 0, inf)
		return t.ofLogHazard(k.Mul(log(x).Sub(log(lambda))))
	}, scalar("x", x, unchecked), scalar("k", k, positive), scalar("lambda", lambda, positive))
}

// GammaLogCDF returns log P(X ≤ x) for the distribution of [Gamma].
func GammaLogCDF[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return gammaTail(lower, x, alpha, beta)
}

// GammaLogSurvival returns log P(X > x) for the distribution of [Gamma].
func GammaLogSurvival[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return gammaTail(upper, x, alpha, beta)
}

func gammaTail[X, A, B graph.Operand](t tail, x X, alpha A, beta B) *graph.Node {
	return density(t.of("Gamma"), func(s *support, args []*ir.Node) *ir.Node {
		x, alpha, beta := args[0], args[1], args[2]
		s.between(t, x, 0, inf)
		return gammaTails[t].Of(beta.Mul(x), alpha)
	}, scalar("x", x, unchecked), scalar("alpha", alpha, positive), scalar("beta", beta, positive))
}

// BetaLogCDF returns log P(X ≤ x) for the distribution of [Beta].
func BetaLogCDF[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return betaTail(lower, x, alpha, beta)
}

// BetaLogSurvival returns log P(X > x) for the distribution of [Beta].
func BetaLogSurvival[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return betaTail(upper, x, alpha, beta)
}

func betaTail[X, A, B graph.Operand](t tail, x X, alpha A, beta B) *graph.Node {
	return density(t.of("Beta"), func(s *support, args []*ir.Node) *ir.Node {
		x, alpha, beta := args[0], args[1], args[2]
		s.between(t, x, 0, 1)
		return betaTails[t].Of(x, alpha, beta)
	}, scalar("x", x, unchecked), scalar("alpha", alpha, positive), scalar("beta", beta, positive))
}
