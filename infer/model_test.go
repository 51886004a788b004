package infer_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func TestCompileReadsEveryKindOfColumn(t *testing.T) {
	// The log-likelihood Σ x[i,0]·p + 10·Σ x[i,1]·p tells rows from columns.
	m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		x := d.Get("x")
		if x.Dims() == 2 {
			x = graph.Add(graph.Index(x, 1, 0), graph.Mul(10, graph.Index(x, 1, 1)))
		}
		return graph.Mul(x, p.Node())
	}}
	for _, column := range []any{
		[]float64{21, 43, 65},
		[]int{21, 43, 65},
		mat.NewVecDense(3, []float64{21, 43, 65}),
		[]float64{129},
		[][]float64{{1, 2}, {3, 4}, {5, 6}},
		mat.NewDense(2, 3, []float64{1, 3, 5, 2, 4, 6}).T(),
		tensor.New(tensor.WithShape(3, 2), tensor.WithBacking([]float64{1, 2, 3, 4, 5, 6})),
	} {
		program, err := m.Compile(infer.Data{"x": column})
		require.NoError(t, err)
		gradient := make([]float64, 1)
		value, err := program.Gradient(gradient, []float64{2})
		require.NoError(t, err)
		assert.Equal(t, []float64{258, 129}, []float64{value, gradient[0]}, "%T", column)
	}
}

func TestDataAreCopied(t *testing.T) {
	x := []float64{1, 2}
	program, err := meanModel(param.Real(), param.Nodes.Node).Compile(infer.Data{"x": x})
	require.NoError(t, err)
	x[0] = 100
	value, err := program.Eval([]float64{0})
	require.NoError(t, err)
	assert.Equal(t, []float64{-2.5}, value)
}

func TestBadData(t *testing.T) {
	nan := math.NaN()
	for want, data := range map[string]infer.Data{
		`column "x" has NaN in row 2`:            {"x": []float64{1, 2, nan}},
		`column "w" has NaN in row 1, at w[1,0]`: {"x": []int{1, 2}, "w": [][]float64{{1, 2}, {nan, 4}}},
		`column "x" has +Inf in row 1`:           {"x": []float64{1, math.Inf(1)}},
		`column "x" has no rows`:                 {"x": []float64{}},
		`column "x" has shape (2, 0)`:            {"x": [][]float64{{}, {}}},
		`column "x" is the single number 3`:      {"x": 3},
		`column "x": rows differ`:                {"x": [][]float64{{1, 2}, {3}}},
		`column "x": want a number`:              {"x": []string{"1"}},
		`column "x": want numbers, got nil`:      {"x": nil},
		`no column "x": the data have ["y" "z"]`: {"y": []int{1}, "z": []int{1}},
		`no column "x": the data have none`:      {},
		`row 2 of "y" is missing`:                {"x": []int{1, 2, 3}, "y": []int{1, 2}},
		`row 1 of "x" is missing`:                {"x": []int{1}, "y": []int{1, 2}},
	} {
		fit, err := infer.MLE(t.Context(), normalModel, data, nil)
		assert.ErrorContains(t, err, want)
		assert.Nil(t, fit)
	}
}

func TestBadModels(t *testing.T) {
	of := func(f func(mean, x *graph.Node) *graph.Node) infer.Model {
		return infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return f(p.Node(), d.Get("x"))
		}}
	}
	for want, m := range map[string]infer.Model{
		"Model.Params is nil": {LogLik: normalModel.LogLik},
		"Model.LogLik is nil": {Params: normalModel.Params},
		"Model.Params: ":      {Params: param.RealPositive(param.Scale(-1)), LogLik: normalModel.LogLik},
		"sigma":               {Params: gumbelModel.Params, LogLik: normalModel.LogLik},
		"the result is nil":   of(func(_, _ *graph.Node) *graph.Node { return nil }),
		"Reshape":             of(func(_, x *graph.Node) *graph.Node { return graph.Reshape(x, 3) }),
		"shape (3), want (4)": of(func(mean, x *graph.Node) *graph.Node { return graph.Mul(mean, graph.Slice(x, 0, 0, 3)) }),
		"shape (4, 4), want (4)": of(func(mean, x *graph.Node) *graph.Node {
			return graph.Sub(graph.Reshape(x, 4, 1), graph.Mul(mean, x))
		}),
	} {
		_, err := m.Compile(oneToFour())
		assert.ErrorContains(t, err, want)
	}
	assert.PanicsWithValue(t, "a bug", func() {
		_, _ = of(func(_, _ *graph.Node) *graph.Node { panic("a bug") }).Compile(oneToFour())
	})
}
