package ir

// Forward differentiates in forward mode along one direction.
type Forward struct {
	tangents map[*Node]*Node // nil for a node that does not change
	newest   int             // the greatest ID of the independent variables
}

// NewForward returns the differentiation in which each node of wrt changes by
// the matching node of along.
func NewForward(wrt, along []*Node) *Forward {
	f := &Forward{tangents: make(map[*Node]*Node), newest: newestID(wrt)}
	for i, x := range wrt {
		f.tangents[x] = along[i]
	}
	return f
}

// Tangent returns the change in y.
func (f *Forward) Tangent(y *Node) *Node { return orZero(f.change(y), y) }

func (f *Forward) change(n *Node) *Node {
	t, ok := f.tangents[n]
	if ok {
		return t
	}
	if s, ok := shortcutTo(n, f.newest); ok {
		if t = s.tangent(f.change); t != nil {
			t = Reshape(t, n.Shape...)
		}
		f.tangents[n] = t
		return t
	}
	var d []*Node
	for i, a := range n.Args {
		if n.differentiates(i) {
			if da := f.change(a); da != nil {
				if d == nil {
					d = make([]*Node, len(n.Args))
				}
				d[i] = da
			}
		}
	}
	if d != nil {
		t = Broadcast(n.Op.tangent(n, d), n.Shape)
	}
	f.tangents[n] = t
	return t
}

// plus adds two terms, either of which may be nil.
func plus(a, b *Node) *Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return a.Add(b)
}

// orZero returns d, or zeros shaped as like if d is nil.
func orZero(d, like *Node) *Node {
	if d == nil {
		return like.Graph.Zeros(like.Shape...)
	}
	return d
}

// Column returns the derivative of y with respect to entry j of the vector x. The slices of x
// that lack that entry are constants, so nothing is computed for them however long they are.
func Column(y, x *Node, j int) *Node {
	f := NewForward([]*Node{x}, []*Node{x.Graph.Unit(j, x.Size())})
	order, _ := between(y, []*Node{x})
	for _, n := range order {
		if op, ok := n.Op.(SliceOp); ok && n.Args[0] == x {
			if f.tangents[n] = nil; op.Start <= j && j < op.Start+n.Size() {
				f.tangents[n] = x.Graph.Unit(j-op.Start, n.Size())
			}
		}
	}
	return f.Tangent(y)
}

// Tangents returns the change in y as x moves along each of the directions, which lie along their first axis.
// What does not depend on the direction is computed once.
func Tangents(y, x, directions *Node) *Node {
	return batched([]*Node{directions}, func(along []*Node) *Node { return NewForward([]*Node{x}, along).Tangent(y) })
}

// LargestTangent returns the size of the largest array that [Tangents] needs for each direction.
func LargestTangent(y, x *Node) (size int) {
	direction := x.Graph.Input(x.Shape...)
	depends := dependents(direction)
	for _, n := range Sorted(NewForward([]*Node{x}, []*Node{direction}).Tangent(y)) {
		if depends(n) {
			size = max(size, n.Size())
		}
	}
	return max(size, x.Size())
}
