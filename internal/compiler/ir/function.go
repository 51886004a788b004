package ir

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Function is like [Elementwise], but takes any number of arguments. Its address is its identity.
// With more than three, it is computed on whole arrays and not fused with its neighbours.
type Function struct {
	rule  Elementwise
	value valueRule
}

// valueRule computes one entry. It may give up, and return anything, once ctx is done.
type valueRule = func(ctx context.Context, x []float64) float64

// NewFunction returns the function of arity arguments with the given value, which
// may change x but must not keep it. partial returns the derivative of y in args[i].
func NewFunction(name string, arity int, value func(x []float64) float64, partial func(args []*Node, y *Node, i int) *Node) *Function {
	return newFunction(name, arity, func(_ context.Context, x []float64) float64 { return value(x) }, partial)
}

func newFunction(name string, arity int, value valueRule, partial func(args []*Node, y *Node, i int) *Node) *Function {
	return &Function{value: value, rule: Elementwise{
		Name: name,
		slowMap: func(ctx context.Context, dst, a, b, c []float64) {
			x := triples.Get().(*[3]float64)
			mapDistinct(ctx, dst, [][]float64{a, b, c}[:arity], x[:arity:arity], value)
			triples.Put(x)
		},
		Scalar: func(a, b, c float64) float64 {
			x := triples.Get().(*[3]float64)
			x[0], x[1], x[2] = a, b, c
			y := value(context.Background(), x[:arity:arity])
			triples.Put(x)
			return y
		},
		Partial: func(args []*Node, y *Node, i int, g *Node) *Node { return g.Mul(partial(args, y, i)) },
	}}
}

// triples lends memory for the arguments of a Function, which would otherwise be allocated at each entry.
var triples = sync.Pool{New: func() any { return new([3]float64) }}

// Of applies f.
func (f *Function) Of(args ...*Node) *Node {
	if len(args) <= 3 {
		return f.rule.Of(args...)
	}
	small, least, full := compacted(args)
	return Broadcast(args[0].Graph.node(f, least, small...), full)
}

// Kernel broadcasts the arguments and maps f over them.
func (f *Function) Kernel(n *Node) Kernel {
	spread, x := spreader(n), make([]float64, len(n.Args))
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		mapDistinct(ctx, dst, spread(ctx, args), x, f.value)
		return nil
	}
}

func (*Function) scratch(n *Node) int { return spreadScratch(n) }

// mapDistinct sets dst, which may be one of args, to f of each entry's arguments, which it passes in x.
// Counts, grouped data and censoring at one bound repeat them, so recent results are looked up in a small hash table.
// It does not call f once ctx is done.
func mapDistinct(ctx context.Context, dst []float64, args [][]float64, x []float64, f valueRule) {
	const (
		slotBits   = 7                  // the table fits the fastest cache, and takes less time to clear than most f
		multiplier = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	)
	type key [4]uint64 // the bits of the arguments; a function that has more is always called
	var recent [1 << slotBits]struct {
		args  key
		value float64
		known bool
	}
	pace := guard.NewPace(ctx)
	for k := 0; k < len(dst) && !pace.Stopped(1); k++ {
		var bits key
		var hash uint64
		for i, a := range args {
			x[i] = a[k]
			bits[i%len(bits)] = math.Float64bits(a[k])
			hash = (hash ^ hash>>32 ^ bits[i%len(bits)]) * multiplier
		}
		slot := &recent[(hash^hash>>32)*multiplier>>(64-slotBits)]
		if !slot.known || slot.args != bits {
			if ctx.Err() != nil {
				return
			}
			slot.args, slot.value, slot.known = bits, f(ctx, x), len(args) <= len(bits)
		}
		dst[k] = slot.value
	}
}

func (*Function) follow(_ *Node, _, axis int) (int, bool)            { return axis, true }
func (f *Function) tangent(n *Node, d []*Node) *Node                 { return f.rule.tangent(n, d) }
func (f *Function) adjoint(n *Node, g cotangent) func(int) cotangent { return f.rule.adjoint(n, g) }

// AtEachEntry applies f, a formula for scalars, to every entry of the broadcast args.
func AtEachEntry(args []*Node, f func(x []*Node) *Node) *Node {
	args, shape, full := compacted(args)
	if len(shape) == 0 {
		return Broadcast(f(args), full)
	}
	// Take off the first axis. Arguments that are the same all along it stay outside the batch.
	var varying []*Node
	var positions []int
	for i, a := range args {
		if a.Shape.Len(-len(shape)) > 1 {
			varying, positions = append(varying, a), append(positions, i)
		} else if len(a.Shape) == len(shape) {
			args[i] = Reshape(a, a.Shape[1:]...)
		}
	}
	if varying == nil {
		return Broadcast(AtEachEntry(args, f), full)
	}
	return Broadcast(batched(varying, func(slice []*Node) *Node {
		inner := slices.Clone(args)
		for k, i := range positions {
			inner[i] = slice[k]
		}
		return AtEachEntry(inner, f)
	}), full)
}

// Unavailable returns a node shaped as x that it is an error to compute, and so are its derivatives. The error
// waits until then since differentiation also builds nodes that no result needs.
func Unavailable(reason string, x *Node) *Node {
	return x.Graph.node(unavailableOp{reason}, x.Shape, x)
}

type unavailableOp struct{ reason string }

func (o unavailableOp) Kernel(*Node) Kernel {
	return func(context.Context, []float64, [][]float64) error { return errors.New(o.reason) }
}

func (unavailableOp) follow(_ *Node, _, axis int) (int, bool) { return axis, true }
func (unavailableOp) tangent(n *Node, d []*Node) *Node        { return d[0].Mul(n) }

func (unavailableOp) adjoint(n *Node, g cotangent) func(int) cotangent {
	return func(int) cotangent { return cotangent{value: g.value.Mul(n), live: g.live} }
}
