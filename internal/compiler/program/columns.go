package program

import (
	"context"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/plan"
)

// columns computes the Jacobian of some function of x in forward mode.
type columns struct {
	along lazy // its product with a vector
	all   lazy // every column at once; nil if products with unit vectors serve better
	// chain gives a Hessian by way of intermediates; nil if that is no better.
	chain *once[*chain]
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
		all: newOnce(func(ctx context.Context) (*routine, error) {
			if worth, err := worthUnrolling(ctx, base, sample, size); !worth {
				return nil, err
			}
			return all.get(ctx)
		}),
		chain: newOnce(func(ctx context.Context) (*chain, error) { return c.chainIfCheaper(ctx, f, base, sample) }),
	}
}

// Limits on planning all columns together. They affect speed, not correctness.
const (
	cheapTerms  = 1 << 10 // take no time to plan
	safeTerms   = 1 << 18 // need no closer estimate
	mostTerms   = 1 << 22 // take seconds to plan, and some 100 MB
	payback     = 300     // operations on rows, for each term, at which a fit gains what planning costs
	manyColumns = 25      // beyond so many, the terms of each column cost more to plan than they gain
	maxWhole    = 1 << 24
	maxTables   = 1 << 17 // entries that stay in the cache from one tile to the next

	chainTerms   = 1 << 14 // from so many terms on, looking for intermediates adds little to planning
	chainPayback = 100     // as payback, for the fewer terms of a column in the intermediates
	chainGain    = 2       // by which their plan must be smaller, to make up for the chain rule
)

// fitsMemory reports whether so many columns, each with the arrays of a plan, can be computed together.
func fitsMemory(cost plan.Cost, columns int) bool {
	return cost.Whole*columns <= maxWhole && cost.Tables*columns <= maxTables
}

// worthUnrolling reports whether to plan all columns of a Jacobian together, given
// the routines for the function alone and for it with one column. Doing so shares
// the function's own work among the columns, and skips what is known to be zero
// or symmetric; but the plan, and the time to make it, grow with their number.
func worthUnrolling(ctx context.Context, base, sample lazy, columns int) (bool, error) {
	r, err := base.get(ctx)
	if err != nil {
		return false, err
	}
	switch cost := r.plan.Cost; {
	case !fitsMemory(cost, columns):
		return false, nil
	case cost.Terms*columns <= cheapTerms:
		return true, nil
	case cost.RowWork < payback*cost.Terms*max(1, columns/manyColumns):
		return false, nil
	case cost.Terms*columns <= safeTerms:
		return true, nil
	}
	one, err := sample.get(ctx)
	return err == nil && (one.plan.Terms-r.plan.Terms)*columns <= mostTerms, err
}

// chainIfCheaper returns the chain for the Jacobian of gradient if its plan is much smaller than that
// of the columns in x, and pays for itself. base and sample are as for [worthUnrolling].
func (c *compiler) chainIfCheaper(ctx context.Context, gradient func() *ir.Node, base, sample lazy) (*chain, error) {
	r, err := base.get(ctx)
	if err != nil {
		return nil, err
	}
	cost, n := r.plan.Cost, c.x.Size()
	if cost.Terms*n < chainTerms || cost.RowWork < chainPayback*cost.Terms || !fitsMemory(cost, n) {
		return nil, nil
	}
	u, err := c.intermediates(ctx)
	if err != nil || u.size == 0 || !fitsMemory(cost, u.size) || u.size*max(u.size, n) > maxWhole {
		return nil, err
	}
	direct, err := sample.get(ctx)
	if err != nil {
		return nil, err
	}
	chained, err := c.lazily(nil, func(*ir.Node) []*ir.Node { return append(u.columns(u.size/2, u.size/2+1), c.y, gradient()) }).get(ctx)
	if err != nil {
		return nil, err
	}
	terms, work := (chained.plan.Terms-cost.Terms)*u.size, (chained.plan.RowWork-cost.RowWork)*u.size
	if terms > mostTerms || payback*terms > cost.RowWork*n ||
		chainGain*terms > (direct.plan.Terms-cost.Terms)*n || work > (direct.plan.RowWork-cost.RowWork)*n {
		return nil, nil
	}
	return c.newChain(u), nil
}
