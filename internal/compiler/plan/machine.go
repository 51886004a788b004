package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/memory"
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

// Machine returns a new machine for p, whose memory is charged to the budget of ctx.
func (p *Plan) Machine(ctx context.Context) (*Machine, error) {
	m, err := memory.Build(ctx, p.footprint(), func() *Machine { return p.newMachine(ctx) })
	if err != nil {
		return nil, fmt.Errorf("storing %d numbers for one evaluation %w", p.footprint(), err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

// footprint returns about the memory of a machine, in float64s.
func (p *Plan) footprint() int { return p.stored + p.scratch + len(p.numbers) }

// newMachine returns one that is of no use if ctx is done.
func (p *Plan) newMachine(ctx context.Context) *Machine {
	m := &Machine{plan: p, numbers: slices.Clone(p.numbers), arrays: make([][]float64, len(p.arrays))}
	buffers := make([][]float64, len(p.buffers))
	for i, size := range p.buffers {
		if ctx.Err() != nil {
			return m
		}
		buffers[i] = memory.Uncleared(size)
	}
	for i, a := range p.arrays {
		if m.arrays[i] = a.data; a.size > 0 {
			m.arrays[i] = buffers[a.buffer][:a.size:a.size]
		}
	}
	for _, s := range p.steps {
		if ctx.Err() != nil {
			return m
		}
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

// Run computes the outputs from the bound inputs, or returns the context's error soon after it is done.
// A step that has stopped early leaves any values behind, so no other may follow it.
func (m *Machine) Run(ctx context.Context) error {
	m.ctx = ctx
	defer func() { m.ctx = nil }()
	for _, run := range m.steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := run(); err != nil {
			return cmp.Or(ctx.Err(), err)
		}
	}
	return ctx.Err()
}

// Output returns output i. It is valid until the next run, and must not be changed.
func (m *Machine) Output(i int) []float64 { return m.arrays[m.plan.outputs[i]] }
