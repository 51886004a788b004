package plan

import "github.com/paramcook/paramcook/internal/compiler/ir"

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
		if data, err = evaluate(n, u.constants); err != nil {
			u.fail(err)
			return nil
		}
		u.constants[n] = data
	}
	return data
}

// evaluate plans n if it comes from large arrays, each of which the plain evaluator would store.
// It plans a maximum too, which must equal one of the rows as a plan rounds them.
func evaluate(n *ir.Node, constants Constants) ([]float64, error) {
	if _, isPeak := n.Op.(ir.ReduceMaxOp); len(n.Args) == 0 || !isPeak && ir.Largest(n) <= maxWidth {
		return ir.Eval(n, nil)
	}
	u := newUnroller([]*ir.Node{n}, constants)
	u.once = true
	p, err := u.plan(nil, []*ir.Node{n})
	if err != nil {
		return nil, err
	}
	m := p.Machine()
	return m.Output(0), m.Run()
}
