package dense

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// solveBlock is the largest triangle that is not halved. A panel of that height fits the first-level cache.
const solveBlock = 6 * kernel.TileCols

// Solve replaces b by T⁻¹b, where t is the [Matrix.Lower] or [Matrix.Upper] triangle of a square matrix.
func Solve(t, b Matrix) {
	if t.order() != b.Rows {
		panic(mismatch)
	}
	if (t.low < 0) == (t.high > 0) {
		panic("dense: Solve needs a triangle")
	}
	switch {
	case b.Rows == 0 || b.Cols == 0:
	case isTiny(b.Rows, b.Cols, b.Rows/2):
		t.substituteTiny(&b)
	case b.Cols == 1 && b.byColumns():
		t.substituteVector(&b)
	case b.Rows < kernel.TileRows && b.byRows():
		t.substituteRows(&b)
	default:
		if threads := threadsFor(b.Rows, b.Cols, b.Rows/2); threads > 1 && b.Cols > kernel.TileCols {
			shareSolve(threads, t, b)
		} else {
			t.solveHalves(b.whole())
		}
	}
}

func shareSolve(threads int, t, b Matrix) {
	inParallel(threads, b.Cols, roundUp((b.Cols+threads-1)/threads, kernel.TileCols), func(start, count int) {
		t.solveHalves(b.whole().Block(0, start, b.Rows, count))
	})
}

func (t *Matrix) isUpper() bool { return t.low >= 0 }

// pivot returns entry i of the diagonal, which is 1 in a strict triangle.
func (t *Matrix) pivot(i int) float64 {
	if t.low > 0 || t.high < 0 {
		return 1
	}
	return *t.at(i, i)
}

// solvedAt returns the row that a substitution over n rows solves at the given
// step, and the range of the rows solved before it.
func (t *Matrix) solvedAt(step, n int) (row, from, to int) {
	if t.isUpper() {
		return n - 1 - step, n - step, n
	}
	return step, 0, step
}

func (t *Matrix) substituteVector(b *Matrix) {
	x := b.column(0)
	for step := 0; step < len(x) && !b.stoppedAt(step); step++ {
		i, from, to := t.solvedAt(step, len(x))
		if t.byRows() {
			x[i] = (x[i] - kernel.Dot(t.row(i)[from:to], x[from:])) / t.pivot(i)
			continue
		}
		x[i] /= t.pivot(i)
		if from, to = i+1, len(x); t.isUpper() { // the rows yet to be solved
			from, to = 0, i
		}
		kernel.Axpy(x[from:to], -x[i], t.column(i)[from:], x[from:])
	}
}

func (t *Matrix) substituteRows(b *Matrix) {
	for step := range b.Rows {
		i, from, to := t.solvedAt(step, b.Rows)
		addRows(b.row(i), -1, t, i, b, from, to)
		kernel.DivScalar(b.row(i), b.row(i), t.pivot(i))
	}
}

// solveHalves solves for half the rows, takes them out of the others, and solves for those. It uses one thread.
func (t *Matrix) solveHalves(b Matrix) {
	if t.Rows <= solveBlock {
		t.solveTiles(&b)
		return
	}
	if b.stopped() {
		return
	}
	t11, t12, t21, t22 := t.quarters()
	b1, b2 := b.Block(0, 0, t11.Rows, b.Cols), b.Block(t11.Rows, 0, t22.Rows, b.Cols)
	if t.isUpper() {
		t11, t21, t22, b1, b2 = t22, t12, t11, b2, b1
	}
	t11.solveHalves(b1)
	update := product{b2, t21, b1, -1, true}
	if b2.right != 1 {
		update.transpose()
	}
	update.runBlocks()
	t22.solveHalves(b2)
}

// solveTiles packs the triangle in strips, and substitutes tile by tile in one panel of b after another.
func (t *Matrix) solveTiles(b *Matrix) {
	const side = kernel.TileRows
	n, padded, tT := t.Rows, roundUp(t.Rows, side), t.T()
	s, memory := borrow(padded * (padded + kernel.TileCols))
	defer s.release()
	strips, panel := memory[:padded*padded], memory[padded*padded:]
	for top := 0; top < n; top += side {
		strip, rows := strips[top*padded:][:side*padded], min(side, n-top)
		clear(strip[top*side:][:side*side])
		if from, to := t.span(top, rows); from < to {
			tT.pack(strip[from*side:], side, from, top, to-from, rows)
		}
		for i := top; i < top+side; i++ {
			if strip[i*side+i-top] = 1; i < n {
				strip[i*side+i-top] = t.pivot(i)
			}
		}
	}
	for j := 0; j < b.Cols && !b.stoppedAt(j+kernel.TileCols-1); j += kernel.TileCols {
		cols := min(kernel.TileCols, b.Cols-j)
		width := roundUp(cols, kernel.TileStep)
		b.pack(panel, width, 0, j, n, cols)
		clear(panel[n*width : padded*width])
		for step := range padded / side {
			i, from, to := t.solvedAt(step, padded/side)
			strip, x := strips[i*side*padded:], panel[i*side*width:]
			if from, to = from*side, min(to*side, n); from < to {
				kernel.MulTile(x, width, width, strip[from*side:to*side], panel[from*width:], -1, true)
			}
			kernel.SolveTile(x, width, (*[side * side]float64)(strip[i*side*side:]), t.isUpper())
		}
		Copy(b.Block(0, j, n, cols), Strided(panel, n, cols, width))
	}
}
