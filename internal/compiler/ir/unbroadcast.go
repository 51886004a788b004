package ir

import "slices"

// sumTo undoes broadcasting: it adds x along the axes where shape has length 1.
func sumTo(x *Node, shape Shape) *Node {
	if slices.Equal(x.Shape, shape) {
		return x
	}
	x = Broadcast(x, Joint(x.Shape, shape))
	axes := slices.DeleteFunc(x.Shape.Axes(), func(axis int) bool { return shape.Len(axis) > 1 || x.Shape.Len(axis) == 1 })
	if len(axes) == 1 {
		return Reshape(sumEarly(x, axes[0]), shape...)
	}
	return Reshape(Sum(x, axes...), shape...)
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
	return Sum(x, axis)
}
