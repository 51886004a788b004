package rowwise

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// part is one of the arrays that a recursion's state holds end to end.
type part struct {
	start      int
	init, next *ir.Node

	wanted bool
	at     place
	input  *ir.Node // stands for it in the resized body
}

// partsOf takes apart the state of the recursion n, unless it is one array.
func partsOf(n *ir.Node) []*part {
	init, next := n.Args[0], n.Op.(*ir.ScanOp).Body.Result
	if init.Op != (ir.ConcatOp{Axis: -1}) || next.Op != init.Op || len(init.Shape) != 1 ||
		!slices.EqualFunc(init.Args, next.Args, func(a, b *ir.Node) bool { return a.Size() == b.Size() }) {
		return []*part{{init: init, next: next}}
	}
	parts, start := make([]*part, len(init.Args)), 0
	for i := range parts {
		parts[i], start = &part{start: start, init: init.Args[i], next: next.Args[i]}, start+init.Args[i].Size()
	}
	return parts
}

// partIn returns the part that n is of state, which holds the parts along its last axis, or nil.
func partIn(parts []*part, n, state *ir.Node) *part {
	if n == state && len(parts) == 1 {
		return parts[0]
	}
	if op, ok := n.Op.(ir.SliceOp); ok && op.Axis == -1 && n.Args[0] == state {
		for _, p := range parts {
			if p.start == op.Start && p.init.Size() == n.Shape.Len(-1) {
				return p
			}
		}
	}
	return nil
}

// scan resizes history, which is the recursion n or a part of it. The recursion
// must run within each row, as one over a panel's waves does. The parts of its
// state may have their rows in different places; those that history does not need are left out.
func (r *resizer) scan(n, history *ir.Node, at place) outcome {
	op, parts := n.Op.(*ir.ScanOp), partsOf(n)
	asked := partIn(parts, history, n)
	if asked == nil || at.axis == -len(n.Shape) {
		return outcome{obstacle: crossing}
	}
	body, places := newResizer(r.from, r.to), make(map[*ir.Node]place)
	var needed []*part
	want := func(p *part, at place) outcome {
		if !p.wanted {
			p.wanted, p.at, p.input = true, at, body.graph.Input(r.shape(p.init.Shape, at)...)
			needed = append(needed, p)
		} else if p.at != at {
			return outcome{obstacle: crossing}
		}
		return outcome{node: p.input}
	}
	body.usesData = func(n *ir.Node) bool { return !n.Static }
	body.given = func(m *ir.Node, at place) (outcome, bool) {
		if p := partIn(parts, m, op.Body.Params[0]); p != nil {
			return want(p, at), true
		}
		if _, isInput := m.Op.(*ir.InputOp); !isInput {
			return outcome{}, false
		}
		if earlier, ok := places[m]; ok && earlier != at || m == op.Body.Params[0] {
			return outcome{obstacle: crossing}, true
		}
		places[m] = at
		return outcome{node: body.graph.Input(r.shape(m.Shape, at)...)}, true
	}

	want(asked, at)
	var inits, nexts, inputs []*ir.Node
	for i := 0; i < len(needed); i++ {
		p := needed[i]
		init, next := r.resize(p.init, p.at), body.resize(p.next, p.at)
		if worst := max(init.obstacle, next.obstacle); worst != 0 {
			return outcome{obstacle: worst}
		}
		inits, nexts, inputs = append(inits, init.node), append(nexts, next.node), append(inputs, p.input)
	}
	step := repack(body.graph, inputs, nexts)
	resized, args := &ir.ScanOp{Body: step, Reverse: op.Reverse}, []*ir.Node{ir.Concat(-1, inits...)}
	for i, p := range op.Body.Params {
		if at, used := places[p]; used {
			o := r.resize(n.Args[i], at)
			if o.node == nil {
				return o
			}
			args, resized.Body.Params = append(args, o.node), append(resized.Body.Params, body.resize(p, at).node)
			if i <= op.Series {
				resized.Series++
			}
		}
	}
	states := r.graph.Node(resized, slices.Concat(n.Shape[:1], args[0].Shape), args...)
	return outcome{node: ir.Slice(states, -1, 0, inits[0].Shape.Len(-1))}
}

// repack returns the step that turns the inputs, end to end in one state, into nexts.
func repack(g *ir.Graph, inputs, nexts []*ir.Node) ir.Func {
	next := ir.Concat(-1, nexts...)
	state, pieces, start := g.Input(next.Shape...), make(map[*ir.Node]*ir.Node), 0
	for _, input := range inputs {
		end := start + input.Shape.Len(-1)
		pieces[input], start = ir.Slice(state, -1, start, end), end
	}
	rewriter := ir.Rewriter{Graph: g, Replace: func(n *ir.Node) *ir.Node { return pieces[n] }}
	return ir.Func{Params: []*ir.Node{state}, Result: rewriter.Rewrite(next)}
}
