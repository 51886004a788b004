package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

var skewNormalTails = newTails("skewNormal", 2, special.SkewNormalTails)

// SkewNormal returns the log-density of Azzalini's skew normal distribution with location mu, scale sigma > 0
// and shape alpha. With z = (x − mu)/sigma the density is 2·φ(z)·Φ(alpha·z)/sigma, which is [Normal] at alpha = 0.
func SkewNormal[X, M, S, A graph.Operand](x X, mu M, sigma S, alpha A) *graph.Node {
	return skewNormalFamily.density(x, mu, sigma, alpha)
}

var skewNormalFamily = descriptor{
	name: "SkewNormal",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("sigma", positive), scalar("alpha", finite)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, alpha := args[0], args[1], args[2], args[3]
		s.require(beFinite(x))
		return normal(x, mu, sigma).Add(ir.LogNormalCDF.Of(alpha.Mul(x.Sub(mu).Div(sigma))).Shift(math.Ln2))
	},
	logTail: skewNormalTail,
	mean: of3(func(mu, sigma, alpha *ir.Node) *ir.Node {
		delta := alpha.Div(ir.Hypot.Of(alpha.Num(1), alpha))
		return mu.Add(sigma.Mul(delta).Scale(math.Sqrt2 / math.SqrtPi))
	}),
	draw: draw3(func(r *rand.Rand, mu, sigma, alpha float64) float64 {
		return mu + sigma*(alpha*math.Abs(r.NormFloat64())+r.NormFloat64())/math.Hypot(1, alpha)
	}),
}

// SkewNormalLogCDF returns log P(X ≤ x) for the distribution of [SkewNormal].
func SkewNormalLogCDF[X, M, S, A graph.Operand](x X, mu M, sigma S, alpha A) *graph.Node {
	return skewNormalFamily.tail(lower, x, mu, sigma, alpha)
}

// SkewNormalLogSurvival returns log P(X > x) for the distribution of [SkewNormal].
func SkewNormalLogSurvival[X, M, S, A graph.Operand](x X, mu M, sigma S, alpha A) *graph.Node {
	return skewNormalFamily.tail(upper, x, mu, sigma, alpha)
}

func skewNormalTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, sigma, alpha := args[0], args[1], args[2], args[3]
	s.between(t, x, -inf, inf)
	return skewNormalTails[t].Of(x.Sub(mu).Div(sigma), alpha)
}
