package main

import (
	"log"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// An instructionSet is a target in assembly.
type instructionSet struct {
	target    target
	name      string
	width     int // float64s in a register
	registers int
	size      reg.Spec
}

var instructionSets = []instructionSet{
	{avx512, "AVX512", 8, 32, reg.S512},
	{avx2, "AVX2", 4, 16, reg.S256},
}

// maskLanes is the most elements that one masked step covers.
const maskLanes = 8

// An asmFile is an assembly file with its table of constants.
type asmFile struct {
	*asm
	table      operand.Mem
	words      []uint64
	prototypes []string
}

// newAsmFile starts a file. Its table begins with maskLanes words of ones and as many of zeros,
// a window on which is an AVX2 mask.
func newAsmFile() *asmFile {
	f := &asmFile{asm: build.NewContext()}
	f.ConstraintExpr("amd64,!purego")
	f.table = f.StaticGlobal("constants")
	f.DataAttributes(attr.RODATA | attr.NOPTR)
	f.words = append(slices.Repeat([]uint64{math.MaxUint64}, maskLanes), make([]uint64, maskLanes)...)
	return f
}

// constant returns the address of a word in the table.
func (f *asmFile) constant(bits uint64) operand.Mem {
	if !slices.Contains(f.words, bits) {
		f.words = append(f.words, bits)
	}
	return f.table.Offset(8 * slices.Index(f.words, bits))
}

// write saves the file and returns the Go prototypes of its functions.
func (f *asmFile) write(job string) []string {
	for _, w := range f.words {
		f.AppendDatum(operand.U64(w))
	}
	file, err := f.Result()
	if err == nil {
		err = pass.Compile.Execute(file)
	}
	if err != nil {
		log.Fatalf("%s: %v", job, err)
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "go run in gen"}).Print(file)
	if err != nil {
		log.Fatalf("%s: %v", job, err)
	}
	writeFile(job+"_gen_amd64.s", text)
	return f.prototypes
}

// A function is an assembly function that walks along slices.
// It allocates vector registers itself, because avo's allocator would give AVX2 code registers above 15.
type function struct {
	*asmFile
	instructionSet
	index, remaining reg.GPVirtual // in elements
	busy             []bool
	maskWindow       operand.Mem // AVX2 only; AVX-512 keeps its mask in K1
}

// function starts a function, which must have an int parameter n.
func (f *asmFile) function(name, signature string, set instructionSet) *function {
	f.Function(name)
	f.Attributes(attr.NOSPLIT)
	f.SignatureExpr("func" + signature)
	f.prototypes = append(f.prototypes, name+signature)
	return &function{asmFile: f, instructionSet: set, index: f.GP64(), remaining: f.GP64()}
}

// take reserves a vector register. It wraps around when none is left, which fits then reports.
func (f *function) take() reg.Physical {
	i := slices.Index(f.busy, false)
	if i < 0 {
		i, f.busy = len(f.busy), append(f.busy, false)
	}
	f.busy[i] = true
	return reg.Vector.Lookup(reg.Index(i%f.registers), f.size)
}

func (f *function) release(registers ...reg.Physical) {
	for _, r := range registers {
		f.busy[r.PhysicalIndex()] = false
	}
}

// fits reports whether there have always been enough registers.
func (f *function) fits() bool { return len(f.busy) <= f.registers }

// rewind goes to the first element.
func (f *function) rewind() {
	f.XORQ(f.index, f.index)
	f.Load(f.Param("n"), f.remaining)
}

func (f *function) advance(elements int) {
	f.ADDQ(operand.U8(elements), f.index)
	f.SUBQ(operand.U8(elements), f.remaining)
}

// setMask selects the elements that remain, at most maskLanes, for masked loads and stores.
func (f *function) setMask() {
	count, r := f.GP64(), f.GP64()
	f.MOVQ(operand.U32(maskLanes), count)
	f.CMPQ(f.remaining, count)
	f.CMOVQLT(f.remaining, count)
	if f.target == avx512 {
		f.MOVL(operand.U32(0xff), r.As32())
		f.BZHIL(count.As32(), r.As32(), r.As32())
		f.KMOVB(r.As32(), reg.K1)
		return
	}
	f.LEAQ(f.table.Offset(8*maskLanes), r)
	f.NEGQ(count)
	f.maskWindow = operand.Mem{Base: r, Index: count, Scale: 8}
}

// address is that of the i-th vector from the current element.
func (f *function) address(slice reg.Register, i int) operand.Mem {
	return operand.Mem{Base: slice, Index: f.index, Scale: 8, Disp: 8 * f.width * i}
}

// load reads the i-th vector into a new register. Elements outside a mask are zero.
func (f *function) load(slice reg.Register, i int, masked bool) reg.Physical {
	r := f.take()
	switch {
	case !masked:
		f.VMOVUPD(f.address(slice, i), r)
	case f.target == avx512:
		f.VMOVUPD_Z(f.address(slice, i), reg.K1, r)
	default:
		f.VMOVUPD(f.maskWindow.Offset(8*f.width*i), r)
		f.VMASKMOVPD(f.address(slice, i), r, r)
	}
	return r
}

func (f *function) store(r reg.Physical, slice reg.Register, i int, masked bool) {
	switch {
	case !masked:
		f.VMOVUPD(r, f.address(slice, i))
	case f.target == avx512:
		f.VMOVUPD(r, reg.K1, f.address(slice, i))
	default:
		mask := f.take()
		f.VMOVUPD(f.maskWindow.Offset(8*f.width*i), mask)
		f.VMASKMOVPD(r, mask, f.address(slice, i))
		f.release(mask)
	}
}

func (f *function) finish() {
	f.VZEROUPPER()
	f.RET()
}

// low is the first part of a vector register, of the given size.
func low(r reg.Physical, size reg.Spec) reg.Physical {
	return reg.Vector.Lookup(r.PhysicalIndex(), size)
}
