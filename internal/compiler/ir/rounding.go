package ir

import (
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// unitRoundoff is the largest relative error of one correctly rounded operation.
const unitRoundoff = 0x1p-53

// addSize is |a|·|b| + c, in which 0·∞ is 0. It adds 2⁻⁹¹⁷ to |b|, which makes an absolute error of
// 2⁻⁹⁷⁰ in every operation: below that size the last digits of a number underflow.
var addSize = Elementwise{
	Name: "addSize",
	Scalar: func(a, b, c float64) float64 {
		var y [1]float64
		kernel.AddSize(y[:], []float64{a}, []float64{b}, []float64{c})
		return y[0]
	},
	Vector: kernel.AddSize,
}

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
	gradients, rounding := GradientsAndRounding(y, x)
	return gradients[0], rounding
}

// GradientsAndRounding is [GradientAndRounding] for several variables.
func GradientsAndRounding(y *Node, xs ...*Node) (gradients []*Node, rounding *Node) {
	var sums []*Node // one for each shape, so that long axes are crossed once
	add := func(n *Node, g cotangent) {
		size := roundedSize(n)
		if size == nil {
			return
		}
		i := slices.IndexFunc(sums, func(sum *Node) bool { return slices.Equal(sum.Shape, n.Shape) })
		if i < 0 {
			i, sums = len(sums), append(sums, Broadcast(n.Num(0), n.Shape))
		}
		sums[i] = addSize.Of(g.cleaned(), size, sums[i])
	}
	for i, g := range pullback(y, cotangent{value: y.Num(1)}, xs, add) {
		add(xs[i], g)
		gradients = append(gradients, Broadcast(g.cleaned(), xs[i].Shape))
	}
	for _, sum := range sums {
		rounding = plus(rounding, Total(sum))
	}
	return gradients, rounding.Scale(unitRoundoff)
}

// roundedSize returns the number that the rounding error of n is relative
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
	return n
}
