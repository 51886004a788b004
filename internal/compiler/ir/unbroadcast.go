package ir

import "slices"

// sumTo undoes broadcasting: it adds x along the axes where shape has length 1.
func sumTo(x *Node, shape Shape) *Node {
	if slices.Equal(x.Shape, shape) {
		return x
	}
	axes := slices.DeleteFunc(x.Shape.Axes(), func(axis int) bool { return shape.Len(axis) > 1 || x.Shape.Len(axis) == 1 })
	if len(axes) == 1 {
		x = sumEarly(x, axes[0])
	} else {
		x = Sum(x, axes...)
	}
	return Broadcast(Reshape(x, x.Shape[max(len(x.Shape)-len(shape), 0):]...), shape)
}

// sumEarly adds x along an axis. Where x is one matrix applied to each of many
// rows, it adds the rows first and applies the matrix once.
func sumEarly(x *Node, axis int) *Node {
	whole := func(i int) bool { inside, ok := x.Follow(i, axis); return ok && inside == NoAxis }
	switch op := x.Op.(type) {
	case *Elementwise:
		if op == &Neg {
			return sumEarly(x.Args[0], axis).Neg()
		}
	case MatMulOp:
		a, b := x.Args[0], x.Args[1]
		if whole(1) {
			return MatMul(sumEarly(a, axis), b)
		}
		if whole(0) {
			return MatMul(a, sumEarly(b, axis))
		}
	case TriSolveOp:
		if whole(0) {
			return TriSolve(x.Args[0], sumEarly(x.Args[1], axis), op.Upper)
		}
	}
	if sum := sumOfProducts(x, axis); sum != nil {
		return sum
	}
	return Sum(x, axis)
}
