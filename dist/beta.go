package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/ir"
)

// Beta returns the log-density at 0 ≤ x ≤ 1 of the beta distribution with shapes
// alpha > 0 and beta > 0. At 0 and 1 it is the limit, which is infinite unless
// the shape of that end is 1.
func Beta[X, A, B graph.Operand](x X, alpha A, beta B) *graph.Node {
	return density("Beta", func(s *support, args []*ir.Node) *ir.Node {
		x, alpha, beta := args[0], args[1], args[2]
		rest, sum := oneMinus(x), alpha.Add(beta)
		s.require(within(x, 0, 1))
		s.edge(x, alpha.Shift(-1))
		s.edge(rest, beta.Shift(-1))
		gammas := stirling.of(0, sum).Sub(stirling.of(0, alpha)).Sub(stirling.of(0, beta))
		constant := gammas.Add(share(alpha, beta)).Add(share(beta, alpha))
		y := logPower(x, log(x), alpha.Shift(-1)).Add(constant).Add(logPower(rest, log1m(x), beta.Shift(-1)))
		dev := deviance(alpha, sum.Mul(x)).Add(deviance(beta, sum.Mul(rest)))
		return withSlopes(saddle(ir.Minimum(alpha, beta), gammas.Sub(log(x)).Sub(log1m(x)), dev, y), y)
	}, scalar("x", x, nil), scalar("alpha", alpha, positive), scalar("beta", beta, positive))
}

// Dirichlet returns the log-density of the Dirichlet distribution with shapes
// alpha > 0, at a vector x of proportions that add up to 1. Where an entry of x is
// 0 it is the limit, as for [Beta]; of opposite infinities, −Inf prevails.
func Dirichlet[X, A Vector](x X, alpha A) *graph.Node {
	return density("Dirichlet", func(s *support, args []*ir.Node) *ir.Node {
		x, alpha := args[0], args[1]
		s.require(isSimplex(x), not(some(and(isZero(x), ir.Less.Of(x.Num(1), alpha)))))
		s.except(some(and(isZero(x), ir.Less.Of(alpha, x.Num(1)))), x.Num(inf))
		gammas := stirling.of(0, total(alpha)).Sub(total(stirling.of(0, alpha)))
		entropy, minority := shares(alpha)
		y := total(logPower(x, log(x), alpha.Shift(-1))).Add(gammas.Add(entropy))
		dev := total(deviance(alpha, ir.Sum(alpha, -1).Mul(x)))
		return withSlopes(saddle(minority, gammas.Sub(once(total(log(x)))), dev, y), y)
	}, vector("x", x, nil), vector("alpha", alpha, positive))
}
