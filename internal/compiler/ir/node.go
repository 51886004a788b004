package ir

import (
	"context"
	"hash/maphash"
	"slices"
	"sync"
)

// Op is a primitive operation. Ops are comparable, and equal Ops on the same
// arguments give the same node.
type Op interface {
	// Kernel returns a function that computes n. It may hold scratch space,
	// so each goroutine needs its own.
	Kernel(n *Node) Kernel
	// tangent returns the change in n given the changes d in its arguments.
	// A nil change is zero; at least one is not nil.
	tangent(n *Node, d []*Node) *Node
	// adjoint returns a function that pulls g back to argument i.
	adjoint(n *Node, g cotangent) func(i int) cotangent
}

// Kernel computes the entries of a node from those of its arguments, without allocating. Once ctx is
// done it soon returns, perhaps with no error and any values in dst, so its caller must ask ctx.
type Kernel func(ctx context.Context, dst []float64, args [][]float64) error

// opaque is implemented by Ops with arguments that no derivative flows through.
type opaque interface {
	ignores(arg int) bool
}

// flat is embedded by Ops that have no derivative with respect to any argument.
type flat struct{}

func (flat) ignores(int) bool                               { return true }
func (flat) tangent(*Node, []*Node) *Node                   { return nil }
func (flat) adjoint(*Node, cotangent) func(i int) cotangent { return nil }

// Node is an array computed by one primitive. Nodes are immutable.
type Node struct {
	Graph  *Graph
	ID     int // greater than the IDs of the arguments
	Op     Op
	Args   []*Node
	Shape  Shape
	Static bool // no [Input] is beneath it

	hash uint64   // of Op, Args and Shape
	few  [3]*Node // holds Args if they fit
}

// Graph makes nodes, and makes each distinct one once. The zero value is ready
// to use. Making nodes is not safe for concurrent use; reading them is.
type Graph struct {
	// Notes, if not nil, is where the formulas that build in the graph report to its owner.
	Notes any

	known []*Node // a hash table with linear probing, at most half full
	count int
	ctx   context.Context // see [Graph.Under]; nil outside it
}

var opSeed = maphash.MakeSeed()

// Len returns the number of nodes made so far.
func (g *Graph) Len() int { return g.count }

// Node returns the node that applies op to args. The caller answers for its shape.
func (g *Graph) Node(op Op, shape Shape, args ...*Node) *Node { return g.node(op, shape, args...) }

func (g *Graph) node(op Op, shape Shape, args ...*Node) *Node {
	const prime = 0x9e3779b97f4a7c15
	g.poll()
	hash := maphash.Comparable(opSeed, op)
	for _, n := range shape {
		hash = (hash + uint64(n)) * prime
	}
	_, isInput := op.(*InputOp)
	static := !isInput
	for _, a := range args {
		hash = (hash + uint64(a.ID)) * prime
		static = static && a.Static
	}
	if 2*g.count >= len(g.known) {
		g.checkGrowth()
		old := g.known
		g.known = make([]*Node, max(2*len(old), 64))
		for _, n := range old {
			if n != nil {
				*g.slot(n.hash, n.Op, n.Shape, n.Args) = n
			}
		}
	}
	slot := g.slot(hash, op, shape, args)
	if *slot == nil {
		shape.Check()
		n := &Node{Graph: g, ID: g.count, Op: op, Shape: shape, Static: static, hash: hash}
		n.Args = slices.Clip(append(n.few[:0], args...))
		*slot, g.count = n, g.count+1
	}
	return *slot
}

// slot returns the place of a node in the table, or else an empty place for it.
func (g *Graph) slot(hash uint64, op Op, shape Shape, args []*Node) **Node {
	for i := hash >> 32; ; i++ {
		slot := &g.known[i&uint64(len(g.known)-1)]
		if n := *slot; n == nil || n.hash == hash && n.Op == op && slices.Equal(n.Args, args) && slices.Equal(n.Shape, shape) {
			return slot
		}
	}
}

// Size returns the number of entries.
func (n *Node) Size() int { return n.Shape.Size() }

// Operands returns the arguments that the value of n is computed from.
func (n *Node) Operands() []*Node {
	if _, ok := n.Op.(Alias); ok {
		return n.Args[:1]
	}
	return n.Args
}

// differentiates reports whether derivatives flow through argument i.
func (n *Node) differentiates(i int) bool {
	o, ok := n.Op.(opaque)
	return !n.Args[i].Static && !(ok && o.ignores(i))
}

// Sorted returns the nodes that the values of roots, all of one graph, are computed from, operands first.
func Sorted(roots ...*Node) []*Node {
	s := sorters.Get().(*sorter)
	if last := newestID(roots); len(s.seen) <= last {
		s.seen = make([]bool, 2*last+1)
	}
	for _, n := range roots {
		s.visit(n)
	}
	order := slices.Clone(s.order)
	for i, n := range order {
		s.seen[n.ID], s.order[i] = false, nil
	}
	s.order = s.order[:0]
	sorters.Put(s)
	return order
}

// sorter is the memory of Sorted. It is kept, so that sorting a few nodes of a large graph is quick.
type sorter struct {
	seen  []bool // by ID
	order []*Node
}

var sorters = sync.Pool{New: func() any { return new(sorter) }}

func (s *sorter) visit(n *Node) {
	if !s.seen[n.ID] {
		s.seen[n.ID] = true
		for _, a := range n.Operands() {
			s.visit(a)
		}
		s.order = append(s.order, n)
	}
}

// Largest returns the size of the largest array that the value of n is computed from.
func Largest(n *Node) (size int) {
	for _, m := range Sorted(n) {
		size = max(size, m.Size())
	}
	return size
}

// Work returns the number of entries that are computed for the value of n, in the steps of recursions too.
func Work(n *Node) (entries float64) {
	for _, m := range Sorted(n) {
		entries += float64(m.Size())
		if scan, ok := m.Op.(*ScanOp); ok {
			entries += float64(m.Shape[0]) * Work(scan.Body.Result)
		}
	}
	return entries
}

// Rewriter copies nodes into a graph, replacing some of them on the way.
type Rewriter struct {
	Graph *Graph
	// Replace returns what stands for n, or nil to copy n over its rewritten arguments.
	Replace func(n *Node) *Node

	done map[*Node]*Node
}

// Rewrite returns the copy of n.
func (r *Rewriter) Rewrite(n *Node) *Node {
	if m, ok := r.done[n]; ok {
		return m
	}
	m := r.Replace(n)
	if m == nil {
		args := make([]*Node, len(n.Args))
		for i, a := range n.Args {
			args[i] = r.Rewrite(a)
		}
		m = r.Graph.node(n.Op, n.Shape, args...)
	}
	if r.done == nil {
		r.done = make(map[*Node]*Node)
	}
	r.done[n] = m
	return m
}
