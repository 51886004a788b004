package graph

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// SegmentSum adds the entries of x along axis 0 into n groups: entry g of the
// result is the sum of the x[i] with index[i] = g, and 0 if there are none. The
// index has one whole number from 0 to n−1 for each entry, in any order.
// [Gather] takes the sums back to the entries.
func SegmentSum[I []int | *Node](x *Node, index I, n int) *Node {
	return byGroup("SegmentSum", ir.Scatter, x, index, n)
}

// SegmentLogSumExp returns log Σ eˣ for each group, like [SegmentSum]. It is
// accurate however far apart the groups lie, and −Inf for an empty one.
func SegmentLogSumExp[I []int | *Node](x *Node, index I, n int) *Node {
	return byGroup("SegmentLogSumExp", ir.SegmentLogSumExp, x, index, n)
}

func byGroup[I []int | *Node](name string, f func(x *ir.Node, axis int, index *ir.Node, n int) *ir.Node, x *Node, index I, n int) *Node {
	if n < 1 {
		ir.Fail(name, "the number of groups is %d, but must be at least 1", n)
	}
	blamed := name
	if _, isList := any(index).([]int); isList {
		blamed = "" // a list fails as the node is made, which adds the name
	}
	return indexed(name, func(x, index *ir.Node) *ir.Node {
		if !slices.Equal(index.Shape, needAxes(x, 1).Shape[:1]) {
			ir.Fail("", "the index has shape %v, but must have shape %v: one group for each entry of axis 0", index.Shape, x.Shape[:1])
		}
		if index.Static { // any other is checked when it is run
			groups, _ := ir.Eval(index, nil)
			for i, g := range groups {
				if _, ok := ir.Position(g, n); !ok {
					ir.Fail(blamed, "index[%d] is %v; it must be a whole number from 0 to %d", i, g, n-1)
				}
			}
		}
		return f(x, -len(x.Shape), index, n)
	}, x, index)
}
