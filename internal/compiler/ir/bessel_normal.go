package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/special"
)

// The logarithms of the modified Bessel functions take the order and x.
var (
	LogBesselI = NewTaylor("logBesselI", 2, special.LogBesselI)
	LogBesselK = NewTaylor("logBesselK", 2, special.LogBesselK)
)

// NormalQuantile is Φ⁻¹.
var NormalQuantile = Unary("normalQuantile", special.NormalQuantile, func(_, y *Node) *Node {
	return Exp.Of(y.Mul(y).Scale(0.5)).Scale(math.Sqrt2 * math.SqrtPi)
})

// LogBivariateNormalCDF returns log P(X ≤ x, Y ≤ y) for standard normal X and Y with correlation rho.
//
// Its derivatives have closed forms, which are quick, but cancel in the lower tail and are undefined at the
// edges of the domain. There they come from the quadrature that gives the value. That is given −Inf, on which
// it spends no time, at all other entries.
func LogBivariateNormalCDF(x, y, rho *Node) *Node {
	const (
		lowest  = -30 // of the logarithm; above it, the closed third derivatives are off by 1e-11 at most
		largest = 1e6 // of |x| and |y|; far below where their powers overflow
	)
	closed := bivariateClosed.Of(x, y, rho)
	moderate := func(v *Node, limit float64) *Node { return Less.Of(Abs.Of(v), v.Num(limit)) }
	ordinary := Less.Of(x.Num(lowest), closed).Mul(moderate(x, largest)).Mul(moderate(y, largest)).Mul(moderate(rho, 1))
	careful := bivariateByQuadrature.Of(Where.Of(ordinary, x.Num(math.Inf(-1)), x), y, rho)
	return Surrogate(closed, Where.Of(ordinary, closed, careful))
}

var bivariateByQuadrature = NewTaylor("logBivariateNormalCDF", 3, special.LogBivariateNormalCDF)

var bivariateClosed = NewFunction("logBivariateNormalCDF", 3,
	func(x []float64) float64 { return special.LogBivariateNormalCDF(x) },
	func(args []*Node, logCDF *Node, i int) *Node {
		x, y, rho := args[i%2], args[1-i%2], args[2]
		logDensity := func(z *Node) *Node { return z.Mul(z).Scale(-0.5).Shift(-math.Log(2*math.Pi) / 2) }
		spread := Sqrt.Of(rho.Num(1).Sub(rho).Mul(rho.Shift(1)))
		// z is y given x, standardised. The nearest of −1, 0 and 1 keeps y − ρx from cancelling.
		nearest := Floor.Of(rho.Shift(0.5))
		z := y.Sub(nearest.Mul(x)).Add(nearest.Sub(rho).Mul(x)).Div(spread)
		if i == 2 { // the derivative of the probability is the density (Plackett, 1954)
			return Exp.Of(logDensity(x).Add(logDensity(z)).Sub(logCDF)).Div(spread)
		}
		return Exp.Of(logDensity(x).Add(LogNormalCDF.Of(z)).Sub(logCDF))
	})
