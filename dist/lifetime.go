package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

var (
	expIntegral          = ir.NewTaylor("gompertz", 2, special.ExpIntegral)
	inverseGaussianTails = newTails("inverseGaussian", 3, special.InverseGaussianTails)
)

// Gompertz returns the log-density at x ≥ 0 of the Gompertz distribution, whose hazard is rate·exp(shape·x) for
// rate > 0. Its survival function is exp(−rate·(exp(shape·x) − 1)/shape). It passes through [Exponential] at
// shape = 0, and so do its derivatives. With a negative shape, a share exp(rate/shape) survives every finite x.
func Gompertz[X, S, R graph.Operand](x X, shape S, rate R) *graph.Node {
	return gompertzFamily.density(x, shape, rate)
}

var gompertzFamily = descriptor{
	name: "Gompertz",
	args: []argument{scalar("x", unchecked), scalar("shape", finite), scalar("rate", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, shape, rate := args[0], args[1], args[2]
		s.require(beNonNegative(x))
		return log(rate).Add(shape.Mul(x)).Sub(rate.Mul(expIntegral.Of(x, shape)))
	},
	logTail: gompertzTail,
	draw: draw2(func(r *rand.Rand, shape, rate float64) float64 {
		x := r.ExpFloat64() / rate
		if math.Abs(shape*x) < negligibleShape {
			return x
		}
		return math.Log1p(max(shape*x, -1)) / shape // +Inf for the share that survives
	}),
}

// GompertzLogCDF returns log P(X ≤ x) for the distribution of [Gompertz].
func GompertzLogCDF[X, S, R graph.Operand](x X, shape S, rate R) *graph.Node {
	return gompertzFamily.tail(lower, x, shape, rate)
}

// GompertzLogSurvival returns log P(X > x) for the distribution of [Gompertz].
func GompertzLogSurvival[X, S, R graph.Operand](x X, shape S, rate R) *graph.Node {
	return gompertzFamily.tail(upper, x, shape, rate)
}

func gompertzTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, shape, rate := args[0], args[1], args[2]
	s.between(t, x, 0, inf)
	return t.ofHazard(rate.Mul(expIntegral.Of(x, shape)))
}

// InverseGaussian returns the log-density at x > 0 of the inverse Gaussian, or Wald, distribution with mean mu > 0
// and shape lambda > 0. The density is √(lambda/(2πx³))·exp(−lambda·(x − mu)²/(2·mu²·x)), and the variance mu³/lambda.
func InverseGaussian[X, M, L graph.Operand](x X, mu M, lambda L) *graph.Node {
	return inverseGaussianFamily.density(x, mu, lambda)
}

var inverseGaussianFamily = descriptor{
	name: "InverseGaussian",
	args: []argument{scalar("x", unchecked), scalar("mu", positive), scalar("lambda", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, lambda := args[0], args[1], args[2]
		s.require(bePositive(x))
		// As a product of these two, the square neither overflows nor has derivatives that cancel.
		excess := withSlopes(x.Sub(mu).Div(mu), x.Div(mu))
		shortfall := withSlopes(excess.Div(x), x.Num(1).Div(mu).Sub(x.Num(1).Div(x)))
		return sphericalNormal(1, lambda.Mul(excess).Mul(shortfall), log(x).Scale(1.5).Sub(log(lambda).Scale(0.5)))
	},
	logTail: inverseGaussianTail,
	mean:    firstParameter,
	draw:    draw2(variate.InverseGaussian),
}

// InverseGaussianLogCDF returns log P(X ≤ x) for the distribution of [InverseGaussian].
func InverseGaussianLogCDF[X, M, L graph.Operand](x X, mu M, lambda L) *graph.Node {
	return inverseGaussianFamily.tail(lower, x, mu, lambda)
}

// InverseGaussianLogSurvival returns log P(X > x) for the distribution of [InverseGaussian].
func InverseGaussianLogSurvival[X, M, L graph.Operand](x X, mu M, lambda L) *graph.Node {
	return inverseGaussianFamily.tail(upper, x, mu, lambda)
}

func inverseGaussianTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, lambda := args[0], args[1], args[2]
	s.between(t, x, 0, inf)
	return inverseGaussianTails[t].Of(x, mu, lambda)
}
