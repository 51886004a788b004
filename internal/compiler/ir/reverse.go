package ir

import "slices"

// Pullback differentiates in reverse mode. It returns the derivatives of
// Σ seed·y with respect to each node of wrt, treating those as independent.
// If selective is set, the entries of y where seed is 0 are left out of the sum,
// so they may be NaN or infinite.
func Pullback(y, seed *Node, selective bool, wrt ...*Node) []*Node {
	var live *Node
	if selective {
		live = NotEqual.Of(seed, seed.Num(0))
	}
	pulled := pullback(y, cotangent{value: seed, live: live}, wrt, nil)
	grads := make([]*Node, len(wrt))
	for i, g := range pulled {
		grads[i] = Broadcast(g.cleaned(), wrt[i].Shape)
	}
	return grads
}

// Gradient returns the derivative of the scalar y with respect to x.
func Gradient(y, x *Node) *Node { return Pullback(y, y.Num(1), false, x)[0] }

// visitor is shown each node on the way back from a result, with the result's derivative with respect to it.
type visitor func(n *Node, g cotangent)

// pullback returns the cotangents of wrt, given that of y. visit may be nil.
func pullback(y *Node, seed cotangent, wrt []*Node, visit visitor) []cotangent {
	order, active := between(y, wrt)
	terms := make(map[*Node][]cotangent, len(order)+len(wrt))
	terms[y] = []cotangent{seed}
	add := func(n *Node, g cotangent) { terms[n] = append(terms[n], g) }
	newest := newestID(wrt)
	for _, n := range slices.Backward(order) {
		if len(terms[n]) == 0 { // shortcuts have passed over it
			continue
		}
		sum := total(n, terms[n])
		back := visit.adjoint(n, sum)
		if s, ok := shortcutOf(n, newest); ok && s.pullback(n, sum, add) {
			continue
		}
		for i, a := range n.Args {
			if !active[a] || !n.differentiates(i) {
				continue
			}
			g := back(i)
			if g.part == nil {
				g = g.reducedTo(a.Shape, n.broadcastShape(i))
			}
			add(a, g)
		}
	}
	pulled := make([]cotangent, len(wrt))
	for i, x := range wrt {
		pulled[i] = cotangent{value: x.Graph.Zeros()}
		if len(terms[x]) > 0 {
			pulled[i] = total(x, terms[x])
		}
	}
	return pulled
}

// adjoint applies the rule of n, and visits n or, if it is a recursion, the nodes of its steps.
func (visit visitor) adjoint(n *Node, g cotangent) func(int) cotangent {
	if scan, ok := n.Op.(*ScanOp); ok {
		return scan.visitingAdjoint(n, g, visit)
	}
	if visit != nil {
		visit(n, g)
	}
	return n.Op.adjoint(n, g)
}

// between returns the nodes through which y depends on wrt, arguments first,
// and the set of those together with wrt.
func between(y *Node, wrt []*Node) (order []*Node, active map[*Node]bool) {
	active = make(map[*Node]bool)
	first := y.ID
	for _, x := range wrt {
		active[x], first = true, min(first, x.ID)
	}
	var visit func(n *Node) bool
	visit = func(n *Node) bool {
		is, seen := active[n]
		if seen || n.ID < first {
			return is
		}
		for i, a := range n.Args {
			if n.differentiates(i) && visit(a) {
				is = true
			}
		}
		if active[n] = is; is {
			order = append(order, n)
		}
		return is
	}
	visit(y)
	return order, active
}
