package ir

import (
	"context"
	"sync"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Elementwise is a primitive applied entry by entry to one, two or three
// arguments, which are broadcast together. Its address is its identity: keep it
// in a package variable, and assign that in an init function if its rule refers
// to itself.
type Elementwise struct {
	Name string
	// Scalar computes one entry. Operands past the last argument are arbitrary.
	Scalar func(a, b, c float64) float64
	// Vector, if not nil, computes many entries at once with the same results.
	Vector func(dst, a, b, c []float64)
	// Costly tells that Vector takes several times as long as an exponential.
	Costly bool
	// Value stands in for Scalar and Vector when the value is best composed from
	// other primitives and only the derivative needs a rule of its own.
	Value func(args []*Node) *Node
	// Partial returns g times the derivative of y with respect to args[i].
	// It is nil for a piecewise constant function.
	Partial func(args []*Node, y *Node, i int, g *Node) *Node

	// slowMap, if not nil, does the work of Map for a primitive that still counts as slow.
	slowMap func(ctx context.Context, dst, a, b, c []float64)
}

// Unary returns the primitive y = f(x) with derivative slope(x, y).
func Unary(name string, f func(float64) float64, slope func(x, y *Node) *Node) Elementwise {
	e := Elementwise{Name: name, Scalar: func(a, _, _ float64) float64 { return f(a) }}
	if slope != nil {
		e.Partial = func(args []*Node, y *Node, _ int, g *Node) *Node { return g.Mul(slope(args[0], y)) }
	}
	return e
}

// composed is like [Unary], for a value that is made of other primitives.
func composed(name string, value func(x *Node) *Node, slope func(x, y *Node) *Node) Elementwise {
	e := Unary(name, nil, slope)
	e.Scalar, e.Value = nil, func(args []*Node) *Node { return value(args[0]) }
	return e
}

// Binary returns the primitive y = f(a, b) with derivatives da(a, b, y) and db(a, b, y).
func Binary(name string, f func(a, b float64) float64, da, db func(a, b, y *Node) *Node) Elementwise {
	e := Elementwise{Name: name, Scalar: func(a, b, _ float64) float64 { return f(a, b) }}
	if da != nil {
		e.Partial = func(args []*Node, y *Node, i int, g *Node) *Node {
			if i == 0 {
				return g.Mul(da(args[0], args[1], y))
			}
			return g.Mul(db(args[0], args[1], y))
		}
	}
	return e
}

// Family is a sequence of primitives, such as the derivatives of one function, each made at its first use.
type Family struct {
	Define  func(n int) Elementwise
	members sync.Map
}

// Of applies member n.
func (f *Family) Of(n int, args ...*Node) *Node {
	e, ok := f.members.Load(n)
	if !ok {
		e, _ = f.members.LoadOrStore(n, new(f.Define(n)))
	}
	return e.(*Elementwise).Of(args...)
}

// Slow reports whether e is worth a column of memory, so that it is computed only once on data.
func (e *Elementwise) Slow() bool { return e.Vector == nil || e.Costly }

// Unbounded reports whether even one entry may take long, as a user's function or a sum over a count may.
func (e *Elementwise) Unbounded() bool { return e.slowMap != nil }

// WithCostly returns e with a Vector that is Costly.
func (e Elementwise) WithCostly(vector func(dst, a, b, c []float64)) Elementwise {
	e.Vector, e.Costly = vector, true
	return e
}

// costly1 is WithCostly for a kernel of one operand.
func (e Elementwise) costly1(k func(dst, a []float64)) Elementwise {
	return e.WithCostly(e.on1(k).Vector)
}

// on1 returns e with a vector kernel of one operand.
func (e Elementwise) on1(k func(dst, a []float64)) Elementwise {
	e.Vector = func(dst, a, _, _ []float64) { k(dst, a) }
	return e
}

// on2 returns e with a vector kernel of two operands.
func (e Elementwise) on2(k func(dst, a, b []float64)) Elementwise {
	e.Vector = func(dst, a, b, _ []float64) { k(dst, a, b) }
	return e
}

// Of applies e. Work is done before broadcasting, on as few entries as possible.
func (e *Elementwise) Of(args ...*Node) *Node {
	small, least, full := compacted(args)
	return Broadcast(e.apply(least, small), full)
}

// compacted returns args without their broadcasts, the shape that those broadcast to, and the one that args do.
func compacted(args []*Node) (small []*Node, least, full Shape) {
	small = make([]*Node, len(args))
	for i, a := range args {
		small[i] = compact(a)
		full, least = Joint(full, a.Shape), Joint(least, small[i].Shape)
	}
	return small, least, full
}

func (e *Elementwise) apply(shape Shape, args []*Node) *Node {
	g := args[0].Graph
	if stable := e.stabilized(args); stable != nil {
		return Broadcast(stable, shape)
	}
	switch {
	case e.Value != nil:
		return g.node(composedOp{rule: e}, shape, append([]*Node{Broadcast(e.Value(args), shape)}, args...)...)
	case e == &Mul && args[0].IsNum(1):
		return args[1]
	case (e == &Mul || e == &Div) && args[1].IsNum(1):
		return args[0]
	case e == &Where && args[0].IsNum(0):
		return args[2]
	case e == &Where && args[0].IsNum(1):
		return args[1]
	}
	var v [3]float64
	for i, a := range args {
		num, ok := a.Op.(NumOp)
		if !ok || num.Absent {
			return g.node(e, shape, args...)
		}
		v[i] = num.Value()
	}
	return g.Num(e.Scalar(v[0], v[1], v[2]))
}

// Map computes e on slices as long as dst. Operands past the last argument are
// ignored, but must be that long too. Without a Vector, it stops early if ctx is done.
func (e *Elementwise) Map(ctx context.Context, dst, a, b, c []float64) {
	if e.Vector != nil {
		e.Vector(dst, a, b, c)
		return
	}
	if e.slowMap != nil {
		e.slowMap(ctx, dst, a, b, c)
		return
	}
	const run = 128 // entries between two looks at the context; each takes microseconds at most
	for from := 0; from < len(dst) && ctx.Err() == nil; from += run {
		for i := from; i < min(from+run, len(dst)); i++ {
			dst[i] = e.Scalar(a[i], b[i], c[i])
		}
	}
}

// Kernel broadcasts the arguments and maps e over them.
func (e *Elementwise) Kernel(n *Node) Kernel {
	spread := spreader(n)
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		in := [3][]float64{dst, dst, dst}
		copy(in[:], spread(ctx, args))
		pace := guard.NewPace(ctx)
		for from, to := range pace.Pieces(len(dst)) {
			e.Map(ctx, dst[from:to], in[0][from:], in[1][from:], in[2][from:])
		}
		return nil
	}
}

func (*Elementwise) scratch(n *Node) int { return spreadScratch(n) }

// spreadScratch returns the entries that the spreader of n holds.
func spreadScratch(n *Node) (entries int) {
	for _, a := range n.Args {
		if a.Size() != n.Size() {
			entries += n.Size()
		}
	}
	return entries
}

// spreader returns a function that broadcasts the values of the arguments of n to its shape, in memory that it uses again.
func spreader(n *Node) func(ctx context.Context, args [][]float64) [][]float64 {
	wide, strides := make([][]float64, len(n.Args)), make([][]int, len(n.Args))
	for i, a := range n.Args {
		if a.Size() != n.Size() {
			wide[i], strides[i] = memory.Uncleared(n.Size()), a.Shape.Strides(n.Shape)
		}
	}
	return func(ctx context.Context, args [][]float64) [][]float64 {
		for i, a := range args {
			if strides[i] == nil {
				wide[i] = a
			} else {
				CopyStrided(ctx, wide[i], a, n.Shape, strides[i])
			}
		}
		return wide
	}
}

func (*Elementwise) follow(_ *Node, _, axis int) (int, bool) { return axis, true }

func (e *Elementwise) ignores(arg int) bool { return e.Partial == nil || e == &Where && arg == 0 }

func (e *Elementwise) tangent(n *Node, d []*Node) *Node {
	if e == &Where {
		return Where.Of(n.Args[0], orZero(d[1], n), orZero(d[2], n))
	}
	return e.chain(n.Args, n, d)
}

// chain sums the partial derivatives of y along the changes d.
func (e *Elementwise) chain(args []*Node, y *Node, d []*Node) (sum *Node) {
	if e == &Mul && args[0] == args[1] {
		return d[0].Mul(args[0].Add(args[0]))
	}
	for i := range args {
		if d[i] != nil {
			sum = plus(sum, e.Partial(args, y, i, d[i]))
		}
	}
	return sum
}

func (e *Elementwise) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(i int) cotangent {
		if e == &Where {
			return g.chosen(n.Args[0], i == 1)
		}
		return cotangent{value: e.Partial(n.Args, n, i, g.value), live: g.live}
	}
}

// composedOp is an Elementwise whose value is composed from other primitives.
type composedOp struct {
	passthrough
	rule *Elementwise
}

func (composedOp) follow(_ *Node, _, axis int) (int, bool) { return axis, true }

func (o composedOp) ignores(arg int) bool { return arg == 0 || o.rule.Partial == nil }

func (o composedOp) tangent(n *Node, d []*Node) *Node { return o.rule.chain(n.Args[1:], n, d[1:]) }

func (o composedOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(i int) cotangent {
		return cotangent{value: o.rule.Partial(n.Args[1:], n, i-1, g.value), live: g.live}
	}
}
