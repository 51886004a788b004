package ir

import (
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/dense"
)

// view says how a kernel reads the matrices of an argument: transposed or not, and then which part.
type view struct{ transposed, lower, upper bool }

// of returns the view, as yet of no memory, of a matrix that is rows×cols as it is seen.
func (v view) of(rows, cols int) dense.Matrix {
	m := dense.Unbound(rows, cols)
	if v.transposed {
		m = dense.Unbound(cols, rows).T()
	}
	if v.lower {
		m = m.Lower()
	}
	if v.upper {
		m = m.Upper()
	}
	return m
}

// flipped returns the view of the transpose.
func (v view) flipped() view { return view{transposed: !v.transposed, lower: v.upper, upper: v.lower} }

func isTranspose(x *Node) bool { return x.Op == SwapOp{A: -2, B: -1} }

// viewOf returns the node that x is a transpose or a triangle of, and that view.
func viewOf(x *Node) (*Node, view) {
	switch {
	case isTranspose(x):
		base, v := viewOf(x.Args[0])
		return base, v.flipped()
	case isFactor(x):
		return x, view{lower: true}
	case x.Op == &Where && x.Args[2].Op == NumOp{Absent: true} && slices.Equal(x.Args[1].Shape, x.Shape):
		if lower, upper := x.Args[0].Op == &inLower, x.Args[0].Op == &inUpper; (lower || upper) && x.Args[0].Size() > 1 {
			base, v := viewOf(x.Args[1])
			return base, view{transposed: v.transposed, lower: v.lower || lower, upper: v.upper || upper}
		}
	}
	return x, view{}
}

// viewReader is implemented by Ops whose kernels can read their two arguments through views.
type viewReader interface {
	// kernelOn returns the kernel of n, whose arguments are to be seen through a and b.
	kernelOn(n *Node, a, b view) Kernel
}

// viewingOp is an operation with the views of its arguments.
type viewingOp struct {
	flat
	op   viewReader
	a, b view
}

func (o viewingOp) Kernel(n *Node) Kernel { return o.op.kernelOn(n, o.a, o.b) }

// WithViews returns a node with the value of n whose kernel reads transposes and
// triangles where they lie, and skips their zeros. It belongs to no graph, and serves only to be computed.
func WithViews(n *Node) *Node {
	op, ok := n.Op.(viewReader)
	if !ok {
		return n
	}
	a, aView := viewOf(n.Args[0])
	if solve, ok := op.(TriSolveOp); ok && (solve.Upper && aView.lower || !solve.Upper && aView.upper) {
		a, aView = n.Args[0], view{} // the other triangle leaves only a diagonal, which is no view
	}
	b, bView := viewOf(n.Args[1])
	return &Node{Op: viewingOp{op: op, a: aView, b: bView}, Args: []*Node{a, b}, Shape: n.Shape, Static: n.Static}
}
