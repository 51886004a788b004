package main

import (
	"fmt"
	"log"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A reduction describes the dot products of each of several slices a with each of several slices b,
// or the sum of one slice a. Package kernel's reduce.go states the order of the additions.
type reduction struct {
	name      string
	signature string
	rows      int // slices a
	columns   int // slices b; 1 for a sum
	lanes     int // partial sums of each result
	sum       bool
	avx2Block [2]int // the rows and columns whose partial sums fit the registers of AVX2
}

var reductions = []reduction{
	{"sum", "(a *float64, n int) float64", 1, 1, 32, true, [2]int{1, 1}},
	{"dot", "(a, b *float64, n int) float64", 1, 1, 32, false, [2]int{1, 1}},
	{"dot4", "(acc *[4]float64, a *float64, b *[4][]float64, n int)", 1, 4, 16, false, [2]int{1, 2}},
	{"dot4x4", "(acc *[16]float64, a, b *[4][]float64, n int)", 4, 4, 8, false, [2]int{2, 2}},
}

func (r reduction) assemble(file *asmFile, set instructionSet) {
	f := file.function(r.name+set.name, r.signature, set)
	rows, columns := r.rows, r.columns
	if set.target == avx2 {
		rows, columns = r.avx2Block[0], r.avx2Block[1]
	}
	for i := 0; i < r.rows; i += rows {
		for j := 0; j < r.columns; j += columns {
			a, b := f.slicesOf("a", r.rows, i, rows), []reg.Register{nil}
			if !r.sum {
				b = f.slicesOf("b", r.columns, j, columns)
			}
			sums := f.accumulate(a, b, r.lanes, fmt.Sprintf("_%d_%d", i, j))
			for k, total := range f.totals(sums) {
				if set.target == avx2 { // a register holds a row of the block
					r.deliver(f, total, (i+k)*r.columns+j, columns)
				} else {
					r.deliver(f, total, k*f.width, min(f.width, len(sums)))
				}
			}
			clear(f.busy)
		}
	}
	f.finish()
	if !f.fits() {
		log.Fatalf("%s needs more registers than %s has", r.name, set.name)
	}
}

// deliver returns a single result, or adds count results to acc from the given position on.
func (r reduction) deliver(f *function, total reg.Physical, position, count int) {
	total = low(total, map[int]reg.Spec{1: reg.S128, 2: reg.S128, 4: reg.S256, 8: reg.S512}[count])
	if count == 1 {
		result, err := f.ReturnIndex(0).Resolve()
		if err != nil {
			log.Fatal(err)
		}
		f.VMOVSD(total, result.Addr)
		return
	}
	acc := operand.Mem{Base: f.Load(f.Param("acc"), f.GP64()), Disp: 8 * position}
	f.VADDPD(acc, total, total)
	f.VMOVUPD(total, acc)
}

// slicesOf loads the addresses of count slices, from the given one on, of a parameter that has total.
func (f *function) slicesOf(param string, total, from, count int) (addresses []reg.Register) {
	p := f.Load(f.Param(param), f.GP64())
	if total == 1 {
		return []reg.Register{p}
	}
	const sliceHeader = 24
	for i := range count {
		address := f.GP64()
		f.MOVQ(operand.Mem{Base: p, Disp: sliceHeader * (from + i)}, address)
		addresses = append(addresses, address)
	}
	return addresses
}

// accumulate walks the slices and returns maskLanes partial sums for each pair, row by row.
func (f *function) accumulate(a, b []reg.Register, lanes int, suffix string) []bundle {
	sums := make([]bundle, len(a)*len(b))
	for k := range sums {
		for range lanes / f.width {
			r := f.take()
			f.VXORPD(r, r, r)
			sums[k] = append(sums[k], r)
		}
	}
	f.rewind()
	f.while(lanes, "wide"+suffix, func() { f.addProducts(sums, a, b, false) })
	for k, s := range sums {
		for len(s)*f.width > maskLanes {
			half := len(s) / 2
			for i := range half {
				f.VADDPD(s[half+i], s[i], s[i])
			}
			f.release(s[half:]...)
			s = s[:half]
		}
		sums[k] = s
	}
	f.while(1, "masked"+suffix, func() {
		f.setMask()
		f.addProducts(sums, a, b, true)
	})
	return sums
}

// while repeats body as long as the given number of elements remain.
func (f *function) while(elements int, label string, body func()) {
	f.JMP(operand.LabelRef("next_" + label))
	f.Label(label)
	body()
	f.Label("next_" + label)
	f.CMPQ(f.remaining, operand.U8(elements))
	f.JGE(operand.LabelRef(label))
}

// addProducts adds one term to every partial sum and moves on. A nil slice b stands for ones.
func (f *function) addProducts(sums []bundle, a, b []reg.Register, masked bool) {
	for v := range sums[0] {
		var rows bundle
		for _, slice := range a {
			rows = append(rows, f.load(slice, v, masked))
		}
		for j, slice := range b {
			if slice == nil {
				f.VADDPD(rows[0], sums[0][v], sums[0][v])
				continue
			}
			column := f.load(slice, v, masked)
			for i, row := range rows {
				f.VFMADD231PD(column, row, sums[i*len(b)+j][v])
			}
			f.release(column)
		}
		f.release(rows...)
	}
	f.advance(len(sums[0]) * f.width)
}

// totals adds up each bundle as a balanced tree of neighbours. It packs the results in order,
// eight to a register with AVX-512 and two with AVX2.
func (f *function) totals(sums []bundle) (packed bundle) {
	t := f.take()
	if f.target == avx2 {
		for k := 0; k < len(sums); k += 2 {
			p, q := sums[k], sums[min(k+1, len(sums)-1)]
			for v, r := range p {
				f.VHADDPD(q[v], r, r)
				f.VEXTRACTF128(operand.U8(1), r, low(t, reg.S128))
				f.VADDPD(low(t, reg.S128), low(r, reg.S128), low(r, reg.S128))
			}
			f.VADDPD(low(p[1], reg.S128), low(p[0], reg.S128), low(p[0], reg.S128))
			packed = append(packed, p[0])
		}
		return packed
	}
	for _, s := range sums {
		packed = append(packed, s[0])
	}
	for stage := range 3 {
		var merged bundle
		for k := 0; k < len(packed); k += 2 {
			p, q := packed[k], packed[min(k+1, len(packed)-1)]
			if stage == 0 {
				f.VUNPCKHPD(q, p, t)
				f.VUNPCKLPD(q, p, p)
			} else {
				const oddQuarters, evenQuarters = 0xdd, 0x88
				f.VSHUFF64X2(operand.U8(oddQuarters), q, p, t)
				f.VSHUFF64X2(operand.U8(evenQuarters), q, p, p)
			}
			f.VADDPD(t, p, p)
			merged = append(merged, p)
		}
		packed = merged
	}
	return packed
}
