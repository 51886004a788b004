package dist

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Exponential returns the log-density at x ≥ 0 of the exponential distribution
// with mean 1/rate, for rate > 0.
func Exponential[X, R graph.Operand](x X, rate R) *graph.Node {
	return exponentialFamily.density(x, rate)
}

var exponentialFamily = descriptor{
	name: "Exponential",
	args: []argument{scalar("x", unchecked), scalar("rate", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, rate := args[0], args[1]
		s.require(beNonNegative(x))
		return log(rate).Sub(rate.Mul(x))
	},
	logTail: exponentialTail,
	mean:    of1(func(rate *ir.Node) *ir.Node { return rate.Num(1).Div(rate) }),
	draw: draw1(func(r *rand.Rand, rate float64) float64 {
		return distuv.Exponential{Rate: rate, Src: r}.Rand()
	}),
}

// Gamma returns the log-density at x ≥ 0 of the gamma distribution with shape
// alpha > 0 and rate beta > 0, whose mean is alpha/beta. At x = 0 it is the
// limit: +Inf for alpha < 1, log beta for alpha = 1, and −Inf above.
func Gamma[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return gammaFamily.density(x, alpha, beta)
}

var gammaFamily = descriptor{
	name: "Gamma",
	args: []argument{scalar("x", unchecked), scalar("alpha", positive), scalar("beta", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, alpha, beta := args[0], args[1], args[2]
		s.require(beNonNegative(x))
		s.edge("be positive unless alpha is 1", x, alpha.Shift(-1))
		constant := alpha.Mul(log(beta)).Sub(ir.Lgamma.Of(alpha))
		y := logPower(x, log(x), alpha.Shift(-1)).Add(constant).Sub(beta.Mul(x))
		peak := stirling.Of(0, alpha).Neg().Sub(log(x))
		return withSlopes(saddle(alpha, peak, deviance(alpha, beta.Mul(x)), y), y)
	},
	logTail: gammaTail,
	mean:    of2((*ir.Node).Div),
	meanBetween: sizeBiased(func(args []*ir.Node) []*ir.Node {
		alpha, beta := args[1], args[2]
		return []*ir.Node{alpha.Shift(1), beta}
	}),
	draw: draw2(func(r *rand.Rand, alpha, beta float64) float64 {
		return variate.Gamma(r, alpha) / beta
	}),
}

// Weibull returns the log-density at x ≥ 0 of the Weibull distribution with shape
// k > 0 and scale lambda > 0, whose survival function is exp(−(x/lambda)ᵏ).
// At x = 0 it is the limit, as for [Gamma].
func Weibull[X, K, L graph.Operand](x X, k K, lambda L) *graph.Node {
	return weibullFamily.density(x, k, lambda)
}

var weibullFamily = descriptor{
	name: "Weibull",
	args: []argument{scalar("x", unchecked), scalar("k", positive), scalar("lambda", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, k, lambda := args[0], args[1], args[2]
		s.require(beNonNegative(x))
		s.edge("be positive unless k is 1", x, k.Shift(-1))
		hazard := ir.Where.Of(isZero(x), x.Div(lambda), ir.Exp.Of(k.Mul(log(x).Sub(log(lambda))))) // at 0, only k = 1 is left
		return logPower(x, log(x), k.Shift(-1)).Add(log(k).Sub(k.Mul(log(lambda)))).Sub(hazard)
	},
	logTail: weibullTail,
	mean: of2(func(k, lambda *ir.Node) *ir.Node {
		return lambda.Mul(ir.Exp.Of(ir.Lgamma.Of(k.Num(1).Div(k).Shift(1))))
	}),
	draw: draw2(func(r *rand.Rand, k, lambda float64) float64 {
		return distuv.Weibull{K: k, Lambda: lambda, Src: r}.Rand()
	}),
}
