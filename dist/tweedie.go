package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/special"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

var (
	tweedieAtMean = ir.NewTaylor("tweedie", 2, special.TweedieAtMean)
	tweedieTails  = newTails("tweedie", 3, special.TweedieTails)
)

// Tweedie returns the log-density at x ≥ 0 of the Tweedie distribution with mean mu > 0 and variance phi·mu^power,
// for phi > 0 and 1 < power < 2. It is the sum of a Poisson number of gamma variables, so at x = 0 the result
// is a log-probability, −mu^(2−power)/(phi·(2 − power)). Elsewhere it sums the series of Dunn and Smyth (2005).
func Tweedie[X, M, F, P graph.Operand](x X, mu M, phi F, power P) *graph.Node {
	return tweedieFamily.density(x, mu, phi, power)
}

// TweedieLogCDF returns log P(X ≤ x) for the distribution of [Tweedie]. It may be NaN where the
// expected number of gamma variables is above 1e15, or is in the thousands at a power below 1.001.
func TweedieLogCDF[X, M, F, P graph.Operand](x X, mu M, phi F, power P) *graph.Node {
	return tweedieFamily.tail(lower, x, mu, phi, power)
}

// TweedieLogSurvival returns log P(X > x) for the distribution of [Tweedie], within the limits of [TweedieLogCDF].
func TweedieLogSurvival[X, M, F, P graph.Operand](x X, mu M, phi F, power P) *graph.Node {
	return tweedieFamily.tail(upper, x, mu, phi, power)
}

var tweedieFamily = descriptor{
	name:    "Tweedie",
	support: family.ZeroOrContinuous,
	args:    []argument{scalar("x", unchecked), scalar("mu", positive), scalar("phi", positive), scalar("power", tweediePower)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, phi, power := args[0], args[1], args[2], args[3]
		s.require(beNonNegative(x))
		// The density is that for a mean of x, less a deviance. Only the first needs the series.
		logX, rest := log(x), power.Num(2).Sub(power)
		logEvents, shape := tweedieEvents(logX, phi, power)
		logRatio := log(mu).Sub(logX)
		change := ir.Expm1.Of(rest.Mul(logRatio)).Add(shape.Mul(ir.Expm1.Of(oneMinus(power).Mul(logRatio))))
		continuous := tweedieAtMean.Of(logEvents, shape).Sub(logX).Sub(ir.Exp.Of(logEvents).Mul(change))

		logEventsAtMu, _ := tweedieEvents(log(mu), phi, power)
		return ir.Where.Of(isZero(x), ir.Exp.Of(logEventsAtMu).Neg(), continuous)
	},
	logTail: func(t tail, s *support, args []*ir.Node) *ir.Node {
		x, mu, phi, power := args[0], args[1], args[2], args[3]
		s.between(t, x, -tiny, inf)
		logEvents, shape := tweedieEvents(log(mu), phi, power)
		return tweedieTails[t].Of(x.Div(mu), logEvents, shape)
	},
	mean: firstParameter,
	draw: draw3(func(r *rand.Rand, mu, phi, power float64) float64 {
		events, shape := math.Pow(mu, 2-power)/(phi*(2-power)), (2-power)/(power-1)
		return variate.Gamma(r, shape*variate.Poisson(r, events)) / (shape * events) * mu
	}),
}

var tweediePower = meeting(func(power *ir.Node) requirement {
	return requirement{"be strictly between 1 and 2", within(power, math.Nextafter(1, 2), math.Nextafter(2, 1))}
}, 0)

// tweedieEvents returns the logarithm of the expected number of gamma variables, and the shape of each.
func tweedieEvents(logMean, phi, power *ir.Node) (logEvents, shape *ir.Node) {
	rest := power.Num(2).Sub(power)
	return rest.Mul(logMean).Sub(log(phi)).Sub(log(rest)), rest.Div(power.Shift(-1))
}
