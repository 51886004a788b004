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
	return exponentialFamily.tail(lower, x, rate)
}

// ExponentialLogSurvival returns log P(X > x) for the distribution of [Exponential].
func ExponentialLogSurvival[X, R graph.Operand](x X, rate R) *graph.Node {
	return exponentialFamily.tail(upper, x, rate)
}

func exponentialTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, rate := args[0], args[1]
	s.between(t, x, 0, inf)
	return t.ofHazard(rate.Mul(x))
}

// WeibullLogCDF returns log P(X ≤ x) for the distribution of [Weibull].
func WeibullLogCDF[X, K, L graph.Operand](x X, k K, lambda L) *graph.Node {
	return weibullFamily.tail(lower, x, k, lambda)
}

// WeibullLogSurvival returns log P(X > x) for the distribution of [Weibull].
func WeibullLogSurvival[X, K, L graph.Operand](x X, k K, lambda L) *graph.Node {
	return weibullFamily.tail(upper, x, k, lambda)
}

func weibullTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, k, lambda := args[0], args[1], args[2]
	s.between(t, x, 0, inf)
	return t.ofLogHazard(k.Mul(log(x).Sub(log(lambda))))
}

// GammaLogCDF returns log P(X ≤ x) for the distribution of [Gamma].
func GammaLogCDF[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return gammaFamily.tail(lower, x, alpha, beta)
}

// GammaLogSurvival returns log P(X > x) for the distribution of [Gamma].
func GammaLogSurvival[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return gammaFamily.tail(upper, x, alpha, beta)
}

func gammaTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, alpha, beta := args[0], args[1], args[2]
	s.between(t, x, 0, inf)
	return gammaTails[t].Of(beta.Mul(x), alpha)
}

// BetaLogCDF returns log P(X ≤ x) for the distribution of [Beta].
func BetaLogCDF[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return betaFamily.tail(lower, x, alpha, beta)
}

// BetaLogSurvival returns log P(X > x) for the distribution of [Beta].
func BetaLogSurvival[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return betaFamily.tail(upper, x, alpha, beta)
}

func betaTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, alpha, beta := args[0], args[1], args[2]
	s.between(t, x, 0, 1)
	return betaTails[t].Of(x, alpha, beta)
}
