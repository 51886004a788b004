package graph_test

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/optim"
)

func TestASearchStopsAProgramInTheMiddleOfItsRows(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var calls atomic.Int64
	identity := graph.Define("identity", 1, func(x []float64) float64 {
		cancel()
		calls.Add(1)
		return x[0]
	}, func(_ graph.Func, x []node) []node { return []node{graph.Scalar(x[0].Graph(), 1)} })
	const rows = 10_000
	p := compile(t, 1, func(x node) node { return graph.Sum(identity(graph.CumSum(graph.BroadcastTo(x, rows), 0))) })
	_, err := optim.Minimize(ctx, p, []float64{1}, nil)
	require.ErrorIs(t, err, context.Canceled)
	assert.LessOrEqual(t, calls.Load(), int64(runtime.GOMAXPROCS(0)))

	value, err := p.Eval([]float64{1})
	require.NoError(t, err)
	assert.Equal(t, []float64{rows * (rows + 1) / 2}, value)
}
