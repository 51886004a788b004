package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Logistic returns the log-density of the logistic distribution with location mu and
// scale > 0, whose distribution function is 1/(1 + exp(−(x − mu)/scale)).
func Logistic[X, M, S graph.Operand](x X, mu M, scale S) *graph.Node {
	return density("Logistic", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, scale := args[0], args[1], args[2]
		s.require(beFinite(x))
		z := x.Sub(mu).Div(scale)
		return logExpit(z).Add(logExpit(z.Neg())).Sub(log(scale))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("scale", scale, positive))
}

// LogisticLogCDF returns log P(X ≤ x) for the distribution of [Logistic].
func LogisticLogCDF[X, M, S graph.Operand](x X, mu M, scale S) *graph.Node {
	return logisticTail(lower, x, mu, scale)
}

// LogisticLogSurvival returns log P(X > x) for the distribution of [Logistic].
func LogisticLogSurvival[X, M, S graph.Operand](x X, mu M, scale S) *graph.Node {
	return logisticTail(upper, x, mu, scale)
}

func logisticTail[X, M, S graph.Operand](t tail, x X, mu M, scale S) *graph.Node {
	return density(t.of("Logistic"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, scale := args[0], args[1], args[2]
		s.between(t, x, -inf, inf)
		return logExpit(t.signed(x.Sub(mu)).Div(scale))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("scale", scale, positive))
}

// LogLogistic returns the log-density at x ≥ 0 of the log-logistic distribution with shape > 0 and scale > 0,
// its median. Its survival function is 1/(1 + (x/scale)^shape). At x = 0 it is the limit, as for [Gamma].
func LogLogistic[X, K, S graph.Operand](x X, shape K, scale S) *graph.Node {
	return density("LogLogistic", func(s *support, args []*ir.Node) *ir.Node {
		x, shape, scale := args[0], args[1], args[2]
		s.require(beNonNegative(x))
		s.edge("be positive unless shape is 1", x, shape.Shift(-1))
		logRatio := log(x).Sub(log(scale))
		hazard := ir.Where.Of(isZero(x), ir.Log1p.Of(x.Div(scale)), ir.Log1pExp.Of(shape.Mul(logRatio))) // at 0, only shape = 1 is left
		return logPower(x, logRatio, shape.Shift(-1)).Add(log(shape).Sub(log(scale))).Sub(hazard.Scale(2))
	}, scalar("x", x, unchecked), scalar("shape", shape, positive), scalar("scale", scale, positive))
}

// LogLogisticLogCDF returns log P(X ≤ x) for the distribution of [LogLogistic].
func LogLogisticLogCDF[X, K, S graph.Operand](x X, shape K, scale S) *graph.Node {
	return logLogisticTail(lower, x, shape, scale)
}

// LogLogisticLogSurvival returns log P(X > x) for the distribution of [LogLogistic].
func LogLogisticLogSurvival[X, K, S graph.Operand](x X, shape K, scale S) *graph.Node {
	return logLogisticTail(upper, x, shape, scale)
}

func logLogisticTail[X, K, S graph.Operand](t tail, x X, shape K, scale S) *graph.Node {
	return density(t.of("LogLogistic"), func(s *support, args []*ir.Node) *ir.Node {
		x, shape, scale := args[0], args[1], args[2]
		s.between(t, x, 0, inf)
		return logExpit(shape.Mul(t.signed(log(x).Sub(log(scale)))))
	}, scalar("x", x, unchecked), scalar("shape", shape, positive), scalar("scale", scale, positive))
}
