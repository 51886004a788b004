package ir

// NoAxis stands for the axis of an argument that every slice of a node uses whole.
const NoAxis = 0

// axisRule is implemented by Ops that keep the slices along some axis apart. Any other mixes them all.
type axisRule interface {
	// follow is [Node.Follow], but also returns an axis along which the argument is broadcast.
	follow(n *Node, i, axis int) (inside int, ok bool)
}

// Follow tells how a negative axis of n passes to argument i: slice k of n uses
// only slice k along the argument's axis inside or, if that is NoAxis, all slices
// use the argument alike. If neither is known to hold, ok is false.
func (n *Node) Follow(i, axis int) (inside int, ok bool) {
	if axis == NoAxis {
		return NoAxis, true
	}
	if rule, has := n.Op.(axisRule); has {
		inside, ok = rule.follow(n, i, axis)
	}
	if !ok || inside == NoAxis || n.Args[i].Shape.Len(inside) == 1 {
		return NoAxis, ok
	}
	return inside, true
}

// unless returns axis, or NoAxis if the argument is used whole.
func unless(whole bool, axis int) int {
	if whole {
		return NoAxis
	}
	return axis
}

// broadcastShape returns the shape that argument i is broadcast to when n is computed.
func (n *Node) broadcastShape(i int) Shape {
	shape := n.Args[i].Shape
	rule, has := n.Op.(axisRule)
	for axis := -len(n.Shape); has && axis < 0; axis++ {
		if inside, ok := rule.follow(n, i, axis); ok && inside == axis {
			shape = shape.padded(max(len(shape), -axis)).With(axis, n.Shape.Len(axis))
		}
	}
	return shape
}
