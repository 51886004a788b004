package functions

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// RealsToBall maps n reals into the open unit ball of n entries. It is the
// cookbook's map: RealsToExactBall with, for n ≥ 3, a normal approximation in
// place of the χ² distribution function. Then all derivatives vanish at the
// origin, so a minimiser must not start there.
func RealsToBall(x *graph.Node) *graph.Node {
	n := length("RealsToBall", x, 1)
	if n < 3 {
		return RealsToExactBall(x)
	}
	g := mapparts.ToPolar(mapparts.LogisticToNormal(x))
	return g.Resize(graph.Div(graph.LogNormalCDF(mapparts.Chi(n).Score(g.LogNorm)), n))
}

// BallToReals inverts RealsToBall.
func BallToReals(y *graph.Node) *graph.Node {
	n := length("BallToReals", y, 1)
	if n < 3 {
		return ExactBallToReals(y)
	}
	p := mapparts.ToPolar(y)
	return normalToLogistic(p.Resize(mapparts.Chi(n).LogNorm(mapparts.LogNormalQuantile(graph.Mul(n, p.LogNorm)))))
}

// RealsToExactBall maps n reals into the open unit ball of n entries: with
// g = Φ⁻¹(Expit(x)) and F the χ² distribution function of n degrees of freedom,
// y = F(‖g‖²)^(1/n)·g/‖g‖. It is regular everywhere, and logistic reals give a
// uniform point. For n = 1 it is Tanh(x/2).
func RealsToExactBall(x *graph.Node) *graph.Node {
	n := length("RealsToExactBall", x, 1)
	if n == 1 {
		return Tanh(graph.Mul(0.5, x))
	}
	a := float64(n) / 2
	g := mapparts.LogisticToNormal(x)
	ratio := mapparts.LogGammaRatio(a, graph.Mul(0.5, mapparts.Total(graph.Square(g))))
	return graph.Mul(g, graph.Exp(graph.Div(graph.Sub(ratio, special.Lgamma(a+1)+a*math.Ln2), n)))
}

// ExactBallToReals inverts RealsToExactBall.
func ExactBallToReals(y *graph.Node) *graph.Node {
	n := length("ExactBallToReals", y, 1)
	if n == 1 {
		return graph.Mul(2, Arctanh(y))
	}
	ratio := mapparts.GammaQuantileRatio(float64(n)/2, mapparts.Total(graph.Square(y)))
	return normalToLogistic(graph.Mul(y, graph.Exp(graph.Mul(0.5, graph.Add(ratio, math.Ln2)))))
}

// normalToLogistic returns Logit(Φ(g)).
func normalToLogistic(g *graph.Node) *graph.Node {
	return graph.Where(graph.Less(graph.Abs(g), 1),
		graph.Mul(2, Arctanh(graph.Erf(graph.Div(g, math.Sqrt2)))),
		graph.Sub(graph.LogNormalCDF(g), graph.LogNormalCDF(graph.Neg(g))))
}
