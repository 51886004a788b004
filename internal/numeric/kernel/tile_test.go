package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMulTileIsOneChainPerEntry(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		rng := seeded()
		for range 300 {
			cols, n, add, sign := TileStep*(1+rng.IntN(3)), rng.IntN(20), rng.IntN(2) == 0, float64(1-2*rng.IntN(2))
			stride := cols + rng.IntN(5)
			a, b, c := sample(rng, n*TileRows, 0.01), sample(rng, n*cols, 0.01), sample(rng, TileRows*stride, 0.05)
			want := slices.Clone(c)
			for at := range TileRows * cols {
				i, j, sum := at/cols, at%cols, 0.0
				if add {
					sum = sign * c[i*stride+j]
				}
				for k := range n {
					sum = math.FMA(a[k*TileRows+i], b[k*cols+j], sum)
				}
				want[i*stride+j] = sign * sum
			}
			MulTile(c, stride, cols, a, b, sign, add)
			require.True(t, slices.EqualFunc(want, c, same))
		}
	})
}

func TestSolveTileSubstitutes(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		rng := seeded()
		for range 100 {
			cols, upper := TileStep*(1+rng.IntN(3)), rng.IntN(2) == 0
			x, triangle := sample(rng, TileRows*cols, 0.01), sample(rng, TileRows*TileRows, 0.01)
			want, order := slices.Clone(x), []int{0, 1, 2, 3, 4, 5, 6, 7}
			if upper {
				slices.Reverse(order)
			}
			for j := range cols {
				for step, i := range order {
					for _, k := range order[:step] {
						want[i*cols+j] = math.FMA(-triangle[k*TileRows+i], want[k*cols+j], want[i*cols+j])
					}
					want[i*cols+j] /= triangle[i*TileRows+i]
				}
			}
			SolveTile(x, cols, (*[TileRows * TileRows]float64)(triangle), upper)
			require.True(t, slices.EqualFunc(want, x, same))
		}
	})
}

func TestTranspose(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		rng := seeded()
		for range 200 {
			rows, cols := rng.IntN(30), rng.IntN(30)
			dstStride, srcStride := rows+rng.IntN(3), cols+rng.IntN(3)
			dst, src := sample(rng, cols*dstStride, 0), sample(rng, rows*srcStride, 0)
			want := slices.Clone(dst)
			for at := range rows * cols {
				want[at%cols*dstStride+at/cols] = src[at/cols*srcStride+at%cols]
			}
			Transpose(dst, dstStride, src, srcStride, rows, cols)
			require.Equal(t, want, dst)
		}
	})
}
