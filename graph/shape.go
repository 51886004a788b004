package graph

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Reshape returns the entries of x under another shape. One length may be −1,
// to stand for what is left. With no shape the result is a scalar.
func Reshape(x *Node, shape ...int) *Node {
	to := ir.Shape(slices.Clone(shape))
	return unary("Reshape", func(x *ir.Node) *ir.Node {
		i := slices.Index(to, -1)
		if i < 0 {
			return ir.Reshape(x, to...)
		}
		known := to.Without(i - len(to))
		if known.Check(); x.Size()%known.Size() != 0 {
			ir.Fail("", "%d entries do not fill the shape %v", x.Size(), to)
		}
		return ir.Reshape(x, to.With(i-len(to), x.Size()/known.Size())...)
	}, x)
}

// BroadcastTo repeats x to fill the given shape.
func BroadcastTo(x *Node, shape ...int) *Node {
	to := slices.Clone(shape)
	return unary("BroadcastTo", func(x *ir.Node) *ir.Node { return ir.Broadcast(x, to) }, x)
}

// Index returns entry i along an axis, and drops the axis. A negative i counts from the end.
func Index(x *Node, axis, i int) *Node {
	return unary("Index", func(x *ir.Node) *ir.Node {
		along := x.Shape.Axis(axis)
		n := x.Shape.Len(along)
		if i < -n || i >= n {
			ir.Fail("", "index %d is out of range for axis %d, which has length %d", i, axis, n)
		}
		at := (i + n) % n
		return ir.Squeeze(ir.Slice(x, along, at, at+1), along)
	}, x)
}

// Slice returns the entries from start up to, but not including, end along an axis, which it keeps.
func Slice(x *Node, axis, start, end int) *Node {
	return unary("Slice", func(x *ir.Node) *ir.Node { return ir.Slice(x, x.Shape.Axis(axis), start, end) }, x)
}

// Flip reverses the order of the entries along an axis.
func Flip(x *Node, axis int) *Node {
	return unary("Flip", func(x *ir.Node) *ir.Node {
		along := x.Shape.Axis(axis)
		n := x.Shape.Len(along)
		return ir.Gather(x, along, x.Graph.Range(n, n-1, -1))
	}, x)
}

// Gather returns the entries of x at the given positions along an axis, as
// NumPy's take does: the axes of index replace that axis. Positions start at 0
// and may repeat. A node, such as a column of group codes, must hold whole
// numbers; one that is out of range is an error when the program is compiled or run.
func Gather[I []int | *Node](x *Node, axis int, index I) *Node {
	list, _ := any(index).([]int)
	list = slices.Clone(list)
	return indexed("Gather", func(x, index *ir.Node) *ir.Node {
		along := x.Shape.Axis(axis)
		for i, at := range list {
			if n := x.Shape.Len(along); at < 0 || at >= n {
				ir.Fail("", "index[%d] is %d, but axis %d has length %d", i, at, axis, n)
			}
		}
		at := len(x.Shape) + along
		picked := ir.Gather(x, along, ir.Reshape(index, index.Size()))
		return ir.Reshape(picked, slices.Concat(x.Shape[:at], index.Shape, x.Shape[at+1:])...)
	}, x, index)
}

// indexed applies f to x and an index, which stays in the formula if it is a list.
func indexed[I []int | *Node](name string, f func(x, index *ir.Node) *ir.Node, x *Node, index I) *Node {
	list, isList := any(index).([]int)
	if !isList {
		return binary(name, f, x, any(index).(*Node))
	}
	positions := make([]float64, len(list))
	for i, at := range list {
		positions[i] = float64(at)
	}
	c := ir.NewConst(positions)
	return unary(name, func(x *ir.Node) *ir.Node { return f(x, c.In(x.Graph, len(positions))) }, x)
}

// Concat joins arrays along an existing axis. They must agree on the others.
func Concat(axis int, xs ...*Node) *Node {
	return expr.Apply("Concat", func(_ *ir.Graph, xs []*ir.Node) *ir.Node {
		return ir.Concat(xs[0].Shape.Axis(axis), xs...)
	}, xs...)
}

// Stack joins arrays along a new axis, which is the given axis of the result.
// They are broadcast to one shape first.
func Stack(axis int, xs ...*Node) *Node {
	return expr.Apply("Stack", func(_ *ir.Graph, xs []*ir.Node) *ir.Node {
		var shape ir.Shape
		for _, x := range xs {
			shape = ir.Joint(shape, x.Shape)
		}
		if axis < -len(shape)-1 || axis > len(shape) {
			ir.Fail("", "axis %d does not exist in a result with %d axes", axis, len(shape)+1)
		}
		along := slices.Concat(shape, ir.Shape{1}).Axis(axis)
		parts := make([]*ir.Node, len(xs))
		for i, x := range xs {
			parts[i] = ir.Unsqueeze(ir.Broadcast(x, shape), along)
		}
		return ir.Concat(along, parts...)
	}, xs...)
}
