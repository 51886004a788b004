package infer_test

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// A function of four arguments is not fused, but keeps the rows apart, as weights, chunks and resampling need.
func TestAFitWithADefinedFunction(t *testing.T) {
	var broken atomic.Bool
	residual := graph.Define("Residual", 4, func(x []float64) float64 {
		if broken.Load() {
			panic("broken")
		}
		return x[0] - x[1]*x[2] - math.Exp(x[3])
	}, func(_ graph.Func, x []*graph.Node) []*graph.Node {
		return []*graph.Node{nil, nil, graph.Neg(x[1]), graph.Neg(graph.Exp(x[3]))}
	})
	builtIn := func(x ...*graph.Node) *graph.Node {
		return graph.Sub(graph.Sub(x[0], graph.Mul(x[1], x[2])), graph.Exp(x[3]))
	}
	model := func(f graph.Func) infer.Model {
		return infer.Model{Params: param.Real(param.Shape(2)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return graph.Neg(graph.Square(f(d.Get("y"), d.Get("x"), graph.Index(p.Node(), 0, 0), graph.Index(p.Node(), 0, 1))))
		}}
	}
	data := infer.Data{"x": []float64{0, 1, 2, 3, 4, 5}, "y": []float64{2.2, 2.9, 4.3, 4.8, 6.1, 7.4}}
	want, _ := mustFit(t, model(builtIn), data, nil)
	fit, _ := mustFit(t, model(residual), data, nil)
	assert.InDeltaSlice(t, want.Reals(), fit.Reals(), 1e-8)
	assert.InDeltaSlice(t, rowsCovariance(t)(want.Sandwich()), rowsCovariance(t)(fit.Sandwich()), 1e-8)
	chunked, err := infer.MLEChunks(t.Context(), model(residual), func(yield func(infer.Data, error) bool) { yield(data, nil) }, nil)
	require.NoError(t, err)
	assert.InDeltaSlice(t, want.Reals(), chunked.Reals(), 1e-8)

	broken.Store(true)
	assert.PanicsWithValue(t, "broken", func() { _, _ = infer.MLE(t.Context(), model(residual), data, nil) })
	assert.PanicsWithValue(t, "broken", func() { _, _ = fit.Bootstrap(t.Context(), nil) })
}
