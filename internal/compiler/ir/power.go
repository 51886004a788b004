package ir

import "math"

// Pow returns x to the power y.
func Pow(x, y *Node) *Node {
	const most = 8 // multiplications lose half an ulp each
	num, ok := compact(y).Op.(NumOp)
	if n := num.Value(); ok && n == math.Trunc(n) && math.Abs(n) <= most {
		return Broadcast(wholePower(x, int(n)), Joint(x.Shape, y.Shape))
	}
	return powLog.Of(0, x, y)
}

func wholePower(x *Node, n int) *Node {
	switch {
	case n < 0:
		return wholePower(x.Num(1).Div(x), -n)
	case n == 0:
		return x.Num(1)
	case n%2 == 1:
		return x.Mul(wholePower(x, n-1))
	}
	root := wholePower(x, n/2)
	return root.Mul(root)
}

// powLog is xʸ·(log x)ᵐ for m = 0, 1, …. These are closed under
// differentiation, and take their limit 0 at x = 0 for y > 0.
var powLog Family

func init() {
	powLog.Define = func(m int) Elementwise {
		e := Binary("pow", math.Pow, func(x, y, _ *Node) *Node {
			if m == 0 {
				return MulZero.Of(y, Pow(x, y.Shift(-1)))
			}
			return MulZero.Of(y, powLog.Of(m, x, y.Shift(-1))).Add(powLog.Of(m-1, x, y.Shift(-1)).Scale(float64(m)))
		}, func(x, y, _ *Node) *Node { return powLog.Of(m+1, x, y) })
		if m > 0 {
			e.Value = func(args []*Node) *Node { return MulZero.Of(Pow(args[0], args[1]), wholePower(Log.Of(args[0]), m)) }
		}
		return e
	}
}
