package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/special"
)

// Trigonometric and special functions. InvMills is φ(x)/Φ(x), the derivative of LogNormalCDF.
var (
	Sin, Cos, Tan, Atan, Atan2, Hypot Elementwise
	Erf, Erfc, ErfInv, Lgamma         Elementwise
	LogNormalCDF, InvMills            Elementwise
)

// invMillsExcess is x + InvMills(x), whose terms cancel in the lower tail.
var invMillsExcess Elementwise

func init() {
	Sin = Unary("sin", math.Sin, func(x, _ *Node) *Node { return Cos.Of(x) })
	Cos = Unary("cos", math.Cos, func(x, _ *Node) *Node { return Sin.Of(x).Neg() })
	Tan = Unary("tan", math.Tan, func(_, y *Node) *Node { return y.Mul(y).Shift(1) })
	Atan = Unary("atan", math.Atan, func(x, _ *Node) *Node {
		r := x.Num(1).Div(Hypot.Of(x, x.Num(1)))
		return r.Mul(r)
	})
	Hypot = Binary("hypot", math.Hypot,
		func(a, _, y *Node) *Node { return a.Div(y) },
		func(_, b, y *Node) *Node { return b.Div(y) })
	Atan2 = Binary("atan2", math.Atan2,
		func(a, b, _ *Node) *Node { return b.Div(Hypot.Of(a, b)).Div(Hypot.Of(a, b)) },
		func(a, b, _ *Node) *Node { return a.Div(Hypot.Of(a, b)).Div(Hypot.Of(a, b)).Neg() })

	bell := func(x *Node) *Node { return Exp.Of(x.Mul(x).Neg()) }
	Erf = Unary("erf", math.Erf, func(x, _ *Node) *Node { return bell(x).Scale(2 / math.SqrtPi) })
	Erfc = Unary("erfc", math.Erfc, func(x, _ *Node) *Node { return bell(x).Scale(-2 / math.SqrtPi) })
	ErfInv = Unary("erfinv", special.ErfInv, func(_, y *Node) *Node { return Exp.Of(y.Mul(y)).Scale(math.SqrtPi / 2) })
	Lgamma = Unary("lgamma", special.Lgamma, func(x, _ *Node) *Node { return Polygamma(0).Of(x) })

	LogNormalCDF = Unary("logNormalCDF", special.LogNormalCDF, func(x, _ *Node) *Node { return InvMills.Of(x) })
	InvMills = Unary("invMills", special.InvMills, func(x, y *Node) *Node { return MulZero.Of(y, invMillsExcess.Of(x)).Neg() })
	invMillsExcess = Unary("invMillsExcess", special.InvMillsExcess, func(x, y *Node) *Node {
		return x.Num(1).Sub(InvMills.Of(x).Mul(y))
	})
}

var polygammas family

// Polygamma returns the primitive that is derivative n+1 of Lgamma.
func Polygamma(n int) *Elementwise {
	return polygammas.member(n, func() Elementwise {
		return Unary("polygamma",
			func(x float64) float64 { return special.Polygamma(n, x) },
			func(x, _ *Node) *Node { return Polygamma(n + 1).Of(x) })
	})
}
