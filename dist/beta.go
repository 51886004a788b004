package dist

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Beta returns the log-density at 0 ≤ x ≤ 1 of the beta distribution with shapes
// alpha > 0 and beta > 0. At 0 and 1 it is the limit, which is infinite unless
// the shape of that end is 1.
func Beta[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return betaFamily.density(x, alpha, beta)
}

var betaFamily = descriptor{
	name: "Beta",
	args: []argument{scalar("x", unchecked), scalar("alpha", positive), scalar("beta", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, alpha, beta := args[0], args[1], args[2]
		rest, sum := oneMinus(x), alpha.Add(beta)
		s.require(beProbability(x))
		s.edge("be positive unless alpha is 1", x, alpha.Shift(-1))
		s.edge("be below 1 unless beta is 1", rest, beta.Shift(-1))
		gammas := stirling.Of(0, sum).Sub(stirling.Of(0, alpha)).Sub(stirling.Of(0, beta))
		value := gammas.Add(share(alpha, beta)).Add(share(beta, alpha))
		constant := withSlopes(value, betaSlope.Of(alpha, beta).Add(betaSlope.Of(beta, alpha)))
		y := logPower(x, log(x), alpha.Shift(-1)).Add(constant).Add(logPower(rest, log1m(x), beta.Shift(-1)))
		dev := deviance(alpha, sum.Mul(x)).Add(deviance(beta, sum.Mul(rest)))
		return withSlopes(saddle(ir.Minimum(alpha, beta), gammas.Sub(log(x)).Sub(log1m(x)), dev, y), y)
	},
	logTail: betaTail,
	mean:    of2(func(alpha, beta *ir.Node) *ir.Node { return alpha.Div(alpha.Add(beta)) }),
	meanBetween: sizeBiased(func(args []*ir.Node) []*ir.Node {
		alpha, beta := args[1], args[2]
		return []*ir.Node{alpha.Shift(1), beta}
	}),
	draw: draw2(variate.Beta),
}

// Dirichlet returns the log-density of the Dirichlet distribution with shapes
// alpha > 0, at a vector x of proportions that add up to 1. Where an entry of x is
// 0 it is the limit, as for [Beta]; of opposite infinities, −Inf prevails.
func Dirichlet[X, A Vector](x X, alpha A) *graph.Node {
	return dirichletFamily.density(x, alpha)
}

var dirichletFamily = descriptor{
	name: "Dirichlet",
	args: []argument{vector("x", unchecked), vector("alpha", positiveEntries)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, alpha := args[0], args[1]
		vanishes := some(and(isZero(x), ir.Less.Of(x.Num(1), alpha)))
		s.require(beSimplex(x), requirement{"be positive wherever alpha is above 1", not(vanishes)})
		s.except(some(and(isZero(x), ir.Less.Of(alpha, x.Num(1)))), x.Num(inf))
		gammas := stirling.Of(0, total(alpha)).Sub(total(stirling.Of(0, alpha)))
		rest, minority := rests(alpha)
		constant := withSlopes(gammas.Add(total(share(alpha, rest))), total(betaSlope.Of(alpha, rest)))
		y := total(logPower(x, log(x), alpha.Shift(-1))).Add(constant)
		dev := total(deviance(alpha, ir.Sum(alpha, -1).Mul(x)))
		return withSlopes(saddle(minority, gammas.Sub(once(total(log(x)))), dev, y), y)
	},
	mean: of1(func(alpha *ir.Node) *ir.Node { return alpha.Div(ir.Sum(alpha, -1)) }),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		variate.Dirichlet(r, x, params[0])
	},
}

// betaSlope takes one shape and the sum of the others. Added up over the shapes,
// it has the derivatives, but not the value, of log Γ(Σ shapes) − Σ log Γ(shape).
var betaSlope = ir.Binary("betaSlope",
	func(_, _ float64) float64 { return 0 },
	func(shape, rest, _ *ir.Node) *ir.Node { return polygammaSteps.Of(0, shape, rest) },
	func(shape, _, _ *ir.Node) *ir.Node { return shape.Graph.Zeros() })

// polygammaSteps is ψ(a+h) − ψ(a) and its derivatives in a.
var polygammaSteps ir.Family

func init() {
	polygammaSteps.Define = func(n int) ir.Elementwise {
		return ir.Binary("polygammaStep",
			func(a, h float64) float64 { return special.PolygammaStep(n, a, h) },
			func(a, h, _ *ir.Node) *ir.Node { return polygammaSteps.Of(n+1, a, h) },
			func(a, h, _ *ir.Node) *ir.Node { return ir.Polygamma.Of(n+1, a.Add(h)) },
		).WithCostly(func(dst, a, h, _ []float64) { special.PolygammaSteps(n, dst, a, h) })
	}
}
