package plan

import (
	"context"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Work on data alone is done once, while planning, if its result is small or
// slow to get. Quick work per row is repeated instead, so that it needs no memory.

// Constants keeps the arrays computed from data alone, for the plans of one graph to share.
type Constants map[*ir.Node][]float64

// precomputes reports whether n, if it has to be stored, is computed now.
func (u *unroller) precomputes(n *ir.Node) bool {
	return n.Static && (!u.once || len(n.Args) == 0)
}

// value computes a static node.
func (u *unroller) value(n *ir.Node) []float64 {
	if op, ok := n.Op.(*ir.ConstOp); ok {
		return op.Data
	}
	data, ok := u.constants[n]
	if !ok {
		var err error
		data, err = evaluate(u.ctx, n, u.constants)
		ir.Interrupt(err)
		u.constants[n] = data
	}
	return data
}

// evaluate plans n if it comes from large arrays, each of which the plain evaluator would store.
// It plans a maximum too, which must equal one of the rows as a plan rounds them.
func evaluate(ctx context.Context, n *ir.Node, constants Constants) ([]float64, error) {
	if _, isPeak := n.Op.(ir.ReduceMaxOp); len(n.Args) == 0 || !isPeak && ir.Largest(n) <= maxWidth {
		return ir.EvalContext(ctx, n, nil)
	}
	u := newUnroller(ctx, []*ir.Node{n}, constants)
	u.once = true
	p := u.plan(nil, []*ir.Node{n})
	m, err := p.Machine(ctx)
	if err != nil {
		return nil, err
	}
	if err := m.Run(ctx); err != nil {
		return nil, err
	}
	if p.arrays[p.outputs[0]].size > 0 { // it outlives the machine, whose charge covered it
		memory.Adopt(ctx, m.Output(0))
	}
	return m.Output(0), nil
}
