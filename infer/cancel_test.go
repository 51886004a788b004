package infer_test

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func TestCancelAfterTheFit(t *testing.T) {
	r := huntRand{rand.New(rand.NewPCG(1, 1))}
	p := varianceComponentFamily.on(infer.Data{"y": huntAffine(r.normals(60), 1, 3), "se": r.exponentials(60), "site": huntColumn(60, func(i int) float64 { return float64(i % 6) })}, 0)
	full, err := infer.MLEChunks(t.Context(), p.model(), chunksOf(p.data, 25), nil)
	require.NoError(t, err)
	restricted, _ := mustFit(t, p.model(), p.data, fixing(p.params[0].name, 0))
	large, err := panel{groups: 110}.draw(r, nil).fit(t, nil)
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	robust, err := full.WithContext(ctx).Sandwich()
	require.NoError(t, err)
	cancel()
	for method, call := range map[string]func(with func(*infer.Fit) *infer.Fit) error{
		"Sandwich":        func(with func(*infer.Fit) *infer.Fit) error { return second(with(full).Sandwich()) },
		"OuterProduct":    func(with func(*infer.Fit) *infer.Fit) error { return second(with(full).OuterProduct()) },
		"ClusterSandwich": func(with func(*infer.Fit) *infer.Fit) error { return second(with(full).ClusterSandwich("site")) },
		"LikelihoodRatioTest": func(with func(*infer.Fit) *infer.Fit) error {
			return second(with(full).LikelihoodRatioTest(restricted))
		},
		"Covariance": func(with func(*infer.Fit) *infer.Fit) error { return second(with(large).Covariance()) },
		"Estimates":  func(with func(*infer.Fit) *infer.Fit) error { return second(with(large).Estimates(0.95)) },
	} {
		assert.ErrorIs(t, call(func(f *infer.Fit) *infer.Fit { return f.WithContext(ctx) }), context.Canceled, method)
		assert.NoError(t, call(func(f *infer.Fit) *infer.Fit { return f }), method)
	}
	_, err = robust.Estimates(0.95)
	assert.NoError(t, err, "a fit made under a context outlives it")
}

// slowly returns a model on many rows, whose LogLik applies the identity, with a side effect, to what argument gives.
func slowly(effect func(), argument func(mu, y *graph.Node) *graph.Node) (infer.Model, infer.Data) {
	identity := graph.Define("identity", 1, func(x []float64) float64 { effect(); return x[0] },
		func(_ graph.Func, x []*graph.Node) []*graph.Node { return []*graph.Node{graph.Scalar(x[0].Graph(), 1)} })
	return infer.Model{Params: param.Real(param.Shape(20)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Neg(graph.Sum(graph.Square(graph.Sub(p.Node(), identity(argument(graph.Sum(p.Node()), graph.Reshape(d.Get("y"), slowRows, 1))))), 1))
	}}, infer.Data{"y": huntColumn(slowRows, func(i int) float64 { return float64(i) })}
}

const slowRows = 20_000

func TestCancelDuringTheFirstPlan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var calls atomic.Int64
	// A function of data alone is computed while planning.
	m, data := slowly(func() { cancel(); calls.Add(1); time.Sleep(time.Millisecond) }, func(_, y *graph.Node) *graph.Node { return y })
	fit, err := infer.MLE(ctx, m, data, nil)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, make([]float64, 20), fit.Reals())
	assert.True(t, math.IsNaN(fit.LogLik()))
	assert.Less(t, calls.Load(), int64(slowRows/10))
}

func TestCancelInTheMiddleOfTheRows(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var calls atomic.Int64
	const last = slowRows + 10 // in the second evaluation
	m, data := slowly(func() {
		if calls.Add(1) == last {
			cancel()
		}
	}, graph.Add)
	_, err := infer.MLE(ctx, m, data, nil)
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, calls.Load(), int64(2*slowRows))
}
