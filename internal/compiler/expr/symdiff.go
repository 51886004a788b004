package expr

import (
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

func (o *op) DiffWRT(int) []bool { return o.variable }

// SymDiff gives Gorgonia's Grad one node per argument, whose formula is the pullback of o's.
func (o *op) SymDiff(args gorgonia.Nodes, _, grad *gorgonia.Node) (grads gorgonia.Nodes, err error) {
	selected := selective(grad, make(map[*gorgonia.Node]bool))
	selects := slices.ContainsFunc(ir.Sorted(o.instance(new(ir.Graph)).Result), func(n *ir.Node) bool {
		switch n.Op.(type) {
		case ir.SliceOp, ir.GatherOp, ir.ReduceMaxOp:
			return true
		}
		return n.Op == &ir.Where
	})
	grads = make(gorgonia.Nodes, len(args))
	err = ir.Try(func() {
		for i := range args {
			if o.variable[i] {
				back := &op{name: "∇" + o.name, formula: o.pullback(i, selected), selective: selected || selects}
				grads[i] = newNode(grad.Graph(), back, append(slices.Clone(args), grad))
			}
		}
	})
	return grads, err
}

// pullback returns the formula for the gradient of argument i, given the arguments and then the result's gradient.
func (o *op) pullback(i int, selected bool) Formula {
	return func(g *ir.Graph, args []*ir.Node) *ir.Node {
		args, seed := slices.Clone(args[:len(args)-1]), args[len(args)-1]
		args[i] = ir.Distinct(args[i])
		return ir.Pullback(o.formula(g, args), conform(seed, o.shape), selected, args[i])[0]
	}
}

// selective reports whether the gradient n has come back through a selection.
// Gorgonia passes on nothing but its value, so its zeros must then stand for the
// entries that were passed over.
func selective(n *gorgonia.Node, seen map[*gorgonia.Node]bool) bool {
	if o, ok := n.Op().(*op); ok {
		return o.selective
	}
	if seen[n] {
		return false
	}
	seen[n] = true
	return slices.ContainsFunc(Operands(n), func(c *gorgonia.Node) bool { return selective(c, seen) })
}

// conform gives x the exact shape that Gorgonia's looser rules accept it for:
// they take (1) for a scalar, and (n) for (n, 1) or (1, n).
func conform(x *ir.Node, shape ir.Shape) *ir.Node {
	if x.Size() == 1 {
		return ir.Broadcast(ir.Reshape(x), shape)
	}
	return ir.Reshape(x, shape...)
}
