package mapparts

import (
	"math"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// These are primitives because their composed forms lose digits in a tail or a derivative at the origin.
var logCosAngle, logisticToNormal, logNormalQuantile, logGammaRatio, gammaQuantileRatio ir.Elementwise

func init() {
	logCosAngle = ir.Unary("logCosAngle", special.LogCosTanh, func(t, y *ir.Node) *ir.Node {
		// −sin θ·θ′/cos θ, whose last two factors vanish together in the tails.
		sine := ir.Sin.Of(ir.Tanh.Of(t.Scale(0.5)).Scale(math.Pi / 2))
		logRatio := ir.Log1pExp.Of(t).Add(ir.Log1pExp.Of(t.Neg())).Add(y).Neg()
		return sine.Mul(ir.Exp.Of(logRatio)).Scale(-math.Pi)
	})
	logisticToNormal = ir.Unary("logisticToNormal", special.LogisticToNormal, func(_, g *ir.Node) *ir.Node {
		return g.Num(1).Div(ir.InvMills.Of(g).Add(ir.InvMills.Of(g.Neg())))
	})
	logNormalQuantile = ir.Unary("logNormalQuantile", special.LogNormalQuantile, func(_, y *ir.Node) *ir.Node {
		return y.Num(1).Div(ir.InvMills.Of(y))
	})

	// The first argument of these two is always a constant.
	constant := func(a, _, _ *ir.Node) *ir.Node { return a.Num(math.NaN()) }
	logGammaRatio = ir.Binary("logGammaRatio", special.LogGammaRatio, constant, func(a, z, y *ir.Node) *ir.Node {
		return ir.Exp.Of(logGammaRatio.Of(a.Shift(1), z).Sub(y)).Mul(a.Div(a.Shift(1)).Neg())
	})
	gammaQuantileRatio = ir.Binary("gammaQuantileRatio", special.GammaQuantileRatio, constant, func(a, p, w *ir.Node) *ir.Node {
		z := p.Mul(ir.Exp.Of(w))
		return ir.Exp.Of(logGammaRatio.Of(a.Shift(1), z).Add(z).Add(w)).Div(a.Shift(1))
	})
}

// Expit returns 1/(1+e⁻ˣ).
func Expit(x *graph.Node) *graph.Node { return expr.Map("Expit", &ir.Expit, x) }

// Arctanh returns the inverse hyperbolic tangent.
func Arctanh(y *graph.Node) *graph.Node { return expr.Map("Arctanh", &ir.Atanh, y) }

// LogCosAngle returns log cos Angle(t).
func LogCosAngle(t *graph.Node) *graph.Node { return expr.Map("LogCosAngle", &logCosAngle, t) }

// LogisticToNormal returns Φ⁻¹(Expit(x)).
func LogisticToNormal(x *graph.Node) *graph.Node {
	return expr.Map("LogisticToNormal", &logisticToNormal, x)
}

// LogNormalQuantile returns Φ⁻¹(eˡ).
func LogNormalQuantile(l *graph.Node) *graph.Node {
	return expr.Map("LogNormalQuantile", &logNormalQuantile, l)
}

// LogGammaRatio is [special.LogGammaRatio] on nodes.
func LogGammaRatio(a float64, z *graph.Node) *graph.Node {
	return expr.Map("LogGammaRatio", &logGammaRatio, graph.Scalar(z.Graph(), a), z)
}

// GammaQuantileRatio is [special.GammaQuantileRatio] on nodes.
func GammaQuantileRatio(a float64, p *graph.Node) *graph.Node {
	return expr.Map("GammaQuantileRatio", &gammaQuantileRatio, graph.Scalar(p.Graph(), a), p)
}
