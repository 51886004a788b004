package infer_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

var (
	hypothesisPoisson = profileRegression(func(eta *graph.Node, d infer.Columns) *graph.Node { return dist.PoissonLog(d.Get("count"), eta) })
	hypothesisNull    = infer.Model{Params: param.RealPositive(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Poisson(d.Get("count"), p.Node())
	}}
)

func hypothesisIs(t *testing.T, statistic float64, df int) func(infer.Test, error) infer.Test {
	return func(test infer.Test, err error) infer.Test {
		t.Helper()
		require.NoError(t, err)
		assert.InEpsilon(t, statistic, test.Statistic, 1e-7)
		assert.Equal(t, df, test.DF)
		return test
	}
}

func TestHypothesesMatchR(t *testing.T) {
	data, results := profileData(t)
	matches := func(name string) func(infer.Test, error) {
		return func(test infer.Test, err error) {
			want := results[name]["test"]
			assert.InEpsilon(t, want[1], hypothesisIs(t, want[0], 2)(test, err).PValue, 1e-6, name)
		}
	}
	slopes := func(p param.Nodes) *graph.Node { return graph.Slice(p.Node(), 0, 1, 3) }
	full, _ := mustFit(t, hypothesisPoisson, data, nil)
	matches("wald")(full.WaldTest(slopes))
	robust, err := full.Sandwich()
	require.NoError(t, err)
	matches("robust wald")(robust.WaldTest(slopes))

	fixed, _ := mustFit(t, hypothesisPoisson, data, &infer.Options{Fixed: map[string]any{"value[1]": 0, "value[2]": 0}})
	matches("likelihood ratio")(full.LikelihoodRatioTest(fixed))
	smaller, err := infer.MLEChunks(t.Context(), hypothesisNull, chunksOf(infer.Data{"count": data["count"]}, 9), nil)
	require.NoError(t, err)
	matches("likelihood ratio")(full.LikelihoodRatioTest(smaller))
}

func TestWaldCountsEachRestrictionOnce(t *testing.T) {
	fit := meansFit(t, 1, 2, 3)
	rows := func(m ...float64) scalarOf {
		return func(p param.Nodes) *graph.Node {
			return graph.MatMul(graph.Const(p.Node().Graph(), m, len(m)/3, 3), p.Node())
		}
	}
	hypothesisIs(t, 2, 2)(fit.WaldTest(rows(1, -1, 0, 0, 1, -1, 1, 0, -1, 0, 0, 0)))
	hypothesisIs(t, 5, 2)(fit.WaldTest(rows(1e-12, 0, 0, 0, 1e12, 0)))
	hypothesisIs(t, 4+1e-6, 2)(fit.WaldTest(func(p param.Nodes) *graph.Node {
		return graph.Stack(0, graph.Exp(graph.Mul(1000, graph.Sub(entryOf(0)(p), 1))), entryOf(1)(p))
	}))
	_, err := fit.WaldTest(func(p param.Nodes) *graph.Node { return graph.Stack(0, entryOf(0)(p), graph.Sub(entryOf(0)(p), 1)) })
	assert.ErrorContains(t, err, "contradict")
	_, err = fit.WaldTest(rows(0, 0, 0))
	assert.ErrorContains(t, err, "nothing to test")
	_, err = fit.WaldTest(thenOf(rows(0, 0, 0), graph.Exp))
	assert.ErrorContains(t, err, "value[0] is 1 and has no variance")

	// The mean of these matrices has 3 free entries, each seen as often as it occurs.
	fit, _ = mustFit(t, infer.Model{Params: param.MatrixSym(2), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Sum(dist.Normal(d.Get("x"), p.Node(), 1))
	}}, infer.Data{"x": [][]float64{{1, 2}, {2, 3}}}, nil)
	hypothesisIs(t, 18, 3)(fit.WaldTest(param.Nodes.Node))

	// For counts the statistic is Neyman's χ². Their shares' sum is constant only up to rounding.
	fit, _ = mustFit(t, infer.Model{Params: param.VectorSimplex(3), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Multinomial(d.Get("counts"), p.Node())
	}}, infer.Data{"counts": [][]float64{{7, 13, 9, 11}}}, nil)
	hypothesisIs(t, 9./7+9./13+1./9+1./11, 3)(fit.WaldTest(func(p param.Nodes) *graph.Node {
		return graph.Concat(0, graph.Sub(p.Node(), 0.25), graph.Reshape(graph.Sub(graph.Sum(p.Node()), 1), 1))
	}))
}

func TestHypothesesOnARidge(t *testing.T) {
	sum := func(p param.Nodes) *graph.Node { return graph.Add(entryOf(0)(p), entryOf(1)(p)) }
	fit := edgeFit(t, meanModel(param.Real(param.Shape(2)), sum), oneToFour(), infer.ErrNotIdentified)
	hypothesisIs(t, 25, 1)(fit.WaldTest(sum))
	_, err := fit.WaldTest(entryOf(0))
	assert.ErrorIs(t, err, infer.ErrNotIdentified)
	_, err = edgeBinomial(t, 0, 10).WaldTest(param.Nodes.Node)
	assert.ErrorIs(t, err, infer.ErrBoundary)

	none, _ := mustFit(t, meanModel(param.Real(), param.Nodes.Node), oneToFour(), &infer.Options{Fixed: map[string]any{"value": 0}})
	hypothesisIs(t, 25, 1)(fit.LikelihoodRatioTest(none))
	_, err = none.WaldTest(param.Nodes.Node)
	assert.ErrorContains(t, err, "nothing to test")
	one, _ := mustFit(t, meanModel(param.Real(), param.Nodes.Node), oneToFour(), nil)
	_, err = fit.LikelihoodRatioTest(one)
	assert.ErrorContains(t, err, "want fewer than the full fit's 1")
}

func TestPValuesInTheFarTail(t *testing.T) {
	assert.InEpsilon(t, math.Erfc(30/math.Sqrt2), hypothesisIs(t, 900, 1)(meansFit(t, 30, 20).WaldTest(entryOf(0))).PValue, 1e-9)
	test := hypothesisIs(t, 1300, 2)(meansFit(t, 30, 20).WaldTest(param.Nodes.Node))
	assert.InEpsilon(t, math.Exp(-650), test.PValue, 1e-9)
	assert.Equal(t, "χ² = 1300, df = 2, p = 5.11e-283", test.String())
	assert.Equal(t, "χ² = 250000, df = 2, p < 1e-300", hypothesisIs(t, 250000, 2)(meansFit(t, 300, 400).WaldTest(param.Nodes.Node)).String())
}

func TestLikelihoodRatioRefuses(t *testing.T) {
	data, _ := profileData(t)
	fit := func(m infer.Model, data infer.Data, opts *infer.Options) *infer.Fit {
		fit, _ := infer.MLE(t.Context(), m, data, opts)
		return fit
	}
	full, null := fit(hypothesisPoisson, data, nil), fit(hypothesisNull, data, nil)
	noConstant := infer.Model{Params: param.RealPositive(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Sub(graph.XLogY(d.Get("count"), p.Node()), p.Node())
	}}
	for want, restricted := range map[string]*infer.Fit{
		"is nil":                        nil,
		"did not come from MLE":         new(infer.Fit),
		"want fewer":                    full,
		"40 observations":               fit(hypothesisNull, rowsPicked(data, []int{0, 1, 2, 3}), nil),
		`column "count" differs`:        fit(hypothesisNull, infer.Data{"count": data["f"]}, nil),
		"log-likelihood is higher by":   fit(noConstant, data, nil),
		"did not converge":              fit(hypothesisNull, data, &infer.Options{MaxIterations: 1, Start: 1e5}),
		"sampling weights give none":    fit(hypothesisNull, data, &infer.Options{SamplingWeights: "w"}),
		"likelihood that has a maximum": fit(normalModel, infer.Data{"x": []float64{2, 2}}, nil),
	} {
		_, err := full.LikelihoodRatioTest(restricted)
		assert.ErrorContains(t, err, want)
	}
	_, err := null.LikelihoodRatioTest(full)
	assert.ErrorContains(t, err, "want fewer")

	// Repeated rows are the same data as their frequencies.
	weighted, long := fit(hypothesisPoisson, data, &infer.Options{FrequencyWeights: "f"}), fit(hypothesisNull, rowsRepeated(data), nil)
	hypothesisIs(t, 2*(weighted.LogLik()-long.LogLik()), 2)(weighted.LikelihoodRatioTest(long))
}
