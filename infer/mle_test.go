package infer_test

import (
	"context"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/testkit/fittest"
	"github.com/paramcook/paramcook/internal/testkit/fixture"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

func TestEveryMethodMatchesTheReference(t *testing.T) {
	data := infer.Data{"x": fixture.Column(t, "gumbel.csv", 0)}
	for _, method := range []optim.Method{nil, optim.Newton{DenseLimit: 1}, optim.GradientDescent{}, optim.LBFGS{}, optim.Adam{}} {
		t.Run(fmt.Sprintf("%T", method), func(t *testing.T) {
			fit, _ := mustFit(t, gumbelModel, data, &infer.Options{Method: method})
			fittest.Load(t, "gumbel").Check(t, fit)
		})
	}
}

func TestNormalInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-8, 1, 1e8} {
		_, e := mustFit(t, normalModel, infer.Data{"x": []float64{unit, 2 * unit, 3 * unit, 4 * unit}}, nil)
		sd := math.Sqrt(1.25) * unit
		assert.InEpsilonSlice(t, []float64{2.5 * unit, sd / 2, sd, sd / math.Sqrt(8)},
			[]float64{e[0].Value, e[0].StdErr, e[1].Value, e[1].StdErr}, 1e-8)
	}
}

func TestGammaOnLargeValues(t *testing.T) {
	m := infer.Model{
		Params: param.Tuple(param.RealPositive(), param.RealPositive()),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			shape, z := p.At(0).Node(), graph.Div(d.Get("x"), p.At(1).Node())
			return graph.Sub(graph.Sub(graph.Mul(shape, graph.Log(z)), z), graph.Lgamma(shape))
		},
	}
	_, e := mustFit(t, m, infer.Data{"x": []float64{1e5, 2e5, 3e5, 5e5, 9e5}}, nil)
	assert.InEpsilonSlice(t, []float64{2.026255, 1.191108, 197408.5, 131577.9},
		[]float64{e[0].Value, e[0].StdErr, e[1].Value, e[1].StdErr}, 1e-6)
}

func TestBacksOffFromNaNButCannotStartThere(t *testing.T) {
	m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
		return graph.Sub(graph.Log(p.Node()), p.Node())
	}}
	_, e := mustFit(t, m, nil, &infer.Options{Start: 5})
	assert.InDeltaSlice(t, []float64{1, 1}, []float64{e[0].Value, e[0].StdErr}, 1e-8)

	fit, err := infer.MLE(t.Context(), m, nil, &infer.Options{Start: -1})
	assert.ErrorContains(t, err, "NaN at the start")
	assert.Nil(t, fit)
}

func TestStart(t *testing.T) {
	optimum, _ := mustFit(t, normalModel, oneToFour(), nil)
	for _, start := range []any{
		map[string]any{"sigma": 3, "mu": -2}, map[string]any{"sigma": 3}, []any{1, 2}, optimum.Params(),
	} {
		fit, _ := mustFit(t, normalModel, oneToFour(), &infer.Options{Start: start})
		assert.InDeltaSlice(t, optimum.Reals(), fit.Reals(), 1e-8)
	}
	fit, _ := mustFit(t, normalModel, oneToFour(), &infer.Options{Start: optimum.Params(), MaxIterations: 2})
	assert.InDelta(t, optimum.LogLik(), fit.LogLik(), 1e-12)

	_, err := infer.MLE(t.Context(), normalModel, oneToFour(), &infer.Options{Start: map[string]any{"sgima": 1}})
	assert.Regexp(t, `Options.Start.*sgima.*mu.*sigma`, err)
	_, err = infer.MLE(t.Context(), normalModel, oneToFour(), &infer.Options{Start: map[string]any{"sigma": -1}})
	assert.Regexp(t, `Options.Start.*sigma.*-1`, err)
}

func requireNoIntervals(t *testing.T, fit *infer.Fit, err, want error) {
	t.Helper()
	require.ErrorIs(t, err, want)
	require.NotNil(t, fit)
	_, err = fit.Estimates(0.95)
	assert.ErrorIs(t, err, want)
	_, err = fit.Covariance()
	assert.ErrorIs(t, err, want)
	assert.Contains(t, fit.String(), "No standard errors")
}

func TestUnfinishedFitGivesNoInterval(t *testing.T) {
	fit, err := infer.MLE(t.Context(), normalModel, oneToFour(), &infer.Options{MaxIterations: 1})
	requireNoIntervals(t, fit, err, infer.ErrNotConverged)
	_, err = fit.Delta(func(p param.Nodes) *graph.Node { return p.Get("mu") }, 0.95)
	assert.ErrorIs(t, err, infer.ErrNotConverged)
	assert.Contains(t, fit.String(), "iteration limit")
}

func TestCancellationKeepsTheBestPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last infer.Progress
	fit, err := infer.MLE(ctx, normalModel, oneToFour(), &infer.Options{Progress: func(p infer.Progress) {
		last = p
		cancel()
	}})
	requireNoIntervals(t, fit, err, context.Canceled)
	assert.ErrorIs(t, err, infer.ErrNotConverged)
	assert.Equal(t, infer.Progress{Iterations: 1, LogLik: fit.LogLik(), Reals: fit.Reals()}, last)

	// Canceled before it begins, a fit stays at the start.
	fit, err = infer.MLE(ctx, normalModel, oneToFour(), &infer.Options{Start: map[string]any{"mu": 7}})
	requireNoIntervals(t, fit, err, context.Canceled)
	assert.Equal(t, []float64{7, 0}, fit.Reals())
}

func TestConcurrentUse(t *testing.T) {
	shared, want := mustFit(t, normalModel, oneToFour(), nil)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			own, err := infer.MLE(t.Context(), normalModel, oneToFour(), nil)
			assert.NoError(t, err)
			for _, fit := range []*infer.Fit{own, shared} {
				got, err := fit.Estimates(0.95)
				assert.NoError(t, err)
				assert.Equal(t, want, got)
			}
		})
	}
	wg.Wait()
}

func TestNotConvergedNamesWhatStillMoves(t *testing.T) {
	m := meanModel(huntParams("near", param.Real(), "far", param.Real()), func(p param.Nodes) *graph.Node {
		return graph.Stack(0, p.Get("near"), graph.Exp(p.Get("far")))
	})
	_, err := infer.MLE(t.Context(), m, infer.Data{"x": []float64{0, 50}}, &infer.Options{MaxIterations: 1})
	assert.ErrorIs(t, err, infer.ErrNotConverged)
	assert.Regexp(t, "after 1 iteration, still moving far$", err)
}

func TestCancellationDuringLaterStarts(t *testing.T) {
	product := meanModel(huntParams("a", param.Real(), "b", param.RealPositive()), func(p param.Nodes) *graph.Node { return graph.Mul(p.Get("a"), p.Get("b")) })
	first := 0 // the iterations of the first search
	_, err := infer.MLE(t.Context(), product, oneToFour(), &infer.Options{MaxStarts: 1, Progress: func(infer.Progress) { first++ }})
	require.ErrorIs(t, err, infer.ErrNotIdentified)
	for stop := 1; stop < first+30; stop++ {
		ctx, cancel := context.WithCancel(t.Context())
		fit, err := infer.MLE(ctx, product, oneToFour(), &infer.Options{Starts: 30, Progress: func(p infer.Progress) {
			if p.Iterations == stop {
				cancel()
			}
		}})
		cancel()
		if stop <= first {
			requireNoIntervals(t, fit, err, context.Canceled)
			continue
		}
		require.ErrorIs(t, err, context.Canceled)
		require.ErrorIs(t, err, infer.ErrNotIdentified)
		assert.Contains(t, fit.String(), "further starts were cut short")
		mean, err := fit.Delta(func(p param.Nodes) *graph.Node { return graph.Mul(p.Get("a"), p.Get("b")) }, 0.95)
		require.NoError(t, err)
		assertEstimate(t, 2.5, 0.5, mean[0])
	}
}
