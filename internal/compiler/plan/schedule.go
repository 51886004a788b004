package plan

import (
	"context"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Plan computes some nodes from some inputs. It is immutable; a [Machine] runs it.
type Plan struct {
	inputs  []int // arrays, or -1 for an input that is not used
	outputs []int
	arrays  []storage
	numbers []float64 // the first contents of the slots that hold single numbers
	steps   []step
	buffers []int // the sizes of the pieces of memory that hold the arrays
	stored  int   // their sum
	scratch int   // the entries that the steps hold beside them
	Cost
}

// Cost measures a plan.
type Cost struct {
	Terms   int // made while planning, needed or not
	RowWork int // operations per row, times their rows
	Whole   int // entries of memory for whole arrays, and of the inputs and constants that kernels read
	Tables  int // entries that rows read or add to by position
}

// storage is an array as a Machine needs it: a constant, size entries of a buffer, or neither for an input.
type storage struct {
	data         []float64
	size, buffer int
}

// step is a part of a plan.
type step interface {
	// bind returns a function that runs the step in the memory of m.
	bind(m *Machine) func() error
	// eachArray calls use with each array that the step reads or writes.
	eachArray(use func(array int32))
}

// New returns the plan that computes outputs from inputs, or the context's error soon after it is done.
func New(ctx context.Context, inputs, outputs []*ir.Node, constants Constants) (*Plan, error) {
	return NewGrouped(ctx, inputs, outputs, constants, math.MaxInt)
}

// NewGrouped is New for a function that does the same work for each of some groups, and for each of
// the rows. Axes as long as the number of groups are run as rows too, unless the data are as wide.
func NewGrouped(ctx context.Context, inputs, outputs []*ir.Node, constants Constants, groups int) (p *Plan, err error) {
	u := newUnroller(ctx, outputs, constants)
	_, columns := dataShape(outputs)
	u.long = min(u.long, max(groups, minGroups, columns+1))
	err = ir.Interruptible(func() { p = u.plan(inputs, outputs) })
	return p, err
}

func (u *unroller) plan(inputs, outputs []*ir.Node) *Plan {
	roots := make([]ref, len(outputs))
	for i, n := range outputs {
		roots[i] = u.store(n)
	}
	s := scheduler{
		code: u.code, plan: &Plan{Cost: Cost{Terms: len(u.terms)}}, constants: u.constants,
		uses: u.countUses(roots), slots: make([]int32, len(u.terms)),
	}
	s.schedule()
	s.share(roots)
	for _, r := range roots {
		s.plan.outputs = append(s.plan.outputs, int(s.slots[r]))
	}
	for _, n := range inputs {
		at := -1
		if r, ok := u.stored[n]; ok && s.uses[r] > 0 {
			at = int(s.slots[r])
		}
		s.plan.inputs = append(s.plan.inputs, at)
	}
	return s.plan
}

// countUses counts the uses of each term on the way to roots. Terms without any are dead.
func (c *code) countUses(roots []ref) []int32 {
	uses := make([]int32, len(c.terms))
	uses[absent]++
	for _, r := range roots {
		uses[r]++
	}
	for r, t := range slices.Backward(c.terms) {
		c.poll()
		if uses[r] == 0 {
			continue
		}
		refs, n := c.operands(t)
		for _, operand := range refs[:n] {
			uses[operand]++
		}
		if t.kind == kindArray {
			for _, arg := range c.arrays[t.a].args {
				uses[arg]++
			}
			for _, w := range c.arrays[t.a].writes {
				uses[w.value]++
				uses[w.index]++
			}
		}
	}
	return uses
}

type scheduler struct {
	*code
	plan      *Plan
	constants Constants
	uses      []int32
	slots     []int32 // where a Machine keeps each single number and each array

	*scratch
	vectors []int32 // by term, 1 + the vector that holds it in the loop being emitted, or 0
	indices map[indexKey]positions
	lists   arena[int32] // of operands
}

// stage is the work between two points where all rows must be done: first on
// single numbers and whole arrays, in order, then the passes over rows.
type stage struct {
	serial []ref
	passes []*pass
}

// pass lists the results of one loop over rows.
type pass struct {
	rows       int32
	reductions []ref
	writes     []arrayWrite
}

type arrayWrite struct {
	array ref
	write
}

func (st *stage) pass(rows int32) *pass {
	for _, p := range st.passes {
		if p.rows == rows {
			return p
		}
	}
	st.passes = append(st.passes, &pass{rows: rows})
	return st.passes[len(st.passes)-1]
}

func (s *scheduler) schedule() {
	s.scratch = scratches.Get().(*scratch)
	stages := make([]stage, slices.Max(s.stages)+1)
	for i, t := range s.terms {
		s.poll()
		r := ref(i)
		if s.uses[r] == 0 {
			continue
		}
		s.plan.RowWork += int(t.rows)
		if t.rows > 0 {
			continue
		}
		s.place(r)
		if t.reduces() {
			p := stages[s.stages[r]-1].pass(s.terms[t.a].rows)
			p.reductions = append(p.reductions, r)
			s.plan.RowWork += int(p.rows)
			continue
		}
		stages[s.stages[r]].serial = append(stages[s.stages[r]].serial, r)
		if t.kind != kindArray {
			continue
		}
		for _, w := range s.arrays[t.a].writes {
			if w.rows > 0 {
				p := stages[s.writeStage(w)].pass(w.rows)
				p.writes = append(p.writes, arrayWrite{r, w})
			}
		}
	}
	for _, st := range stages {
		s.emitSerial(st.serial)
		for _, p := range st.passes {
			s.plan.steps = append(s.plan.steps, s.emitLoop(p))
		}
	}
	scratches.Put(s.scratch)
}

// place finds room for a single number or an array.
func (s *scheduler) place(r ref) {
	p, t := s.plan, s.terms[r]
	if t.kind != kindArray {
		v, ok := s.constant(r)
		if !ok {
			v = 0
		}
		s.slots[r], p.numbers = int32(len(p.numbers)), append(p.numbers, v)
		return
	}
	a := s.arrays[t.a]
	room := storage{data: a.data}
	if a.writes != nil || a.args != nil {
		room.size = a.node.Size()
	}
	s.slots[r], p.arrays = int32(len(p.arrays)), append(p.arrays, room)
}
