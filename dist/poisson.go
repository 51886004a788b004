package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Poisson returns the log-probability of the count x under the Poisson
// distribution with mean lambda ≥ 0.
func Poisson[X, L graph.Operand](x X, lambda L) *graph.Node {
	return density("Poisson", func(s *support, args []*ir.Node) *ir.Node {
		x, lambda := args[0], args[1]
		s.require(beCount(x))
		return withSlopes(poissonValue(x, lambda, ir.XLogY.Of(x, lambda)), x.Mul(log(nonzero(lambda))).Sub(lambda))
	}, scalar("x", x, discrete), scalar("lambda", lambda, nonNegative))
}

// PoissonLog is [Poisson] with lambda = exp(logLambda), as in a regression.
// It stays accurate where lambda would round to 0, and logLambda may be −Inf.
func PoissonLog[X, L graph.Operand](x X, logLambda L) *graph.Node {
	return density("PoissonLog", func(s *support, args []*ir.Node) *ir.Node {
		x, logLambda := args[0], args[1]
		s.require(beCount(x))
		lambda := ir.Exp.Of(logLambda)
		return withSlopes(poissonValue(x, lambda, ir.MulZero.Of(x, logLambda)), x.Mul(logLambda).Sub(lambda))
	}, scalar("x", x, discrete), scalar("logLambda", logLambda, unchecked))
}

// NegativeBinomial returns the log-probability of the count x under the negative
// binomial distribution with mean mu ≥ 0 and variance mu + mu²/size, for size > 0.
// At size = +Inf it is [Poisson].
func NegativeBinomial[X, M, S graph.Operand](x X, mu M, size S) *graph.Node {
	return density("NegativeBinomial", func(s *support, args []*ir.Node) *ir.Node {
		s.require(beCount(args[0]))
		return negativeBinomial.Of(args...)
	}, scalar("x", x, discrete), scalar("mu", mu, nonNegative), scalar("size", size, positiveOrInf))
}

// poissonValue returns the log-probability, given power = log lambdaˣ.
func poissonValue(x, lambda, power *ir.Node) *ir.Node {
	return saddle(x, factorialRest(x).Neg(), deviance(x, lambda), power.Sub(lambda).Sub(ir.Lgamma.Of(x.Shift(1))))
}
