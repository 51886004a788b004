package program

import (
	"sync"

	"github.com/paramcook/paramcook/internal/ir"
	"github.com/paramcook/paramcook/internal/plan"
)

// lazy returns a routine, planning it at the first call.
type lazy func() (*routine, error)

// compiler holds the routines of one function.
type compiler struct {
	y, x       *ir.Node
	dataInputs []*ir.Node

	value, gradient lazy // y; y and its gradient
	pullback        lazy // a row of the Jacobian
	jacobian        columns
	hessian         columns

	mu        sync.Mutex // guards the graph and the constants
	constants plan.Constants
}

// columns computes the Jacobian of some function of x in forward mode.
type columns struct {
	along lazy // its product with a vector
	all   lazy // every column at once; nil if products with unit vectors serve better
}

func newCompiler(y, x *ir.Node, data []*ir.Node) *compiler {
	c := &compiler{y: y, x: x, dataInputs: data, constants: make(plan.Constants)}
	gradient := sync.OnceValue(func() *ir.Node { return ir.Gradient(ir.Reshape(y), x) })
	c.value = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{y} })
	c.gradient = c.lazily(nil, func(*ir.Node) []*ir.Node { return []*ir.Node{y, gradient()} })
	c.pullback = c.lazily(y.Shape, func(seed *ir.Node) []*ir.Node { return ir.Pullback(y, seed, seed, x) })
	c.jacobian = c.columnsOf(func() *ir.Node { return y }, c.value, false)
	c.hessian = c.columnsOf(gradient, c.gradient, true)
	return c
}

// lazily returns the routine for the outputs of build, which is given one more input of the shape extra.
func (c *compiler) lazily(extra ir.Shape, build func(extra *ir.Node) []*ir.Node) lazy {
	return sync.OnceValues(func() (*routine, error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		inputs := append([]*ir.Node{c.x, c.x.Graph.Input(extra...)}, c.dataInputs...)
		var outputs []*ir.Node
		if err := ir.Try(func() { outputs = build(inputs[1]) }); err != nil {
			return nil, err
		}
		p, err := plan.New(inputs, outputs, c.constants)
		return &routine{plan: p}, err
	})
}

// columnsOf returns the routines for the Jacobian of f, which base computes. If
// that is symmetric, column j of all starts at row j.
func (c *compiler) columnsOf(f func() *ir.Node, base lazy, symmetric bool) columns {
	size := c.x.Size()
	tangent := func(v *ir.Node) *ir.Node { return ir.NewForward([]*ir.Node{c.x}, []*ir.Node{v}).Tangent(f()) }
	all := c.lazily(nil, func(*ir.Node) []*ir.Node {
		outputs := make([]*ir.Node, size)
		for j := range outputs {
			if outputs[j] = tangent(unit(c.x.Graph, j, size)); symmetric {
				outputs[j] = ir.Slice(outputs[j], -1, j, size)
			}
		}
		return outputs
	})
	return columns{
		along: c.lazily(c.x.Shape, func(v *ir.Node) []*ir.Node { return []*ir.Node{tangent(v)} }),
		all: func() (*routine, error) {
			r, err := base()
			if err != nil || !worthUnrolling(r.plan, size) {
				return nil, err
			}
			return all()
		},
	}
}

// unit returns unit vector j. Its zeros are absent terms, which a plan drops.
func unit(g *ir.Graph, j, size int) *ir.Node {
	parts := []*ir.Node{ir.Reshape(g.Num(1), 1)}
	if j > 0 {
		parts = append([]*ir.Node{g.Zeros(j)}, parts...)
	}
	if j < size-1 {
		parts = append(parts, g.Zeros(size-1-j))
	}
	return ir.Concat(-1, parts...)
}

// worthUnrolling reports whether to plan all columns of a Jacobian together.
// That shares the function's own work among them, and skips what is known to be
// zero or symmetric; but the plan, and the time to make it, grow with the columns.
func worthUnrolling(base *plan.Plan, columns int) bool {
	const (
		cheap     = 1 << 10 // terms that take no time to plan
		most      = 1 << 19 // terms that take about a second
		payback   = 400     // operations on a row that a fit must save for each term planned
		maxStored = 1 << 25
	)
	terms := base.Terms * columns
	return base.Stored*columns <= maxStored && (terms <= cheap || terms <= most && base.RowWork >= payback*base.Terms)
}
