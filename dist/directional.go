package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/special"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

var (
	logScaledBesselI = ir.NewTaylor("logBesselI", 2, special.LogScaledBesselI)
	vonMisesTails    = newTails("vonMises", 2, special.VonMisesTails)
)

// VonMises returns the log-density at the angle x, in radians, of the von Mises distribution with mode mu and
// concentration kappa ≥ 0. The density is exp(kappa·cos(x − mu))/(2π·I₀(kappa)), so x and mu may be any finite angles.
func VonMises[X, M, K graph.Operand](x X, mu M, kappa K) *graph.Node {
	return vonMisesFamily.density(x, mu, kappa)
}

var vonMisesFamily = descriptor{
	name:    "VonMises",
	support: family.Circular,
	args:    []argument{scalar("x", unchecked), scalar("mu", finite), scalar("kappa", nonNegative)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, kappa := args[0], args[1], args[2]
		s.require(beFinite(x))
		half := ir.Sin.Of(x.Sub(mu).Scale(0.5))
		return vonMisesFisher(2, withSlopes(half.Mul(half).Scale(-2), ir.Cos.Of(x.Sub(mu))), kappa)
	},
	logTail: vonMisesTail,
	mean:    firstParameter,
	draw: draw2(func(r *rand.Rand, mu, kappa float64) float64 {
		return mu + variate.VonMises(r, kappa)
	}),
}

// VonMisesLogCDF returns log P(X ≤ x) for the distribution of [VonMises]. The circle
// is cut opposite the mode: X lies between mu − π and mu + π, and x is not wrapped.
func VonMisesLogCDF[X, M, K graph.Operand](x X, mu M, kappa K) *graph.Node {
	return vonMisesFamily.tail(lower, x, mu, kappa)
}

// VonMisesLogSurvival returns log P(X > x) for the distribution of [VonMises]. The circle
// is cut opposite the mode: X lies between mu − π and mu + π, and x is not wrapped.
func VonMisesLogSurvival[X, M, K graph.Operand](x X, mu M, kappa K) *graph.Node {
	return vonMisesFamily.tail(upper, x, mu, kappa)
}

func vonMisesTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, kappa := args[0], args[1], args[2]
	s.between(t, x.Sub(mu), -math.Pi, math.Pi)
	return vonMisesTails[t].Of(x.Sub(mu), kappa)
}

// VonMisesFisher returns the log-density, at a unit vector x of d entries, of the von Mises–Fisher distribution
// about the unit vector mu with concentration kappa ≥ 0. With ν = d/2 − 1, the density per area of the sphere
// is kappa^ν·exp(kappa·muᵀx)/((2π)^(d/2)·Iᵥ(kappa)). Squared lengths may miss 1 by 1e-8, so normalise rounded data.
func VonMisesFisher[X, M Vector, K graph.Operand](x X, mu M, kappa K) *graph.Node {
	return vonMisesFisherFamily.density(x, mu, kappa)
}

var vonMisesFisherFamily = descriptor{
	name: "VonMisesFisher",
	args: []argument{vector("x", unchecked), vector("mu", unitVector), scalar("kappa", nonNegative)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, kappa := args[0], args[1], args[2]
		s.require(beUnit(x))
		chord := x.Sub(mu)
		return vonMisesFisher(float64(x.Shape.Len(-1)), withSlopes(total(chord.Mul(chord)).Scale(-0.5), total(x.Mul(mu))), kappa)
	},
	mean: of2(func(mu, kappa *ir.Node) *ir.Node {
		order := kappa.Num(float64(mu.Shape.Len(-1))/2 - 1)
		logRatio := logScaledBesselI.Of(order.Shift(1), kappa).Sub(logScaledBesselI.Of(order, kappa))
		return ir.Unsqueeze(kappa.Mul(ir.Exp.Of(logRatio)), -1).Mul(mu)
	}),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		variate.VonMisesFisher(r, x, params[0], params[1][0])
	},
}

// vonMisesFisher returns the log-density in dim dimensions, given the cosine of the angle from the mode less 1.
func vonMisesFisher(dim float64, cosineLess1, kappa *ir.Node) *ir.Node {
	return kappa.Mul(cosineLess1).Sub(logScaledBesselI.Of(kappa.Num(dim/2-1), kappa).Shift(dim * logSqrt2Pi))
}
