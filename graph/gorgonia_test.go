package graph_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
)

var must = G.Must

// Gorgonia's machine gives the reference value, and differences of it the reference derivatives.
func TestGorgoniasOwnOperationsCompile(t *testing.T) {
	type formula = func(m, v, s node) node // of shapes (2, 3), (3) and ()
	formulas := map[string]formula{
		"Add":           func(m, _, s node) node { return must(G.Add(m, s)) },
		"Sub":           func(_, v, s node) node { return must(G.Sub(s, v)) },
		"HadamardProd":  func(m, _, _ node) node { return must(G.HadamardProd(m, m)) },
		"Div":           func(_, v, s node) node { return must(G.Div(v, s)) },
		"Pow":           func(_, v, s node) node { return must(G.Pow(v, s)) },
		"constant":      func(_, v, _ node) node { return must(G.Mul(G.NewConstant(2.5), v)) },
		"Gt":            func(_, v, s node) node { return must(G.HadamardProd(v, must(G.Gt(v, s, true)))) },
		"Lte":           func(_, v, s node) node { return must(G.HadamardProd(v, must(G.Lte(v, s, true)))) },
		"MaxBetween":    func(_, v, _ node) node { return must(G.MaxBetween(v, must(G.Square(v)))) },
		"dot":           func(_, v, _ node) node { return must(G.Mul(v, v)) },
		"matrix·vector": func(m, v, _ node) node { return must(G.Mul(m, v)) },
		"vector·matrix": func(m, v, _ node) node { return must(G.Mul(must(G.Mul(m, v)), m)) },
		"matrix·matrix": func(m, _, _ node) node { return must(G.Mul(must(G.Transpose(m)), m)) },
		"OuterProd":     func(m, v, _ node) node { return must(G.OuterProd(must(G.Mul(m, v)), v)) },
		"BatchedMatMul": func(m, _, _ node) node {
			return must(G.BatchedMatMul(must(G.Reshape(must(G.Exp(m)), tensor.Shape{1, 2, 3})), must(G.Reshape(must(G.Sin(m)), tensor.Shape{1, 3, 2}))))
		},
		"Sum":      func(m, _, _ node) node { return must(G.Sum(m, 1)) },
		"Mean":     func(m, _, _ node) node { return must(G.Mul(must(G.Mean(m, 0)), must(G.Mean(m)))) },
		"Max":      func(m, _, _ node) node { return must(G.Max(m, 1)) },
		"Norm":     func(m, _, _ node) node { return must(G.Norm(m, 0, 2)) },
		"entry":    func(_, v, _ node) node { return must(G.Slice(v, G.S(1))) },
		"[0:1]":    func(_, v, _ node) node { return must(G.Slice(v, G.S(0, 1))) },
		"columns":  func(m, _, _ node) node { return must(G.Slice(m, nil, G.S(1, 3))) },
		"row part": func(m, _, _ node) node { return must(G.Slice(m, G.S(1), G.S(0, 2))) },
		"step":     func(m, _, _ node) node { return must(G.Slice(must(G.Ravel(must(G.Exp(m)))), G.S(0, 6, 2))) },
		"Transpose": func(m, _, _ node) node {
			return must(G.Transpose(must(G.Reshape(must(G.Concat(0, m, must(G.Exp(m)))), tensor.Shape{2, 2, 3})), 2, 0, 1))
		},
		"Concat":       func(m, _, _ node) node { return must(G.Concat(1, m, must(G.Sin(m)))) },
		"BroadcastAdd": func(m, v, _ node) node { return must(G.BroadcastAdd(m, v, nil, []byte{0})) },
		"BroadcastDiv": func(m, _, _ node) node { return must(G.BroadcastHadamardDiv(must(G.Sum(m, 1)), m, []byte{1}, nil)) },
		"mixed":        func(m, v, s node) node { return must(G.Tanh(graph.Lgamma(graph.Add(must(G.Mul(m, s)), v)))) },
	}
	for name, f := range map[string]func(node) (node, error){
		"Abs": G.Abs, "Sign": G.Sign, "Ceil": G.Ceil, "Floor": G.Floor, "Sin": G.Sin, "Cos": G.Cos, "Exp": G.Exp, "Log": G.Log,
		"Log2": G.Log2, "Neg": G.Neg, "Square": G.Square, "Sqrt": G.Sqrt, "Inverse": G.Inverse, "InverseSqrt": G.InverseSqrt,
		"Cube": G.Cube, "Tanh": G.Tanh, "Sigmoid": G.Sigmoid, "Log1p": G.Log1p, "Expm1": G.Expm1, "Softplus": G.Softplus, "Rectify": G.Rectify,
	} {
		formulas[name] = func(_, v, _ node) node { return must(f(v)) }
	}
	x := []float64{0.3, 1.2, 0.7, 1.6, 0.4, 0.9, 1.4, 0.6, 1.1, 0.8}
	for name, f := range formulas {
		t.Run(name, func(t *testing.T) {
			build := func(x []float64) (cost node, inputs []node) {
				g := G.NewGraph()
				inputs = []node{variable(g, "m", x[:6], 2, 3), variable(g, "v", x[6:9], 3), variable(g, "s", x[9:])}
				y := graph.Reshape(f(inputs[0], inputs[1], inputs[2]), -1)
				return graph.Sum(graph.Sin(graph.Add(y, graph.Const(g, series(y.Shape()[0], math.Sqrt))))), inputs
			}
			run := func(x []float64) float64 {
				cost, _ := build(x)
				require.NoError(t, G.NewTapeMachine(cost.Graph()).RunAll())
				return entries(cost.Value())[0]
			}
			cost, inputs := build(x)
			p, err := graph.CompileGraph(cost, inputs...)
			require.NoError(t, err)
			value, gradient, _ := derivatives(t, p, x)
			require.InDelta(t, run(x), value, 1e-13)
			near(t, fd.Gradient(nil, run, x, &fd.Settings{Formula: fd.Central}), gradient, 1e-7, 1, "gradient")

			var got mat.SymDense
			require.NoError(t, p.Hessian(&got, x))
			want := mat.NewDense(len(x), len(x), nil)
			fd.Jacobian(want, func(dst, x []float64) {
				_, err := p.Gradient(dst, x)
				require.NoError(t, err)
			}, x, &fd.JacobianSettings{Formula: fd.Central})
			require.True(t, mat.EqualApprox(want, &got, 1e-6), "Hessian")
		})
	}
}

// Gorgonia's Grad of a Grad gives 0.915 for the first, and cannot run the second.
func TestSecondDerivativesOfGorgoniaGraphs(t *testing.T) {
	p := compile(t, 1, func(x node) node { return must(G.Sum(must(G.Tanh(x)))) })
	_, _, hessian := derivatives(t, p, []float64{0.3})
	near(t, []float64{-2 * math.Tanh(0.3) / math.Pow(math.Cosh(0.3), 2)}, hessian, 1e-14, 0, "tanh")

	p = compile(t, 2, func(x node) node { return must(G.Square(must(G.Sum(x)))) })
	_, _, hessian = derivatives(t, p, []float64{1, 2})
	require.Equal(t, []float64{2, 2, 2}, hessian)
}

func TestGorgoniasSoftplusIsCompiledExactly(t *testing.T) {
	got, err := compile(t, 1, func(x node) node { return must(G.Softplus(x)) }).Eval([]float64{17})
	require.NoError(t, err)
	require.InEpsilon(t, 17+math.Log1p(math.Exp(-17)), got[0], 1e-15)
}

func TestAnUnknownOperationIsNamed(t *testing.T) {
	_, err := graph.Compile(3, func(x node) node { return must(G.SoftMax(x)) })
	require.ErrorContains(t, err, "Softmax")
	require.ErrorAs(t, err, new(*graph.Error))
}

func TestIntegerArithmeticIsExactOrRefused(t *testing.T) {
	mean := func(a, _ node) (node, error) { return G.Mean(a) }
	broadcastDiv := func(a, b node) (node, error) { return G.BroadcastHadamardDiv(a, must(G.Sum(b)), nil, []byte{0}) }
	for name, c := range map[string]struct {
		op      func(a, b node) (node, error)
		a, b    any
		want    []float64
		refusal string
	}{
		"HadamardDiv":  {G.HadamardDiv, []int{7, 9}, []int{2, 2}, nil, "integer division"},
		"Div":          {G.Div, []uint8{8, 4}, []uint8{2, 2}, nil, "integer division"},
		"broadcast":    {broadcastDiv, []int{7, 9}, []int{1, 1}, nil, "integer division"},
		"Mean":         {mean, []int{7, 10}, []int{0, 0}, nil, "integer division"},
		"below 0":      {G.Sub, []uint8{2, 9}, []uint8{7, 2}, nil, "-5 does not fit the type uint8"},
		"too great":    {G.Add, []int8{127, 0}, []int8{1, 0}, nil, "128 does not fit the type int8"},
		"a fraction":   {G.Pow, []int{2, 2}, []int{1, -1}, nil, "0.5 does not fit the type int"},
		"within range": {G.Sub, []int8{-127, 126}, []int8{1, -1}, []float64{-128, 127}, ""},
		"product":      {G.HadamardProd, []int{7, 9}, []int{2, -2}, []float64{14, -18}, ""},
		"graph.Div":    {func(a, b node) (node, error) { return graph.Div(a, b), nil }, []int{7, 9}, []int{2, 2}, []float64{3.5, 4.5}, ""},
	} {
		p, err := graph.Compile(1, func(x node) node {
			leaf := func(name string, data any) node {
				return G.NodeFromAny(x.Graph(), tensor.New(tensor.WithBacking(data)), G.WithName(name))
			}
			return graph.Add(x, must(c.op(leaf("a", c.a), leaf("b", c.b))))
		})
		if c.refusal != "" {
			require.ErrorContains(t, err, c.refusal, name)
			require.ErrorAs(t, err, new(*graph.Error), name)
			continue
		}
		require.NoError(t, err, name)
		got, err := p.Eval([]float64{0})
		require.NoError(t, err, name)
		require.Equal(t, c.want, got, name)
	}
}

// The documentation warns of Gorgonia's Slice for as long as the first half of this holds.
func TestOnlyGorgoniaMergesSlices256Apart(t *testing.T) {
	x := variable(G.NewGraph(), "x", make([]float64, 512), 512)
	require.Same(t, must(G.Slice(x, G.S(0, 256))), must(G.Slice(x, G.S(256, 512))))
	require.Same(t, must(G.Slice(x, G.S(3))), must(G.Slice(x, G.S(259))))

	got, err := compile(t, 512, func(x node) node {
		return graph.Sub(graph.Slice(x, 0, 256, 512), graph.Slice(x, 0, 0, 256))
	}).Eval(series(512, func(i float64) float64 { return i }))
	require.NoError(t, err)
	require.Equal(t, slices.Repeat([]float64{256}, 256), got)
}

func TestLongChainsAreNotMerged(t *testing.T) {
	const steps = 30000
	p := compile(t, 1, func(x node) node {
		for range steps {
			x = graph.Add(x, 1)
		}
		return x
	})
	value, gradient, _ := derivatives(t, p, []float64{0.5})
	require.Equal(t, []float64{steps + 0.5, 1}, append([]float64{value}, gradient...))
}

func TestSimilarConstantsStayApart(t *testing.T) {
	a, b := make([]float64, 1000), make([]float64, 1000)
	b[500] = 1
	theirs := func(data []float64) node { return G.NewConstant(tensor.New(tensor.WithBacking(data))) }
	got, err := compile(t, 1, func(x node) node {
		ours := graph.Sub(graph.Const(x.Graph(), b), graph.Const(x.Graph(), a))
		return graph.Sum(graph.Add(ours, graph.Sub(graph.Mul(x, theirs(b)), graph.Mul(x, theirs(a)))))
	}).Eval([]float64{2})
	require.NoError(t, err)
	require.Equal(t, []float64{3}, got)
}

func TestCompileGraphAfterGrad(t *testing.T) {
	g := G.NewGraph()
	graph.Const(g, []float64{7, 8}) // unused, which must not upset Grad
	w, data := variable(g, "w", []float64{1, 2}, 2), variable(g, "data", []float64{3, 4}, 2)
	cost := graph.Sum(graph.Mul(must(G.Square(w)), data))
	value, gradient := onTape(t, cost, w)
	require.Equal(t, []float64{19, 6, 16}, append([]float64{value}, gradient...))

	size := len(g.AllNodes())
	p, err := graph.CompileGraph(cost, w)
	require.NoError(t, err)
	require.Len(t, g.AllNodes(), size)
	data.Value().Data().([]float64)[0] = 100 // the program has its own copy
	value, gradient, hessian := derivatives(t, p, []float64{1, 1})
	require.Equal(t, []float64{7, 6, 8, 6, 0, 8}, slices.Concat([]float64{value}, gradient, hessian))
}

func TestCompileGraphReadsViews(t *testing.T) {
	g := G.NewGraph()
	values := tensor.New(tensor.WithShape(2, 3), tensor.WithBacking([]float64{1, 2, 3, 4, 5, 6}))
	require.NoError(t, values.T())
	s := variable(g, "s", []float64{0})
	p, err := graph.CompileGraph(graph.Add(s, G.NodeFromAny(g, values, G.WithName("view"))), s)
	require.NoError(t, err)
	got, err := p.Eval([]float64{10})
	require.NoError(t, err)
	require.Equal(t, []float64{11, 14, 12, 15, 13, 16}, got)
}

func TestCompileGraphRefusesBadInputs(t *testing.T) {
	g := G.NewGraph()
	a, empty := variable(g, "a", []float64{1}), G.NewScalar(g, tensor.Float64, G.WithName("empty"))
	sum := graph.Add(a, empty)
	for want, inputs := range map[string][]node{
		"at least one input":       nil,
		"input 1 is nil":           {a, nil},
		"are the same node":        {a, a},
		`"empty" has no value`:     {a},
		"belong to different grap": {variable(G.NewGraph(), "b", []float64{1})},
	} {
		_, err := graph.CompileGraph(sum, inputs...)
		require.ErrorContains(t, err, want)
	}
}

func TestASolverTrainsOurNodes(t *testing.T) {
	g := G.NewGraph()
	w := variable(g, "w", []float64{0, 0}, 2)
	cost := graph.Sum(graph.Square(graph.Sub(graph.Log1pExp(w), graph.Const(g, []float64{1, 2}))))
	_, err := G.Grad(cost, w)
	require.NoError(t, err)
	machine, solver := G.NewTapeMachine(g, G.BindDualValues(w)), G.NewVanillaSolver(G.WithLearnRate(0.5))
	for range 100 {
		require.NoError(t, machine.RunAll())
		require.NoError(t, solver.Step([]G.ValueGrad{w}))
		machine.Reset()
	}
	near(t, []float64{math.Log(math.E - 1), math.Log(math.E*math.E - 1)}, entries(w.Value()), 1e-9, 0, "w")
}

func TestGradientsOfOppositeSignsSurviveASelection(t *testing.T) {
	x := variable(G.NewGraph(), "x", []float64{1, 2}, 1, 2)
	y := graph.MatMul(x, graph.Const(x.Graph(), []float64{1, 2, 3, 4, 6, 8}, 2, 3))
	row := graph.Index(y, 0, 0)
	_, gradient := onTape(t, graph.Sub(at(row, 0), at(row, 1)), x)
	require.Equal(t, []float64{-1, -2}, gradient)

	a := variable(G.NewGraph(), "a", []float64{2, 0, 0, 4}, 2, 2)
	diagonal := graph.Diagonal(graph.MatInverse(a))
	_, gradient = onTape(t, graph.Sub(at(diagonal, 0), at(diagonal, 1)), a)
	require.Equal(t, []float64{-0.25, 0, 0, 0.0625}, gradient)
}
