package plan

import "github.com/paramcook/paramcook/internal/compiler/ir"

// call computes a whole array with a kernel.
type call struct {
	kernel func() ir.Kernel
	dst    int32
	args   []int32
}

func (s *scheduler) emitCall(r ref) {
	a := s.arrays[s.terms[r].a]
	c := call{kernel: func() ir.Kernel { return a.node.Op.Kernel(a.node) }, dst: s.slots[r]}
	for i, arg := range a.args {
		c.args = append(c.args, s.slots[arg])
		if s.plan.arrays[s.slots[arg]].size == 0 {
			s.plan.Whole += a.node.Args[i].Size()
		}
	}
	if op, ok := a.node.Op.(*ir.ScanOp); ok {
		results := []*ir.Node{op.Body.Result}
		body := newUnroller(s.ctx, results, s.constants).plan(op.Body.Params, results)
		s.plan.scratch += body.footprint()
		c.kernel = func() ir.Kernel { return scanKernel(a.node, op, body) }
		s.plan.Terms += body.Terms
		s.plan.RowWork += serialCost * body.Terms * a.node.Shape[0]
	}
	if op, ok := a.node.Op.(*recurrence); ok {
		s.plan.RowWork += op.loop.work() * op.steps
	}
	s.plan.scratch += ir.Scratch(a.node)
	s.plan.steps = append(s.plan.steps, c)
}

func (c call) bind(m *Machine) func() error {
	kernel, args := c.kernel(), make([][]float64, len(c.args))
	return func() error {
		for i, at := range c.args {
			args[i] = m.arrays[at]
		}
		return kernel(m.ctx, m.arrays[c.dst], args)
	}
}
