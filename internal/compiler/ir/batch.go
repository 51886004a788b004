package ir

import "slices"

// batcher rewrites the nodes of one step of a loop as nodes over all its steps,
// which have one more leading axis.
type batcher struct {
	steps int
	over  map[*Node]*Node // nil for a node that is the same at every step
}

// newBatcher returns the batcher in which each node of one is an entry of the matching node of all.
func newBatcher(steps int, one, all []*Node) *batcher {
	b := &batcher{steps: steps, over: make(map[*Node]*Node)}
	for i, n := range one {
		b.over[n] = all[i]
	}
	return b
}

// batched applies f to each entry of xs along their first axis, all at once.
func batched(xs []*Node, f func(x []*Node) *Node) *Node {
	one := placeholders(xs)
	return newBatcher(xs[0].Shape[0], one, xs).spread(f(one))
}

// placeholders returns inputs shaped as the entries of xs along their first axis.
func placeholders(xs []*Node) []*Node {
	one := make([]*Node, len(xs))
	for i, x := range xs {
		one[i] = x.Graph.Input(x.Shape[1:]...)
	}
	return one
}

func (b *batcher) wide(shape Shape) Shape { return slices.Concat(Shape{b.steps}, shape) }

// spread returns n over all steps, repeating it if it is the same at each.
func (b *batcher) spread(n *Node) *Node {
	if m := b.lift(n); m != nil {
		return m
	}
	return Broadcast(n, b.wide(n.Shape))
}

// lift returns n over all steps, or nil if it is the same at each.
func (b *batcher) lift(n *Node) *Node {
	m, ok := b.over[n]
	if !ok {
		if !n.Static && slices.ContainsFunc(n.Args, func(a *Node) bool { return b.lift(a) != nil }) {
			m = b.rebuild(n)
		}
		b.over[n] = m
	}
	return m
}

func (b *batcher) rebuild(n *Node) *Node {
	args := slices.Clone(n.Args)
	switch op := n.Op.(type) {
	case *ScanOp:
		return b.scan(n, op)
	case ReshapeOp:
		return Reshape(b.lift(args[0]), b.wide(n.Shape)...)
	case GatherOp:
		if b.lift(args[1]) != nil {
			return b.gather(n, op.Axis)
		}
	case ScatterOp:
		if b.lift(args[1]) != nil {
			length := n.Shape.Len(op.Axis)
			return b.unmerged(Scatter(b.merged(args[0], op.Axis), op.Axis, b.offset(args[1], length), b.steps*length), op.Axis)
		}
	case ConcatOp:
		for i, a := range args {
			args[i] = b.spread(a)
		}
		return Concat(op.Axis, args...)
	}
	// Axes count from the end, so the same operation serves, once the new axis
	// is in the same place in every argument that has it.
	for i, a := range args {
		_, isAlias := n.Op.(Alias)
		if isAlias && i == 0 {
			args[i] = b.spread(a)
		} else if m := b.lift(a); m != nil {
			args[i] = Reshape(m, b.wide(a.Shape.padded(len(n.Shape)))...)
		}
	}
	if _, ok := n.Op.(BroadcastOp); ok {
		return Broadcast(args[0], b.wide(n.Shape))
	}
	if _, ok := n.Op.(surrogateOp); ok && len(args) == 2 {
		args[1] = b.spread(n.Args[1])
	}
	return n.Graph.node(n.Op, b.wide(n.Shape), args...)
}

// gather handles an index that changes from step to step.
func (b *batcher) gather(n *Node, axis int) *Node {
	x, index := n.Args[0], n.Args[1]
	if b.lift(x) == nil {
		return b.unmerged(Gather(x, axis, Reshape(b.lift(index), b.steps*index.Size())), axis)
	}
	return b.unmerged(Gather(b.merged(x, axis), axis, b.offset(index, x.Shape.Len(axis))), axis)
}

// merged lays the values of x at all steps end to end along axis.
func (b *batcher) merged(x *Node, axis int) *Node {
	moved := MoveAxis(b.spread(x), -len(x.Shape)-1, axis-1)
	return Reshape(moved, x.Shape.With(axis, b.steps*x.Shape.Len(axis))...)
}

// unmerged undoes merged.
func (b *batcher) unmerged(x *Node, axis int) *Node {
	shape := x.Shape.With(axis, x.Shape.Len(axis)/b.steps)
	return MoveAxis(Reshape(x, slices.Insert(shape, len(shape)+axis, b.steps)...), axis-1, -len(shape)-1)
}

// offset turns positions along an axis of the given length into positions along
// the merged axis. One that is out of range stays so.
func (b *batcher) offset(index *Node, length int) *Node {
	at := b.lift(index)
	starts := Unsqueeze(at.Graph.Ints(b.steps, func(i int) int { return i * length }), -1)
	inside := LessEqual.Of(at.Num(0), at).Mul(Less.Of(at, at.Num(float64(length))))
	return Reshape(Where.Of(inside, at.Add(starts), at.Num(-1)), at.Size())
}

// scan runs the recursion n for all steps of the outer loop side by side.
func (b *batcher) scan(n *Node, op *ScanOp) *Node {
	swapLeading := func(x *Node) *Node { return Swap(x, -len(x.Shape), 1-len(x.Shape)) }
	var xs, fixed []*Node
	for _, x := range op.series(n.Args) {
		xs = append(xs, swapLeading(b.spread(x)))
	}
	for _, x := range op.fixed(n.Args) {
		fixed = append(fixed, b.spread(x))
	}
	return swapLeading(Scan(b.spread(n.Args[0]), xs, n.Shape[0], op.Reverse, func(state *Node, x []*Node) *Node {
		return batched(slices.Concat([]*Node{state}, x, fixed), op.Body.Call)
	}))
}
