package ir

import "slices"

// shortcut describes an array, computed from the Cholesky factor L of a large A,
// whose sums along one axis are functions of A itself:
//
//	Σᵢ log Lᵢᵢ = ½ log det A        Σᵢ (L⁻¹b)ᵢ² = bᵀA⁻¹b
//
// Where only those sums matter, both modes of differentiation go straight to A
// and b. A normal log-density then needs A⁻¹ and little else.
type shortcut struct {
	l    *Node
	b    *Node // the columns b, or nil for the logarithms
	axis int
	sums Shape // of the sums, as matrices of one row
}

// shortcutOf returns the shortcut of x, if it has one. So that it passes over none
// of the independent variables, L must be newer than the node with the ID newest.
func shortcutOf(x *Node, newest int) (s shortcut, ok bool) {
	switch {
	case x.Op == &Log:
		d := x.Args[0]
		if d.Op != (GatherOp{Axis: -1}) || d.Args[0].Op != (ReshapeOp{}) {
			return s, false
		}
		l := d.Args[0].Args[0]
		if !isLargeFactor(l) || Diagonal(l) != d {
			return s, false
		}
		s = shortcut{l: l, axis: -1, sums: stacked(l, l, 1, 1)}
	case x.Op == &Mul && x.Args[0] == x.Args[1]:
		z, axis := x.Args[0], -2
		if z.Op == (ReshapeOp{}) && len(z.Args[0].Shape) > 1 && slices.Equal(z.Shape, z.Args[0].Shape.Without(-1)) { // one column as a vector
			z, axis = z.Args[0], -1
		}
		if !isWhitened(z) {
			return s, false
		}
		s = shortcut{l: z.Args[0], b: z.Args[1], axis: axis, sums: z.Shape.With(-2, 1)}
	case x.Op == MatMulOp{} && x.Shape.Len(-1) == 1 && isWhitened(x.Args[1]) && x.Args[0] == x.Args[1].T(): // a sum already
		s = shortcut{l: x.Args[1].Args[0], b: x.Args[1].Args[1], axis: -2, sums: x.Shape}
	default:
		return s, false
	}
	return s, s.l.ID > newest
}

// shortcutTo returns the shortcut whose sums are n, if there is one.
func shortcutTo(n *Node, newest int) (s shortcut, ok bool) {
	switch op := n.Op.(type) {
	case SumOp:
		s, ok = shortcutOf(n.Args[0], newest)
		return s, ok && s.axis == op.Axis
	case MatMulOp:
		return shortcutOf(n, newest)
	}
	return s, false
}

// pullback hands the cotangents of A and b to add, given the cotangent g of x. It
// reports false, and does nothing, unless g is the same all along the axis.
func (s shortcut) pullback(x *Node, g cotangent, add func(n *Node, g cotangent)) bool {
	perSum := func(v *Node) *Node { return Reshape(Broadcast(compact(v), x.Shape.With(s.axis, 1)), s.sums...) }
	if compact(g.value).Shape.Len(s.axis) > 1 || compact(g.liveness()).Shape.Len(s.axis) > 1 {
		return false
	}
	a, sum := s.l.Args[0], cotangent{value: perSum(g.value)}
	if g.live != nil {
		sum.live = perSum(g.live)
	}
	if s.b == nil {
		add(a, unmirrored(a, cotangent{value: sum.value.Scale(0.5).Mul(definiteInverse(a)), live: sum.live}))
		return true
	}
	solution := definiteSolve(a, s.b)
	matrix, rhs := solveAdjoint(solution, sum, sum.value.Mul(solution))
	add(a, unmirrored(a, matrix).reducedTo(a.Shape, matrix.value.Shape))
	add(s.b, cotangent{value: rhs.value.Scale(2), live: rhs.live}.reducedTo(s.b.Shape, solution.Shape))
	return true
}

// tangent returns the change in the sums, or nil, given those in other nodes.
func (s shortcut) tangent(change func(*Node) *Node) *Node {
	a := s.l.Args[0]
	da := change(a)
	if s.b == nil {
		if da == nil {
			return nil
		}
		return Sum(definiteInverse(a).Mul(mirrored(a, da)), -2, -1).Scale(0.5)
	}
	solution, db := definiteSolve(a, s.b), change(s.b)
	var factor *Node
	if db != nil {
		factor = db.Scale(2)
	}
	if da != nil {
		factor = plus(factor, MatMul(mirrored(a, da), solution).Neg())
	}
	if factor == nil {
		return nil
	}
	return Sum(solution.Mul(factor), -2)
}

// newestID returns the greatest ID of the nodes.
func newestID(nodes []*Node) (id int) {
	for _, n := range nodes {
		id = max(id, n.ID)
	}
	return id
}
