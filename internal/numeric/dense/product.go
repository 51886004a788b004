package dense

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// Sizes of the blocks of a product. They affect speed, not results.
const (
	blockDepth = 256                  // a strip of A of this length fills a third of the first-level cache
	blockCols  = 14 * kernel.TileCols // a block of B of this width fills two thirds of the second-level cache
	// partsPerThread lets threads even out the unequal parts of a triangle. More would pack A too often.
	partsPerThread = 3
)

// Mul sets c to a·b. It may not overlap them.
func Mul(c, a, b Matrix) { (&product{c, a, b, 1, false}).run() }

// AddMul adds a·b to c, which may not overlap them.
func AddMul(c, a, b Matrix) { (&product{c, a, b, 1, true}).run() }

// SubMul subtracts a·b from c, which may not overlap them.
func SubMul(c, a, b Matrix) { (&product{c, a, b, -1, true}).run() }

// product sets c to sign·a·b, or adds that to it.
type product struct {
	c, a, b Matrix
	sign    float64
	add     bool
}

// transpose turns C = AB into Cᵀ = BᵀAᵀ.
func (p *product) transpose() {
	p.a, p.b = p.b, p.a
	p.c.transpose()
	p.a.transpose()
	p.b.transpose()
}

func (p *product) run() {
	if p.a.Rows != p.c.Rows || p.b.Cols != p.c.Cols || p.a.Cols != p.b.Rows {
		panic(mismatch)
	}
	if isTiny(p.c.Rows, p.c.Cols, p.a.Cols) {
		p.runTiny()
		return
	}
	if p.c.Rows == 0 || p.c.Cols == 0 || p.runThin() {
		return
	}
	if p.c.right != 1 {
		p.transpose()
	}
	if threads := threadsFor(p.c.Rows, p.c.Cols, p.a.Cols); threads > 1 {
		p.share(threads)
	} else {
		p.runBlocks()
	}
}

// share cuts the result along its longer side, for the threads to compute.
func (p product) share(threads int) {
	rows, cols, depth := p.c.Rows, p.c.Cols, p.a.Cols
	long := max(rows, cols)
	inParallel(threads, long, roundUp(long/(partsPerThread*threads)+1, kernel.TileCols), func(start, count int) {
		part := p
		if rows > cols {
			part.c, part.a = p.c.Block(start, 0, count, cols), p.a.Block(start, 0, count, depth)
		} else {
			part.c, part.b = p.c.Block(0, start, rows, count), p.b.Block(0, start, depth, count)
		}
		part.runBlocks()
	})
}

// runBlocks takes B one block at a time.
func (p *product) runBlocks() {
	const tileSize = kernel.TileRows * kernel.TileCols
	depth, cols := evenly(p.a.Cols, blockDepth, 1), evenly(p.c.Cols, blockCols, kernel.TileCols)
	s, memory := borrow(tileSize + depth*(kernel.TileRows+cols))
	defer s.release()
	tile, strip, panels := memory[:tileSize], memory[tileSize:][:depth*kernel.TileRows], memory[tileSize+depth*kernel.TileRows:]
	for j := 0; j < p.c.Cols; j += cols {
		for k := 0; k < max(p.a.Cols, 1); k += depth {
			if (j > 0 || k > 0) && p.c.stopped() {
				return
			}
			width, length := min(cols, p.c.Cols-j), min(depth, p.a.Cols-k)
			block := product{p.c.Block(0, j, p.c.Rows, width), p.a.Block(0, k, p.c.Rows, length), p.b.Block(k, j, length, width), p.sign, p.add || k > 0}
			block.runTiles(tile, strip, panels)
		}
	}
}

// evenly returns the length, a multiple of step, that cuts n into the fewest and most equal parts of at most limit.
func evenly(n, limit, step int) int {
	if n <= limit {
		return roundUp(max(n, 1), step)
	}
	parts := (n + limit - 1) / limit
	return roundUp((n+parts-1)/parts, step)
}

// runTiles packs B in panels as wide as a tile, and multiplies each strip of A,
// as high as a tile, by them. It skips the terms that a triangle makes zero.
func (p *product) runTiles(tile, strip, panels []float64) {
	aT, bT, depth := p.a.T(), p.b.T(), p.a.Cols
	for j := 0; j < p.c.Cols; j += kernel.TileCols {
		cols := min(kernel.TileCols, p.c.Cols-j)
		width := roundUp(cols, kernel.TileStep)
		if from, to := bT.span(j, cols); from < to {
			p.b.pack(panels[j*depth+from*width:], width, from, j, to-from, cols)
		}
	}
	bFrom, bTo := bT.span(0, p.c.Cols)
	for i := 0; i < p.c.Rows && !p.c.stoppedAt(i+kernel.TileRows-1); i += kernel.TileRows {
		rows := min(kernel.TileRows, p.c.Rows-i)
		left, right := p.c.span(i, rows)
		aFrom, aTo := p.a.span(i, rows)
		if left == right {
			continue
		}
		if aFrom, aTo = max(aFrom, bFrom), min(aTo, bTo); aFrom < aTo {
			aT.pack(strip[aFrom*kernel.TileRows:], kernel.TileRows, aFrom, i, aTo-aFrom, rows)
		}
		for j := left - left%kernel.TileCols; j < right; j += kernel.TileCols {
			cols := min(kernel.TileCols, p.c.Cols-j)
			from, to := bT.span(j, cols)
			from = max(from, aFrom)
			if to = max(min(to, aTo), from); from < to || !p.add {
				width := roundUp(cols, kernel.TileStep)
				p.runTile(tile, i, j, rows, cols, strip[from*kernel.TileRows:to*kernel.TileRows], panels[j*depth+from*width:])
			}
		}
	}
}

// runTile computes the tile at (i, j). One that sticks out of C or its triangle is computed in spare.
func (p *product) runTile(spare []float64, i, j, rows, cols int, a, b []float64) {
	c, width := &p.c, roundUp(cols, kernel.TileStep)
	if rows == kernel.TileRows && cols == width && c.covers(i, j, rows, cols) {
		kernel.MulTile(c.data[i*c.down+j:], c.down, width, a, b, p.sign, p.add)
		return
	}
	if p.add {
		clear(spare) // what was left there may be subnormal, and slow
		c.pack(spare, width, i, j, rows, cols)
	}
	kernel.MulTile(spare, width, width, a, b, p.sign, p.add)
	for r := range rows {
		from, to := c.span(i+r, 1)
		if from, to = max(from, j), min(to, j+cols); from < to {
			copy(c.row(i + r)[from:to], spare[r*width+from-j:])
		}
	}
}
