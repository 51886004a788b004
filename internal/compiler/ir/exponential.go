package ir

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Exponentials, logarithms and their kin. XLogY(x, y) is x·log y, but 0 where x is 0.
var (
	Sqrt, Exp, Expm1, Log, Log1p, XLogY Elementwise
	Log1pExp, Expit, Tanh, Atanh        Elementwise
)

// expitSlope is expit(x)·expit(-x). Written that way its derivative would cancel
// near 0, and written as y(1-y) its value would cancel in the upper tail.
var expitSlope Elementwise

func init() {
	Sqrt = Unary("sqrt", math.Sqrt, func(_, y *Node) *Node { return y.Num(0.5).Div(y) }).on1(kernel.Sqrt)
	Exp = Unary("exp", kernel.ExpOf, func(_, y *Node) *Node { return y }).on1(kernel.Exp)
	Expm1 = Unary("expm1", kernel.Expm1Of, func(x, _ *Node) *Node { return Exp.Of(x) }).on1(kernel.Expm1)
	Log = Unary("log", kernel.LogOf, nil).on1(kernel.Log)
	Log.Partial = func(args []*Node, _ *Node, _ int, g *Node) *Node { return g.Div(args[0]) }
	Log1p = Unary("log1p", kernel.Log1pOf, nil).on1(kernel.Log1p)
	Log1p.Partial = func(args []*Node, _ *Node, _ int, g *Node) *Node { return g.Div(args[0].Shift(1)) }

	XLogY = Elementwise{
		Name: "xlogy",
		Value: func(args []*Node) *Node {
			x, y := args[0], args[1]
			return Where.Of(x, x.Mul(Log.Of(y)), Where.Of(Equal.Of(y, y), x.Num(0), y))
		},
		Partial: func(args []*Node, _ *Node, i int, g *Node) *Node {
			if i == 0 {
				return g.Mul(Log.Of(args[1]))
			}
			return g.Mul(DivZero.Of(args[0], args[1]))
		},
	}

	Log1pExp = Unary("log1pexp", kernel.Log1pExpOf, func(x, _ *Node) *Node { return Expit.Of(x) }).on1(kernel.Log1pExp)
	Expit = Unary("expit", kernel.ExpitOf, func(x, _ *Node) *Node { return expitSlope.Of(x) }).on1(kernel.Expit)
	Tanh = Unary("tanh", kernel.TanhOf, func(x, _ *Node) *Node { return expitSlope.Of(x.Scale(2)).Scale(4) }).on1(kernel.Tanh)
	expitSlope = composed("expitSlope",
		func(x *Node) *Node {
			e := Exp.Of(Abs.Of(x).Neg())
			return e.Div(e.Shift(1).Mul(e.Shift(1)))
		},
		func(x, y *Node) *Node { return y.Mul(Tanh.Of(x.Scale(-0.5))) })
	Atanh = Unary("atanh", math.Atanh, func(x, _ *Node) *Node {
		return x.Num(1).Div(x.Num(1).Sub(x).Mul(x.Shift(1)))
	})
}

// LogAddExp returns log(exp a + exp b).
func LogAddExp(a, b *Node) *Node {
	swap := Less.Of(a, b)
	high, low := Where.Of(swap, b, a), Where.Of(swap, a, b)
	// Equal infinities have no difference.
	tie := Equal.Of(low, high).Mul(Equal.Of(Abs.Of(high), a.Num(math.Inf(1))))
	return high.Add(Log1pExp.Of(Where.Of(tie, a.Num(0), low.Sub(high))))
}
