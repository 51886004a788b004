package kernel

import "math"

// A tile is the part of a matrix that stays in registers while it is computed.
// The generator has the same numbers.
const (
	TileRows = 8
	TileCols = 24 // at most; with TileRows, it fills 24 of the 32 registers of AVX-512
	TileStep = 8  // the columns of a tile are a multiple of it
)

const badTile = "kernel: the columns of a tile must be 8, 16 or 24"

// MulTile sets a tile c, whose rows are stride apart, to sign·AB, or adds that to it.
// The sign is ±1. A is stored by columns of TileRows entries in a, and B by rows
// of cols entries in b. Each entry is one chain of fused multiply-adds, in the
// order of the inner index, so cutting that index into runs changes no result.
func MulTile(c []float64, stride, cols int, a, b []float64, sign float64, add bool) {
	n := len(a) / TileRows
	if stride < cols || len(c) < (TileRows-1)*stride+cols || len(b) < n*cols {
		panic(shortInput)
	}
	switch pc, pa, pb := first(c), first(a), first(b); {
	case cols != TileCols && cols != 2*TileStep && cols != TileStep:
		panic(badTile)
	case level == avx512 && cols == TileCols:
		mulTile24AVX512(pc, stride, pa, pb, n, sign, add)
	case level == avx512 && cols == TileStep:
		mulTile8AVX512(pc, stride, pa, pb, n, sign, add)
	case level == avx512:
		mulTile16AVX512(pc, stride, pa, pb, n, sign, add)
	case level == avx2 && cols == TileCols:
		mulTile24AVX2(pc, stride, pa, pb, n, sign, add)
	case level == avx2 && cols == TileStep:
		mulTile8AVX2(pc, stride, pa, pb, n, sign, add)
	case level == avx2:
		mulTile16AVX2(pc, stride, pa, pb, n, sign, add)
	default:
		for i := range TileRows {
			for j := 0; j < cols; j += TileStep {
				mulRowGo((*[TileStep]float64)(c[i*stride+j:]), a, b, i, j, cols, sign, add)
			}
		}
	}
}

// mulRowGo computes the entries of row i of a tile from column j on.
func mulRowGo(c *[TileStep]float64, a, b []float64, i, j, cols int, sign float64, add bool) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	if add {
		s0, s1, s2, s3 = sign*c[0], sign*c[1], sign*c[2], sign*c[3]
		s4, s5, s6, s7 = sign*c[4], sign*c[5], sign*c[6], sign*c[7]
	}
	for k := range len(a) / TileRows {
		x, y := a[k*TileRows+i], (*[TileStep]float64)(b[k*cols+j:])
		s0, s1, s2, s3 = math.FMA(x, y[0], s0), math.FMA(x, y[1], s1), math.FMA(x, y[2], s2), math.FMA(x, y[3], s3)
		s4, s5, s6, s7 = math.FMA(x, y[4], s4), math.FMA(x, y[5], s5), math.FMA(x, y[6], s6), math.FMA(x, y[7], s7)
	}
	*c = [TileStep]float64{sign * s0, sign * s1, sign * s2, sign * s3, sign * s4, sign * s5, sign * s6, sign * s7}
}

// SolveTile replaces a tile x, whose rows of cols entries are adjacent, by T⁻¹x.
// T is the lower or upper triangle of t, which is stored by columns.
func SolveTile(x []float64, cols int, t *[TileRows * TileRows]float64, upper bool) {
	if cols <= 0 || cols%TileStep != 0 {
		panic(badTile)
	}
	x = x[: TileRows*cols : len(x)]
	// Read from its end, an upper triangular system is a lower triangular one.
	row, corner, step := 0, 0, 1
	if upper {
		row, corner, step = TileRows-1, len(t)-1, -1
	}
	switch level {
	case avx512:
		solveTileAVX512(&x[row*cols], step*cols, &t[corner], step, cols)
	case avx2:
		solveTileAVX2(&x[row*cols], step*cols, &t[corner], step, cols)
	default:
		for k := range TileRows {
			solved := x[(row+step*k)*cols:][:cols]
			DivScalar(solved, solved, t[corner+step*(k*TileRows+k)])
			for i := k + 1; i < TileRows; i++ {
				rest := x[(row+step*i)*cols:][:cols]
				Axpy(rest, -t[corner+step*(k*TileRows+i)], solved, rest)
			}
		}
	}
}

// Transpose sets dst[j·dstStride + i] to src[i·srcStride + j] for i < rows and j < cols.
// The entries read and those written may not overlap.
func Transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	if rows <= 0 || cols <= 0 {
		return
	}
	if min(dstStride, srcStride) < 0 || len(dst) < (cols-1)*dstStride+rows || len(src) < (rows-1)*srcStride+cols {
		panic(shortInput)
	}
	const vector = 4 // entries that the assembly takes from a row at a time
	for top := 0; top < rows; top += TileRows {
		end, done := min(top+TileRows, rows), 0
		if level != pureGo && end-top == TileRows {
			done = cols - cols%vector
			transposeAVX2(&dst[top], dstStride, &src[top*srcStride], srcStride, done)
		}
		for j := done; j < cols; j++ {
			for i := top; i < end; i++ {
				dst[j*dstStride+i] = src[i*srcStride+j]
			}
		}
	}
}
