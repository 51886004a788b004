package ir

import (
	"context"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// The sums of exponentials in this file are computed as top + log1p(rest), where top is the greatest
// term and rest is Σ exp(x − top) over the others. Derivatives flow through top as well, so neither a
// value near 0 nor a derivative of the form p(1 − p) cancels, and an offset that the terms share drops out.

// segmentArgMaxOp marks with 1 the first greatest entry of each group along an axis, unless
// that is −Inf. NaN counts as greatest. Its second argument lists the group of each entry.
type segmentArgMaxOp struct {
	flat
	axis, groups int
}

// Kernel marks.
func (o segmentArgMaxOp) Kernel(n *Node) Kernel {
	shape := n.Shape.With(o.axis, o.groups)
	top, best := memory.Uncleared(shape.Size()), make([]int, shape.Size())
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		clearUntil(ctx, dst)
		pace := guard.NewPace(ctx)
		for i := 0; i < len(top) && !pace.Stopped(1); i++ {
			top[i], best[i] = math.Inf(-1), -1
		}
		err := EachPick(ctx, shape, o.axis, args[1], func(entry, group int) {
			if v := args[0][entry]; !(v <= top[group]) && !math.IsNaN(top[group]) {
				top[group], best[group] = v, entry
			}
		})
		for i := 0; i < len(best) && !pace.Stopped(1); i++ {
			if best[i] >= 0 {
				dst[best[i]] = 1
			}
		}
		return err
	}
}

func (o segmentArgMaxOp) scratch(n *Node) int { return 2 * n.Shape.With(o.axis, o.groups).Size() }

func (o segmentArgMaxOp) follow(_ *Node, i, axis int) (int, bool) {
	return unless(i == 1, axis), axis != o.axis
}

func (o segmentArgMaxOp) batch(b *batcher, n *Node) *Node {
	if b.lift(n.Args[1]) == nil {
		return b.repeat(n)
	}
	x, index := b.merged(n.Args[0], o.axis), b.offset(n.Args[1], o.groups)
	return b.unmerged(x.Graph.node(segmentArgMaxOp{axis: o.axis, groups: b.steps * o.groups}, x.Shape, x, index), o.axis)
}

// SegmentLogSumExp is log Scatter(exp x), with −Inf for a group that has no entries.
func SegmentLogSumExp(x *Node, axis int, index *Node, groups int) *Node {
	sum := func(x *Node) *Node { return Scatter(x, axis, index, groups) }
	best := x.Graph.node(segmentArgMaxOp{axis: axis, groups: groups}, x.Shape, x, index)
	top := sum(Where.Of(best, x, x.Graph.Zeros()))
	// An infinite entry either adds nothing or ties with the top.
	rest := sum(Where.Of(best.Add(infinite(x)), x.Graph.Zeros(), Exp.Of(x.Sub(Gather(top, axis, index)))))
	return Where.Of(sum(best), top.Add(Log1p.Of(rest)), x.Num(math.Inf(-1)))
}

func infinite(x *Node) *Node { return Equal.Of(Abs.Of(x), x.Num(math.Inf(1))) }

// maxSpeltOutTerms is the longest running log-sum-exp that is written term by term. That
// lets a plan fuse it with the work on rows, and keeps a sparse Hessian sparse.
const maxSpeltOutTerms = 31

// LogCumSumExp returns log CumSum(exp x) along an axis.
func LogCumSumExp(x *Node, axis int) *Node {
	n, first := x.Shape.Len(axis), -len(x.Shape)
	if n <= maxSpeltOutTerms {
		sums := []*Node{Slice(x, axis, 0, 1)}
		for i := 1; i < n; i++ {
			sums = append(sums, LogAddExp(sums[i-1], Slice(x, axis, i, i+1)))
		}
		return Concat(axis, sums...)
	}
	x = MoveAxis(x, axis, first)
	lowest := Broadcast(x.Num(math.Inf(-1)), x.Shape[1:])
	top := Scan(lowest, []*Node{x}, n, false, func(top *Node, x []*Node) *Node { return Maximum(top, x[0]) })
	before := delayed(top, lowest, false)
	// A term joins the rest or, if it is the new top, puts the old top there and rescales them all.
	rises := Less.Of(before, x)
	ratio := Where.Of(infinite(x), x.Graph.Zeros(), Exp.Of(Where.Of(rises, before.Sub(x), x.Sub(before))))
	steps := []*Node{Where.Of(rises, ratio, x.Num(1)), ratio}
	rest := Scan(Broadcast(x.Num(0), lowest.Shape), steps, n, false, func(rest *Node, step []*Node) *Node {
		return rest.Mul(step[0]).Add(step[1])
	})
	return MoveAxis(top.Add(Log1p.Of(rest)), first, axis)
}

// LogDiffExp returns log(exp a − exp b). It takes each of the two forms of
// log(1 − eᵈ) where that is accurate (Mächler, 2012).
func LogDiffExp(a, b *Node) *Node {
	lowest := a.Num(math.Inf(-1))
	d := Where.Of(Equal.Of(b, lowest), lowest, b.Sub(a))
	return a.Add(Where.Of(Less.Of(a.Num(-math.Ln2), d), Log.Of(Expm1.Of(d).Neg()), Log1p.Of(Exp.Of(d).Neg())))
}
