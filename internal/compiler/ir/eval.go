package ir

import (
	"cmp"
	"context"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// EvalContext is the plain evaluator: it computes y one whole array at a time, given
// the values of its inputs. The result may share memory with an input or a constant.
func EvalContext(ctx context.Context, y *Node, inputs map[*Node][]float64) ([]float64, error) {
	return newEvaluator(y, nil).run(ctx, inputs)
}

// Eval is [EvalContext] for a caller that has no context, such as a rule that looks at data while a graph
// is built. So it refuses a static node whose value would take much more work than reading its data.
func Eval(y *Node, inputs map[*Node][]float64) ([]float64, error) {
	if y.Static && inputs == nil {
		return peek(y)
	}
	return EvalContext(context.Background(), y, inputs)
}

// evaluator computes one node again and again, in the same memory.
type evaluator struct {
	order   []*Node
	values  map[*Node][]float64
	kernels map[*Node]*Kernel // each carries the charge for its scratch memory
	args    [][]float64
	visit   func(n *Node, value []float64)
}

// Trace evaluates like [EvalContext], and shows visit the value of each node, operands first.
func Trace(ctx context.Context, y *Node, inputs map[*Node][]float64, visit func(n *Node, value []float64)) error {
	_, err := newEvaluator(y, visit).run(ctx, inputs)
	return err
}

func newEvaluator(y *Node, visit func(*Node, []float64)) *evaluator {
	return &evaluator{order: Sorted(y), values: map[*Node][]float64{}, kernels: map[*Node]*Kernel{}, visit: visit}
}

func (e *evaluator) run(ctx context.Context, inputs map[*Node][]float64) (value []float64, err error) {
	for _, n := range e.order {
		if value, err = e.compute(ctx, n, inputs); err != nil {
			return nil, err
		}
		e.values[n] = value
		if e.visit != nil {
			e.visit(n, value)
		}
	}
	return value, nil
}

func (e *evaluator) compute(ctx context.Context, n *Node, inputs map[*Node][]float64) ([]float64, error) {
	if value, ok := inputs[n]; ok {
		return value, nil
	}
	switch op := n.Op.(type) {
	case *ConstOp:
		return op.Data, nil
	case Alias, ReshapeOp:
		return e.values[n.Args[0]], nil
	}
	if e.kernels[n] == nil {
		if err := e.prepare(ctx, n); err != nil {
			return nil, storingError(n, err)
		}
	}
	e.args = e.args[:0]
	for _, a := range n.Args {
		e.args = append(e.args, e.values[a])
	}
	err := (*e.kernels[n])(ctx, e.values[n], e.args)
	return e.values[n], cmp.Or(ctx.Err(), err)
}

// prepare allocates the value of n and the memory of its kernel.
func (e *evaluator) prepare(ctx context.Context, n *Node) (err error) {
	if e.values[n], err = memory.UnclearedFloats(ctx, n.Size()); err != nil {
		return err
	}
	e.kernels[n], err = memory.Build(ctx, Scratch(n), func() *Kernel { return new(n.Op.Kernel(n)) })
	return err
}
