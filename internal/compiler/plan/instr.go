package plan

import (
	"slices"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

type vectorOp uint8

// In the comments a, b and c are vectors, and s and t numbers.
const (
	opView    vectorOp = iota // a column of an array, in place
	opLoad                    // a column whose entries are not adjacent
	opStrided                 // the entries of an array along a layout
	opPick                    // the entries of a table at the positions a
	opFill                    // s
	opStore                   // a goes to a column
	opScatter                 // a is added to a table at the positions b

	opMap // fn(a, b, c)
	opAdd
	opSub
	opMul
	opAddNumber
	opSubNumber
	opNumberSub
	opMulNumber
	opDivNumber
	opNumberDiv
	opMulAdd       // a·b + c
	opMulSub       // a·b - c
	opNegMulAdd    // c - a·b
	opMulAddNumber // a·b ± s
	opAxpy         // ±s·a + b
	opAffine       // ±s·a ± t
	opCombine2     // s·a + t·b
	opCombine3     // the same with a third
	opProducts2    // a·b + c·d
	opProducts3    // the same with a third
	opNumberDivSum // s/(t + a)
	opAxpy2        // s·a + t·b + c
	opAxpy4        // four scaled vectors added to a fifth

	opSum
	opPeak
	opDot
	opDot4
	opDot4x4

	opPrefetch // asks for the next tile of a column
)

// instr is one operation on a tile of rows.
type instr struct {
	op      vectorOp
	checked bool // the index of a pick or a scatter is known to be valid
	dst     int32
	a, b, c int32      // the first registers of in, which are quicker to find here; the last stands for any that it lacks
	in      []int32    // registers
	numbers [4]int32   // slots
	sign    [2]float64 // of the first two numbers
	fn      *ir.Elementwise
	acc     int32 // the first accumulator, or the table of a scatter
	array   int32
	layout  *layout
	table
}

// cost estimates the time per row, in additions.
func (in *instr) cost() int {
	switch {
	case in.op == opMap && in.fn.Vector == nil:
		return 200
	case in.op == opMap && in.fn.Costly:
		return 30
	case in.op == opMap && len(in.in) == 1, in.op <= opScatter:
		return 8
	}
	return max(len(in.in)-1, 1)
}

// pollEvery is the number of instructions between two looks at the context. On a tile, the slowest take some 10 ms.
const pollEvery = 128

// runTile runs the loop's body on n rows from start on, and adds to the accumulators acc.
func (w *worker) runTile(start, n int, acc []float64) error {
	r, v, arrays := w.registers, w.machine.numbers, w.machine.arrays
	for i := range w.loop.views {
		in := &w.loop.views[i]
		r[in.dst] = arrays[in.array][in.offset+start:]
	}
	var x, y [4][]float64
	body := w.loop.body
	for i := range body {
		if i%pollEvery == pollEvery-1 && w.machine.ctx.Err() != nil {
			return w.machine.ctx.Err()
		}
		in := &body[i]
		dst, a := r[in.dst][:n], r[in.a][:n]
		switch in.op {
		case opMap:
			in.fn.Map(w.machine.ctx, dst, a, r[in.b], r[in.c])
		case opAdd:
			kernel.Add(dst, a, r[in.b])
		case opSub:
			kernel.Sub(dst, a, r[in.b])
		case opMul:
			kernel.Mul(dst, a, r[in.b])
		case opAddNumber:
			kernel.AddScalar(dst, a, v[in.numbers[0]])
		case opSubNumber:
			kernel.AddScalar(dst, a, -v[in.numbers[0]])
		case opNumberSub:
			kernel.ScalarSub(dst, v[in.numbers[0]], a)
		case opMulNumber:
			kernel.MulScalar(dst, a, v[in.numbers[0]])
		case opDivNumber:
			kernel.DivScalar(dst, a, v[in.numbers[0]])
		case opNumberDiv:
			kernel.ScalarDiv(dst, v[in.numbers[0]], a)
		case opMulAdd:
			kernel.MulAdd(dst, a, r[in.b], r[in.c])
		case opMulSub:
			kernel.MulSub(dst, a, r[in.b], r[in.c])
		case opNegMulAdd:
			kernel.NegMulAdd(dst, a, r[in.b], r[in.c])
		case opMulAddNumber:
			kernel.MulAddScalar(dst, a, r[in.b], in.sign[0]*v[in.numbers[0]])
		case opAxpy:
			kernel.Axpy(dst, in.sign[0]*v[in.numbers[0]], a, r[in.b])
		case opAffine:
			kernel.Affine(dst, in.sign[0]*v[in.numbers[0]], a, in.sign[1]*v[in.numbers[1]])
		case opCombine2:
			kernel.Combine2(dst, v[in.numbers[0]], a, v[in.numbers[1]], r[in.b])
		case opCombine3:
			kernel.Combine3(dst, v[in.numbers[0]], a, v[in.numbers[1]], r[in.b], v[in.numbers[2]], r[in.c])
		case opProducts2:
			kernel.Products2(dst, a, r[in.b], r[in.c], r[in.in[3]])
		case opProducts3:
			kernel.Products3(dst, a, r[in.b], r[in.c], r[in.in[3]], r[in.in[4]], r[in.in[5]])
		case opNumberDivSum:
			kernel.ScalarDivSum(dst, v[in.numbers[0]], v[in.numbers[1]], a)
		case opAxpy2:
			kernel.Axpy2(dst, v[in.numbers[0]], a, v[in.numbers[1]], r[in.b], r[in.c])
		case opPrefetch:
			ahead := arrays[in.array][in.offset:][start+n : w.loop.rows]
			kernel.Prefetch(ahead[:min(n, len(ahead))])
		case opAxpy4:
			var s [4]float64
			for j := range s {
				s[j] = v[in.numbers[j]]
			}
			kernel.Axpy4(dst, &s, four(&x, r, in.in, n), r[in.in[4]])
		case opSum:
			acc[in.acc] += kernel.Sum(a)
		case opPeak:
			acc[in.acc] = max(acc[in.acc], slices.Max(a))
		case opDot:
			acc[in.acc] += kernel.Dot(a, r[in.b])
		case opDot4:
			kernel.Dot4((*[4]float64)(acc[in.acc:]), a, four(&y, r, in.in[1:], n))
		case opDot4x4:
			kernel.Dot4x4((*[16]float64)(acc[in.acc:]), four(&x, r, in.in, n), four(&y, r, in.in[4:], n))
		default:
			if err := w.move(in, start, dst, a); err != nil {
				return err
			}
		}
	}
	return nil
}

// four fills dst with the first four registers of in. It does so in place,
// because copying an array that was just written stalls the processor.
func four(dst *[4][]float64, registers [][]float64, in []int32, n int) *[4][]float64 {
	for i, at := range in[:4] {
		dst[i] = registers[at][:n]
	}
	return dst
}

// move runs an instruction that moves entries between registers and arrays.
func (w *worker) move(in *instr, start int, dst, a []float64) error {
	array, stride := w.machine.arrays[in.array][in.offset:], in.stride
	switch in.op {
	case opLoad:
		for i := range dst {
			dst[i] = array[(start+i)*stride]
		}
	case opStrided:
		in.layout.load(dst, array, start)
	case opStore:
		if stride == 1 {
			copy(array[start:], a)
			break
		}
		for i, x := range a {
			array[(start+i)*stride] = x
		}
	case opPick:
		if err := in.check(a, start); err != nil {
			return err
		}
		pickRows(dst, array, a, stride)
	case opScatter:
		index, to := w.registers[in.b][:len(a)], &w.sums[in.acc]
		if err := in.check(index, start); err != nil {
			return err
		}
		if w.loop.scatters[in.acc].sorted != nil && w.loop.rows >= longRun*in.length {
			addRuns(to.sums, a, index, to.first)
		} else {
			addRows(to.sums, a, index, to.first)
		}
	}
	return nil
}
