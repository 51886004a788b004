package ir

import (
	"context"
	"fmt"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Eval is the plain evaluator: it computes y one whole array at a time, given
// the values of its inputs. The result may share memory with an input or a constant.
func Eval(y *Node, inputs map[*Node][]float64) ([]float64, error) {
	return newEvaluator(y, nil).run(inputs)
}

// evaluator computes one node again and again, in the same memory.
type evaluator struct {
	order   []*Node
	values  map[*Node][]float64
	kernels map[*Node]Kernel
	args    [][]float64
	visit   func(n *Node, value []float64)
}

// Trace evaluates like [Eval], and shows visit the value of each node, operands first.
func Trace(y *Node, inputs map[*Node][]float64, visit func(n *Node, value []float64)) error {
	_, err := newEvaluator(y, visit).run(inputs)
	return err
}

func newEvaluator(y *Node, visit func(*Node, []float64)) *evaluator {
	return &evaluator{order: Sorted(y), values: map[*Node][]float64{}, kernels: map[*Node]Kernel{}, visit: visit}
}

// CheckStored returns an error if keeping size entries, the last of them for n, passes the memory limit.
func CheckStored(n *Node, size int) error {
	if err := memory.Check(context.Background(), size, 1); err != nil {
		return fmt.Errorf("storing an array of shape %v %w for one evaluation", n.Shape, memory.Reword(err, "passes the limit"))
	}
	return nil
}

func (e *evaluator) run(inputs map[*Node][]float64) (value []float64, err error) {
	for _, n := range e.order {
		if value, err = e.compute(n, inputs); err != nil {
			return nil, err
		}
		e.values[n] = value
		if e.visit != nil {
			e.visit(n, value)
		}
	}
	return value, nil
}

func (e *evaluator) compute(n *Node, inputs map[*Node][]float64) ([]float64, error) {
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
		if err := CheckStored(n, n.Size()); err != nil {
			return nil, err
		}
		e.kernels[n], e.values[n] = n.Op.Kernel(n), make([]float64, n.Size())
	}
	e.args = e.args[:0]
	for _, a := range n.Args {
		e.args = append(e.args, e.values[a])
	}
	return e.values[n], e.kernels[n](e.values[n], e.args)
}
