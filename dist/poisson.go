package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Poisson returns the log-probability of the count x under the Poisson
// distribution with mean lambda ≥ 0.
func Poisson[X, L graph.Operand](x X, lambda L) *graph.Node {
	return poissonFamily.density(x, lambda)
}

var poissonFamily = descriptor{
	name:    "Poisson",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("lambda", nonNegative)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, lambda := args[0], args[1]
		s.require(beCount(x))
		return withSlopes(poissonValue(x, lambda, ir.XLogY.Of(x, lambda)), x.Mul(log(nonzero(lambda))).Sub(lambda))
	},
	logTail:     poissonTail,
	logZeroRate: of1(log),
	mean:        firstParameter,
	meanBetween: sizeBiased(sameParameters),
	draw:        draw1(variate.Poisson),
}

// PoissonLog is [Poisson] with lambda = exp(logLambda), as in a regression.
// It stays accurate where lambda would round to 0, and logLambda may be −Inf.
func PoissonLog[X, L graph.Operand](x X, logLambda L) *graph.Node {
	return poissonLogFamily.density(x, logLambda)
}

var poissonLogFamily = descriptor{
	name:    "PoissonLog",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("logLambda", unchecked)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, logLambda := args[0], args[1]
		s.require(beCount(x))
		lambda := ir.Exp.Of(logLambda)
		return withSlopes(poissonValue(x, lambda, ir.MulZero.Of(x, logLambda)), x.Mul(logLambda).Sub(lambda))
	},
	logTail:     poissonLogTail,
	logZeroRate: firstParameter,
	mean:        of1(func(logLambda *ir.Node) *ir.Node { return ir.Exp.Of(logLambda) }),
	meanBetween: sizeBiased(sameParameters),
	draw: draw1(func(r *rand.Rand, logLambda float64) float64 {
		return variate.Poisson(r, math.Exp(logLambda))
	}),
}

// NegativeBinomial returns the log-probability of the count x under the negative
// binomial distribution with mean mu ≥ 0 and variance mu + mu²/size, for size > 0.
// At size = +Inf it is [Poisson].
func NegativeBinomial[X, M, S graph.Operand](x X, mu M, size S) *graph.Node {
	return negativeBinomialFamily.density(x, mu, size)
}

var negativeBinomialFamily = descriptor{
	name:    "NegativeBinomial",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("mu", nonNegative), scalar("size", positiveOrInf)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		s.require(beCount(args[0]))
		return negativeBinomial.Of(args...)
	},
	logTail: negativeBinomialTail,
	logZeroRate: of2(func(mu, size *ir.Node) *ir.Node {
		return log(reduced.Of(0, mu, size.Num(1).Div(size))) // size·log(1 + mu/size)
	}),
	mean: firstParameter,
	meanBetween: sizeBiased(func(args []*ir.Node) []*ir.Node {
		mu, size := args[1], args[2]
		return []*ir.Node{mu.Add(mu.Div(size)), size.Shift(1)}
	}),
	draw: draw2(func(r *rand.Rand, mu, size float64) float64 {
		return variate.Poisson(r, mu*(variate.Gamma(r, size)/size))
	}),
}

// poissonValue returns the log-probability, given power = log lambdaˣ.
func poissonValue(x, lambda, power *ir.Node) *ir.Node {
	return saddle(x, factorialRest(x).Neg(), deviance(x, lambda), power.Sub(lambda).Sub(ir.Lgamma.Of(x.Shift(1))))
}

// sameParameters returns those of a size-biased Poisson count, less 1.
func sameParameters(args []*ir.Node) []*ir.Node { return args[1:] }
