package program

import (
	"math"
	"sync"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/plan"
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
	plansSlowly     func() bool

	mu        sync.Mutex // guards the graph and the constants
	constants plan.Constants
}

func newCompiler(y, x *ir.Node, data []*ir.Node) *compiler {
	c := &compiler{y: y, x: x, dataInputs: data, groups: math.MaxInt, constants: make(plan.Constants)}
	gradient := sync.OnceValue(func() *ir.Node { return ir.Gradient(ir.Reshape(y), x) })
	c.value = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{y} })
	c.gradient = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{y, gradient()} })
	c.bounded = c.lazily(nil, func(*ir.Node) []*ir.Node {
		gradient, rounding := ir.GradientAndRounding(ir.Reshape(y), x)
		return []*ir.Node{y, gradient, rounding}
	})
	c.pullback = c.lazily(y.Shape, func(seed *ir.Node) []*ir.Node { return ir.Pullback(y, seed, true, x) })
	c.jacobian = c.columnsOf(func() *ir.Node { return y }, c.value, false)
	c.hessian = c.columnsOf(gradient, c.gradient, true)
	c.sparseHessian = newOnce(func() (*sparseHessian, error) { return c.newSparseHessian(gradient), nil })
	c.sparseRows = newOnce(func() (*sparseRows, error) { return c.newSparseRows(), nil })
	c.plansSlowly = sync.OnceValue(func() bool { return x.Size() >= slowSize || ir.Work(y) >= slowWork })
	return c
}

// lazily returns the routine for the outputs of build, which is given one more input of the shape extra.
func (c *compiler) lazily(extra ir.Shape, build func(extra *ir.Node) []*ir.Node) lazy {
	return newOnce(func() (*routine, error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		inputs := append([]*ir.Node{c.x, c.x.Graph.Input(extra...)}, c.dataInputs...)
		var outputs []*ir.Node
		if err := ir.Try(func() { outputs = build(inputs[1]) }); err != nil {
			return nil, err
		}
		p, err := plan.NewGrouped(inputs, outputs, c.constants, c.groups)
		return &routine{plan: p}, err
	})
}
