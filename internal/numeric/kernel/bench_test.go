package kernel

import (
	"fmt"
	"math"
	"testing"
)

// benchmarkTiles times a kernel on positive tiles that are aligned to 64 bytes.
func benchmarkTiles(b *testing.B, name string, count int, run func(tiles [][]float64)) {
	for _, n := range []int{128, 512} {
		rng := seeded()
		memory := make([]float64, 1<<13) // large enough to start on a page
		for i := range memory {
			memory[i] = 0.1 + 5*rng.Float64()
		}
		tiles := make([][]float64, count)
		for j := range tiles {
			tiles[j] = memory[j*(n+8):][:n]
		}
		b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
			onEachPath(b, func(b *testing.B) {
				for b.Loop() {
					run(tiles)
				}
			})
		})
	}
}

func BenchmarkKernel(b *testing.B) {
	s, acc := &[4]float64{1, 2, 3, 4}, new([16]float64)
	for _, k := range elementwiseKernels {
		benchmarkTiles(b, k.name, k.inputs+1, func(tiles [][]float64) { k.run(tiles[k.inputs], tiles, s) })
	}
	for _, r := range reductions {
		benchmarkTiles(b, r.name, r.inputs, func(tiles [][]float64) { r.run(acc, tiles) })
	}
}

// BenchmarkScalar times one step of a recursion, in which each call waits for the one before.
func BenchmarkScalar(b *testing.B) {
	recursion := func(name string, f func(float64) float64) {
		b.Run(name, func(b *testing.B) {
			x := 1.0
			for range b.N {
				x = 1.3 + 0.01*f(x)
			}
		})
	}
	for _, f := range transcendentals {
		recursion(f.name, f.scalar)
	}
	recursion("math.Exp", math.Exp)
	recursion("math.Log", math.Log)
	recursion("math.Log1p", math.Log1p)
	recursion("math.Tanh", math.Tanh)
}
