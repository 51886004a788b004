package ir

import "slices"

// batchRule is implemented by Ops that do not run unchanged over one more leading axis.
type batchRule interface {
	// batch returns n over all steps. At least one argument differs from step to step.
	batch(b *batcher, n *Node) *Node
}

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

func (b *batcher) spreadAll(nodes []*Node) (all []*Node) {
	for _, n := range nodes {
		all = append(all, b.spread(n))
	}
	return all
}

// lift returns n over all steps, or nil if it is the same at each.
func (b *batcher) lift(n *Node) *Node {
	m, ok := b.over[n]
	if ok || n.Static || !slices.ContainsFunc(n.Args, func(a *Node) bool { return b.lift(a) != nil }) {
		b.over[n] = m
	} else if rule, has := n.Op.(batchRule); has {
		b.over[n] = rule.batch(b, n)
	} else {
		b.over[n] = b.repeat(n)
	}
	return b.over[n]
}

// repeat applies the operation of n to all steps. Axes count from the end, so it needs no change.
func (b *batcher) repeat(n *Node) *Node { return n.Graph.node(n.Op, b.wide(n.Shape), b.aligned(n)...) }

// aligned returns the arguments of n with the axis of steps in the same place in all that have it.
func (b *batcher) aligned(n *Node) []*Node {
	args := slices.Clone(n.Args)
	for i, a := range args {
		if _, isAlias := n.Op.(Alias); isAlias && i == 0 {
			args[i] = b.spread(a)
		} else if m := b.lift(a); m != nil {
			args[i] = Reshape(m, b.wide(a.Shape.padded(len(n.Shape)))...)
		}
	}
	return args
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
