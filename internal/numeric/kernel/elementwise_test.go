package kernel

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// An elementwise is a kernel, and what it must do to one element. s holds the scalar arguments.
type elementwise struct {
	name   string
	inputs int
	run    func(dst []float64, in [][]float64, s *[4]float64)
	want   func(x []float64, s *[4]float64) float64
}

func unary(name string, kernel func(dst, a []float64), f func(a float64) float64) elementwise {
	return elementwise{name, 1,
		func(dst []float64, in [][]float64, _ *[4]float64) { kernel(dst, in[0]) },
		func(x []float64, _ *[4]float64) float64 { return f(x[0]) }}
}

func binary(name string, kernel func(dst, a, b []float64), f func(a, b float64) float64) elementwise {
	return elementwise{name, 2,
		func(dst []float64, in [][]float64, _ *[4]float64) { kernel(dst, in[0], in[1]) },
		func(x []float64, _ *[4]float64) float64 { return f(x[0], x[1]) }}
}

func ternary(name string, kernel func(dst, a, b, c []float64), f func(a, b, c float64) float64) elementwise {
	return elementwise{name, 3,
		func(dst []float64, in [][]float64, _ *[4]float64) { kernel(dst, in[0], in[1], in[2]) },
		func(x []float64, _ *[4]float64) float64 { return f(x[0], x[1], x[2]) }}
}

func scalarLast(name string, kernel func(dst, a []float64, s float64), f func(a, s float64) float64) elementwise {
	return elementwise{name, 1,
		func(dst []float64, in [][]float64, s *[4]float64) { kernel(dst, in[0], s[0]) },
		func(x []float64, s *[4]float64) float64 { return f(x[0], s[0]) }}
}

func scalarFirst(name string, kernel func(dst []float64, s float64, a []float64), f func(s, a float64) float64) elementwise {
	return elementwise{name, 1,
		func(dst []float64, in [][]float64, s *[4]float64) { kernel(dst, s[0], in[0]) },
		func(x []float64, s *[4]float64) float64 { return f(s[0], x[0]) }}
}

func plus(a, b float64) float64  { return a + b }
func minus(a, b float64) float64 { return a - b }
func times(a, b float64) float64 { return a * b }
func over(a, b float64) float64  { return a / b }

var truth = map[bool]float64{true: 1, false: 0}

var elementwiseKernels = []elementwise{
	binary("Add", Add, plus),
	binary("Sub", Sub, minus),
	binary("Mul", Mul, times),
	binary("Div", Div, over),
	binary("Max", Max, func(a, b float64) float64 { return max(a, b) }),
	binary("Less", Less, func(a, b float64) float64 { return truth[a < b] }),
	binary("LessEqual", LessEqual, func(a, b float64) float64 { return truth[a <= b] }),
	binary("Equal", Equal, func(a, b float64) float64 { return truth[a == b] }),
	binary("NotEqual", NotEqual, func(a, b float64) float64 { return truth[a != b] }),
	ternary("Select", Select, func(cond, a, b float64) float64 {
		if cond == 0 {
			return b
		}
		return a
	}),
	ternary("AddSize", AddSize, func(a, b, c float64) float64 {
		if size := float64(math.Abs(a) * (math.Abs(b) + 0x1p-917)); !math.IsNaN(size) {
			return size + c
		}
		return 0 + c
	}),
	scalarLast("AddScalar", AddScalar, plus),
	scalarLast("MulScalar", MulScalar, times),
	scalarLast("DivScalar", DivScalar, over),
	scalarFirst("ScalarSub", ScalarSub, minus),
	scalarFirst("ScalarDiv", ScalarDiv, over),
	{"Fill", 0,
		func(dst []float64, _ [][]float64, s *[4]float64) { Fill(dst, s[0]) },
		func(_ []float64, s *[4]float64) float64 { return s[0] }},
	unary("Neg", Neg, func(a float64) float64 { return -a }),
	unary("Abs", Abs, math.Abs),
	unary("Sqrt", Sqrt, math.Sqrt),
	ternary("MulAdd", MulAdd, math.FMA),
	ternary("MulSub", MulSub, func(a, b, c float64) float64 { return math.FMA(a, b, -c) }),
	ternary("NegMulAdd", NegMulAdd, func(a, b, c float64) float64 { return math.FMA(-a, b, c) }),
	{"MulAddScalar", 2,
		func(dst []float64, in [][]float64, s *[4]float64) { MulAddScalar(dst, in[0], in[1], s[0]) },
		func(x []float64, s *[4]float64) float64 { return math.FMA(x[0], x[1], s[0]) }},
	{"Axpy", 2,
		func(dst []float64, in [][]float64, s *[4]float64) { Axpy(dst, s[0], in[0], in[1]) },
		func(x []float64, s *[4]float64) float64 { return math.FMA(s[0], x[0], x[1]) }},
	{"Affine", 1,
		func(dst []float64, in [][]float64, s *[4]float64) { Affine(dst, s[0], in[0], s[1]) },
		func(x []float64, s *[4]float64) float64 { return math.FMA(s[0], x[0], s[1]) }},
	{"ScalarDivSum", 1,
		func(dst []float64, in [][]float64, s *[4]float64) { ScalarDivSum(dst, s[0], s[1], in[0]) },
		func(x []float64, s *[4]float64) float64 { return s[0] / (s[1] + x[0]) }},
	{"Products2", 4,
		func(dst []float64, in [][]float64, _ *[4]float64) { Products2(dst, in[0], in[1], in[2], in[3]) },
		func(x []float64, _ *[4]float64) float64 { return math.FMA(x[2], x[3], x[0]*x[1]) }},
	{"Products3", 6,
		func(dst []float64, in [][]float64, _ *[4]float64) {
			Products3(dst, in[0], in[1], in[2], in[3], in[4], in[5])
		},
		func(x []float64, _ *[4]float64) float64 { return math.FMA(x[4], x[5], math.FMA(x[2], x[3], x[0]*x[1])) }},
	{"Axpy2", 3,
		func(dst []float64, in [][]float64, s *[4]float64) { Axpy2(dst, s[0], in[0], s[1], in[1], in[2]) },
		func(x []float64, s *[4]float64) float64 { return math.FMA(s[1], x[1], math.FMA(s[0], x[0], x[2])) }},
	{"Combine2", 2,
		func(dst []float64, in [][]float64, s *[4]float64) { Combine2(dst, s[0], in[0], s[1], in[1]) },
		func(x []float64, s *[4]float64) float64 { return math.FMA(s[1], x[1], s[0]*x[0]) }},
	{"Combine3", 3,
		func(dst []float64, in [][]float64, s *[4]float64) {
			Combine3(dst, s[0], in[0], s[1], in[1], s[2], in[2])
		},
		func(x []float64, s *[4]float64) float64 { return math.FMA(s[2], x[2], math.FMA(s[1], x[1], s[0]*x[0])) }},
	{"Axpy4", 5,
		func(dst []float64, in [][]float64, s *[4]float64) { Axpy4(dst, s, (*[4][]float64)(in), in[4]) },
		func(x []float64, s *[4]float64) float64 {
			return math.FMA(s[3], x[3], math.FMA(s[2], x[2], math.FMA(s[1], x[1], math.FMA(s[0], x[0], x[4]))))
		}},
	unary("Exp", Exp, ExpOf),
	unary("Expm1", Expm1, Expm1Of),
	unary("Log", Log, LogOf),
	unary("Log1p", Log1p, Log1pOf),
	unary("Log1pExp", Log1pExp, Log1pExpOf),
	unary("Expit", Expit, ExpitOf),
	unary("Tanh", Tanh, TanhOf),
	ternary("Log1pMinusWhere", Log1pMinusWhere, Log1pMinusWhereOf),
	unary("Lgamma", Lgamma, LgammaOf),
	unary("Digamma", Digamma, DigammaOf),
	unary("Trigamma", Trigamma, TrigammaOf),
	unary("Stirling0", Stirling0, Stirling0Of),
	unary("Stirling1", Stirling1, Stirling1Of),
	unary("Stirling2", Stirling2, Stirling2Of),
	binary("DigammaStep", DigammaStep, DigammaStepOf),
	binary("TrigammaStep", TrigammaStep, TrigammaStepOf),
	ternary("StirlingStep0", StirlingStep0, StirlingStep0Of),
	ternary("StirlingStep1", StirlingStep1, StirlingStep1Of),
	ternary("StirlingStep2", StirlingStep2, StirlingStep2Of),
	unary("LogNormalCDF", LogNormalCDF, LogNormalCDFOf),
	unary("InvMills", InvMills, InvMillsOf),
	unary("InvMillsExcess", InvMillsExcess, InvMillsExcessOf),
}

// check runs the kernel and compares every element.
func (k elementwise) check(t *testing.T, dst []float64, in [][]float64, s *[4]float64) {
	t.Helper()
	want, x := make([]float64, len(dst)), make([]float64, k.inputs)
	for i := range want {
		for j := range x {
			x[j] = in[j][i]
		}
		want[i] = k.want(x, s)
	}
	k.run(dst, in, s)
	for i := range want {
		if !same(dst[i], want[i]) {
			t.Fatalf("%s: element %d of %d is %v, want %v", k.name, i, len(dst), dst[i], want[i])
		}
	}
}

// Each kernel runs on each length, into a slice of its own and into each input.
// All slices have a margin on both sides, and nothing but dst may change.
func TestElementwise(t *testing.T) {
	const margin = 9
	onEachPath(t, func(t *testing.T) {
		rng := seeded()
		for _, k := range elementwiseKernels {
			for _, n := range lengths() {
				for target := range k.inputs + 1 {
					var memory, before, in [][]float64
					for j := range k.inputs + 1 {
						memory = append(memory, sample(rng, n+2*margin, 0.3))
						before = append(before, slices.Clone(memory[j]))
						in = append(in, memory[j][margin:margin+n+rng.IntN(2)])
					}
					dst := in[target][:n]
					k.check(t, dst, in, (*[4]float64)(sample(rng, 4, 0.1)))
					copy(before[target][margin:], dst)
					for j := range memory {
						if !slices.EqualFunc(memory[j], before[j], same) {
							t.Fatalf("%s of length %d wrote outside dst", k.name, n)
						}
					}
				}
			}
		}
	})
}

func TestEveryTripleOfSpecialValues(t *testing.T) {
	in := make([][]float64, 3)
	for _, a := range specials {
		for _, b := range specials {
			for _, c := range specials {
				in[0], in[1], in[2] = append(in[0], a), append(in[1], b), append(in[2], c)
			}
		}
	}
	in = append(in, in...)
	onEachPath(t, func(t *testing.T) {
		for _, k := range elementwiseKernels {
			k.check(t, make([]float64, len(in[0])), in, &[4]float64{minusZero, 0, 1, -1})
		}
	})
}

// These numbers reach every piece of a piecewise formula.
func TestNumbersOfEverySize(t *testing.T) {
	in := slices.Repeat([][]float64{arguments(200)}, 6)
	in[1] = slices.Clone(in[1])
	seeded().Shuffle(len(in[1]), reflect.Swapper(in[1]))
	onEachPath(t, func(t *testing.T) {
		for _, k := range elementwiseKernels {
			k.check(t, make([]float64, len(in[0])), in, &[4]float64{1, 2, 3, 4})
		}
	})
}

// Log and Log1p leave their wide loop for a vector that holds an unusual number.
func TestOneUnusualElement(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for _, k := range []elementwise{unary("Log", Log, LogOf), unary("Log1p", Log1p, Log1pOf)} {
			for _, special := range specials {
				for at := range 70 {
					x := sample(seeded(), 70, 0)
					Abs(x, x)
					x[at] = special
					k.check(t, x, [][]float64{x}, nil)
				}
			}
		}
	})
}

func TestShortInputPanics(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		for _, k := range elementwiseKernels {
			for short := range k.inputs {
				in := slices.Repeat([][]float64{make([]float64, 9)}, k.inputs)
				in[short] = in[short][:8] // its capacity is no excuse
				assert.PanicsWithValue(t, shortInput, func() { k.run(make([]float64, 9), in, new([4]float64)) }, k.name)
			}
			assert.NotPanics(t, func() { k.run(nil, make([][]float64, k.inputs), new([4]float64)) }, k.name)
		}
	})
}
