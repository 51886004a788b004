package dist

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// logBetween returns log P(low ≤ X ≤ high) under f. The subject in args is not read.
func logBetween(f *family.Family, args []*ir.Node, low, high *ir.Node) *ir.Node {
	return logBoth(f, args, end{family.AtLeast, low}, end{family.AtMost, high})
}

// end is one end of an interval: the interval lies in the given tail of x.
type end struct {
	tail family.Tail
	x    *ir.Node
}

// logBoth returns the log-probability of an interval under f. It is −Inf if the interval is empty.
func logBoth(f *family.Family, args []*ir.Node, from, to end) *ir.Node {
	inside := func(e end) *ir.Node { return f.LogTail(e.tail, at(e.x, args)) }
	outside := func(e end) *ir.Node { return f.LogTail(e.tail.Complement(), at(e.x, args)) }
	above, below := inside(from), inside(to)

	// It is the smaller of those two tails, less what lies beyond the other end. That difference cancels least.
	useAbove := ir.Less.Of(above, below)
	tail, excess := ir.Where.Of(useAbove, above, below), ir.Where.Of(useAbove, outside(to), outside(from))
	twoSided := ir.Where.Of(ir.LessEqual.Of(tail, excess), tail.Num(-inf), ir.LogDiffExp(tail, excess))

	// An end that is fixed at infinity costs nothing, since the other branches vanish from the graph.
	return ir.Where.Of(within(to.x, inf, inf), above, ir.Where.Of(within(from.x, -inf, -inf), below, twoSided))
}

// sizeBiased returns meanBetween for a family that also holds the density x·f(x)/mean, or that of such a count less 1.
// biased returns its parameters. The mean within an interval is then the whole mean times a ratio of two probabilities.
func sizeBiased(biased func(args []*ir.Node) []*ir.Node) func(*family.Family, []*ir.Node, *ir.Node, *ir.Node) *ir.Node {
	return func(f *family.Family, args []*ir.Node, low, high *ir.Node) *ir.Node {
		mass := logBetween(f, args, low, high)
		if f.Support == family.Discrete {
			low, high = low.Shift(-1), high.Shift(-1)
		}
		biasedMass := logBetween(f, slices.Concat(args[:1], biased(args)), low, high)
		return f.Mean(args).Mul(ir.Exp.Of(biasedMass.Sub(mass)))
	}
}
