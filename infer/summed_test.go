package infer_test

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

type summing = func(context.Context, []float64) (infer.Contribution, error)

// summedOver adds up the contributions of data in chunks, and counts its calls.
func summedOver(m infer.Model, data infer.Data, opts *infer.Options, calls *int) summing {
	return func(ctx context.Context, reals []float64) (total infer.Contribution, err error) {
		*calls++
		for chunk := range chunksOf(data, 40_000) {
			part, err := m.Contribution(ctx, chunk, reals, opts)
			if err == nil {
				total, err = total.Add(part)
			}
			if err != nil {
				return total, err
			}
		}
		if opts != nil && opts.FrequencyWeights != "" {
			total.Rows = int(floats.Sum(data[opts.FrequencyWeights].([]float64)))
		}
		return total, nil
	}
}

// everyTenth returns a sample of the given number of rows.
func everyTenth(data infer.Data, rows int) infer.Data {
	var picked []int
	for i := 0; i < rows; i += 10 {
		picked = append(picked, i)
	}
	return rowsPicked(data, picked)
}

func TestSumsFitAsMemoryDoes(t *testing.T) {
	data := chunksData("")
	w := data["w"].([]float64)
	floats.Scale(chunksRows/floats.Sum(w), w)
	for _, opts := range []infer.Options{{}, {FrequencyWeights: "f"}, {SamplingWeights: "w"},
		{Fixed: map[string]any{"level[1]": 0.25}}, {Start: map[string]any{"slope": -3}}} {
		want, _ := mustFit(t, chunksModel, data, &opts)
		var calls int
		got, err := infer.MLESummed(t.Context(), chunksModel, everyTenth(data, chunksRows), summedOver(chunksModel, data, &opts, &calls), &opts)
		require.NoError(t, err)
		assert.InEpsilonSlice(t, want.Reals(), got.Reals(), 1e-9)
		assert.InEpsilon(t, want.BIC(), got.BIC(), 1e-12)
		covariance := rowsCovariance(t)
		scale := covariance(want, nil)[0]
		assert.InDeltaSlice(t, covariance(want, nil), covariance(got, nil), 1e-9*scale)
		assert.InDeltaSlice(t, covariance(want.Sandwich()), covariance(got.Sandwich()), 1e-9*scale)
		assert.LessOrEqual(t, calls, 6, "%+v", opts)
	}
}

func TestSumsGiveProfilesAndRefuseWhatNeedsRows(t *testing.T) {
	data, calls := everyTenth(chunksData(""), 20_000), 0
	want, _ := mustFit(t, chunksModel, data, nil)
	got, err := infer.MLESummed(t.Context(), chunksModel, everyTenth(data, 2000), summedOver(chunksModel, data, nil, &calls), nil)
	require.NoError(t, err)
	slope := func(p param.Nodes) *graph.Node { return p.Get("slope") }
	a, err := want.Profile(t.Context(), slope, 0.95)
	require.NoError(t, err)
	b, err := got.Profile(t.Context(), slope, 0.95)
	require.NoError(t, err)
	assert.InEpsilonSlice(t, []float64{a.Lower, a.Upper}, []float64{b.Lower, b.Upper}, 1e-7)
	assert.ErrorContains(t, second(got.ClusterSandwich("g")), "needs the rows themselves")
	assert.ErrorContains(t, second(got.Bootstrap(t.Context(), nil)), "rows")
}

// The sample says nothing against a model that the whole cannot identify, nor the reverse.
func TestSumsDecideTheVerdict(t *testing.T) {
	data, calls := everyTenth(chunksData(""), 20_000), 0
	code, y := data["code"].([]float64), data["y"].([]float64)
	var others []int
	for i := range code {
		if code[i] != 2 {
			others = append(others, i)
		}
	}
	want, _ := mustFit(t, chunksModel, data, nil)
	got, err := infer.MLESummed(t.Context(), chunksModel, rowsPicked(data, others), summedOver(chunksModel, data, nil, &calls), nil)
	require.NoError(t, err)
	assert.InEpsilonSlice(t, want.Reals(), got.Reals(), 1e-9)

	_, err = infer.MLESummed(t.Context(), chunksModel, data, summedOver(chunksModel, rowsPicked(data, others), nil, &calls), nil)
	assert.ErrorIs(t, err, infer.ErrNotIdentified)

	sample := rowsPicked(data, others)
	for i := range code {
		if code[i] == 2 {
			y[i] = 1
		}
	}
	_, err = infer.MLESummed(t.Context(), chunksModel, sample, summedOver(chunksModel, data, nil, &calls), nil)
	assert.ErrorIs(t, err, infer.ErrBoundary)
	assert.ErrorContains(t, err, "level[2]")
}

func TestSumsResumeAfterAFailure(t *testing.T) {
	data, calls, broken := everyTenth(chunksData(""), chunksRows), 0, errors.New("the engine is down")
	sample, sum := everyTenth(data, 11_000), summedOver(chunksModel, data, nil, &calls)
	want, err := infer.MLESummed(t.Context(), chunksModel, sample, sum, nil)
	require.NoError(t, err)
	whole := calls
	calls = 0
	partial, err := infer.MLESummed(t.Context(), chunksModel, sample, func(ctx context.Context, reals []float64) (infer.Contribution, error) {
		if calls == 3 {
			return infer.Contribution{}, broken
		}
		return sum(ctx, reals)
	}, nil)
	require.ErrorIs(t, err, broken)
	require.ErrorIs(t, err, infer.ErrNotConverged)
	calls = 0
	got, err := infer.MLESummed(t.Context(), chunksModel, sample, sum, &infer.Options{Start: partial.Params()})
	require.NoError(t, err)
	assert.Less(t, calls, whole)
	assert.InEpsilonSlice(t, want.Reals(), got.Reals(), 1e-9)
}

func TestBadSums(t *testing.T) {
	data, calls := everyTenth(chunksData(""), 5000), 0
	sum := summedOver(chunksModel, data, nil, &calls)
	spoiled := func(spoil func(*infer.Contribution)) summing {
		return func(ctx context.Context, reals []float64) (infer.Contribution, error) {
			total, err := sum(ctx, reals)
			spoil(&total)
			return total, err
		}
	}
	for message, sum := range map[string]summing{
		"is nil":              nil,
		"has 0 rows":          spoiled(func(c *infer.Contribution) { c.Rows = 0 }),
		"lengths 4, 0 and 16": spoiled(func(c *infer.Contribution) { c.Hessian = nil }),
		"over the same rows":  spoiled(func(c *infer.Contribution) { c.Rows += calls }),
	} {
		assert.ErrorContains(t, second(infer.MLESummed(t.Context(), chunksModel, everyTenth(data, 500), sum, nil)), message)
	}
	assert.ErrorContains(t, second(infer.MLESummed(t.Context(), chunksModel, data, sum, &infer.Options{Method: optim.Adam{}})), "Adam")
	centred := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Neg(graph.Square(graph.Sub(graph.Sub(d.Get("x"), graph.Mean(d.Get("x"))), p.Node())))
	}}
	assert.ErrorContains(t, second(infer.MLESummed(t.Context(), centred, data, sum, nil)), "rows")
}

func TestContributionsShareOneCompilation(t *testing.T) {
	traces, m := 0, chunksModel
	m.LogLik = func(p param.Nodes, d infer.Columns) *graph.Node {
		traces++
		return chunksModel.LogLik(p, d)
	}
	prepared, reals := infer.Prepare(m), slices.Repeat([]float64{0.5}, 4)
	var first int
	for chunk := range chunksOf(everyTenth(chunksData(""), 30_000), 1000, 900) {
		want, err := chunksModel.Contribution(t.Context(), chunk, reals, nil)
		require.NoError(t, err)
		got, err := prepared.Contribution(t.Context(), chunk, reals, nil)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		first = cmp.Or(first, traces)
	}
	assert.Less(t, traces, 2*first)
}
