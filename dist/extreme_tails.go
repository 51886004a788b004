package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// GumbelLogCDF returns log P(X ≤ x) for the distribution of [Gumbel].
func GumbelLogCDF[X, M, B graph.Operand](x X, mu M, beta B) *graph.Node {
	return gumbelFamily.tail(lower, x, mu, beta)
}

// GumbelLogSurvival returns log P(X > x) for the distribution of [Gumbel].
func GumbelLogSurvival[X, M, B graph.Operand](x X, mu M, beta B) *graph.Node {
	return gumbelFamily.tail(upper, x, mu, beta)
}

func gumbelTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, beta := args[0], args[1], args[2]
	s.between(t, x, -inf, inf)
	return t.other().ofLogHazard(mu.Sub(x).Div(beta))
}

// GEVLogCDF returns log P(X ≤ x) for the distribution of [GEV].
func GEVLogCDF[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return gevFamily.tail(lower, x, mu, sigma, xi)
}

// GEVLogSurvival returns log P(X > x) for the distribution of [GEV].
func GEVLogSurvival[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return gevFamily.tail(upper, x, mu, sigma, xi)
}

func gevTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, sigma, xi := args[0], args[1], args[2], args[3]
	z := x.Sub(mu).Div(sigma)
	s.between(t, x, -inf, inf)
	beyond := within(xi.Mul(z), -inf, -1)
	s.outside(t, and(beyond, within(xi, 0, inf)), beyond)
	return t.other().ofLogHazard(reduced.Of(0, z, xi).Neg())
}
