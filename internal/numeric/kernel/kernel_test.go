package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

// onEachPath runs f as a subtest or sub-benchmark on every path that the processor has.
func onEachPath[T interface{ Run(string, func(T)) bool }](t T, f func(T)) {
	defer func() { level = bestPath() }()
	for level = pureGo; level <= bestPath(); level++ {
		t.Run(Level(), f)
	}
}

// same reports whether x and y have the same bits, or are both NaN.
func same(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

var (
	inf       = math.Inf(1)
	nan       = math.NaN()
	minusZero = math.Copysign(0, -1)

	specials = []float64{
		0, minusZero, 1, -1, inf, -inf, nan, -nan, math.MaxFloat64, -math.MaxFloat64,
		5e-324, -5e-324, 0x1p-1022, 1e-310, 1e-200, -1e-200, 709.7, -730,
	}
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// sample draws n numbers, the given share of them special, into a slice of random alignment.
func sample(rng *rand.Rand, n int, special float64) []float64 {
	offset := rng.IntN(8)
	x := make([]float64, offset+n)[offset:]
	for i := range x {
		x[i] = 3 * rng.NormFloat64()
		if rng.Float64() < special {
			x[i] = specials[rng.IntN(len(specials))]
		}
	}
	return x
}

// lengths has every tail of every loop, and some tiles.
func lengths() (all []int) {
	for n := range 71 {
		all = append(all, n)
	}
	return append(all, 127, 128, 257, 1024)
}

func TestLevel(t *testing.T) {
	t.Logf("running on %s", Level())
	onEachPath(t, func(t *testing.T) {
		assert.Equal(t, map[path]string{pureGo: "go", avx2: "avx2", avx512: "avx512"}[level], Level())
	})
}

func TestArgumentsStayOnTheStack(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		assert.Zero(t, testing.AllocsPerRun(10, func() {
			var x, y [37]float64
			var s [4]float64
			var acc [16]float64
			four := [4][]float64{x[:], y[:], x[:], y[:]}
			Fill(x[:], 2)
			Log(y[:], x[:])
			Select(x[:], x[:], y[:], x[:])
			Axpy4(y[:], &s, &four, x[:])
			Dot4(&s, x[:], &four)
			Dot4x4(&acc, &four, &four)
			Fill(y[:], Sum(x[:])+Dot(x[:], y[:]))
		}))
	})
}
