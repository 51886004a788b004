package kernel

import (
	"math"
	"math/big"
	"slices"
	"testing"
)

var transcendentals = []struct {
	name      string
	kernel    func(dst, a []float64)
	scalar    func(float64) float64
	reference func(float64) *big.Float
	above     float64 // the domain
	ulps      float64
	limits    [][2]float64 // arguments and exact results
}{
	{"Exp", Exp, ExpOf, bigExp, -inf, 1.1,
		[][2]float64{{0, 1}, {minusZero, 1}, {inf, inf}, {-inf, 0}, {710, inf}, {-745, 5e-324}, {-746, 0}}},
	{"Expm1", Expm1, Expm1Of, bigExpm1, -inf, 1.25,
		[][2]float64{{0, 0}, {minusZero, minusZero}, {inf, inf}, {-inf, -1}, {-38, -1}, {5e-324, 5e-324}, {-1e-20, -1e-20}}},
	{"Log", Log, LogOf, func(x float64) *big.Float { return bigLog(exact(x)) }, 0, 1.1,
		[][2]float64{{1, 0}, {0, -inf}, {minusZero, -inf}, {inf, inf}, {-inf, nan}, {-1, nan}, {-5e-324, nan}, {-math.MaxFloat64, nan}}},
	{"Log1p", Log1p, Log1pOf, func(x float64) *big.Float { return bigLog1p(exact(x)) }, -1, 1.1,
		[][2]float64{{0, 0}, {minusZero, minusZero}, {-1, -inf}, {inf, inf}, {-inf, nan}, {-1 - 0x1p-52, nan}, {-5e-324, -5e-324}, {1e-20, 1e-20}}},
	{"Log1pExp", Log1pExp, Log1pExpOf, bigLog1pExp, -inf, 1.75,
		[][2]float64{{0, math.Ln2}, {minusZero, math.Ln2}, {inf, inf}, {-inf, 0}, {math.MaxFloat64, math.MaxFloat64}, {-745, 5e-324}}},
	{"Expit", Expit, ExpitOf, bigExpit, -inf, 1.75,
		[][2]float64{{0, 0.5}, {minusZero, 0.5}, {inf, 1}, {-inf, 0}, {38, 1}, {-745, 5e-324}}},
	{"Tanh", Tanh, TanhOf, bigTanh, -inf, 1.25,
		[][2]float64{{0, 0}, {minusZero, minusZero}, {inf, 1}, {-inf, -1}, {20, 1}, {-5e-324, -5e-324}, {1e-20, 1e-20}}},
}

// arguments draws finite numbers of every size, and adds those where a formula changes or a result leaves the range.
func arguments(draws int) (x []float64) {
	edges := []float64{
		5e-324, 0x1p-1022, 0x1p-54, 0x1p-53, 0x1p-27, 0.25, 0.5, 0.625, 0.75, 1, 1.5, 2, 3, 20, 40,
		0x1p53, 0x1p54, 0x1p1022, 0x1p1023, 0x1.8p1023, math.MaxFloat64,
		708.3964185322641, 709.5, 709.782712893384, 710, 745.1332191019411, 746,
	}
	for _, k := range []float64{0, 1, 2, 26, 52, 53, 54, 1021, 1022, 1023, 1074} {
		edges = append(edges, (k+0.5)*math.Ln2, (k+0.5)*math.Ln2/2)
	}
	for _, e := range edges {
		for _, near := range []float64{math.Nextafter(e, 0), e, math.Nextafter(e, math.MaxFloat64)} {
			x = append(x, near, -near)
		}
	}
	rng := seeded()
	between := func(a, b float64) float64 { return a + (b-a)*rng.Float64() }
	for range draws {
		small := math.Ldexp(between(-1, 1), -rng.IntN(60))
		x = append(x, between(-1, 1), between(-3, 3), between(-40, 40), between(-750, 750),
			between(705, 711), between(-746, -705), small, 1+small, small-1,
			math.Ldexp(between(-1, 1), rng.IntN(2099)-1074), math.Ldexp(between(-1, 1), -1020-rng.IntN(54)))
	}
	return x
}

func TestAccuracy(t *testing.T) {
	for _, f := range transcendentals {
		worst, at := 0.0, 0.0
		for _, x := range arguments(1000) {
			if x <= f.above {
				continue
			}
			if e := ulps(f.scalar(x), f.reference(x)); e > worst {
				worst, at = e, x
			}
		}
		t.Logf("%s: %.2f ulp at %v", f.name, worst, at)
		if worst > f.ulps {
			t.Errorf("%s is off by more than %v ulp", f.name, f.ulps)
		}
	}
}

func TestLog1pMinusWhere(t *testing.T) {
	for _, x := range arguments(300) {
		got := Log1pMinusWhereOf(1, x, 7)
		if Log1pMinusWhereOf(0, x, 7) != 7 || math.Abs(x) >= 0.25 && got != 7 {
			t.Fatalf("the other value is not returned at %v", x)
		}
		if size := math.Abs(x); 1e-9 < size && size < 0.25 { // below that the reference cancels
			if e := ulps(got, new(big.Float).Sub(bigLog1p(exact(x)), exact(x))); e > 3 {
				t.Fatalf("at %v it is off by %v ulp", x, e)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for _, f := range transcendentals {
			for _, c := range append(f.limits, [2]float64{nan, nan}, [2]float64{-nan, nan}) {
				y := slices.Repeat(c[:1], 35)
				f.kernel(y, y)
				for _, got := range append(y, f.scalar(c[0])) {
					if !same(got, c[1]) {
						t.Fatalf("%s(%v) = %v, want %v", f.name, c[0], got, c[1])
					}
				}
			}
		}
	})
}

// Sorted arguments fill whole vectors with ordinary numbers; unsorted ones mix in the unusual.
func TestKernelsHaveTheBitsOfTheirScalarForms(t *testing.T) {
	mixed := arguments(3000)
	sorted := slices.Sorted(slices.Values(mixed))
	onEachPath(t, func(t *testing.T) {
		for _, f := range transcendentals {
			for _, x := range [][]float64{mixed, sorted} {
				unary(f.name, f.kernel, f.scalar).check(t, make([]float64, len(x)), [][]float64{x}, nil)
			}
		}
	})
}
