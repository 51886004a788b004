package graph_test

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/testkit/partials"
)

// expProduct returns exp(x₁⋯xₙ) as a defined function and in built-in operations.
func expProduct(n int) (defined, builtIn graph.Func) {
	product := func(start *graph.Node, x []*graph.Node) *graph.Node {
		for _, factor := range x {
			start = graph.Mul(start, factor)
		}
		return start
	}
	value := func(x []float64) float64 {
		for _, factor := range x[1:] {
			x[0] *= factor
		}
		return math.Exp(x[0])
	}
	defined = graph.Define("ExpProduct", n, value, func(f graph.Func, x []*graph.Node) (slopes []*graph.Node) {
		for i := range x { // the sum is that of one scalar, whatever the shapes that f is applied to
			slopes = append(slopes, graph.Sum(product(f(x...), slices.Delete(slices.Clone(x), i, i+1))))
		}
		return slopes
	})
	return defined, func(x ...*graph.Node) *graph.Node { return graph.Exp(product(x[0], x[1:])) }
}

// uses has ways to use an elementwise function of n arguments, on a vector of 40 numbers.
var uses = map[string]func(f graph.Func, n int, x *graph.Node) *graph.Node{
	"broadcast": func(f graph.Func, n int, x *graph.Node) *graph.Node {
		args := []*graph.Node{graph.Reshape(x, 1, 40, 1), graph.Slice(x, 0, 0, 3), graph.Index(x, 0, 5), graph.Scalar(x.Graph(), 0.5), graph.Reshape(graph.Slice(x, 0, 7, 9), 2, 1, 1)}
		return graph.Sum(f(args[:n]...))
	},
	"banded": func(f graph.Func, n int, x *graph.Node) *graph.Node {
		var args []*graph.Node
		for i := range n {
			args = append(args, graph.Slice(x, 0, i, 35+i))
		}
		return graph.Sum(f(args...))
	},
	"selected": func(f graph.Func, n int, x *graph.Node) *graph.Node {
		return graph.Sum(graph.Where(graph.Less(x, 0.9), f(slices.Repeat([]*graph.Node{graph.Sqrt(graph.Sub(0.9, x))}, n)...), 0))
	},
	"recursion": func(f graph.Func, n int, x *graph.Node) *graph.Node {
		first := graph.Index(x, 0, 0)
		return graph.Sum(graph.Scan([]*graph.Node{first}, []*graph.Node{x}, func(s, now []*graph.Node) []*graph.Node {
			args := []*graph.Node{graph.Tanh(s[0]), now[0], first, now[0], first}
			return []*graph.Node{f(args[:n]...)}
		})[0])
	},
}

// everyDerivative returns the value, the gradient from the compiler and from Gorgonia, and the Hessian.
func everyDerivative(t *testing.T, f func(x *graph.Node) *graph.Node) []float64 {
	at := make([]float64, 40)
	for i := range at {
		at[i] = 0.6 + math.Sin(float64(i))/3
	}
	p, err := graph.Compile(len(at), f)
	require.NoError(t, err)
	out := make([]float64, 1+len(at))
	out[0], err = p.Gradient(out[1:], at)
	require.NoError(t, err)
	var h mat.SymDense
	require.NoError(t, p.Hessian(&h, at))

	g := gorgonia.NewGraph()
	x := expr.Input(g, "x", len(at))
	require.NoError(t, gorgonia.Let(x, numbers.Tensor(at, []int{len(at)})))
	grads, err := gorgonia.Grad(f(x), x)
	require.NoError(t, err)
	var slope gorgonia.Value
	gorgonia.Read(grads[0], &slope)
	machine := gorgonia.NewTapeMachine(g)
	defer machine.Close()
	require.NoError(t, machine.RunAll())
	assert.InDeltaSlice(t, out[1:], slope.Data(), 1e-11)
	return append(out, h.RawSymmetric().Data...)
}

func TestDefinedFunctionsWorkWhereBuiltInOnesDo(t *testing.T) {
	for _, n := range []int{1, 3, 5} {
		defined, builtIn := expProduct(n)
		for name, use := range uses {
			all := func(f graph.Func) []float64 {
				return everyDerivative(t, func(x *graph.Node) *graph.Node { return use(f, n, x) })
			}
			assert.InDeltaSlice(t, all(builtIn), all(defined), 1e-10, "%s with %d arguments", name, n)
		}
		at, free := []float64{0.3, -1.2, 0.7, 2, 0.5}[:n], []int{0, 1, 2, 3, 4}[:n]
		third := func(f graph.Func) []float64 {
			return partials.Compile(t, n, func(x []*graph.Node) *graph.Node { return f(x...) }).At(t, at, free)
		}
		assert.InDeltaSlice(t, third(builtIn), third(defined), 1e-13)
	}
}

// K of order ½ is √(π/2x)·e⁻ˣ, and with no correlation the bivariate normal is a product.
func TestSpecialFunctionsWorkWhereOthersDo(t *testing.T) {
	special := func(x ...*graph.Node) *graph.Node {
		return graph.Add(graph.LogBesselK(0.5, x[0]), graph.LogBivariateNormalCDF(graph.Mul(-9, x[0]), x[1], 0))
	}
	plain := func(x ...*graph.Node) *graph.Node {
		k := graph.Sub(graph.Mul(0.5, graph.Log(graph.Div(math.Pi/2, x[0]))), x[0])
		return graph.Add(k, graph.Add(graph.LogNormalCDF(graph.Mul(-9, x[0])), graph.LogNormalCDF(x[1])))
	}
	for name, use := range uses {
		all := func(f graph.Func) []float64 {
			tamed := func(x ...*graph.Node) *graph.Node { return graph.Exp(graph.Div(f(x...), 100)) }
			return everyDerivative(t, func(x *graph.Node) *graph.Node { return use(tamed, 2, x) })
		}
		assert.InDeltaSlice(t, all(plain), all(special), 1e-9, name)
	}
}

func TestDefinedAndSpecialFunctionsKeepHessiansSparseAndBoundTheirRounding(t *testing.T) {
	wide, _ := expProduct(5)
	narrow, _ := expProduct(2)
	bessel := func(x ...*graph.Node) *graph.Node { return graph.LogBesselK(x[0], x[1]) }
	for _, c := range []struct {
		f graph.Func
		n int
	}{{wide, 5}, {narrow, 2}, {bessel, 2}} {
		in, l := expr.Input(gorgonia.NewGraph(), "x", 40), expr.NewLowering(new(ir.Graph))
		x := l.Graph.Input(40)
		l.Nodes[in] = x
		y := l.Lower(uses["banded"](c.f, c.n, in))
		at := slices.Repeat([]float64{0.3, 0.8, 0.5, 1.1}, 10)
		eval := func(n *ir.Node) []float64 {
			v, err := ir.Eval(n, map[*ir.Node][]float64{x: at})
			require.NoError(t, err)
			return v
		}
		gradient, rounding := ir.GradientAndRounding(y, x)
		assert.InDelta(t, 0, math.Log10(eval(rounding)[0]/1e-14), 1)

		j, got := ir.NewSparseJacobian(gradient, x), mat.NewDense(40, 40, nil)
		require.NotNil(t, j)
		require.NotContains(t, slices.Concat(j.DenseRows, j.DenseColumns), true)
		for _, part := range j.Parts {
			for k, v := range eval(part.Values) {
				if i, j := int(part.Rows[k]), int(part.Columns[k]); j >= 0 {
					got.Set(i, j, got.At(i, j)+v)
				}
			}
		}
		p, err := program.New(t.Context(), y, x)
		require.NoError(t, err)
		var want mat.SymDense
		require.NoError(t, p.Hessian(&want, at))
		assert.True(t, mat.EqualApprox(&want, got, 1e-12))
	}
}

func TestAFourthDerivativeOfASpecialFunctionIsAnError(t *testing.T) {
	x := new(ir.Graph).Input(1)
	y := ir.LogBesselK.Of(x.Num(1), x)
	for range 3 {
		y = ir.Gradient(ir.Reshape(y), x)
	}
	p, err := program.New(t.Context(), y, x)
	require.NoError(t, err)
	_, err = p.Gradient(make([]float64, 1), []float64{2})
	assert.ErrorContains(t, err, "logBesselK has derivatives up to order 3, but one of order 4 is needed")
}

func scaling(by float64) graph.Func {
	return graph.Define("Scale", 1, func(x []float64) float64 { return by * x[0] },
		func(_ graph.Func, x []*graph.Node) []*graph.Node {
			return []*graph.Node{graph.Scalar(x[0].Graph(), by)}
		})
}

func TestFunctionsOfOneNameStayApart(t *testing.T) {
	got := everyDerivative(t, func(x *graph.Node) *graph.Node { return graph.Sum(graph.Sub(scaling(5)(x), scaling(2)(x))) })
	assert.Equal(t, 3.0, got[1])
}

func TestADerivativeThatIsNilIsAnErrorOnlyIfNeeded(t *testing.T) {
	power := graph.Define("Power", 2, func(x []float64) float64 { return math.Pow(x[0], x[1]) },
		func(f graph.Func, x []*graph.Node) []*graph.Node {
			return []*graph.Node{graph.Mul(x[1], f(x[0], graph.Sub(x[1], 1))), nil}
		})
	all := func(f graph.Func) []float64 {
		return everyDerivative(t, func(x *graph.Node) *graph.Node {
			exponents := graph.Const(x.Graph(), slices.Repeat([]float64{0.5, 1.5}, 20))
			return graph.Sum(graph.Scan([]*graph.Node{graph.Sum(x)}, []*graph.Node{exponents}, func(s, p []*graph.Node) []*graph.Node {
				return []*graph.Node{f(s[0], p[0])}
			})[0])
		})
	}
	assert.InDeltaSlice(t, all(func(x ...*graph.Node) *graph.Node { return graph.Pow(x[0], x[1]) }), all(power), 1e-11)

	p, err := graph.Compile(1, func(x *graph.Node) *graph.Node { return power(x, x) })
	require.NoError(t, err)
	_, err = p.Gradient(make([]float64, 1), []float64{2})
	assert.ErrorContains(t, err, "Power: its derivative in argument 2 is needed, but was defined as nil")
}

func TestMisuseOfDefine(t *testing.T) {
	type nodes = []*graph.Node
	first := func(x []float64) float64 { return x[0] }
	foreign := graph.Scalar(gorgonia.NewGraph(), 1)
	for want, slopes := range map[string]func(f graph.Func, x nodes) nodes{
		"F: it has 0 partial derivatives, but needs 1":                 func(graph.Func, nodes) nodes { return nil },
		"F: its derivative in argument 1 has shape (2), but must be":   func(_ graph.Func, x nodes) nodes { return nodes{graph.Stack(0, x[0], x[0])} },
		"F: its derivative in argument 1 belongs to another graph":     func(graph.Func, nodes) nodes { return nodes{foreign} },
		"F: in its partial derivatives: F: it was given 2 operands, b": func(f graph.Func, x nodes) nodes { return nodes{f(x[0], x[0])} },
		"Define: F needs functions for its value and its partial":      nil,
	} {
		p, err := graph.Compile(1, func(x *graph.Node) *graph.Node { return graph.Define("F", 1, first, slopes)(x) })
		if err == nil {
			_, err = p.Gradient(make([]float64, 1), []float64{2})
		}
		assert.ErrorContains(t, err, want)
	}
	assert.ErrorContains(t, graph.Try(func() { graph.Define("", 1, first, nil) }), "the name is empty")
	assert.ErrorContains(t, graph.Try(func() { graph.Define("F", 0, first, nil) }), "F has arity 0")
}

func TestAPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	fragile := graph.Define("Fragile", 1, func(x []float64) float64 {
		if x[0] < 0 {
			panic("negative")
		}
		return x[0]
	}, func(_ graph.Func, x []*graph.Node) []*graph.Node { panic("no formula") })
	const rows = 1 << 16
	p, err := graph.Compile(1, func(x *graph.Node) *graph.Node {
		return graph.Sum(fragile(graph.Mul(x, graph.Const(x.Graph(), slices.Repeat([]float64{1, 3}, rows)))))
	})
	require.NoError(t, err)
	for range 10 {
		assert.PanicsWithValue(t, "negative", func() { _, _ = p.Eval([]float64{-1}) })
		assert.PanicsWithValue(t, "no formula", func() { _, _ = p.Gradient(make([]float64, 1), []float64{1}) })
		y, err := p.Eval([]float64{1})
		require.NoError(t, err)
		assert.Equal(t, 4.0*rows, y[0])
	}
}

func TestRepeatedArgumentsAreComputedOnce(t *testing.T) {
	const rows = 3000
	for _, arity := range []int{1, 3, 4, 5} {
		var calls atomic.Int64
		value := func(x []float64) float64 { return math.Copysign(1, x[0]) + x[0] + 10*x[len(x)-1] }
		f := graph.Define("Counted", arity, func(x []float64) float64 { calls.Add(1); return value(x) },
			func(graph.Func, []*graph.Node) []*graph.Node { return make([]*graph.Node, arity) })
		p, err := graph.Compile(rows+arity-1, func(x *graph.Node) *graph.Node {
			var args []*graph.Node
			for i := range arity {
				args = append(args, graph.Slice(x, 0, i, i+rows))
			}
			return f(args...)
		})
		require.NoError(t, err)
		distinct := make([]float64, rows+arity-1)
		for i := range distinct {
			distinct[i] = float64(i % 997)
		}
		repeated := slices.Repeat([]float64{0, math.Copysign(0, -1), 2}, rows)[:len(distinct)]
		for _, x := range [][]float64{distinct, repeated} {
			calls.Store(0)
			got, err := p.Eval(x)
			require.NoError(t, err)
			for i := range rows {
				require.Equal(t, value(x[i:i+arity]), got[i], "arity %d, row %d", arity, i)
			}
		}
		if arity <= 4 {
			assert.Less(t, calls.Load(), int64(rows/10), "arity %d", arity)
		}
	}
}
