package graph_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

// ofVectors matches the functions in testdata/arrays.py. Each works on a batch of vectors.
var ofVectors = map[string]func(x node, batch, size int) node{
	"LogDiffExp": func(x node, batch, _ int) node {
		pairs := graph.Reshape(x, batch, -1, 2)
		return graph.LogDiffExp(graph.Index(pairs, 2, 0), graph.Index(pairs, 2, 1))
	},
	"SegmentLogSumExp": func(x node, _, _ int) node {
		return graph.Transpose(graph.SegmentLogSumExp(graph.Transpose(x), slices.Repeat([]int{0, 1, 2}, 3), 3))
	},
	"LogCumSumExp": func(x node, _, _ int) node { return graph.LogCumSumExp(x, 1) },
	"MatExp": func(x node, batch, size int) node {
		return graph.MatExp(graph.Reshape(x, batch, int(math.Sqrt(float64(size))), -1))
	},
}

// Every entry is compared with its own size, alone and in a batch.
func TestArrayOperationsMatchMpmath(t *testing.T) {
	file, err := os.ReadFile("testdata/arrays.json")
	require.NoError(t, err)
	var cases []struct {
		Name, Label string
		X, Along    []float64
		Derivatives [4][]float64
	}
	require.NoError(t, json.Unmarshal(file, &cases))
	for _, c := range cases {
		for _, batch := range []int{1, 9} {
			t.Run(fmt.Sprint(c.Name, "/", c.Label, "/", batch), func(t *testing.T) {
				input := expr.Input(gorgonia.NewGraph(), "x", batch*len(c.X))
				l := expr.NewLowering(new(ir.Graph))
				x := l.Graph.Input(batch * len(c.X))
				l.Nodes[input] = x
				y := l.Lower(ofVectors[c.Name](graph.Reshape(input, batch, -1), batch, len(c.X)))
				along := l.Graph.Const(slices.Repeat(c.Along, batch), x.Size())
				eval := func(y *ir.Node) []float64 {
					p, err := program.New(t.Context(), y, x)
					require.NoError(t, err)
					value, err := p.Eval(slices.Repeat(c.X, batch))
					require.NoError(t, err)
					return value
				}
				near(t, slices.Repeat(c.Derivatives[0], batch), eval(y), 1e-12, 0, "value")
				forward, backward := y, ir.Total(y)
				for k := 1; k <= 3; k++ {
					forward = ir.NewForward([]*ir.Node{x}, []*ir.Node{along}).Tangent(forward)
					near(t, slices.Repeat(c.Derivatives[k], batch), eval(forward), 1e-11, 0, fmt.Sprint("derivative ", k))
					backward = ir.Total(ir.Gradient(backward, x).Mul(along))
					total, size := floats.Sum(c.Derivatives[k]), floats.Norm(c.Derivatives[k], 1)
					near(t, []float64{total}, []float64{eval(backward)[0] / float64(batch)}, 1e-11, size, fmt.Sprint("derivative ", k, " in reverse"))
				}
			})
		}
	}
}

func evalAt(t *testing.T, f func(node) node, x ...float64) []float64 {
	t.Helper()
	y, err := compile(t, len(x), f).Eval(x)
	require.NoError(t, err)
	return y
}

func TestSumsOfExponentialsAtInfinities(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	pairs := func(x node) node { return graph.SegmentLogSumExp(x, []int{0, 0, 1, 1, 2, 2, 3, 3, 5, 5}, 6) }
	near(t, []float64{-inf, 2, inf, nan, -inf, inf}, evalAt(t, pairs, -inf, -inf, -inf, 2, inf, inf, inf, nan, 1, inf), 0, 0, "by group")

	difference := func(x node) node { return graph.LogDiffExp(graph.Slice(x, 0, 0, 7), graph.Slice(x, 0, 7, 14)) }
	near(t, []float64{-inf, -inf, 3, inf, nan, nan, nan},
		evalAt(t, difference, 1, -inf, 3, inf, inf, 1, nan, 1, -inf, -inf, 1, inf, 2, -inf), 0, 0, "difference")

	for _, padding := range []int{0, 40} {
		running := func(x node) node { return graph.LogCumSumExp(x, 0) }
		lowest := slices.Repeat([]float64{-inf}, padding)
		near(t, append(lowest, -inf, -inf, 1, 1, inf, inf, inf, nan, nan),
			evalAt(t, running, append(lowest, -inf, -inf, 1, -inf, inf, 2, inf, nan, 0)...), 0, 0, "running")
	}
}

// What is −Inf, or is passed over, leaves the derivatives in the other entries alone.
func TestUnusedEntriesHaveNoEffect(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for name, f := range map[string]func(x node) node{
		"SegmentLogSumExp": func(x node) node {
			return at(graph.SegmentLogSumExp(x, append([]int{1, 1, 1}, make([]int, 37)...), 3), 1)
		},
		"short LogCumSumExp": func(x node) node { return at(graph.LogCumSumExp(graph.Slice(x, 0, 0, 5), 0), 2) },
		"long LogCumSumExp":  func(x node) node { return at(graph.LogCumSumExp(x, 0), 2) },
		"LogDiffExp":         func(x node) node { return graph.LogDiffExp(graph.LogAddExp(at(x, 1), at(x, 2)), at(x, 0)) },
	} {
		x := append([]float64{-inf, 1, 1}, slices.Repeat([]float64{nan}, 37)...)
		value, gradient, hessian := derivatives(t, compile(t, len(x), f), x)
		assert.InDelta(t, 1+math.Ln2, value, 1e-15, name)
		near(t, append([]float64{0, 0.5, 0.5}, make([]float64, 37)...), gradient, 1e-15, 0, name)
		near(t, append([]float64{0, 0, 0.25, 0, -0.25, 0.25}, make([]float64, len(hessian)-6)...), hessian, 1e-15, 0, name)
	}
	first := compile(t, 2, func(x node) node { return graph.Sum(at(graph.MatExp(graph.Reshape(x, 2, 1, 1)), 0)) })
	_, gradient, hessian := derivatives(t, first, []float64{1, inf})
	near(t, []float64{math.E, 0, math.E, 0, 0}, append(gradient, hessian...), 1e-15, 0, "MatExp")
}

func TestLongRunningLogSumExp(t *testing.T) {
	const n, step = 200_000, 1.0 / 128 // a geometric series, whose terms span 680 decades
	for _, sign := range []float64{1, -1} {
		want := series(n, func(i float64) float64 {
			return max(sign*step*i, 0) + math.Log(math.Expm1(-step*(i+1))/math.Expm1(-step))
		})
		got := evalAt(t, func(x node) node { return graph.LogCumSumExp(x, 0) }, series(n, func(i float64) float64 { return sign * step * i })...)
		near(t, want, got, 1e-13, 0, "sum")
	}
}

// twoStates returns the log-likelihood of staying in the first of two states for the given times.
func twoStates(times []float64, stay func(a, b, t node) node) func(x node) node {
	return func(x node) node {
		return graph.Sum(graph.Log(stay(at(x, 0), at(x, 1), graph.Const(x.Graph(), times))))
	}
}

func TestMatExpOfEachRow(t *testing.T) {
	times := series(1000, func(i float64) float64 { return math.Exp(5 * math.Sin(i)) })
	byFormula := twoStates(times, func(a, b, t node) node {
		total := graph.Add(a, b)
		return graph.Div(graph.Add(b, graph.Mul(a, graph.Exp(graph.Neg(graph.Mul(total, t))))), total)
	})
	byMatExp := twoStates(times, func(a, b, t node) node {
		rates := graph.Reshape(graph.Stack(0, graph.Neg(a), a, b, graph.Neg(b)), 2, 2)
		return graph.Index(graph.Index(graph.MatExp(graph.Mul(rates, graph.Reshape(t, -1, 1, 1))), 1, 0), 1, 0)
	})
	x, p := []float64{0.3, 1.1}, compile(t, 2, byMatExp)
	wantValue, wantGradient, wantHessian := derivatives(t, compile(t, 2, byFormula), x)
	value, gradient, hessian := derivatives(t, p, x)
	near(t, slices.Concat([]float64{wantValue}, wantGradient, wantHessian), slices.Concat([]float64{value}, gradient, hessian), 1e-12, 0, "derivatives")
	assert.Zero(t, testing.AllocsPerRun(3, func() { _, _ = p.Gradient(gradient, x) }))
}

// A chain that moves one step at a time has a stationary distribution in the ratios of its rates, whatever
// the rounding of its diagonal. A slow way out of all states then takes its share from each.
func TestMatExpOfFastChains(t *testing.T) {
	const slow = 1e-3
	for _, speed := range []float64{1e3, 1e6, 1e10, 1e17, 1e30, 1e300} {
		up0, down1, up1, down2 := 0.1*speed, 0.7*speed, 1e-9*speed, 0.3*speed
		shares := []float64{1, up0 / down1, up0 / down1 * up1 / down2, 0}
		floats.Scale(math.Exp(-slow)/floats.Sum(shares), shares)
		shares[3] = -math.Expm1(-slow)
		got := evalAt(t, func(x node) node { return graph.MatExp(graph.Reshape(x, 4, 4)) },
			-up0-slow, up0, 0, slow, down1, -down1-up1-slow, up1, slow, 0, down2, -down2-slow, slow, 0, 0, 0, 0)
		near(t, append(slices.Repeat(shares, 3), 0, 0, 0, 1), got, 1e-12, 0, fmt.Sprint("at speed ", speed))
	}
}

// The gradient needs the exponentials and one derivative of them. Gonum's loop gives only the former.
func BenchmarkMatExp(b *testing.B) {
	const rows = 10_000
	for _, n := range []int{2, 4, 8} {
		rates, times := series(n*n, math.Sin), series(rows, func(i float64) float64 { return 1.1 + math.Cos(i) })
		p := compile(b, n*n, func(x node) node {
			return graph.Sum(graph.Square(graph.MatExp(graph.Mul(graph.Reshape(x, n, n), graph.Const(x.Graph(), times, rows, 1, 1)))))
		})
		var scaled, exp mat.Dense
		gradient := make([]float64, n*n)
		for name, run := range map[string]func(){
			"value":    func() { _, _ = p.Eval(rates) },
			"gradient": func() { _, _ = p.Gradient(gradient, rates) },
			"gonum": func() {
				for _, t := range times {
					scaled.Scale(t, mat.NewDense(n, n, rates))
					exp.Exp(&scaled)
				}
			},
		} {
			b.Run(fmt.Sprint(n, "/", name), func(b *testing.B) {
				for run(); b.Loop(); {
					run()
				}
			})
		}
	}
}
