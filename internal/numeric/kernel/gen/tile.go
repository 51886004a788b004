package main

import (
	"fmt"
	"log"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The sizes of a tile, as in package kernel's tile.go.
const (
	tileRows = 8
	tileCols = 24
	tileStep = 8
)

// assembleTiles writes the kernels that dense matrix operations are built from.
func assembleTiles(file *asmFile) {
	for _, set := range instructionSets {
		for cols := tileStep; cols <= tileCols; cols += tileStep {
			assembleProduct(file, set, cols)
		}
		assembleSubstitution(file, set)
	}
	assembleTranspose(file, instructionSets[1]) // memory limits it, so AVX-512 would gain nothing
}

// bytes loads a parameter that counts float64s, as a number of bytes.
func (f *function) bytes(param string) reg.Register {
	r := f.Load(f.Param(param), f.GP64())
	f.SHLQ(operand.U8(3), r)
	return r
}

// broadcast fills a new register with a float64 parameter.
func (f *function) broadcast(param string) reg.Physical {
	p, err := f.Param(param).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	r := f.take()
	f.VBROADCASTSD(p.Addr, r)
	return r
}

// eachRow calls visit with the address of the rows from, …, from+count-1 of a parameter.
func (f *function) eachRow(param string, stride reg.Register, from, count int, visit func(i int, row operand.Mem)) {
	p := f.Load(f.Param(param), f.GP64())
	for i := range from + count {
		if i > 0 {
			f.ADDQ(stride, p)
		}
		if i >= from {
			visit(i-from, operand.Mem{Base: p})
		}
	}
}

// assembleProduct writes the product of a tile with the given number of columns.
// AVX2 has too few registers for a whole tile, and takes it block by block.
func assembleProduct(file *asmFile, set instructionSet, cols int) {
	f := file.function(fmt.Sprint("mulTile", cols, set.name), "(c *float64, stride int, a, b *float64, n int, sign float64, add bool)", set)
	rows, vectors := tileRows, cols/set.width
	if set.target == avx2 {
		rows, vectors = tileRows/2, max(cols/2/set.width, 2)
	}
	for row := 0; row < tileRows; row += rows {
		for col := 0; col < cols; col += vectors * set.width {
			f.productBlock(row, rows, col, vectors, cols)
		}
	}
	f.finish()
	if !f.fits() {
		log.Fatalf("a tile needs more registers than %s has", set.name)
	}
}

// productBlock computes some rows and some vectors of a tile that has cols columns, in registers.
func (f *function) productBlock(row, rows, col, vectors, cols int) {
	label := fmt.Sprintf("_%d_%d", row, col)
	stride, sums := f.bytes("stride"), make([]bundle, rows)
	for i := range sums {
		for range vectors {
			r := f.take()
			f.VXORPD(r, r, r)
			sums[i] = append(sums[i], r)
		}
	}
	eachSum := func(visit func(sum, sign reg.Physical, at operand.Mem)) {
		sign := f.broadcast("sign")
		f.eachRow("c", stride, row, rows, func(i int, c operand.Mem) {
			for v, sum := range sums[i] {
				visit(sum, sign, c.Offset(8*(col+v*f.width)))
			}
		})
		f.release(sign)
	}
	f.eachRow("c", stride, row, rows, func(_ int, c operand.Mem) { // the next tile to the right
		for j := 0; j < vectors*f.width; j += tileStep {
			f.PREFETCHT0(c.Offset(8 * (cols + col + j)))
		}
	})
	add := f.Load(f.Param("add"), f.GP8())
	f.TESTB(add, add)
	f.JZ(operand.LabelRef("start" + label))
	eachSum(func(sum, sign reg.Physical, at operand.Mem) { f.VMULPD(at, sign, sum) })
	f.Label("start" + label)

	a, b := f.Load(f.Param("a"), f.GP64()), f.Load(f.Param("b"), f.GP64())
	f.Load(f.Param("n"), f.remaining)
	f.while(1, "term"+label, func() {
		var right bundle
		for v := range vectors {
			right = append(right, f.take())
			f.VMOVUPD(operand.Mem{Base: b, Disp: 8 * (col + v*f.width)}, right[v])
		}
		left := f.take()
		for i := range sums {
			f.VBROADCASTSD(operand.Mem{Base: a, Disp: 8 * (row + i)}, left)
			for v, sum := range sums[i] {
				f.VFMADD231PD(right[v], left, sum)
			}
		}
		f.release(append(right, left)...)
		f.ADDQ(operand.U32(8*tileRows), a)
		f.ADDQ(operand.U32(8*cols), b)
		f.DECQ(f.remaining)
	})
	eachSum(func(sum, sign reg.Physical, at operand.Mem) {
		f.VMULPD(sign, sum, sum)
		f.VMOVUPD(sum, at)
	})
	clear(f.busy)
}

// assembleSubstitution writes forward substitution on tileRows rows of n entries.
// Entry (i, k) of the triangle is t[(k·tileRows + i)·step], so negative steps give back substitution.
func assembleSubstitution(file *asmFile, set instructionSet) {
	f := file.function("solveTile"+set.name, "(x *float64, stride int, t *float64, step, n int)", set)
	stride, step := f.bytes("stride"), f.bytes("step")
	f.rewind()
	f.while(f.width, "columns", func() {
		var x bundle
		f.eachRow("x", stride, 0, tileRows, func(_ int, row operand.Mem) { x = append(x, f.load(row.Base, 0, false)) })
		entry := f.take()
		f.eachRow("t", step, 0, tileRows*tileRows, func(at int, t operand.Mem) {
			switch k, i := at/tileRows, at%tileRows; {
			case i == k:
				f.VBROADCASTSD(t, entry)
				f.VDIVPD(entry, x[k], x[k])
			case i > k:
				f.VBROADCASTSD(t, entry)
				f.VFNMADD231PD(x[k], entry, x[i])
			}
		})
		f.eachRow("x", stride, 0, tileRows, func(i int, row operand.Mem) { f.store(x[i], row.Base, 0, false) })
		f.advance(f.width)
	})
	f.finish()
}

// assembleTranspose writes the transposition of tileRows rows of n entries, in blocks of 4×4.
func assembleTranspose(file *asmFile, set instructionSet) {
	f := file.function("transpose"+set.name, "(dst *float64, dstStride int, src *float64, srcStride, n int)", set)
	dst, dstStride, srcStride := f.Load(f.Param("dst"), f.GP64()), f.bytes("dstStride"), f.bytes("srcStride")
	f.rewind()
	f.while(f.width, "columns", func() {
		var rows, pairs bundle
		f.eachRow("src", srcStride, 0, tileRows, func(_ int, row operand.Mem) { rows = append(rows, f.load(row.Base, 0, false)) })
		for i := 0; i < tileRows; i += 2 {
			even := f.take()
			f.VUNPCKLPD(rows[i+1], rows[i], even)
			f.VUNPCKHPD(rows[i+1], rows[i], rows[i])
			pairs = append(pairs, even, rows[i])
		}
		column := f.take()
		for j := range f.width {
			const lowHalves, highHalves = 0x20, 0x31
			for i := 0; i < tileRows; i += f.width {
				f.VPERM2F128(operand.U8([]int{lowHalves, highHalves}[j/2]), pairs[i+2+j%2], pairs[i+j%2], column)
				f.VMOVUPD(column, operand.Mem{Base: dst, Disp: 8 * i})
			}
			f.ADDQ(dstStride, dst)
		}
		f.advance(f.width)
	})
	f.finish()
}
