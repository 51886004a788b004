package graph

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Sum adds x along the given axes, and drops them. With no axes it adds all entries.
func Sum(x *Node, axes ...int) *Node { return reduce("Sum", ir.Sum, x, axes) }

// Mean averages x along the given axes, like [Sum].
func Mean(x *Node, axes ...int) *Node {
	return reduce("Mean", func(x *ir.Node, axes ...int) *ir.Node {
		sum := ir.Sum(x, axes...)
		return sum.Div(x.Num(float64(x.Size() / sum.Size())))
	}, x, axes)
}

// Max returns the greatest entries along the given axes, like [Sum]. It is NaN if
// any entry is. Its derivatives are those of the first greatest entry.
func Max(x *Node, axes ...int) *Node { return reduce("Max", ir.Max, x, axes) }

// Min returns the least entries along the given axes, like [Max].
func Min(x *Node, axes ...int) *Node {
	return reduce("Min", func(x *ir.Node, axes ...int) *ir.Node { return ir.Max(x.Neg(), axes...).Neg() }, x, axes)
}

// LogSumExp returns log Σ eˣ along the given axes, like [Sum], without overflow.
func LogSumExp(x *Node, axes ...int) *Node { return reduce("LogSumExp", ir.LogSumExp, x, axes) }

// CumSum returns the running sums of x along an axis.
func CumSum(x *Node, axis int) *Node {
	return unary("CumSum", func(x *ir.Node) *ir.Node { return ir.CumSum(x, x.Shape.Axis(axis), false) }, x)
}

// LogCumSumExp returns the logarithms of the running sums of eˣ along an axis. It is
// accurate over any range of x, and takes time in proportion to its size.
func LogCumSumExp(x *Node, axis int) *Node {
	return unary("LogCumSumExp", func(x *ir.Node) *ir.Node { return ir.LogCumSumExp(x, x.Shape.Axis(axis)) }, x)
}

// reduce applies f, which keeps the axes that it reduces, and drops them.
func reduce(name string, f func(x *ir.Node, axes ...int) *ir.Node, x *Node, axes []int) *Node {
	axes = slices.Clone(axes)
	return unary(name, func(x *ir.Node) *ir.Node {
		var along, kept []int
		for _, axis := range axes {
			if slices.Contains(along, x.Shape.Axis(axis)) {
				ir.Fail("", "axis %d is listed twice", axis)
			}
			along = append(along, x.Shape.Axis(axis))
		}
		if along == nil {
			along = x.Shape.Axes()
		}
		for _, axis := range x.Shape.Axes() {
			if !slices.Contains(along, axis) {
				kept = append(kept, x.Shape.Len(axis))
			}
		}
		return ir.Reshape(f(x, along...), kept...)
	}, x)
}
