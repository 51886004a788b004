package expr

import (
	"fmt"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Input returns a new float64 variable of g. Its name starts with prefix and is
// unique, since Gorgonia takes variables of one name and shape for the same node.
func Input(g *gorgonia.ExprGraph, prefix string, shape ...int) *gorgonia.Node {
	name := fmt.Sprintf("%s#%d", prefix, serials.Add(1))
	return gorgonia.NewUniqueNode(gorgonia.WithType(typeOf(shape)), gorgonia.In(g), gorgonia.WithShape(shape...), gorgonia.WithName(name))
}

// Lowering reads Gorgonia nodes into one graph of primitives.
type Lowering struct {
	Graph *ir.Graph
	// Nodes holds what each node read so far has become. Entries made beforehand
	// give the inputs; any other variable stands for its present value.
	Nodes map[*gorgonia.Node]*ir.Node
}

// NewLowering returns a lowering into g.
func NewLowering(g *ir.Graph) *Lowering {
	return &Lowering{Graph: g, Nodes: make(map[*gorgonia.Node]*ir.Node)}
}

// Lower returns n in primitives. It panics with an [*ir.Error] at an operation that it does not know.
// Under [ir.Graph.Under], it ends with its context.
func (l *Lowering) Lower(n *gorgonia.Node) *ir.Node {
	if m, ok := l.Nodes[n]; ok {
		return m
	}
	var args []*ir.Node
	for _, c := range Operands(n) {
		args = append(args, l.Lower(c))
	}
	var m *ir.Node
	if o, ours := n.Op().(*op); ours {
		if o.placeholder {
			ir.Fail(o.name, "a node of its step is used outside the step; return it from the step, after the state")
		}
		m = o.formula(l.Graph, args)
	} else {
		m = lowerForeign(l.Graph, n, args)
	}
	l.Nodes[n] = m
	return m
}

// Captured returns the nodes that outputs use and that do not depend on any of
// params, leaving out those that only other such nodes use.
func Captured(outputs, params []*gorgonia.Node) (captured []*gorgonia.Node) {
	inside, listed := make(map[*gorgonia.Node]bool), make(map[*gorgonia.Node]bool)
	first := params[0].ID()
	for _, p := range params {
		inside[p], first = true, min(first, p.ID())
	}
	capture := func(n *gorgonia.Node) {
		if !inside[n] && !listed[n] {
			captured, listed[n] = append(captured, n), true
		}
	}
	var visit func(n *gorgonia.Node) bool
	visit = func(n *gorgonia.Node) bool {
		is, seen := inside[n]
		if seen || n.ID() < first {
			return is
		}
		args := Operands(n)
		for _, c := range args {
			is = visit(c) || is
		}
		if inside[n] = is; is {
			for _, c := range args {
				capture(c)
			}
		}
		return is
	}
	for _, n := range outputs {
		visit(n)
		capture(n)
	}
	return captured
}
