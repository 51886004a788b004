package ir

import "slices"

// maxSpeltOut is the size of the largest matrix product that a plan spells out
// entry by entry, and so sums over a long stack without storing it anyway.
const maxSpeltOut = 1 << 12

// sumOfProducts returns the sum along an axis of a stack x of large matrix products, or nil if x is none.
// Σ aₜ·bₜ is the one product [a₁ a₂ …]·[b₁; b₂; …], so the terms, such as an
// outer product for each step of a recursion, need not be stored.
func sumOfProducts(x *Node, axis int) *Node {
	var live *Node
	if x.Op == &Where && x.Args[2] == x.Graph.Zeros() { // as a cotangent is cleaned
		live, x = x.Args[0], x.Args[1]
	}
	if _, ok := x.Op.(MatMulOp); !ok || axis >= -2 || x.Shape.Len(-1)*x.Shape.Len(-2) <= maxSpeltOut {
		return nil
	}
	a, b, count := x.Args[0], x.Args[1], x.Shape.Len(axis)
	if a.Shape.Len(axis) == 1 || b.Shape.Len(axis) == 1 {
		return nil
	}
	if live != nil {
		// The mask goes to the factor whose rows or columns it picks. The other is cleared where it picks none.
		switch live = Reshape(live, live.Shape.padded(max(len(live.Shape), 2))...); {
		case live.Shape.Len(-1) == 1:
			a, b = Where.Of(live, a, x.Graph.Zeros()), masked(b, Sum(live, -2))
		case live.Shape.Len(-2) == 1:
			a, b = masked(a, Sum(live, -1)), Where.Of(live, b, x.Graph.Zeros())
		default:
			return nil
		}
	}
	// joined lays the matrices of m one below the other.
	joined := func(m *Node) *Node {
		return Reshape(MoveAxis(m, axis, -3), m.Shape.With(axis, 1).With(-2, count*m.Shape.Len(-2))...)
	}
	return MatMul(joined(a.T()).T(), joined(b))
}

// sharedMask returns live, but for a large matrix x that a whole stack shares it passes what any
// member of the stack uses, so that x is not copied for each. NaN there spoils the result anyway.
func sharedMask(x, live *Node) *Node {
	if x.Shape.Len(-1)*x.Shape.Len(-2) <= maxSpeltOut {
		return live
	}
	return Sum(live, slices.DeleteFunc(live.Shape.Axes(), func(axis int) bool { return axis >= -2 || x.Shape.Len(axis) > 1 })...)
}
