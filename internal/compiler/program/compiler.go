package program

import (
	"context"
	"math"
	"sync"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/plan"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// lazy is a routine that is planned at its first use.
type lazy = *once[*routine]

// compiler holds the routines of one function.
type compiler struct {
	y, x       *ir.Node
	dataInputs []*ir.Node
	groups     int // as for plan.NewGrouped

	value, gradient lazy // y; y and its gradient
	bounded         lazy // the same two, and a bound on the rounding error of y
	pullback        lazy // a row of the Jacobian
	jacobian        columns
	hessian         columns
	sparseHessian   *once[*sparseHessian]
	sparseRows      *once[*sparseRows]

	mu        guard.Mutex // guards the graph and the constants
	constants plan.Constants

	routinesMu sync.Mutex
	routines   []*routine // all that have been planned
}

func newCompiler(y, x *ir.Node, data []*ir.Node) *compiler {
	c := &compiler{y: y, x: x, dataInputs: data, groups: math.MaxInt, constants: make(plan.Constants)}
	var differentiated *ir.Node
	gradient := func() *ir.Node {
		if differentiated == nil {
			differentiated = ir.Gradient(ir.Reshape(y), x)
		}
		return differentiated
	}
	c.value = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{y} })
	c.gradient = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{y, gradient()} })
	c.bounded = c.lazily(nil, func(*ir.Node) []*ir.Node {
		gradient, rounding := ir.GradientAndRounding(ir.Reshape(y), x)
		return []*ir.Node{y, gradient, rounding}
	})
	c.pullback = c.lazily(y.Shape, func(seed *ir.Node) []*ir.Node { return ir.Pullback(y, seed, true, x) })
	c.jacobian = c.columnsOf(func() *ir.Node { return y }, c.value, false)
	c.hessian = c.columnsOf(gradient, c.gradient, true)
	c.sparseHessian = newOnce(func(ctx context.Context) (*sparseHessian, error) { return c.newSparseHessian(ctx, gradient) })
	c.sparseRows = newOnce(c.newSparseRows)
	return c
}

// lazily returns the routine for the outputs of build, which is given one more input of the shape extra.
func (c *compiler) lazily(extra ir.Shape, build func(extra *ir.Node) []*ir.Node) lazy {
	return newOnce(func(ctx context.Context) (*routine, error) {
		r := new(routine)
		err := c.withGraph(ctx, func() {
			inputs := append([]*ir.Node{c.x, c.x.Graph.Input(extra...)}, c.dataInputs...)
			var err error
			r.plan, err = plan.NewGrouped(ctx, inputs, build(inputs[1]), c.constants, c.groups)
			ir.Interrupt(err)
		})
		if err != nil {
			return nil, err
		}
		c.routinesMu.Lock()
		defer c.routinesMu.Unlock()
		c.routines = append(c.routines, r)
		return r, nil
	})
}

// withGraph runs work, which alone may use the graph and the constants meanwhile, under the limits of ctx.
func (c *compiler) withGraph(ctx context.Context, work func()) error {
	if err := c.mu.Lock(ctx); err != nil {
		return err
	}
	defer c.mu.Unlock()
	return c.retryInFreedMemory(func() error { return c.x.Graph.Under(ctx, work) })
}

// retryInFreedMemory calls allocate. If that is refused memory, it gives up the idle machines and tries once more.
func (c *compiler) retryInFreedMemory(allocate func() error) error {
	err := allocate()
	if !memory.Refused(err) {
		return err
	}
	freed := false
	c.routinesMu.Lock()
	for _, r := range c.routines {
		freed = r.dropKept() || freed
	}
	c.routinesMu.Unlock()
	if !freed {
		return err
	}
	return allocate()
}
