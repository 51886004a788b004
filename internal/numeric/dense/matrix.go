package dense

import (
	"context"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Matrix is a view of a matrix, or of a triangle of one. Entries outside that
// triangle count as zeros in an operand, and are left alone in a result.
type Matrix struct {
	Rows, Cols  int
	data        []float64
	down, right int             // the steps to the next row and column, of which one is 1
	low, high   int             // entry (i, j) is in the view if low ≤ j − i ≤ high
	ctx         context.Context // ends the work on a result; nil if nothing does
}

// unbounded is further from the diagonal than any entry, and far from overflow.
const unbounded = math.MaxInt / 4

const mismatch = "dense: the sizes of the matrices do not match"

// New returns the matrix whose entry (i, j) is data[i·cols + j].
func New(data []float64, rows, cols int) Matrix { return Strided(data, rows, cols, cols) }

// Unbound returns the view that [New] does, of no memory until [Matrix.Rebind] gives it some.
func Unbound(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, down: cols, right: 1, low: -unbounded, high: unbounded}
}

// Strided returns the matrix whose entry (i, j) is data[i·stride + j].
func Strided(data []float64, rows, cols, stride int) Matrix {
	if rows < 0 || cols < 0 || stride < cols || rows > 0 && cols > 0 && len(data) < (rows-1)*stride+cols {
		panic(mismatch)
	}
	return Matrix{Rows: rows, Cols: cols, data: data, down: stride, right: 1, low: -unbounded, high: unbounded}
}

// Rebind makes m the same view of other memory. For a stack of small matrices it is much cheaper than new views.
func (m *Matrix) Rebind(data []float64) { m.data = data }

// T returns the transpose.
func (m Matrix) T() Matrix {
	m.transpose()
	return m
}

func (m *Matrix) transpose() {
	m.Rows, m.Cols, m.down, m.right, m.low, m.high = m.Cols, m.Rows, m.right, m.down, -m.high, -m.low
}

// Lower returns the lower triangle, with the diagonal.
func (m Matrix) Lower() Matrix {
	m.high = min(m.high, 0)
	return m
}

// Upper returns the upper triangle, with the diagonal.
func (m Matrix) Upper() Matrix {
	m.low = max(m.low, 0)
	return m
}

// strictlyLower returns the entries below the diagonal.
func (m Matrix) strictlyLower() Matrix {
	m.high = min(m.high, -1)
	return m
}

// whole returns m with the entries outside its triangle.
func (m Matrix) whole() Matrix {
	m.low, m.high = -unbounded, unbounded
	return m
}

// Block returns the given number of rows and columns from entry (i, j) on.
func (m Matrix) Block(i, j, rows, cols int) Matrix {
	if min(i, j, rows, cols) < 0 || i+rows > m.Rows || j+cols > m.Cols {
		panic(mismatch)
	}
	if rows > 0 && cols > 0 {
		m.data = m.data[i*m.down+j*m.right:]
	}
	m.Rows, m.Cols, m.low, m.high = rows, cols, m.low+i-j, m.high+i-j
	return m
}

// quarters cuts a square matrix near its middle, between whole tiles.
func (m *Matrix) quarters() (m11, m12, m21, m22 Matrix) {
	h := half(m.Rows)
	rest := m.Rows - h
	return m.Block(0, 0, h, h), m.Block(0, h, h, rest), m.Block(h, 0, rest, h), m.Block(h, h, rest, rest)
}

// half returns a multiple of a tile's width near n/2, for n above that width.
func half(n int) int { return roundUp(n/2, kernel.TileCols) }

func roundUp(n, step int) int { return (n + step - 1) / step * step }

func (m *Matrix) at(i, j int) *float64 { return &m.data[i*m.down+j*m.right] }

// byRows reports whether the entries of each row are adjacent.
func (m *Matrix) byRows() bool { return m.right == 1 || m.Cols == 1 }

// byColumns reports whether the entries of each column are adjacent.
func (m *Matrix) byColumns() bool { return m.down == 1 || m.Rows == 1 }

// row returns row i of a matrix that is stored by rows.
func (m *Matrix) row(i int) []float64 { return m.data[i*m.down:][:m.Cols] }

// column returns column j of a matrix that is stored by columns.
func (m *Matrix) column(j int) []float64 { return m.data[j*m.right:][:m.Rows] }

// span returns the range of columns in which any of count rows, from row i on, is in the view.
func (m *Matrix) span(i, count int) (from, to int) {
	from = min(max(i+m.low, 0), m.Cols)
	return from, min(max(i+count+m.high, from), m.Cols)
}

// covers reports whether every entry of a block is in the view.
func (m *Matrix) covers(i, j, rows, cols int) bool {
	return m.low <= j-(i+rows-1) && j+cols-1-i <= m.high
}

func (m *Matrix) isWhole() bool { return m.covers(0, 0, m.Rows, m.Cols) }

// order returns the side of a square matrix.
func (m *Matrix) order() int {
	if m.Rows != m.Cols {
		panic(mismatch)
	}
	return m.Rows
}
