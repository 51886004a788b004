package dense

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// minTiled is the least number of rows, columns and terms of a product at which packing its operands pays.
const minTiled = 5

// runThin computes a product with few rows, columns or terms straight from its
// operands, and reports whether it is one and their layouts allow that.
func (p *product) runThin() bool {
	c, a, b := &p.c, &p.a, &p.b
	if min(c.Rows, c.Cols, a.Cols) >= minTiled || a.Cols == 0 || !c.isWhole() || !a.isWhole() || !b.isWhole() {
		return false
	}
	narrow := min(c.Rows, c.Cols) < minTiled
	if narrow && c.Cols < c.Rows {
		p.transpose()
	}
	switch {
	case narrow && a.byRows() && b.byColumns() && (a.Cols > 1 || c.Cols == 1):
		p.runByDots()
	case c.byRows() && b.byRows():
		p.runByRows()
	default:
		return false
	}
	return true
}

// runByDots computes each entry as the inner product of a row and a column.
func (p *product) runByDots() {
	c, a, b := &p.c, &p.a, &p.b
	for j := 0; j < c.Cols && !c.stoppedAt(j); j++ {
		for i := range c.Rows {
			sum := float64(p.sign * kernel.Dot(a.row(i), b.column(j)))
			if p.add {
				sum += *c.at(i, j)
			}
			*c.at(i, j) = sum
		}
	}
}

// runByRows computes each row as a combination of the rows of b.
func (p *product) runByRows() {
	c, a, b := &p.c, &p.a, &p.b
	for i := 0; i < c.Rows && !c.stoppedAt(i); i++ {
		if !p.add {
			clear(c.row(i))
		}
		for from := 0; from < b.Rows && (from == 0 || !c.stopped()); from += stopEvery {
			addRows(c.row(i), p.sign, a, i, b, from, min(from+stopEvery, b.Rows))
		}
	}
}

// addRows adds sign·a[i, k] times row k of b to dst, for from ≤ k < to.
func addRows(dst []float64, sign float64, a *Matrix, i int, b *Matrix, from, to int) {
	var weights [4]float64
	var rows [4][]float64
	for ; from+len(rows) <= to; from += len(rows) {
		for k := range rows {
			weights[k], rows[k] = sign**a.at(i, from+k), b.row(from+k)
		}
		kernel.Axpy4(dst, &weights, &rows, dst)
	}
	for k := from; k < to; k++ {
		kernel.Axpy(dst, sign**a.at(i, k), b.row(k), dst)
	}
}
