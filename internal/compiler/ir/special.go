package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// Trigonometric and special functions. InvMills is φ(x)/Φ(x), the derivative of LogNormalCDF.
var (
	Sin, Cos, Tan, Atan, Atan2, Hypot Elementwise
	Erf, Erfc, ErfInv, Lgamma         Elementwise
	LogNormalCDF, InvMills            Elementwise
)

// Polygamma has derivative n+1 of Lgamma as its member n.
var Polygamma Family

// invMillsExcess is x + InvMills(x), whose terms cancel in the lower tail.
var invMillsExcess Elementwise

// atanSlope is 1/(1 + x²) and bell is exp(−x²). Their own rules keep their derivatives 0 at ±∞.
var atanSlope, bell Elementwise

func init() {
	Sin = Unary("sin", math.Sin, func(x, _ *Node) *Node { return Cos.Of(x) })
	Cos = Unary("cos", math.Cos, func(x, _ *Node) *Node { return Sin.Of(x).Neg() })
	Tan = Unary("tan", math.Tan, func(_, y *Node) *Node { return y.Mul(y).Shift(1) })
	Atan = Unary("atan", math.Atan, func(x, _ *Node) *Node { return atanSlope.Of(x) })
	atanSlope = composed("atanSlope",
		func(x *Node) *Node { return x.Num(1).Div(x.Mul(x).Shift(1)) },
		func(x, y *Node) *Node { return MulZero.Of(y, x).Mul(y).Scale(-2) })
	Hypot = Binary("hypot", math.Hypot,
		func(a, _, y *Node) *Node { return a.Div(y) },
		func(_, b, y *Node) *Node { return b.Div(y) })
	Atan2 = Binary("atan2", math.Atan2,
		func(a, b, _ *Node) *Node { return b.Div(Hypot.Of(a, b)).Div(Hypot.Of(a, b)) },
		func(a, b, _ *Node) *Node { return a.Div(Hypot.Of(a, b)).Div(Hypot.Of(a, b)).Neg() })

	bell = composed("bell",
		func(x *Node) *Node { return Exp.Of(x.Mul(x).Neg()) },
		func(x, y *Node) *Node { return MulZero.Of(y, x).Scale(-2) })
	Erf = Unary("erf", math.Erf, func(x, _ *Node) *Node { return bell.Of(x).Scale(2 / math.SqrtPi) })
	Erfc = Unary("erfc", math.Erfc, func(x, _ *Node) *Node { return bell.Of(x).Scale(-2 / math.SqrtPi) })
	ErfInv = Unary("erfinv", special.ErfInv, func(_, y *Node) *Node { return Exp.Of(y.Mul(y)).Scale(math.SqrtPi / 2) })
	Lgamma = Unary("lgamma", special.Lgamma, func(x, _ *Node) *Node { return Polygamma.Of(0, x) }).costly1(special.Lgammas)
	Polygamma.Define = func(n int) Elementwise {
		return Unary("polygamma",
			func(x float64) float64 { return special.Polygamma(n, x) },
			func(x, _ *Node) *Node { return Polygamma.Of(n+1, x) },
		).costly1(func(dst, x []float64) { special.Polygammas(n, dst, x) })
	}

	LogNormalCDF = Unary("logNormalCDF", special.LogNormalCDF, func(x, _ *Node) *Node { return InvMills.Of(x) }).costly1(kernel.LogNormalCDF)
	InvMills = Unary("invMills", special.InvMills, func(x, y *Node) *Node { return MulZero.Of(y, invMillsExcess.Of(x)).Neg() }).costly1(kernel.InvMills)
	invMillsExcess = Unary("invMillsExcess", special.InvMillsExcess, func(x, y *Node) *Node {
		// Far out the difference cancels, and four terms of the asymptotic series are more accurate.
		const far = -100
		s := x.Num(1).Div(x.Mul(x))
		series := s.Scale(-518).Shift(50).Mul(s).Shift(-6).Mul(s).Shift(1).Mul(s)
		return Where.Of(Less.Of(x, x.Num(far)), series, x.Num(1).Sub(InvMills.Of(x).Mul(y)))
	}).costly1(kernel.InvMillsExcess)
}
