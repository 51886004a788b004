package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// GumbelLogCDF returns log P(X ≤ x) for the distribution of [Gumbel].
func GumbelLogCDF[X, M, B graph.Operand](x X, mu M, beta B) *graph.Node {
	return gumbelTail(lower, x, mu, beta)
}

// GumbelLogSurvival returns log P(X > x) for the distribution of [Gumbel].
func GumbelLogSurvival[X, M, B graph.Operand](x X, mu M, beta B) *graph.Node {
	return gumbelTail(upper, x, mu, beta)
}

func gumbelTail[X, M, B graph.Operand](t tail, x X, mu M, beta B) *graph.Node {
	return density(t.of("Gumbel"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, beta := args[0], args[1], args[2]
		s.between(t, x, -inf, inf)
		return t.other().ofLogHazard(mu.Sub(x).Div(beta))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("beta", beta, positive))
}

// GEVLogCDF returns log P(X ≤ x) for the distribution of [GEV].
func GEVLogCDF[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return gevTail(lower, x, mu, sigma, xi)
}

// GEVLogSurvival returns log P(X > x) for the distribution of [GEV].
func GEVLogSurvival[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return gevTail(upper, x, mu, sigma, xi)
}

func gevTail[X, M, S, Xi graph.Operand](t tail, x X, mu M, sigma S, xi Xi) *graph.Node {
	return density(t.of("GEV"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, xi := args[0], args[1], args[2], args[3]
		z := x.Sub(mu).Div(sigma)
		s.between(t, x, -inf, inf)
		beyond := within(xi.Mul(z), -inf, -1)
		s.outside(t, and(beyond, within(xi, 0, inf)), beyond)
		return t.other().ofLogHazard(reduced.Of(0, z, xi).Neg())
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("xi", xi, finite))
}
