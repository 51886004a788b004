package main

import (
	"log"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// maxUnroll is the most vectors that go through a formula side by side.
const maxUnroll = 4

// assemble adds the kernel to a file, unrolled as far as the registers allow.
func (k kernel) assemble(file *asmFile, set instructionSet) {
	for unroll := maxUnroll; unroll > 0; unroll /= 2 {
		if k.loop(newAsmFile(), set, unroll).fits() {
			k.loop(file, set, unroll)
			return
		}
	}
	log.Fatalf("%s needs more registers than %s has", k.name, set.name)
}

// loop emits a wide step of unroll vectors, and a masked step of one vector.
// The masked step does the tail, and whatever the kernel's ordinary formula does not cover.
func (k kernel) loop(file *asmFile, set instructionSet, unroll int) *function {
	_, args := k.arguments()
	params := [][2]string{{"dst", "*float64"}}
	for _, a := range args {
		if a.scalar {
			params = append(params, [2]string{a.code, "float64"})
		} else {
			params = append(params, [2]string{a.code, "*float64"})
		}
	}
	f := file.function(k.private(set.name), "("+parameterList(params)+", n int)", set)
	e := evaluator{function: f, slices: map[*value]reg.Register{}, scalars: map[*value]reg.Physical{}}
	dst := f.Load(f.Param("dst"), f.GP64())
	for _, a := range args {
		if !a.scalar {
			e.slices[a.value] = f.Load(f.Param(a.code), f.GP64())
			continue
		}
		param, err := f.Param(a.code).Resolve()
		if err != nil {
			log.Fatal(err)
		}
		e.scalars[a.value] = f.take()
		f.VBROADCASTSD(param.Addr, e.scalars[a.value])
	}
	f.rewind()
	f.JMP(operand.LabelRef("next"))

	f.Label("wide")
	general := k.formula(inputs(args)...)
	e.vectors = unroll
	if k.ordinary == nil {
		e.assign(dst, general)
	} else {
		holds, y := k.ordinary(args[0].value)
		e.jumpUnless(holds, "masked")
		e.assign(dst, y)
	}

	f.Label("next")
	f.CMPQ(f.remaining, operand.U8(unroll*f.width))
	f.JGE(operand.LabelRef("wide"))
	f.TESTQ(f.remaining, f.remaining)
	f.JG(operand.LabelRef("masked"))
	f.finish()

	f.Label("masked")
	f.setMask()
	e.vectors, e.masked = 1, true
	e.assign(dst, general)
	f.JMP(operand.LabelRef("next"))
	return f
}

// An evaluator emits formulas on several consecutive vectors, interleaved to hide latency.
type evaluator struct {
	*function
	slices  map[*value]reg.Register // the address of each slice argument
	scalars map[*value]reg.Physical // each scalar argument, broadcast
	vectors int
	masked  bool
}

// A bundle holds one value: a register for each vector.
type bundle []reg.Physical

// assign stores y in the slice dst and moves on.
func (e *evaluator) assign(dst reg.Register, y *value) {
	result := e.evaluate(y)
	for i, r := range result {
		e.store(r, dst, i, e.masked)
	}
	if e.scalars[y] == nil {
		e.release(result...)
	}
	e.advance(e.vectors * e.width)
}

// jumpUnless goes to a label if the condition fails for any element.
func (e *evaluator) jumpUnless(holds condition, label string) {
	masks := e.evaluate(holds)
	if e.target == avx512 {
		e.KORTESTB(reg.K2, reg.K2)
		e.JCC(operand.LabelRef(label))
	} else {
		for _, r := range masks[1:] {
			e.VANDPD(r, masks[0], masks[0])
		}
		signs := e.GP32()
		e.VMOVMSKPD(masks[0], signs)
		e.CMPL(signs, operand.U8(1<<e.width-1))
		e.JNE(operand.LabelRef(label))
	}
	e.release(masks...)
}

// evaluate computes root. A value gives up its registers at its last use, to the result if it can.
func (e *evaluator) evaluate(root *value) bundle {
	steps, uses := schedule(root, e.target, nil)
	live := map[*value]bundle{}
	for _, s := range steps {
		if s.kind == input {
			live[s.value] = e.input(s.value)
			continue
		}
		var operands, dying []bundle
		var constants []reg.Physical
		for _, arg := range s.operands {
			b := live[arg]
			if uses[arg]--; arg.kind == constant {
				r := e.take()
				e.VBROADCASTSD(e.constant(arg.bits), r)
				b, constants = slices.Repeat(bundle{r}, e.vectors), append(constants, r)
			} else if uses[arg] == 0 && e.scalars[arg] == nil {
				dying = append(dying, b)
			}
			operands = append(operands, b)
		}
		var result bundle
		if len(dying) > 0 {
			result, dying = dying[0], dying[1:]
		}
		for i := range e.vectors {
			if i == len(result) {
				result = append(result, e.take())
			}
			var in []reg.Physical
			for _, b := range operands {
				in = append(in, b[i])
			}
			e.emit(s.value, in, result[i], i)
		}
		e.release(slices.Concat(dying...)...)
		e.release(constants...)
		live[s.value] = result
	}
	return live[steps[len(steps)-1].value]
}

func (e *evaluator) input(v *value) (b bundle) {
	if r, ok := e.scalars[v]; ok {
		return slices.Repeat(bundle{r}, e.vectors)
	}
	for i := range e.vectors {
		b = append(b, e.load(e.slices[v], i, e.masked))
	}
	return b
}

// emit computes v on the i-th vector. Go's assembler lists sources last to first.
func (e *evaluator) emit(v *value, in []reg.Physical, out reg.Physical, i int) {
	immediate := operand.U8(v.bits)
	switch {
	case v.kind == shift:
		v.asm(e.asm, immediate, in[0], out)
	case v.kind == fusedOp && out == in[0]:
		v.asm(e.asm, in[2], in[1], out)
	case v.kind == fusedOp && out == in[1]:
		v.asm(e.asm, in[2], in[0], out)
	case v.kind == fusedOp:
		if out != in[2] {
			e.VMOVAPD(in[2], out)
		}
		v.asm231(e.asm, in[1], in[0], out)
	case v.kind == compare && e.target == avx2:
		e.VCMPPD(immediate, in[1], in[0], out)
	case v.kind == compare && i == 0: // K2 gathers the conjunction over the vectors
		e.VCMPPD(immediate, in[1], in[0], reg.K2)
	case v.kind == compare:
		e.VCMPPD(immediate, in[1], in[0], reg.K2, reg.K2)
	case v.kind == selection && e.target == avx2:
		mask := e.take()
		e.VCMPPD(immediate, in[1], in[0], mask)
		e.VBLENDVPD(mask, in[2], in[3], out)
		e.release(mask)
	case v.kind == selection:
		e.VCMPPD(immediate, in[1], in[0], reg.K2)
		e.VBLENDMPD(in[2], in[3], reg.K2, out)
	case len(in) == 1:
		v.asm(e.asm, in[0], out)
	default:
		v.asm(e.asm, in[1], in[0], out)
	}
}
