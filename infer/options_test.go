package infer_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

func TestFixedParameter(t *testing.T) {
	for _, method := range []optim.Method{nil, optim.Newton{DenseLimit: 1}, optim.LBFGS{}, optim.Adam{BatchSize: 2}} {
		fit, e := mustFit(t, normalModel, oneToFour(), &infer.Options{Method: method, Fixed: map[string]any{"mu": 2}, Start: map[string]any{"mu": 9}})
		assert.Equal(t, infer.Estimate{Name: "mu", Value: 2, Lower: 2, Upper: 2}, e[0])
		assertEstimate(t, math.Sqrt(1.5), math.Sqrt(1.5/8), e[1])
		assert.InDelta(t, 2-2*fit.LogLik(), fit.AIC(), 1e-12)
		assert.InDelta(t, math.Log(4)-2*fit.LogLik(), fit.BIC(), 1e-12)
		assert.Regexp(t, `1 free parameter to(?s).*\nmu +2 +fixed\n`, fit.String())
	}
}

func TestEverythingFixed(t *testing.T) {
	fit, e := mustFit(t, normalModel, oneToFour(), &infer.Options{Fixed: map[string]any{"mu": 2, "sigma": 1}})
	assert.InDelta(t, -3, fit.LogLik(), 1e-12)
	assert.InDelta(t, 6, fit.AIC(), 1e-12)
	assert.Zero(t, e[1].StdErr)
	assert.Contains(t, fit.String(), "0 free parameters")
	v, err := fit.Covariance()
	require.NoError(t, err)
	assert.True(t, mat.Equal(mat.NewSymDense(2, nil), v))
	_, err = fit.Sandwich()
	assert.NoError(t, err)

	_, err = infer.MLE(t.Context(), normalModel, oneToFour(), &infer.Options{Fixed: map[string]any{"mu": 2, "sigma": 1e-300}})
	assert.ErrorIs(t, err, optim.ErrStart)
}

func TestFixedPaths(t *testing.T) {
	m := meanModel(huntParams(
		"B", param.RealPositive(param.Shape(2, 2)),
		"inner", huntParams("w", param.VectorSimplex(1), "pair", param.Tuple(param.Real(), param.Real())),
	), func(p param.Nodes) *graph.Node {
		pair := p.Field("inner").Field("pair")
		return graph.Concat(0, graph.Reshape(p.Get("B"), 4), p.Field("inner").Get("w"), graph.Stack(0, pair.At(0).Node(), pair.At(1).Node()))
	})
	data := infer.Data{"x": []float64{1, 2, 3, 4, 0.3, 0.7, 5, 6}}
	_, e := mustFit(t, m, data, &infer.Options{Fixed: map[string]any{"B[1, 0]": 7, "B[0,1]": 8, "inner.w": []float64{0.1, 0.9}, "inner.pair[1]": -1}})
	for i, want := range []float64{1, 8, 7, 4, 0.1, 0.9, 5, -1} {
		assert.InDelta(t, want, e[i].Value, 1e-8)
		assert.InDelta(t, []float64{1, 0, 0, 1, 0, 0, 1, 0}[i], e[i].StdErr, 1e-8)
	}
	_, e = mustFit(t, m, data, &infer.Options{Fixed: map[string]any{"inner": map[string]any{"pair": []int{0, 0}}}})
	assert.InDeltaSlice(t, []float64{0.3, 0}, []float64{e[4].Value, e[6].Value}, 1e-8)

	for want, fixed := range map[string]map[string]any{
		`"b"]: no such parameter: the model has ["B" "inner.w"`: {"b": 1},
		"no such entry: B has shape (2, 2)":                     {"B[2,0]": 1},
		"inner.w constrain each other":                          {"inner.w[0]": 0.5},
		"B[0,1]: the value is -1":                               {"B[0,1]": -1},
		"want one number":                                       {"B[0,1]": []int{1, 2}},
		"another name fixes it too":                             {"B[0,1]": 1, "B": [][]int{{1, 1}, {1, 1}}},
		"the value is nil":                                      {"B": nil},
	} {
		fit, err := infer.MLE(t.Context(), m, data, &infer.Options{Fixed: fixed})
		assert.ErrorContains(t, err, want)
		assert.Nil(t, fit)
	}
}

func TestSeveralStarts(t *testing.T) {
	// The default start is beside the lower of two maxima.
	m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.StudentsT(d.Get("x"), p.Node(), 0.2, 1)
	}}
	data := infer.Data{"x": []float64{0.1, -0.1, 4.9, 5, 5.1}}
	single, _ := mustFit(t, m, data, nil)
	require.InDelta(t, 0, single.Reals()[0], 0.2)
	var last infer.Progress
	several, _ := mustFit(t, m, data, &infer.Options{Starts: 20, Seed: 3, Progress: func(p infer.Progress) {
		assert.Equal(t, last.Iterations+1, p.Iterations)
		assert.True(t, last.Reals == nil || p.LogLik >= last.LogLik)
		last = p
	}})
	assert.InDelta(t, 5, several.Reals()[0], 0.2)
	again, _ := mustFit(t, m, data, &infer.Options{Starts: 20, Seed: 3})
	assert.Equal(t, several.Reals(), again.Reals())

	_, err := infer.MLE(t.Context(), m, data, &infer.Options{Starts: -1})
	assert.ErrorContains(t, err, "Options.Starts is -1")
}
