package ir

import "slices"

const (
	// unitRoundoff is the largest relative error of one correctly rounded operation.
	unitRoundoff = 0x1p-53
	// safeMinimum is the size below which the last digits of a number underflow. It counts
	// as an absolute error of every operation, so the bound grows at that end of float64's range.
	safeMinimum = 0x1p-970
)

// GradientAndRounding returns the derivative of the scalar y with respect to x,
// and a first-order bound on the rounding error of y:
//
//	u·Σ |v·∂y/∂v|
//
// where u is the unit roundoff, and v runs over x and every number computed from
// it (Linnainmaa, 1976). What is computed from the data alone is the same at every
// x, and counts as exact. A primitive counts as one operation, however it is
// composed, and a [Surrogate] as its model, from which the derivatives come.
func GradientAndRounding(y, x *Node) (gradient, rounding *Node) {
	var sums []*Node // one for each shape, so that long axes are crossed once
	add := func(n *Node, g cotangent) {
		size := roundedSize(n)
		if size == nil {
			return
		}
		term := Abs.Of(g.cleaned()).Mul(size.Shift(safeMinimum / unitRoundoff))
		term = Broadcast(Where.Of(Equal.Of(term, term), term, n.Num(0)), n.Shape) // 0·∞ is no error
		if i := slices.IndexFunc(sums, func(sum *Node) bool { return slices.Equal(sum.Shape, n.Shape) }); i >= 0 {
			sums[i] = sums[i].Add(term)
		} else {
			sums = append(sums, term)
		}
	}
	g := pullback(y, cotangent{value: y.Num(1)}, []*Node{x}, add)[0]
	add(x, g)
	for _, sum := range sums {
		rounding = plus(rounding, Total(sum))
	}
	return Broadcast(g.cleaned(), x.Shape), rounding.Scale(unitRoundoff)
}

// roundedSize returns the magnitude that the rounding error of n is relative
// to, or nil if n only copies, negates or selects numbers.
func roundedSize(n *Node) *Node {
	switch op := n.Op.(type) {
	case surrogateOp, ReshapeOp, BroadcastOp, SwapOp, SliceOp, ConcatOp, GatherOp:
		return nil
	case *Elementwise:
		if op == &Neg || op == &Abs || op == &Where {
			return nil
		}
	case MatMulOp: // its terms may cancel
		return MatMul(Abs.Of(n.Args[0]), Abs.Of(n.Args[1]))
	}
	return Abs.Of(n)
}
