package kernel

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A reduction is a kernel with several results, each the dot product of a pair of inputs.
type reduction struct {
	name   string
	inputs int
	run    func(acc *[16]float64, in [][]float64)
	pairs  [][2]int // ones stands for a slice of ones
}

const ones = -1

func allPairs(rows, columns int) (pairs [][2]int) {
	for k := range rows * columns {
		pairs = append(pairs, [2]int{k / columns, rows + k%columns})
	}
	return pairs
}

var reductions = []reduction{
	{"Sum", 1, func(acc *[16]float64, in [][]float64) { acc[0] += Sum(in[0]) }, [][2]int{{0, ones}}},
	{"Dot", 2, func(acc *[16]float64, in [][]float64) { acc[0] += Dot(in[0], in[1]) }, allPairs(1, 1)},
	{"Dot4", 5, func(acc *[16]float64, in [][]float64) {
		Dot4((*[4]float64)(acc[:]), in[0], (*[4][]float64)(in[1:]))
	}, allPairs(1, 4)},
	{"Dot4x4", 8, func(acc *[16]float64, in [][]float64) {
		Dot4x4(acc, (*[4][]float64)(in), (*[4][]float64)(in[4:]))
	}, allPairs(4, 4)},
}

// terms calls f with the factors of each term of the k-th result.
func (r reduction) terms(in [][]float64, k int, f func(a, b float64)) {
	for i := range in[0] {
		if j := r.pairs[k][1]; j == ones {
			f(in[0][i], 1)
		} else {
			f(in[r.pairs[k][0]][i], in[j][i])
		}
	}
}

// Small integers add up exactly in any order. The inputs are followed by NaN, which must not be read.
func TestReductionsOfIntegers(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		rng := seeded()
		for _, r := range reductions {
			for _, n := range lengths() {
				in := make([][]float64, r.inputs)
				for j := range in {
					in[j] = slices.Repeat([]float64{nan}, n+8)
					for i := range n {
						in[j][i] = float64(rng.IntN(2001) - 1000)
					}
				}
				in[0] = in[0][:n]
				var got [16]float64
				for k := range got {
					got[k] = float64(k + 1)
				}
				want := got
				for k := range r.pairs {
					r.terms(in, k, func(a, b float64) { want[k] += a * b })
				}
				r.run(&got, in)
				require.Equal(t, want, got, "%s of length %d", r.name, n)
			}
		}
	})
}

func TestReductionsAreAccurate(t *testing.T) {
	const n = 1003
	rng := seeded()
	for _, r := range reductions {
		in := make([][]float64, r.inputs)
		for j := range in {
			in[j] = sample(rng, n, 0)
		}
		var got [16]float64
		r.run(&got, in)
		for k := range r.pairs {
			sum, magnitude := exact(0), 0.0
			r.terms(in, k, func(a, b float64) {
				sum.Add(sum, new(big.Float).Mul(exact(a), exact(b)))
				magnitude += math.Abs(a * b)
			})
			want, _ := sum.Float64()
			assert.InDelta(t, want, got[k], 0x1p-53*magnitude, r.name)
		}
	}
}

func TestReductionsHaveTheSameBitsOnEveryPathAndAlignment(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		tested, rng := level, seeded()
		for _, r := range reductions {
			for _, n := range lengths() {
				for _, special := range []float64{0, 0.02, 1} {
					var in, moved [][]float64
					for j := range r.inputs {
						in, moved = append(in, sample(rng, n, special)), append(moved, sample(rng, n, 0))
						copy(moved[j], in[j])
					}
					got := [16]float64(slices.Repeat([]float64{minusZero}, 16))
					want := got
					level = pureGo
					r.run(&want, in)
					level = tested
					r.run(&got, moved)
					require.True(t, slices.EqualFunc(want[:], got[:], same), "%s of length %d: %v, want %v", r.name, n, got, want)
				}
			}
		}
	})
}

func TestReductionsPanicOnShortInput(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for _, r := range reductions {
			var acc [16]float64
			for short := 1; short < r.inputs; short++ {
				in := slices.Repeat([][]float64{make([]float64, 9)}, r.inputs)
				in[short] = in[short][:8]
				assert.PanicsWithValue(t, shortInput, func() { r.run(&acc, in) }, r.name)
			}
			r.run(&acc, make([][]float64, r.inputs))
			assert.Zero(t, acc, "%s of nil slices", r.name)
		}
	})
}
