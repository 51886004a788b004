package infer_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func mustBootstrap(t *testing.T, fit *infer.Fit, opts *infer.BootstrapOptions) (*infer.Bootstrap, infer.Estimate) {
	t.Helper()
	b, err := fit.Bootstrap(t.Context(), opts)
	require.NoError(t, err)
	estimates, err := b.Estimates(0.95)
	require.NoError(t, err)
	return b, estimates[0]
}

// The exact bootstrap variance of a mean is its sandwich. That of 999 replicates is within 2.3% of it, give or take.
func TestBootstrapOfAMean(t *testing.T) {
	data, m := rowsData(t), meanModel(param.Real(), param.Nodes.Node)
	data["x"], data["huge"] = data["x1"], slices.Repeat([]float64{1e9}, 240)
	for _, opts := range []*infer.Options{{}, {FrequencyWeights: "f"}, {FrequencyWeights: "huge"}, {SamplingWeights: "w"}} {
		fit, _ := mustFit(t, m, data, opts)
		stdErr := math.Sqrt(rowsCovariance(t)(fit.Sandwich())[0])
		b, e := mustBootstrap(t, fit, nil)
		assert.Empty(t, b.Failures())
		assert.Equal(t, fit.Reals()[0], e.Value)
		assert.InEpsilon(t, stdErr, e.StdErr, 0.08)
		sorted := slices.Sorted(slices.Values(slices.Concat(b.Reals()...)))
		assert.Equal(t, []float64{sorted[24], sorted[974]}, []float64{e.Lower, e.Upper})
		assert.InDelta(t, e.Value, sorted[499], 0.15*stdErr)

		exp, err := b.Of(func(p param.Nodes) *graph.Node { return graph.Exp(p.Node()) }, 0.95)
		require.NoError(t, err)
		assert.InEpsilonSlice(t, []float64{math.Exp(e.Lower), math.Exp(e.Upper)}, []float64{exp[0].Lower, exp[0].Upper}, 1e-14)
	}
}

func TestBootstrapOfClusters(t *testing.T) {
	data := infer.Data{"x": []int{0, 10, 0, 10, 0, 10}, "g": []int{7, 3, 7, 3, 7, 3}}
	fit, _ := mustFit(t, meanModel(param.Real(), param.Nodes.Node), data, nil)
	b, e := mustBootstrap(t, fit, &infer.BootstrapOptions{Replicates: 400, Cluster: "g"})
	for _, reals := range b.Reals() {
		require.InDelta(t, 0, math.Remainder(reals[0], 5), 1e-9)
	}
	assert.InEpsilon(t, math.Sqrt(12.5), e.StdErr, 0.08)
}

func TestBootstrapDependsOnItsSeedAlone(t *testing.T) {
	fit, _ := mustFit(t, rowsPoisson, rowsData(t), &infer.Options{Fixed: map[string]any{"value[0]": 0.5}})
	run := func(threads int, seed uint64) [][]float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		b, fixed := mustBootstrap(t, fit, &infer.BootstrapOptions{Replicates: 39, Seed: seed})
		assert.Equal(t, infer.Estimate{Name: "value[0]", Value: 0.5, Lower: 0.5, Upper: 0.5}, fixed)
		return b.Reals()
	}
	assert.Equal(t, run(1, 5), run(7, 5))
	assert.NotEqual(t, run(1, 5), run(1, 6))
}

// With k successes in 40 trials, a resample has none with probability (1 − k/40)⁴⁰.
func TestBootstrapShowsItsFailures(t *testing.T) {
	m := infer.Model{Params: param.RealBounded01(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node { return dist.Bernoulli(d.Get("x"), p.Node()) }}
	successes := func(k int) (*infer.Bootstrap, infer.Estimate) {
		fit, _ := mustFit(t, m, infer.Data{"x": []int{1, 0}, "f": []int{k, 40 - k}}, &infer.Options{FrequencyWeights: "f"})
		return mustBootstrap(t, fit, &infer.BootstrapOptions{Replicates: 399})
	}
	b, e := successes(1)
	assert.InDelta(t, 0.363*399, len(b.Failures()), 35)
	assert.ErrorIs(t, b.Failures()[0], infer.ErrBoundary)
	assert.Equal(t, []float64{math.Inf(-1), math.Inf(1), math.Inf(1)}, []float64{e.Lower, e.Upper, e.StdErr})

	b, _ = successes(4)
	failed := len(b.Failures())
	require.Positive(t, failed)
	sorted := slices.Sorted(slices.Values(slices.Concat(b.Reals()...)))
	require.Len(t, sorted, 399-failed)
	estimates, err := b.Estimates(0.9)
	require.NoError(t, err)
	assert.InDelta(t, 1/(1+math.Exp(-sorted[len(sorted)-20+failed])), estimates[0].Upper, 1e-12)
}

func TestBootstrapRefusals(t *testing.T) {
	fit, _ := mustFit(t, normalModel, oneToFour(), nil)
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	b, err := fit.Bootstrap(ctx, &infer.BootstrapOptions{Replicates: 1_000_000})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Nil(t, b)

	_, err = fit.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: -1})
	assert.ErrorContains(t, err, "Replicates is -1")
	b, err = fit.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 10})
	require.NoError(t, err)
	_, err = b.Estimates(0.95)
	assert.ErrorContains(t, err, "needs at least 39")
	_, err = b.Estimates(95)
	assert.ErrorContains(t, err, "the level is 95")
	_, err = b.Of(nil, 0.5)
	assert.ErrorContains(t, err, "is nil")

	fit, err = infer.MLEChunks(t.Context(), normalModel, chunksOf(oneToFour(), 2), nil)
	require.NoError(t, err)
	_, err = fit.Bootstrap(t.Context(), nil)
	assert.ErrorContains(t, err, "needs the data in memory")
}

func TestRowMethodsRunConcurrently(t *testing.T) {
	data, covariance := rowsData(t), rowsCovariance(t)
	inMemory, _ := mustFit(t, rowsLogistic, data, nil)
	inChunks, err := infer.MLEChunks(t.Context(), rowsLogistic, chunksOf(data, 100), nil)
	require.NoError(t, err)
	var group sync.WaitGroup
	var fits [4]*infer.Fit
	var errs [8]error
	for i, fit := range []*infer.Fit{inMemory, inChunks, inMemory, inChunks} {
		group.Go(func() { fits[i], errs[i] = fit.Sandwich() })
		group.Go(func() { _, errs[4+i] = inMemory.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 4}) })
	}
	group.Wait()
	require.NoError(t, errors.Join(errs[:]...))
	for _, fit := range fits[1:] {
		assert.InEpsilonSlice(t, covariance(fits[0], nil), covariance(fit, nil), 1e-9)
	}
}
