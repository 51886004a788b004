package graph_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
)

func TestImpossibleSizesAreErrors(t *testing.T) {
	for name, f := range map[string]func(x node) node{
		"Diag":     func(x node) node { return graph.Diag(graph.BroadcastTo(x, 1e5)) },
		"Flip":     func(x node) node { return graph.Flip(graph.BroadcastTo(x, 1e10), 0) },
		"Cholesky": func(x node) node { return graph.Cholesky(graph.BroadcastTo(x, 1e5, 1e5)) },
		"inverse":  func(x node) node { return graph.MatInverse(graph.BroadcastTo(x, 1e5, 1e5)) },
		"LogDet":   func(x node) node { return graph.LogDet(graph.Diag(graph.BroadcastTo(x, 1e5))) },
	} {
		_, err := graph.Compile(1, func(x node) node { return graph.Sum(f(x)) })
		require.ErrorContains(t, err, "passes the limit", name)
	}
}

func TestLargeMatricesAgainstGonum(t *testing.T) {
	const n = 70
	random := rand.New(rand.NewPCG(1, 2))
	a := mat.NewDense(n, n, nil)
	a.Apply(func(i, j int, _ float64) float64 {
		if j == (i+2)%n { // an even permutation, which pivoting must undo
			return 3
		}
		return (random.Float64() - 0.5) / math.Sqrt(n)
	}, a)
	var inverse mat.Dense
	require.NoError(t, inverse.Inverse(a))
	logDet, sign := mat.LogDet(a)
	require.Equal(t, 1.0, sign)
	x, transposed := a.RawMatrix().Data, mat.DenseCopyOf(inverse.T()).RawMatrix().Data
	square := func(x node) node { return graph.Reshape(x, n, n) }

	got, err := compile(t, n*n, func(x node) node { return graph.MatInverse(square(x)) }).Eval(x)
	require.NoError(t, err)
	require.InDeltaSlice(t, inverse.RawMatrix().Data, got, 1e-14)

	p := compile(t, n*n, func(x node) node { return graph.LogDet(square(x)) })
	value, err := p.Gradient(got, x)
	require.NoError(t, err)
	require.InEpsilon(t, logDet, value, 1e-14)
	require.InDeltaSlice(t, transposed, got, 1e-14)

	first := mat.Row(nil, 0, a)
	a.SetRow(0, mat.Row(nil, 1, a))
	got, err = p.Eval(x)
	require.NoError(t, err)
	require.Equal(t, math.Inf(-1), got[0], "two equal rows")
	a.SetRow(1, first)
	got, err = p.Eval(x)
	require.NoError(t, err)
	require.True(t, math.IsNaN(got[0]), "two rows exchanged")
}
