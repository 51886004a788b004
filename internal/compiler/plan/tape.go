package plan

import (
	"context"
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// tape is a straight run of operations on single numbers.
type tape []scalarInstr

type scalarOp uint8

const (
	scalarAdd scalarOp = iota
	scalarSub
	scalarMul
	scalarDiv
	scalarNeg
	scalarWhere
	scalarMulAdd   // a·b + c, rounded twice
	scalarCall     // fn of the slots a, b and c
	scalarLongCall // the same for a function that may take long, which is not called once the context is done
	scalarLoad     // entry b of the array a
	scalarStore    // the slot dst goes to entry b of the array a
)

var scalarOps = map[*ir.Elementwise]scalarOp{
	&ir.Add: scalarAdd, &ir.Sub: scalarSub, &ir.Mul: scalarMul, &ir.Div: scalarDiv, &ir.Neg: scalarNeg, &ir.Where: scalarWhere,
}

type scalarInstr struct {
	op           scalarOp
	dst, a, b, c int32
	fn           func(a, b, c float64) float64
}

// applying returns the instruction that applies e to the given slots.
func applying(e *ir.Elementwise, dst, a, b, c int32) scalarInstr {
	op, ok := scalarOps[e]
	if e.Unbounded() {
		op = scalarLongCall
	} else if !ok {
		op = scalarCall
	}
	return scalarInstr{op, dst, a, b, c, e.Scalar}
}

// emitSerial appends the steps for the single numbers and whole arrays of a stage.
func (s *scheduler) emitSerial(refs []ref) {
	code := s.tape[:0]
	flush := func() {
		if len(code) > 0 {
			s.plan.steps, code, s.tape = append(s.plan.steps, slices.Clone(code)), code[:0], code
		}
	}
	for _, r := range refs {
		s.poll()
		switch t := s.terms[r]; t.kind {
		case kindLoad:
			code = append(code, scalarInstr{op: scalarLoad, dst: s.slots[r], a: s.slots[t.a], b: int32(t.b)})
		case kindApply:
			code = append(code, applying(s.functions[t.fn].Elementwise, s.slots[r], s.slots[t.a], s.slots[t.b], s.slots[t.c]))
		case kindArray:
			for _, w := range s.arrays[t.a].writes {
				if w.rows == 0 {
					code = append(code, scalarInstr{op: scalarStore, dst: s.slots[w.value], a: s.slots[r], b: int32(w.offset)})
				}
			}
			if s.arrays[t.a].args != nil {
				flush()
				s.emitCall(r)
			}
		}
	}
	flush()
}

// merged returns t with each product that only a sum reads made a part of that sum, which changes no bits.
// t is arithmetic on the given number of slots, writes each at most once, and must leave its results in theirs.
func (t tape) merged(slots int, results []int32) (short tape) {
	uses, products := make([]int, slots), make([]*scalarInstr, slots)
	for _, slot := range results {
		uses[slot]++
	}
	for _, in := range t {
		uses[in.a]++
		uses[in.b]++
		uses[in.c]++
	}
	t = slices.Clone(t)
	for i := range t {
		switch in := &t[i]; in.op {
		case scalarMul:
			products[in.dst] = in
		case scalarAdd:
			for _, pair := range [][2]int32{{in.b, in.a}, {in.a, in.b}} {
				if p := products[pair[0]]; p != nil && uses[pair[0]] == 1 {
					*in, uses[pair[0]] = scalarInstr{op: scalarMulAdd, dst: in.dst, a: p.a, b: p.b, c: pair[1]}, 0
					break
				}
			}
		}
	}
	return slices.DeleteFunc(t, func(in scalarInstr) bool { return uses[in.dst] == 0 })
}

func (t tape) bind(m *Machine) func() error { return func() error { return t.runIn(m) } }

func (t tape) runIn(m *Machine) error {
	pace := guard.NewPace(m.ctx)
	for from, to := range pace.Pieces(len(t)) {
		t[from:to].run(m.ctx, m.numbers, m.arrays)
	}
	return nil
}

func (t tape) run(ctx context.Context, v []float64, arrays [][]float64) {
	for i := range t {
		switch in := &t[i]; in.op {
		case scalarAdd:
			v[in.dst] = v[in.a] + v[in.b]
		case scalarSub:
			v[in.dst] = v[in.a] - v[in.b]
		case scalarMul:
			v[in.dst] = v[in.a] * v[in.b]
		case scalarDiv:
			v[in.dst] = v[in.a] / v[in.b]
		case scalarNeg:
			v[in.dst] = -v[in.a]
		case scalarMulAdd:
			v[in.dst] = float64(v[in.a]*v[in.b]) + v[in.c]
		case scalarWhere:
			from := in.c
			if v[in.a] != 0 {
				from = in.b
			}
			v[in.dst] = v[from]
		case scalarCall:
			v[in.dst] = in.fn(v[in.a], v[in.b], v[in.c])
		case scalarLongCall:
			if ctx.Err() != nil {
				return
			}
			v[in.dst] = in.fn(v[in.a], v[in.b], v[in.c])
		case scalarLoad:
			v[in.dst] = arrays[in.a][in.b]
		case scalarStore:
			arrays[in.a][in.b] = v[in.dst]
		}
	}
}
