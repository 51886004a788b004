package dense

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// maxUnpackedLU is the largest order at which copying to columns costs more than it saves.
const maxUnpackedLU = 12

// LU factors P·a = L·U with row pivoting, in place: U is the upper triangle, and
// L, whose diagonal is 1, lies below it. The matrix must be square and stored by rows.
// P exchanges row k with row swaps[k], for k = 0, 1, …; the positions are
// float64 so that they can be kept beside the factors. A singular matrix leaves a 0 on the diagonal.
func LU(a Matrix, swaps []float64) {
	if !a.byRows() {
		panic(needsRows)
	}
	a = a.whole()
	if a.order() <= maxUnpackedLU {
		a.factorByRows(swaps[:a.Rows])
		return
	}
	a.factorColumns(swaps[:a.Rows], 0, a.Cols)
}

// factorByRows eliminates in place, one row after another. The rows are too short to be worth a kernel's call.
func (a *Matrix) factorByRows(swaps []float64) {
	n, data, down := len(swaps), a.data, a.down
	for k := range swaps {
		best, largest := k, math.Abs(data[k*down+k])
		for i := k + 1; i < n; i++ {
			if size := math.Abs(data[i*down+k]); size > largest {
				best, largest = i, size
			}
		}
		swaps[k] = float64(best)
		a.swapRows(k, best)
		pivot, top := data[k*down+k], data[k*down+k+1:k*down+n]
		for i := k + 1; i < n && pivot != 0; i++ {
			data[i*down+k] /= pivot
			factor, row := -data[i*down+k], data[i*down+k+1:][:len(top)]
			for j, v := range top {
				row[j] = math.FMA(factor, v, row[j])
			}
		}
	}
}

// factorColumns eliminates count columns from column k on, which those before have been taken out of.
func (a *Matrix) factorColumns(swaps []float64, k, count int) {
	if a.stopped() {
		return
	}
	if count <= kernel.TileCols {
		a.factorPanel(swaps, k, count)
		return
	}
	h := half(count)
	a.factorColumns(swaps, k, h)
	u12, below := a.Block(k, k+h, h, count-h), a.Rows-k-h
	Solve(a.Block(k, k, h, h).strictlyLower(), u12)
	SubMul(a.Block(k+h, k+h, below, count-h), a.Block(k+h, k, below, h), u12)
	a.factorColumns(swaps, k+h, count-h)
}

// factorPanel is factorColumns on a copy that is stored by columns, for the vector kernels.
func (a *Matrix) factorPanel(swaps []float64, k, count int) {
	block := a.Block(k, k, a.Rows-k, count)
	s, memory := borrow(block.Rows * count)
	defer s.release()
	panel := New(memory, count, block.Rows).T()
	Copy(panel, block)
	for j := range count {
		column := panel.column(j)
		best, largest := j, math.Abs(column[j])
		for i := j + 1; i < len(column); i++ {
			if size := math.Abs(column[i]); size > largest {
				best, largest = i, size
			}
		}
		swaps[k+j] = float64(k + best)
		a.swapRows(k+j, k+best)
		panel.swapRows(j, best)
		if column[j] == 0 {
			continue
		}
		multipliers := column[j+1:]
		kernel.DivScalar(multipliers, multipliers, column[j])
		for right := j + 1; right < count; right++ {
			other := panel.column(right)
			kernel.Axpy(other[j+1:], -other[j], multipliers, other[j+1:])
		}
	}
	Copy(block, panel)
}

func (m *Matrix) swapRows(i, k int) {
	if i == k {
		return
	}
	x, y, step := m.data[i*m.down:], m.data[k*m.down:], m.right
	for j := range m.Cols {
		x[j*step], y[j*step] = y[j*step], x[j*step]
	}
}

// SolveLU replaces b by a⁻¹b or, if transposed, by a⁻ᵀb, given the results of [LU].
func SolveLU(lu Matrix, swaps []float64, b Matrix, transposed bool) {
	if transposed {
		Solve(lu.Upper().T(), b)
		Solve(lu.strictlyLower().T(), b)
		b.unswapRows(swaps)
		return
	}
	for k := 0; k < b.Rows && !b.stoppedAt(k); k++ {
		b.swapRows(k, int(swaps[k]))
	}
	Solve(lu.strictlyLower(), b)
	Solve(lu.Upper(), b)
}

// unswapRows multiplies by Pᵀ.
func (m *Matrix) unswapRows(swaps []float64) {
	for k := m.Rows - 1; k >= 0 && !m.stoppedAt(k); k-- {
		m.swapRows(k, int(swaps[k]))
	}
}

// InvertLU sets dst to a⁻¹ = U⁻¹·L⁻¹·P, given the results of [LU].
func InvertLU(dst, lu Matrix, swaps []float64) {
	Copy(dst, lu.strictlyLower())
	InvertTriangle(dst.strictlyLower())
	for i := range dst.Rows {
		*dst.at(i, i) = 1
	}
	Solve(lu.Upper(), dst)
	for i := 0; i < dst.Rows && !dst.stopped(); i += kernel.TileRows { // a few rows at a time, which stay in the cache
		strip := dst.Block(i, 0, min(kernel.TileRows, dst.Rows-i), dst.Cols).T()
		strip.unswapRows(swaps)
	}
}
