package dense

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// copyBlock is the side of the squares in which a matrix is transposed: two fit the first-level cache.
const copyBlock = 32

// Copy sets all of dst to src, with zeros outside the triangle of src. They may not overlap.
func Copy(dst, src Matrix) {
	if dst.Rows != src.Rows || dst.Cols != src.Cols {
		panic(mismatch)
	}
	if dst.Rows == 0 || dst.Cols == 0 {
		return
	}
	if dst.right != 1 {
		dst.transpose()
		src.transpose()
	}
	if src.right == 1 {
		for i := 0; i < dst.Rows && !dst.stoppedAt(i); i++ {
			from, to := src.span(i, 1)
			copy(dst.row(i)[from:to], src.row(i)[from:to])
		}
	} else {
		for i := 0; i < dst.Rows && !dst.stoppedAt(i+copyBlock-1); i += copyBlock {
			rows := min(copyBlock, dst.Rows-i)
			if from, to := src.span(i, rows); from < to {
				kernel.Transpose(dst.data[i*dst.down+from:], dst.down, src.data[i+from*src.right:], src.right, to-from, rows)
			}
		}
	}
	if !src.isWhole() {
		for i := 0; i < dst.Rows && !dst.stoppedAt(i); i++ {
			from, to := src.span(i, 1)
			clear(dst.row(i)[:from])
			clear(dst.row(i)[to:])
		}
	}
}

// Mirror makes a square matrix symmetric, by copying its lower triangle to the upper.
func Mirror(a Matrix) {
	a = a.whole()
	for top := 0; top < a.order() && !a.stoppedAt(top+copyBlock-1); top += copyBlock {
		end := min(top+copyBlock, a.Rows)
		Copy(a.Block(0, top, top, end-top), a.Block(top, 0, end-top, top).T())
		for i := top; i < end; i++ {
			for j := top; j < i; j++ {
				*a.at(j, i) = *a.at(i, j)
			}
		}
	}
}

// pack stores a block of m in dst as rows of the given width, with zeros in the
// columns past cols and outside the triangle of m.
func (m *Matrix) pack(dst []float64, width, top, left, rows, cols int) {
	dst = dst[:rows*width]
	if cols < width {
		clear(dst)
	}
	switch src := m.data[top*m.down+left*m.right:]; {
	case m.right != 1:
		kernel.Transpose(dst, width, src, m.right, cols, rows)
	case cols == kernel.TileRows: // too few to be worth a call of copy
		for i := range rows {
			row := [kernel.TileRows]float64(src[i*m.down:])
			*(*[kernel.TileRows]float64)(dst[i*width:]) = row
		}
	default:
		for i := range rows {
			copy(dst[i*width:][:cols], src[i*m.down:])
		}
	}
	if m.covers(top, left, rows, cols) {
		return
	}
	for i := range rows {
		if !m.covers(top+i, left, 1, cols) {
			from, to := m.span(top+i, 1)
			row := dst[i*width:][:cols]
			clear(row[:min(max(from-left, 0), cols)])
			clear(row[min(max(to-left, 0), cols):])
		}
	}
}
