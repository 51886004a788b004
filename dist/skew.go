package dist

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

var skewNormalTails = newTails("skewNormal", 2, special.SkewNormalTails)

// SkewNormal returns the log-density of Azzalini's skew normal distribution with location mu, scale sigma > 0
// and shape alpha. With z = (x − mu)/sigma the density is 2·φ(z)·Φ(alpha·z)/sigma, which is [Normal] at alpha = 0.
func SkewNormal[X, M, S, A graph.Operand](x X, mu M, sigma S, alpha A) *graph.Node {
	return density("SkewNormal", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, alpha := args[0], args[1], args[2], args[3]
		s.require(beFinite(x))
		return normal(x, mu, sigma).Add(ir.LogNormalCDF.Of(alpha.Mul(x.Sub(mu).Div(sigma))).Shift(math.Ln2))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("alpha", alpha, finite))
}

// SkewNormalLogCDF returns log P(X ≤ x) for the distribution of [SkewNormal].
func SkewNormalLogCDF[X, M, S, A graph.Operand](x X, mu M, sigma S, alpha A) *graph.Node {
	return skewNormalTail(lower, x, mu, sigma, alpha)
}

// SkewNormalLogSurvival returns log P(X > x) for the distribution of [SkewNormal].
func SkewNormalLogSurvival[X, M, S, A graph.Operand](x X, mu M, sigma S, alpha A) *graph.Node {
	return skewNormalTail(upper, x, mu, sigma, alpha)
}

func skewNormalTail[X, M, S, A graph.Operand](t tail, x X, mu M, sigma S, alpha A) *graph.Node {
	return density(t.of("SkewNormal"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, alpha := args[0], args[1], args[2], args[3]
		s.between(t, x, -inf, inf)
		return skewNormalTails[t].Of(x.Sub(mu).Div(sigma), alpha)
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("alpha", alpha, finite))
}
