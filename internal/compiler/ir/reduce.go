package ir

import (
	"math"
	"math/bits"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// SumOp adds along an axis, which it keeps with length 1.
type SumOp struct {
	linear
	Axis int
}

// Sum adds along the given axes, keeping each with length 1.
func Sum(x *Node, axes ...int) *Node {
	return reduce(x, axes, func(axis int) Op { return SumOp{Axis: axis} })
}

// reduce takes the short axes first, so that a long one is crossed once.
func reduce(x *Node, axes []int, op func(axis int) Op) *Node {
	axes = slices.Clone(axes)
	slices.SortStableFunc(axes, func(a, b int) int { return x.Shape.Len(a) - x.Shape.Len(b) })
	for _, axis := range axes {
		if x.Shape.Len(axis) > 1 {
			x = x.Graph.node(op(axis), x.Shape.With(axis, 1), x)
		}
	}
	return x
}

// Axes lists all the axes of s.
func (s Shape) Axes() []int {
	axes := make([]int, len(s))
	for i := range axes {
		axes[i] = i - len(s)
	}
	return axes
}

// Total returns the sum of all entries as a scalar.
func Total(x *Node) *Node { return Reshape(Sum(x, x.Shape.Axes()...)) }

// Kernel adds.
func (o SumOp) Kernel(n *Node) Kernel {
	if _, length, inner := n.Args[0].Shape.Split(o.Axis); inner == 1 {
		return func(dst []float64, args [][]float64) error {
			for i := range dst {
				dst[i] = pairwiseSum(args[0][i*length : (i+1)*length])
			}
			return nil
		}
	}
	return foldKernel(n, o.Axis, kernel.Add)
}

func pairwiseSum(x []float64) float64 {
	if len(x) <= 1024 {
		return kernel.Sum(x)
	}
	return pairwiseSum(x[:len(x)/2]) + pairwiseSum(x[len(x)/2:])
}

// foldKernel combines the rows along an axis. Long runs are halved, so that rounding errors do not pile up.
func foldKernel(n *Node, axis int, combine func(dst, a, b []float64)) Kernel {
	const run = 32
	outer, length, inner := n.Args[0].Shape.Split(axis)
	var fold func(acc, x, scratch []float64, rows int)
	fold = func(acc, x, scratch []float64, rows int) {
		if half := rows / 2; rows > run {
			fold(acc, x, scratch, half)
			fold(scratch[:inner], x[half*inner:], scratch[inner:], rows-half)
			combine(acc, acc, scratch)
			return
		}
		copy(acc, x)
		for j := 1; j < rows; j++ {
			combine(acc, acc, x[j*inner:])
		}
	}
	scratch := make([]float64, inner*bits.Len(uint((length-1)/run)))
	return func(dst []float64, args [][]float64) error {
		for i := range outer {
			fold(dst[i*inner:(i+1)*inner], args[0][i*length*inner:], scratch, length)
		}
		return nil
	}
}

func (o SumOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

func (SumOp) adjoint(_ *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent { return g }
}

// ReduceMaxOp is the maximum along an axis, which it keeps, without derivatives.
type ReduceMaxOp struct {
	flat
	Axis int
}

func reduceMax(x *Node, axes ...int) *Node {
	return StopGradient(reduce(x, axes, func(axis int) Op { return ReduceMaxOp{Axis: axis} }))
}

// Kernel compares.
func (o ReduceMaxOp) Kernel(n *Node) Kernel {
	if _, length, inner := n.Args[0].Shape.Split(o.Axis); inner == 1 {
		return func(dst []float64, args [][]float64) error {
			for i := range dst {
				dst[i] = slices.Max(args[0][i*length : (i+1)*length])
			}
			return nil
		}
	}
	return foldKernel(n, o.Axis, kernel.Max)
}

func (o ReduceMaxOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

// ArgMaxOp marks with 1 the first greatest entry along an axis, and all others
// with 0. NaN counts as greatest.
type ArgMaxOp struct {
	flat
	Axis int
}

// Kernel marks.
func (o ArgMaxOp) Kernel(n *Node) Kernel {
	outer, length, inner := n.Shape.Split(o.Axis)
	return func(dst []float64, args [][]float64) error {
		clear(dst)
		x := args[0]
		for i := range outer * inner {
			first := i/inner*length*inner + i%inner
			best := first
			for j := first; j < first+length*inner && !math.IsNaN(x[best]); j += inner {
				if !(x[j] <= x[best]) {
					best = j
				}
			}
			dst[best] = 1
		}
		return nil
	}
}

func (o ArgMaxOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

// Max returns the maximum along the given axes, keeping each with length 1.
// Its derivatives are those of the first greatest entry.
func Max(x *Node, axes ...int) *Node {
	for _, axis := range slices.Backward(slices.Sorted(slices.Values(axes))) {
		best := x.Graph.node(ArgMaxOp{Axis: axis}, x.Shape, x)
		x = Surrogate(reduceMax(x, axis), Sum(Where.Of(best, x, x.Graph.Zeros()), axis))
	}
	return x
}

// LogSumExp returns log Σ exp x along the given axes, keeping each with length 1.
func LogSumExp(x *Node, axes ...int) *Node {
	top := reduceMax(x, axes...)
	shift := Where.Of(Less.Of(Abs.Of(top), x.Num(math.Inf(1))), top, x.Num(0))
	// Where all terms are 0, adding 1 makes the derivatives 0, not 0/0.
	empty := Equal.Of(top, x.Num(math.Inf(-1)))
	return top.Add(Log.Of(Sum(Exp.Of(x.Sub(shift)), axes...).Add(empty)))
}

// CumSumOp is the running sum along an axis.
type CumSumOp struct {
	linear
	Axis    int
	Reverse bool // run from the last entry to the first
}

// CumSum returns the running sums of x along axis.
func CumSum(x *Node, axis int, reverse bool) *Node {
	return x.Graph.node(CumSumOp{Axis: axis, Reverse: reverse}, x.Shape, x)
}

// EachStep calls step with the flat position of every entry of a running sum
// but the first, in order, and with the position of the entry before it.
func (o CumSumOp) EachStep(shape Shape, step func(at, before int)) {
	outer, length, inner := shape.Split(o.Axis)
	for i := range outer {
		for j := 1; j < length; j++ {
			at, back := (i*length+j)*inner, inner
			if o.Reverse {
				at, back = (i*length+length-1-j)*inner, -inner
			}
			for k := at; k < at+inner; k++ {
				step(k, k-back)
			}
		}
	}
}

// Kernel accumulates.
func (o CumSumOp) Kernel(n *Node) Kernel {
	return func(dst []float64, args [][]float64) error {
		copy(dst, args[0])
		o.EachStep(n.Shape, func(at, before int) { dst[at] += dst[before] })
		return nil
	}
}

func (o CumSumOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

func (o CumSumOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return g.through(n, func(v *Node) *Node { return CumSum(v, o.Axis, !o.Reverse) })
}
