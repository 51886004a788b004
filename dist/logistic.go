package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Logistic returns the log-density of the logistic distribution with location mu and
// scale > 0, whose distribution function is 1/(1 + exp(−(x − mu)/scale)).
func Logistic[X, M, S graph.Operand](x X, mu M, scale S) *graph.Node {
	return logisticFamily.density(x, mu, scale)
}

var logisticFamily = descriptor{
	name: "Logistic",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("scale", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, scale := args[0], args[1], args[2]
		s.require(beFinite(x))
		z := x.Sub(mu).Div(scale)
		return logExpit(z).Add(logExpit(z.Neg())).Sub(log(scale))
	},
	logTail: logisticTail,
	mean:    firstParameter,
	draw: draw2(func(r *rand.Rand, mu, scale float64) float64 {
		return mu + scale*variate.Logistic(r)
	}),
}

// LogisticLogCDF returns log P(X ≤ x) for the distribution of [Logistic].
func LogisticLogCDF[X, M, S graph.Operand](x X, mu M, scale S) *graph.Node {
	return logisticFamily.tail(lower, x, mu, scale)
}

// LogisticLogSurvival returns log P(X > x) for the distribution of [Logistic].
func LogisticLogSurvival[X, M, S graph.Operand](x X, mu M, scale S) *graph.Node {
	return logisticFamily.tail(upper, x, mu, scale)
}

func logisticTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, scale := args[0], args[1], args[2]
	s.between(t, x, -inf, inf)
	return logExpit(t.signed(x.Sub(mu)).Div(scale))
}

// LogLogistic returns the log-density at x ≥ 0 of the log-logistic distribution with shape > 0 and scale > 0,
// its median. Its survival function is 1/(1 + (x/scale)^shape). At x = 0 it is the limit, as for [Gamma].
func LogLogistic[X, K, S graph.Operand](x X, shape K, scale S) *graph.Node {
	return logLogisticFamily.density(x, shape, scale)
}

var logLogisticFamily = descriptor{
	name: "LogLogistic",
	args: []argument{scalar("x", unchecked), scalar("shape", positive), scalar("scale", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, shape, scale := args[0], args[1], args[2]
		s.require(beNonNegative(x))
		s.edge("be positive unless shape is 1", x, shape.Shift(-1))
		logRatio := log(x).Sub(log(scale))
		hazard := ir.Where.Of(isZero(x), ir.Log1p.Of(x.Div(scale)), ir.Log1pExp.Of(shape.Mul(logRatio))) // at 0, only shape = 1 is left
		return logPower(x, logRatio, shape.Shift(-1)).Add(log(shape).Sub(log(scale))).Sub(hazard.Scale(2))
	},
	logTail: logLogisticTail,
	mean: of2(func(shape, scale *ir.Node) *ir.Node {
		angle := shape.Num(math.Pi).Div(shape)
		return infiniteUnless(ir.Less.Of(shape.Num(1), shape), scale.Mul(angle.Div(ir.Sin.Of(angle))))
	}),
	draw: draw2(func(r *rand.Rand, shape, scale float64) float64 {
		return scale * math.Exp(variate.Logistic(r)/shape)
	}),
}

// LogLogisticLogCDF returns log P(X ≤ x) for the distribution of [LogLogistic].
func LogLogisticLogCDF[X, K, S graph.Operand](x X, shape K, scale S) *graph.Node {
	return logLogisticFamily.tail(lower, x, shape, scale)
}

// LogLogisticLogSurvival returns log P(X > x) for the distribution of [LogLogistic].
func LogLogisticLogSurvival[X, K, S graph.Operand](x X, shape K, scale S) *graph.Node {
	return logLogisticFamily.tail(upper, x, shape, scale)
}

func logLogisticTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, shape, scale := args[0], args[1], args[2]
	s.between(t, x, 0, inf)
	return logExpit(shape.Mul(t.signed(log(x).Sub(log(scale)))))
}
