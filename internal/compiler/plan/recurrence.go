package plan

import (
	"context"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// timeLoop is the sequential part of a recursion.
type timeLoop interface {
	// runner returns a function that fills positions 1 to steps of each entry of
	// the state, given position 0. Position n of an input belongs to the step from n to n+1.
	// Like a kernel, it stops early if ctx is done.
	runner(steps int) func(ctx context.Context, state, inputs []stream)
	// work estimates the time of a step, in the operations of a vector kernel on one row.
	work() int
}

// stream is a column in the order of the steps. Its stride is 0 for one number, and negative in reverse.
type stream struct {
	data          []float64
	first, stride int
}

func (s *stream) at(n int) *float64 { return &s.data[s.first+n*s.stride] }

// recurrence is the operation that runs a timeLoop on whole arrays. Its result has a
// column of steps+1 values for each entry of the state, with the initial one at an end.
type recurrence struct {
	ir.Op // nil: derivatives are taken before planning
	timeline
	loop    timeLoop
	size    int      // of the state
	sources []source // of the initial state and then of each input
}

// source is a place in an argument. The first argument holds all the single numbers.
type source struct {
	arg int
	table
}

// recur returns the terms for the state after each step of loop, which reads the given inputs.
func (c *code) recur(time timeline, loop timeLoop, init, inputs []ref) (after []ref) {
	op := &recurrence{timeline: time, loop: loop, size: len(init)}
	result := array{node: &ir.Node{Op: op, Shape: ir.Shape{len(init), time.steps + 1}}}
	var numbers []write
	result.args, result.node.Args = []ref{absent}, []*ir.Node{nil}
	for _, r := range append(init[:len(init):len(init)], inputs...) {
		if !c.perRow(r) {
			place := table{offset: len(numbers), length: 1}
			op.sources, numbers = append(op.sources, source{0, place}), append(numbers, write{value: r, table: place})
			continue
		}
		array, place := c.column(r)
		op.sources, result.args = append(op.sources, source{len(result.args), place}), append(result.args, array)
		result.node.Args = append(result.node.Args, &ir.Node{Shape: ir.Shape{place.length}})
	}
	result.args[0], result.node.Args[0] = c.written(len(numbers), numbers...), &ir.Node{Shape: ir.Shape{len(numbers)}}
	states := c.addArray(result)
	for i, first := range init {
		before, now := c.around(states, i*(time.steps+1), time)
		c.delays[delayKey{now, first, time}], after = before, append(after, now)
	}
	return after
}

// Kernel runs the loop.
func (o *recurrence) Kernel(*ir.Node) ir.Kernel {
	run, state, streams := o.loop.runner(o.steps), make([]stream, o.size), make([]stream, len(o.sources))
	ordered := func(place table) stream {
		if o.reverse {
			return stream{nil, place.offset + (place.length-1)*place.stride, -place.stride}
		}
		return stream{nil, place.offset, place.stride}
	}
	var series []int
	for i, from := range o.sources {
		if streams[i] = ordered(from.table); from.arg > 0 {
			series = append(series, i)
		}
	}
	for i := range state {
		state[i] = ordered(table{offset: i * (o.steps + 1), stride: 1, length: o.steps + 1})
	}
	return func(ctx context.Context, dst []float64, args [][]float64) error {
		if state[0].data == nil { // the machine's own arrays never move
			for i := range streams {
				streams[i].data = args[0]
			}
			for i := range state {
				state[i].data = dst
			}
		}
		for _, i := range series {
			streams[i].data = args[o.sources[i].arg]
		}
		for i := range state {
			*state[i].at(0) = *streams[i].at(0)
		}
		run(ctx, state, streams[o.size:])
		for _, i := range series {
			streams[i].data = nil // an idle machine must not keep its caller's data alive
		}
		return nil
	}
}

// column returns an array that holds r, which has rows, and where.
func (c *code) column(r ref) (array ref, place table) {
	t := c.terms[r]
	if t.kind == kindColumn {
		return t.a, table{offset: int(t.b), stride: int(t.c), length: int(t.rows)}
	}
	place = table{stride: 1, length: int(t.rows)}
	if _, ok := c.columns[r]; !ok {
		c.columns[r] = c.written(place.length, write{value: r, table: place, rows: t.rows})
	}
	return c.columns[r], place
}

// written returns the vector of the given length that the writes fill.
func (c *code) written(length int, writes ...write) ref {
	return c.addArray(array{node: &ir.Node{Shape: ir.Shape{length}}, writes: writes})
}

// atRow returns the number that r is in one row.
func (c *code) atRow(r ref, row int) ref {
	if !c.perRow(r) {
		return r
	}
	source, place := c.column(r)
	return c.intern(term{kind: kindLoad, a: source, b: ref(place.offset + row*place.stride)})
}

type delayKey struct {
	value, first ref
	timeline
}

// delay returns r moved one step later, with first at the step that comes first.
func (c *code) delay(r, first ref, time timeline) ref {
	if r == first {
		return r
	}
	key := delayKey{r, first, time}
	if _, ok := c.delays[key]; !ok {
		start, rest := write{value: first}, write{value: r, table: table{offset: 1, stride: 1}, rows: int32(time.steps)}
		if time.reverse {
			start.offset, rest.offset = time.steps, 0
		}
		c.delays[key], _ = c.around(c.written(time.steps+1, start, rest), 0, time)
	}
	return c.delays[key]
}

// around returns the values before and after each step, of the steps+1 that an array holds from offset on.
func (c *code) around(source ref, offset int, time timeline) (before, after ref) {
	from := func(offset int) ref {
		return c.intern(term{kind: kindColumn, a: source, b: ref(offset), c: 1, rows: int32(time.steps)})
	}
	if time.reverse {
		return from(offset + 1), from(offset)
	}
	return from(offset), from(offset + 1)
}
