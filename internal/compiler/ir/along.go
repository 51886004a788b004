package ir

// Use says how the slices of a node along one axis use an argument.
type Use int

const (
	// Sliced means that each slice uses only the matching slice of the argument, along the same axis.
	Sliced Use = iota
	// Whole means that every slice uses the argument alike.
	Whole
	// Mixed means that a slice uses other slices than its own, or that the operation moves the axis.
	Mixed
)

// Use tells how the slices of n along a negative axis use argument i. It errs towards Mixed.
func (n *Node) Use(i, axis int) Use {
	mixed, whole := false, n.Args[i].Shape.Len(axis) == 1
	switch op := n.Op.(type) {
	case *Elementwise, composedOp, surrogateOp, BroadcastOp:
	case SumOp:
		mixed = axis == op.Axis
	case ReduceMaxOp:
		mixed = axis == op.Axis
	case ArgMaxOp:
		mixed = axis == op.Axis
	case CumSumOp:
		mixed = axis == op.Axis
	case SliceOp:
		mixed = axis == op.Axis
	case ConcatOp:
		mixed = axis == op.Axis
	case GatherOp:
		mixed, whole = axis == op.Axis, i == 1
	case ScatterOp:
		mixed, whole = axis == op.Axis, i == 1
	case MatMulOp:
		whole = whole || axis == -1 && i == 0 || axis == -2 && i == 1
	case TriSolveOp:
		mixed, whole = axis == -2, whole || axis == -1 && i == 0
	case solveOp:
		mixed, whole = axis == -2, whole || axis == -1 && i == 1
	case CholeskyOp, LUOp, detOp, logDetOp:
		mixed = axis >= -2
	default:
		mixed = true
	}
	switch {
	case mixed:
		return Mixed
	case whole:
		return Whole
	}
	return Sliced
}

// Node returns the node that applies op to args. The caller answers for its shape.
func (g *Graph) Node(op Op, shape Shape, args ...*Node) *Node { return g.node(op, shape, args...) }
