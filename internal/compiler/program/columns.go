package program

import (
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// columns computes the Jacobian of some function of x in forward mode.
type columns struct {
	along lazy // its product with a vector
	all   lazy // every column at once; nil if products with unit vectors serve better
}

// columnsOf returns the routines for the Jacobian of f, which base computes. If
// that is symmetric, column j of all starts at row j.
func (c *compiler) columnsOf(f func() *ir.Node, base lazy, symmetric bool) columns {
	size := c.x.Size()
	tangent := func(v *ir.Node) *ir.Node { return ir.NewForward([]*ir.Node{c.x}, []*ir.Node{v}).Tangent(f()) }
	column := func(j int) *ir.Node {
		if symmetric {
			return ir.Slice(tangent(c.x.Graph.Unit(j, size)), -1, j, size)
		}
		return tangent(c.x.Graph.Unit(j, size))
	}
	sample := c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{c.y, f(), column(size / 2)} })
	all := c.lazily(nil, func(*ir.Node) []*ir.Node {
		outputs := make([]*ir.Node, size)
		for j := range outputs {
			outputs[j] = column(j)
		}
		return outputs
	})
	return columns{
		along: c.lazily(c.x.Shape, func(v *ir.Node) []*ir.Node { return []*ir.Node{tangent(v)} }),
		all: newOnce(func() (*routine, error) {
			if worth, err := worthUnrolling(base, sample, size); !worth {
				return nil, err
			}
			return all.get()
		}),
	}
}

// worthUnrolling reports whether to plan all columns of a Jacobian together, given
// the routines for the function alone and for it with one column. Doing so shares
// the function's own work among the columns, and skips what is known to be zero
// or symmetric; but the plan, and the time to make it, grow with their number.
func worthUnrolling(base, sample lazy, columns int) (bool, error) {
	const (
		cheap       = 1 << 10 // terms that take no time to plan
		safe        = 1 << 18 // terms that need no closer estimate
		most        = 1 << 22 // terms that take seconds to plan, and some 100 MB
		payback     = 300     // operations on rows, for each term, at which a fit gains what planning costs
		manyColumns = 25      // beyond so many, the terms of each column cost more to plan than they gain
		maxWhole    = 1 << 24
		maxTables   = 1 << 17 // entries that stay in the cache from one tile to the next
	)
	r, err := base.get()
	if err != nil {
		return false, err
	}
	switch cost := r.plan.Cost; {
	case cost.Whole*columns > maxWhole || cost.Tables*columns > maxTables:
		return false, nil
	case cost.Terms*columns <= cheap:
		return true, nil
	case cost.RowWork < payback*cost.Terms*max(1, columns/manyColumns):
		return false, nil
	case cost.Terms*columns <= safe:
		return true, nil
	}
	one, err := sample.get()
	return err == nil && (one.plan.Terms-r.plan.Terms)*columns <= most, err
}
