package plan

import (
	"context"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// stepTape is a recurrence of any kind, as a tape that is run at each step. Its first slots hold the state.
type stepTape struct {
	code      tape
	functions []*ir.Elementwise // by instruction
	short     tape              // code in fewer instructions, for one step at a time
	slots     int
	inputs    []int32 // the slot of each
	varying   []int   // the inputs that differ from step to step
	next      []int32 // the slot of each entry of the next state
}

// tapeLoop returns the loop for the next state of a group, and its inputs: the terms it reads that do not depend on the group.
func (s *splitter) tapeLoop(group []int, next []ref) (_ timeLoop, inputs []ref) {
	loop, slots, depth := new(stepTape), make(map[ref]int32), make(map[ref]int)
	for at, r := range pick(s.before, group) {
		slots[r] = int32(at)
	}
	var applied []ref
	var slot func(r ref) int32
	slot = func(r ref) int32 {
		if at, ok := slots[r]; ok {
			return at
		}
		slots[r] = int32(len(slots))
		if t := s.terms[r]; s.reads(r) != 0 {
			for _, operand := range []ref{t.a, t.b, t.c} {
				slot(operand)
				depth[r] = max(depth[r], depth[operand]+1)
			}
			applied = append(applied, r)
			return slots[r]
		}
		if s.perRow(r) {
			loop.varying = append(loop.varying, len(inputs))
		}
		loop.inputs, inputs = append(loop.inputs, slots[r]), append(inputs, r)
		return slots[r]
	}
	for _, r := range next {
		loop.next = append(loop.next, slot(r))
	}
	// Breadth first, neighbours do not wait for each other, and the processor overlaps them.
	slices.SortStableFunc(applied, func(a, b ref) int { return depth[a] - depth[b] })
	for _, r := range applied {
		t := s.terms[r]
		e := s.functions[t.fn].Elementwise
		loop.code, loop.functions = append(loop.code, applying(e, slots[r], slots[t.a], slots[t.b], slots[t.c])), append(loop.functions, e)
	}
	loop.slots, loop.short = len(slots), loop.code.merged(len(slots), loop.next)
	return loop, inputs
}

func (l *stepTape) work() int {
	operations := len(l.next) + len(l.varying)
	for _, in := range l.code {
		if operations++; in.op == scalarCall || in.op == scalarLongCall {
			operations += callCost
		}
	}
	return serialCost * operations
}

// callCost is about how many additions of a tape take the time of an exponential or a logarithm.
const callCost = 8

func (l *stepTape) runner(steps int) func(ctx context.Context, state, inputs []stream) {
	r := &stepper{stepTape: l, numbers: make([]float64, l.slots)}
	var ahead *lanes
	if l.varying != nil && steps >= minLanes*segment && !slices.ContainsFunc(l.functions, func(e *ir.Elementwise) bool { return e.Vector == nil }) {
		ahead = &lanes{stepper: r, registers: aligned(l.slots, maxLanes)}
	}
	return func(ctx context.Context, state, inputs []stream) {
		r.state, r.series = state, inputs
		r.ctx, r.pace = ctx, guard.NewPace(ctx)
		defer func() { r.ctx, r.pace = nil, guard.Pace{} }()
		for i, slot := range l.inputs {
			r.numbers[slot] = *inputs[i].at(0)
		}
		if l.varying == nil {
			r.untilPeriodic(steps)
			return
		}
		done := 0
		if ahead != nil {
			done = ahead.run(steps)
		}
		r.stepThrough(done, steps)
	}
}

// stepper runs a stepTape one step at a time.
type stepper struct {
	*stepTape
	numbers       []float64
	state, series []stream
	ctx           context.Context // of the run in progress
	pace          guard.Pace
}

// stopped counts some steps, and reports whether the context has been found done.
func (r *stepper) stopped(steps int) bool { return r.pace.Stopped(steps * (len(r.code) + len(r.next))) }

// step computes position n+1 of the state from position n, and reports whether that changed it.
func (r *stepper) step(n int) (changed bool) {
	v := r.numbers
	for i := range r.state {
		v[i] = *r.state[i].at(n)
	}
	for _, i := range r.varying {
		v[r.inputs[i]] = *r.series[i].at(n)
	}
	r.short.run(r.ctx, v, nil)
	var difference uint64
	for i, slot := range r.next {
		to := r.state[i].at(n + 1)
		difference |= math.Float64bits(*to) ^ math.Float64bits(v[slot])
		*to = v[slot]
	}
	return difference != 0
}

// stepThrough is step for each position from first to end − 1, without the comparisons.
func (r *stepper) stepThrough(first, end int) {
	v, code, state, series, next := r.numbers, r.short, r.state, r.series, r.next[:len(r.state)]
	for n := first; n < end && !r.stopped(1); n++ {
		for i := range state {
			v[i] = *state[i].at(n)
		}
		for _, i := range r.varying {
			v[r.inputs[i]] = *series[i].at(n)
		}
		code.run(r.ctx, v, nil)
		for i, slot := range next {
			*state[i].at(n + 1) = v[slot]
		}
	}
}

// untilPeriodic runs a recurrence that reads no series, such as the covariance of a Kalman filter. Once
// its state recurs, as Brent's algorithm finds by comparing with the last power of two, the rest is copied.
func (r *stepper) untilPeriodic(steps int) {
	for n, mark := 1, 0; n <= steps && !r.stopped(1); n++ {
		r.step(n - 1)
		if !slices.ContainsFunc(r.state, func(s stream) bool { return math.Float64bits(*s.at(n)) != math.Float64bits(*s.at(mark)) }) {
			for _, s := range r.state {
				for from := n; from < steps && !r.stopped(1); from += from - mark { // whole periods, twice as many each time
					count := min(from-mark, steps-from)
					guard.Copy(&r.pace, s.span(from+1, count), s.span(mark+1, count))
				}
			}
			return
		}
		if n >= 2*mark {
			mark = n
		}
	}
}
