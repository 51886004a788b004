package ir

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/memory"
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
		return func(ctx context.Context, dst []float64, args [][]float64) error {
			pace := guard.NewPace(ctx)
			for i := 0; i < len(dst) && !pace.Stopped(1); i++ {
				dst[i] = pairwiseSum(&pace, args[0][i*length:(i+1)*length])
			}
			return nil
		}
	}
	return foldKernel(n, o.Axis, kernel.Add)
}

func (o SumOp) scratch(n *Node) int { return foldScratch(n, o.Axis) }

func pairwiseSum(pace *guard.Pace, x []float64) float64 {
	const run = 1024
	if pace.Stopped(min(len(x), run)) {
		return 0
	}
	if len(x) <= run {
		return kernel.Sum(x)
	}
	return pairwiseSum(pace, x[:len(x)/2]) + pairwiseSum(pace, x[len(x)/2:])
}

// foldRun is the most rows that are combined one after another. Longer runs are halved, so that rounding errors do not pile up.
const foldRun = 32

// foldScratch returns the entries that hold the results of halves.
func foldScratch(n *Node, axis int) int {
	_, length, inner := n.Args[0].Shape.Split(axis)
	return inner * bits.Len(uint((length-1)/foldRun))
}

// foldKernel combines the rows along an axis.
func foldKernel(n *Node, axis int, combine func(dst, a, b []float64)) Kernel {
	outer, length, inner := n.Args[0].Shape.Split(axis)
	scratch := memory.Uncleared(foldScratch(n, axis))
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		f := folder{combine, guard.NewPace(ctx)}
		for i := 0; i < outer && !f.pace.Stopped(1); i++ {
			f.fold(dst[i*inner:(i+1)*inner], args[0][i*length*inner:], scratch, length)
		}
		return nil
	}
}

// folder is one run of a foldKernel.
type folder struct {
	combine func(dst, a, b []float64)
	pace    guard.Pace
}

// fold sets acc to the combination of the first rows of x, which are as long as acc.
func (f *folder) fold(acc, x, scratch []float64, rows int) {
	inner := len(acc)
	switch half := rows / 2; {
	case f.pace.Stopped(1):
	case rows > foldRun:
		f.fold(acc, x, scratch, half)
		f.fold(scratch[:inner], x[half*inner:], scratch[inner:], rows-half)
		f.include(acc, scratch)
	default:
		guard.Copy(&f.pace, acc, x)
		for j := 1; j < rows; j++ {
			f.include(acc, x[j*inner:])
		}
	}
}

func (f *folder) include(acc, row []float64) {
	for from, to := range f.pace.Pieces(len(acc)) {
		f.combine(acc[from:to], acc[from:], row[from:])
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
		return func(ctx context.Context, dst []float64, args [][]float64) error {
			pace := guard.NewPace(ctx)
			for i := 0; i < len(dst) && !pace.Stopped(1); i++ {
				row := args[0][i*length : (i+1)*length]
				dst[i] = row[0]
				for from, to := range pace.Pieces(length) {
					dst[i] = max(dst[i], slices.Max(row[from:to]))
				}
			}
			return nil
		}
	}
	return foldKernel(n, o.Axis, kernel.Max)
}

func (o ReduceMaxOp) scratch(n *Node) int { return foldScratch(n, o.Axis) }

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
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		clearUntil(ctx, dst)
		x, pace := args[0], guard.NewPace(ctx)
		for i := 0; i < outer*inner && !pace.Stopped(1); i++ {
			first := i/inner*length*inner + i%inner
			best := first
			for j := first; j < first+length*inner && !math.IsNaN(x[best]) && !pace.Stopped(1); j += inner {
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
func (o CumSumOp) EachStep(ctx context.Context, shape Shape, step func(at, before int)) {
	pace := guard.NewPace(ctx)
	outer, length, inner := shape.Split(o.Axis)
	for i := range outer {
		for j := 1; j < length; j++ {
			at, back := (i*length+j)*inner, inner
			if o.Reverse {
				at, back = (i*length+length-1-j)*inner, -inner
			}
			for k := at; k < at+inner; k++ {
				if pace.Stopped(1) {
					return
				}
				step(k, k-back)
			}
		}
	}
}

// Kernel accumulates.
func (o CumSumOp) Kernel(n *Node) Kernel {
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		copyUntil(ctx, dst, args[0])
		o.EachStep(ctx, n.Shape, func(at, before int) { dst[at] += dst[before] })
		return nil
	}
}

func (o CumSumOp) follow(_ *Node, _, axis int) (int, bool) { return axis, axis != o.Axis }

func (o CumSumOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return g.through(n, func(v *Node) *Node { return CumSum(v, o.Axis, !o.Reverse) })
}
