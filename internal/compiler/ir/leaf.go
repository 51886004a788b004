package ir

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
)

// InputOp is an array that is supplied at each evaluation.
type InputOp struct {
	flat
	_ byte // distinct inputs have distinct addresses
}

// Input returns a new input.
func (g *Graph) Input(shape ...int) *Node { return g.node(new(InputOp), slices.Clone(shape)) }

// Kernel fails: evaluators read inputs from their caller.
func (*InputOp) Kernel(*Node) Kernel {
	return func(context.Context, []float64, [][]float64) error { return errors.New("an input has no value") }
}

// ConstOp is a fixed array.
type ConstOp struct {
	flat
	Data   []float64
	finite func() bool
}

// NewConst returns the operation that yields data, which it keeps.
func NewConst(data []float64) *ConstOp {
	return &ConstOp{Data: data, finite: sync.OnceValue(func() bool {
		return !slices.ContainsFunc(data, func(v float64) bool { return v-v != 0 })
	})}
}

// In returns the constant as a node of g.
func (c *ConstOp) In(g *Graph, shape ...int) *Node {
	if Shape(shape).Check(); Shape(shape).Size() != len(c.Data) {
		fail("shape %v needs %d values, but there are %d", Shape(shape), Shape(shape).Size(), len(c.Data))
	}
	if len(c.Data) == 1 {
		return Broadcast(g.Num(c.Data[0]), slices.Clone(shape))
	}
	return g.node(c, slices.Clone(shape))
}

// Const returns a constant array. It keeps data.
func (g *Graph) Const(data []float64, shape ...int) *Node { return NewConst(data).In(g, shape...) }

// Kernel copies the data.
func (c *ConstOp) Kernel(*Node) Kernel {
	return func(ctx context.Context, dst []float64, _ [][]float64) error {
		copyUntil(ctx, dst, c.Data)
		return nil
	}
}

// NumOp is a fixed scalar.
type NumOp struct {
	flat
	bits uint64
	// Absent marks a zero that stands for no term at all, as in a derivative or
	// above a triangle. Products with it may be skipped, even with NaN or infinity.
	Absent bool
}

// Num returns a constant scalar.
func (g *Graph) Num(v float64) *Node { return g.node(NumOp{bits: math.Float64bits(v)}, nil) }

// Num returns a constant scalar in the graph of n.
func (n *Node) Num(v float64) *Node { return n.Graph.Num(v) }

// Zeros returns an array of absent terms.
func (g *Graph) Zeros(shape ...int) *Node { return Broadcast(g.node(NumOp{Absent: true}, nil), shape) }

// Value returns the number.
func (o NumOp) Value() float64 { return math.Float64frombits(o.bits) }

// Kernel writes the number.
func (o NumOp) Kernel(*Node) Kernel {
	return func(_ context.Context, dst []float64, _ [][]float64) error {
		dst[0] = o.Value()
		return nil
	}
}

// IsNum reports whether n is the scalar v.
func (n *Node) IsNum(v float64) bool {
	o, ok := n.Op.(NumOp)
	return ok && o.Value() == v
}

// knownFinite reports whether n is a rearranged constant without NaN or infinity.
func (n *Node) knownFinite() bool {
	switch op := n.Op.(type) {
	case *ConstOp:
		return op.finite()
	case ReshapeOp, SwapOp, BroadcastOp, SliceOp:
		return n.Args[0].knownFinite()
	}
	return false
}
