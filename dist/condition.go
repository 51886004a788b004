package dist

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// A condition is 1 or 0 at each entry. One on fixed data is tried when the
// program is compiled, and if all entries agree it becomes the scalar 1 or 0.
// Selections on it then vanish, so data that are in range cost no checks.

const (
	tiny = math.SmallestNonzeroFloat64
	huge = math.MaxFloat64
	// slack is how far a sum may be from 1, or a correlation from its mirror image.
	slack = 1e-8
)

var inf = math.Inf(1)

// decide returns cond, which is holds applied to each entry of x, or the scalar that it is known to be.
func decide(cond, x *ir.Node, holds func(float64) bool) *ir.Node {
	values := fixedEntries(x)
	if values == nil {
		return cond
	}
	verdict := holds(values[0])
	for _, v := range values {
		if holds(v) != verdict {
			return cond
		}
	}
	if verdict {
		return x.Num(1)
	}
	return x.Num(0)
}

// fixedEntries returns the numbers that occur in x, in any order, or nil if they are not known yet.
func fixedEntries(x *ir.Node) []float64 {
	switch x.Op.(type) {
	case ir.Alias, ir.ReshapeOp, ir.SwapOp, ir.BroadcastOp:
		return fixedEntries(x.Args[0])
	}
	if !x.Static {
		return nil
	}
	values, err := ir.Eval(x, nil)
	if err != nil {
		return nil // the evaluation proper reports it
	}
	return values
}

// greatestCount returns the greatest entry of x, if all are known to be counts.
func greatestCount(x *ir.Node) (float64, bool) {
	if !isCount(x).IsNum(1) {
		return 0, false
	}
	return slices.Max(fixedEntries(x)), true
}

// within is the condition low ≤ x ≤ high.
func within(x *ir.Node, low, high float64) *ir.Node {
	cond := ir.LessEqual.Of(x.Num(low), x)
	switch {
	case low == high:
		cond = ir.Equal.Of(x, x.Num(low))
	case low == -inf:
		cond = ir.LessEqual.Of(x, x.Num(high))
	case high < inf:
		cond = cond.Mul(ir.LessEqual.Of(x, x.Num(high)))
	}
	return decide(cond, x, func(v float64) bool { return low <= v && v <= high })
}

func isNumber(x *ir.Node) *ir.Node { return within(x, -inf, inf) }
func isFinite(x *ir.Node) *ir.Node { return within(x, -huge, huge) }
func isZero(x *ir.Node) *ir.Node   { return within(x, 0, 0) }

func isBinary(x *ir.Node) *ir.Node {
	cond := ir.Equal.Of(x, x.Num(0)).Add(ir.Equal.Of(x, x.Num(1)))
	return decide(cond, x, func(v float64) bool { return v == 0 || v == 1 })
}

func isCount(x *ir.Node) *ir.Node {
	whole := decide(ir.Equal.Of(ir.Floor.Of(x), x), x, func(v float64) bool { return math.Floor(v) == v })
	return and(within(x, 0, huge), whole)
}

// isSimplex tells whether the vectors in x hold probabilities that add up to 1.
func isSimplex(x *ir.Node) *ir.Node {
	return and(every(within(x, 0, inf), 1), within(total(x), 1-slack, 1+slack))
}

func not(cond *ir.Node) *ir.Node { return cond.Num(1).Sub(cond) }

func and(conds ...*ir.Node) *ir.Node {
	all := conds[0].Num(1)
	for _, c := range conds {
		if c.IsNum(0) {
			return c
		}
		all = all.Mul(c)
	}
	return all
}

// every tells whether cond holds all along its last rank axes, which it drops.
func every(cond *ir.Node, rank int) *ir.Node {
	if rank == 0 || len(cond.Shape) == 0 {
		return cond
	}
	rank = min(rank, len(cond.Shape))
	count := ir.Sum(cond, cond.Shape.Axes()[len(cond.Shape)-rank:]...)
	return ir.Equal.Of(ir.Reshape(count, cond.Shape[:len(cond.Shape)-rank]...), cond.Num(float64(cond.Size()/count.Size())))
}

// some tells whether cond holds anywhere along its last axis, which it drops.
func some(cond *ir.Node) *ir.Node { return not(every(not(cond), 1)) }
