package ir

import (
	"math"
	"sync"
)

// Pow returns x to the power y.
func Pow(x, y *Node) *Node {
	const most = 8 // multiplications lose half an ulp each
	num, ok := compact(y).Op.(NumOp)
	if n := num.Value(); ok && n == math.Trunc(n) && math.Abs(n) <= most {
		return Broadcast(wholePower(x, int(n)), Joint(x.Shape, y.Shape))
	}
	return powLog(0).Of(x, y)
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

// family holds the members of a sequence of primitives, each made at its first use.
type family struct{ members sync.Map }

func (f *family) member(n int, define func() Elementwise) *Elementwise {
	e, ok := f.members.Load(n)
	if !ok {
		e, _ = f.members.LoadOrStore(n, new(define()))
	}
	return e.(*Elementwise)
}

var powLogs family

// powLog returns the primitive xʸ·(log x)ᵐ. These are closed under
// differentiation, and take their limit 0 at x = 0 for y > 0.
func powLog(m int) *Elementwise {
	return powLogs.member(m, func() Elementwise {
		e := Binary("pow", math.Pow, func(x, y, _ *Node) *Node {
			if m == 0 {
				return MulZero.Of(y, Pow(x, y.Shift(-1)))
			}
			return MulZero.Of(y, powLog(m).Of(x, y.Shift(-1))).Add(powLog(m-1).Of(x, y.Shift(-1)).Scale(float64(m)))
		}, func(x, y, _ *Node) *Node { return powLog(m+1).Of(x, y) })
		if m > 0 {
			e.Value = func(args []*Node) *Node { return MulZero.Of(Pow(args[0], args[1]), wholePower(Log.Of(args[0]), m)) }
		}
		return e
	})
}
