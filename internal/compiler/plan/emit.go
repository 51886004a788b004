package plan

import (
	"slices"
	"sync"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// emitter writes the instructions of one loop over rows. It gives every result a
// vector of its own; allocate then lets them share registers.
type emitter struct {
	*scheduler
	loop *loop
}

// scratch is where loops and tapes are put together before they are copied at their final length. It serves one plan after another.
type scratch struct {
	emitted            []ref // by vector
	views, fills, body []instr
	tape               tape
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *scheduler) emitLoop(p *pass) *loop {
	if s.vectors == nil {
		s.vectors, s.indices = make([]int32, len(s.terms)), make(map[indexKey]positions)
	}
	e := emitter{scheduler: s, loop: &loop{rows: int(p.rows), views: s.views[:0], fills: s.fills[:0], body: s.body[:0]}}
	e.emitReductions(p.reductions)
	for _, w := range p.writes {
		in := instr{op: opStore, in: []int32{e.vector(w.value)}, array: s.slots[w.array], table: w.table}
		if w.index != absent {
			in.op, in.in = opScatter, append(in.in, e.vector(w.index))
			known := e.examine(w.index, w.length)
			in.acc, in.checked = int32(len(e.loop.scatters)), known.valid
			e.plan.Tables += w.length
			e.loop.scatters = append(e.loop.scatters, scatter{in.array, w.table, known.sorted})
		}
		e.emit(in)
	}
	for _, r := range s.emitted {
		s.vectors[r] = 0
	}
	l := e.loop
	s.emitted, s.views, s.fills, s.body = s.emitted[:0], l.views, l.fills, l.body
	l.views, l.fills, l.body = slices.Clone(l.views), slices.Clone(l.fills), s.hoisted(l.body)
	s.allocate(l)
	s.plan.scratch += l.scratch()
	return l
}

// accumulators returns the first of n new running sums.
func (e *emitter) accumulators(n int) int32 {
	e.loop.accumulators += n
	return int32(e.loop.accumulators - n)
}

func (e *emitter) emit(in instr) {
	e.poll()
	in.dst = none
	e.loop.body = append(e.loop.body, in)
}

// vector returns the vector that holds r, emitting what computes it.
func (e *emitter) vector(r ref) int32 {
	if v := e.vectors[r]; v > 0 {
		return v - 1
	}
	e.poll()
	in, list := e.instruction(r), &e.loop.body
	switch in.op {
	case opFill:
		list = &e.loop.fills
	case opView:
		list = &e.loop.views
	}
	in.dst = int32(len(e.emitted))
	e.vectors[r], e.emitted, *list = in.dst+1, append(e.emitted, r), append(*list, in)
	return in.dst
}

func (e *emitter) instruction(r ref) instr {
	t := e.terms[r]
	switch {
	case t.rows == 0:
		return e.with(opFill, r)
	case t.kind == kindColumn:
		in := instr{op: opView, array: e.slots[t.a], table: table{offset: int(t.b), stride: int(t.c)}}
		if in.stride > 1 {
			in.op = opLoad
		}
		return in
	case t.kind == kindStrided:
		return instr{op: opStrided, array: e.slots[t.a], table: table{offset: int(t.b)}, layout: new(e.layouts[t.c])}
	case t.kind == kindPick:
		e.plan.Tables += min(e.tables[t.c].length, int(t.rows))
		return instr{op: opPick, in: []int32{e.vector(t.b)}, array: e.slots[t.a], table: e.tables[t.c], checked: e.examine(t.b, e.tables[t.c].length).valid}
	}
	f := e.functions[t.fn]
	if in, ok := e.fused(r); ok {
		return in
	}
	if ops, ok := mixedOps[f.Elementwise]; ok && !(e.perRow(t.a) && e.perRow(t.b)) {
		if e.perRow(t.a) {
			return e.with(ops.numberLast, t.a, t.b)
		}
		return e.with(ops.numberFirst, t.a, t.b)
	}
	refs, n := e.operands(t)
	in := instr{op: opMap, fn: f.Elementwise, in: e.lists.take(n)[:0]}
	for _, operand := range refs[:n] {
		in.in = append(in.in, e.vector(operand))
	}
	if op, ok := directOps[f.Elementwise]; ok {
		in.op = op
	}
	return in
}

// directOps are the functions too quick to be called through a function value.
var directOps = map[*ir.Elementwise]vectorOp{&ir.Add: opAdd, &ir.Sub: opSub, &ir.Mul: opMul}

// mixedOps are the functions with kernels for one vector and one number.
var mixedOps = map[*ir.Elementwise]struct{ numberFirst, numberLast vectorOp }{
	&ir.Add: {opAddNumber, opAddNumber},
	&ir.Sub: {opNumberSub, opSubNumber},
	&ir.Mul: {opMulNumber, opMulNumber},
	&ir.Div: {opNumberDiv, opDivNumber},
}

// with returns an instruction on the given terms, sorted into vectors and numbers.
func (e *emitter) with(op vectorOp, operands ...ref) instr {
	in, numbers := instr{op: op, sign: [2]float64{1, 1}, in: e.lists.take(len(operands))[:0]}, 0
	for _, r := range operands {
		if e.perRow(r) {
			in.in = append(in.in, e.vector(r))
		} else {
			in.numbers[numbers] = e.slots[r]
			numbers++
		}
	}
	return in
}
