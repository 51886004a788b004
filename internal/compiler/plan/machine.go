package plan

import (
	"context"
	"slices"
)

// Machine is the memory in which a plan runs. It serves one goroutine at a
// time, and allocates nothing after its first run.
type Machine struct {
	ctx     context.Context // of the current run
	plan    *Plan
	numbers []float64
	arrays  [][]float64
	steps   []func() error
}

// Machine returns a new machine for p.
func (p *Plan) Machine() *Machine {
	m := &Machine{plan: p, numbers: slices.Clone(p.numbers), arrays: make([][]float64, len(p.arrays))}
	buffers := make([][]float64, len(p.buffers))
	for i, size := range p.buffers {
		buffers[i] = make([]float64, size)
	}
	for i, a := range p.arrays {
		if m.arrays[i] = a.data; a.size > 0 {
			m.arrays[i] = buffers[a.buffer][:a.size:a.size]
		}
	}
	for _, s := range p.steps {
		m.steps = append(m.steps, s.bind(m))
	}
	return m
}

// Bind sets input i, which the machine reads but does not change.
func (m *Machine) Bind(i int, value []float64) {
	if at := m.plan.inputs[i]; at >= 0 {
		m.arrays[at] = value
	}
}

// Run computes the outputs from the bound inputs.
func (m *Machine) Run() error { return m.RunContext(context.Background()) }

// RunContext is Run, but stops between two steps, or two tiles of rows, if the context is done.
func (m *Machine) RunContext(ctx context.Context) error {
	m.ctx = ctx
	defer func() { m.ctx = nil }()
	for _, run := range m.steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := run(); err != nil {
			return err
		}
	}
	return nil
}

// Output returns output i. It is valid until the next run, and must not be changed.
func (m *Machine) Output(i int) []float64 { return m.arrays[m.plan.outputs[i]] }
