package infer_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// chunksOf cuts columns of []float64 into chunks of the given lengths in turn, and spoils each once it is yielded.
func chunksOf(data infer.Data, lengths ...int) infer.Chunks {
	return func(yield func(infer.Data, error) bool) {
		rows := 0
		for _, column := range data {
			rows = len(column.([]float64))
		}
		for i, start := 0, 0; start < rows; i++ {
			chunk, end := infer.Data{}, min(start+lengths[i%len(lengths)], rows)
			for name, column := range data {
				chunk[name] = slices.Clone(column.([]float64)[start:end])
			}
			if start = end; !yield(chunk, nil) {
				return
			}
			for _, column := range chunk {
				floats.Scale(math.NaN(), column.([]float64))
			}
		}
	}
}

// chunksByPass yields, on each pass, what the function gives for its number, from 1.
func chunksByPass(passes *int, chunks func(pass int) infer.Chunks) infer.Chunks {
	return func(yield func(infer.Data, error) bool) {
		*passes++
		chunks(*passes)(yield)
	}
}

// chunksModel is a logistic regression with a slope and an intercept for each of three groups.
var chunksModel = infer.Model{
	Params: param.NamedTuple(param.Field("level", param.Real(param.Shape(3))), param.Field("slope", param.Real())),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.BernoulliLogit(d.Get("y"), graph.Add(graph.Gather(p.Get("level"), 0, d.Get("code")), graph.Mul(p.Get("slope"), d.Get("x"))))
	},
}

const chunksRows = 110_000

// chunksData returns data for chunksModel, sorted by a column if one is named.
func chunksData(sortBy string) infer.Data {
	random := rand.New(rand.NewPCG(3, 4))
	var code, x, y, f, w, g [chunksRows]float64
	rows := make([]int, chunksRows)
	for i := range rows {
		rows[i], code[i], x[i] = i, float64(random.IntN(3)), random.NormFloat64()
		f[i], w[i], g[i] = float64(random.IntN(3)), 100*random.ExpFloat64(), float64(random.IntN(50))
		if random.Float64()*(1+math.Exp(0.7-code[i]-x[i])) < 1 {
			y[i] = 1
		}
	}
	data := infer.Data{"code": code[:], "x": x[:], "y": y[:], "f": f[:], "w": w[:], "g": g[:]}
	if key, ok := data[sortBy].([]float64); ok {
		floats.ArgsortStable(slices.Clone(key), rows)
	}
	return rowsPicked(data, rows)
}

func TestChunksFitAsMemoryDoes(t *testing.T) {
	for _, c := range []struct {
		sortBy string
		opts   infer.Options
		passes int
	}{
		{"", infer.Options{}, 6},
		{"code", infer.Options{FrequencyWeights: "f"}, 7},
		{"y", infer.Options{SamplingWeights: "w"}, 8},
		{"x", infer.Options{Fixed: map[string]any{"level[1]": 0.25}}, 7},
		{"", infer.Options{Start: map[string]any{"slope": -3}}, 7},
	} {
		data, passes := chunksData(c.sortBy), 0
		want, _ := mustFit(t, chunksModel, data, &c.opts)
		got, err := infer.MLEChunks(t.Context(), chunksModel, chunksByPass(&passes, func(pass int) infer.Chunks {
			return chunksOf(data, 1, 0, 5000*pass, 40_000)
		}), &c.opts)
		require.NoError(t, err)
		assert.LessOrEqual(t, passes, c.passes, "sorted by %q", c.sortBy)
		assert.InEpsilonSlice(t, want.Reals(), got.Reals(), 1e-9)
		assert.InEpsilon(t, want.LogLik(), got.LogLik(), 1e-12)
		covariance := rowsCovariance(t)
		scale := covariance(want, nil)[0]
		assert.InDeltaSlice(t, covariance(want, nil), covariance(got, nil), 1e-9*scale)
		assert.InDeltaSlice(t, covariance(want.ClusterSandwich("g")), covariance(got.ClusterSandwich("g")), 1e-9*scale)
	}
}

// The first rows of sorted maxima put the end of the support far too low.
func TestChunksWhoseFirstFitIsImpossible(t *testing.T) {
	m := infer.Model{
		Params: param.Tuple(param.Real(), param.RealPositive(), param.Real()),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.GEV(d.Get("x"), p.At(0).Node(), p.At(1).Node(), p.At(2).Node())
		},
	}
	x := make([]float64, 70_000)
	for i := range x {
		x[i] = 5 + 2*(1-math.Pow(-math.Log((float64(i)+0.5)/70_000), 0.3))/0.3
	}
	want, _ := mustFit(t, m, infer.Data{"x": x}, nil)
	got, err := infer.MLEChunks(t.Context(), m, chunksOf(infer.Data{"x": x}, 4096), nil)
	assert.InEpsilonSlice(t, rowsCovariance(t)(want, nil), rowsCovariance(t)(got, err), 1e-9)
	assert.InEpsilonSlice(t, want.Reals(), got.Reals(), 1e-9)
}

func TestChunksWithoutTheHessianInEachPass(t *testing.T) {
	data := rowsData(t)
	want, _ := mustFit(t, rowsPoisson, data, nil)
	data = rowsPicked(data, slices.Repeat([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, 3000))
	want, _ = mustFit(t, rowsPoisson, data, &infer.Options{Start: want.Params()})
	for _, method := range []optim.Method{optim.LBFGS{}, optim.Newton{DenseLimit: 1}} {
		got, err := infer.MLEChunks(t.Context(), rowsPoisson, chunksOf(data, 9000), &infer.Options{Method: method})
		require.NoError(t, err)
		assert.InDeltaSlice(t, want.Reals(), got.Reals(), 1e-9)
	}
}

func TestChunksResumeAfterAnInterruption(t *testing.T) {
	data, failure := chunksData(""), errors.New("the disk is gone")
	want, estimates := mustFit(t, chunksModel, data, nil)
	for _, c := range []struct {
		pass, chunk int
		err         error
		within      float64 // standard errors
	}{{1, 1, failure, 20}, {1, 8, context.Canceled, 6}, {2, 0, failure, 6}, {3, 4, failure, 0.1}, {3, 4, context.Canceled, 0.1}} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		passes := 0
		fit, err := infer.MLEChunks(ctx, chunksModel, chunksByPass(&passes, func(pass int) infer.Chunks {
			return func(yield func(infer.Data, error) bool) {
				i := 0
				for chunk, err := range chunksOf(data, 5000) {
					if pass == c.pass && i == c.chunk && c.err == failure {
						err = failure
					} else if pass == c.pass && i == c.chunk {
						cancel()
					}
					if i++; !yield(chunk, err) {
						return
					}
				}
			}
		}), nil)
		require.ErrorIs(t, err, c.err)
		require.ErrorIs(t, err, infer.ErrNotConverged)
		assert.Equal(t, c.pass, passes)
		assert.Equal(t, c.pass == 1, math.IsNaN(fit.LogLik()))
		assert.InDeltaSlice(t, want.Reals(), fit.Reals(), c.within*estimates[0].StdErr)
		assert.Contains(t, fit.String(), c.err.Error())

		passes = 0
		resumed, err := infer.MLEChunks(t.Context(), chunksModel, chunksByPass(&passes, func(int) infer.Chunks { return chunksOf(data, 5000) }), &infer.Options{Start: fit.Params()})
		require.NoError(t, err)
		assert.InEpsilonSlice(t, want.Reals(), resumed.Reals(), 1e-9)
		assert.True(t, c.pass < 3 || passes <= 5, "%d passes", passes) // one of them checks the maximum
	}
}

func TestChunksMustNotChange(t *testing.T) {
	for _, data := range []infer.Data{chunksData(""), rowsPicked(chunksData(""), rand.New(rand.NewPCG(1, 1)).Perm(300))} {
		rows := len(data["x"].([]float64))
		all := rand.New(rand.NewPCG(1, 1)).Perm(rows)
		slices.Sort(all)
		for want, later := range map[string][]int{
			"but 0 on pass 2":        nil,
			"but 9 on pass 2":        all[:9],
			"have more on pass 2":    append(slices.Clone(all), 0),
			"other values on pass 2": append(slices.Clone(all[:rows-1]), 0),
		} {
			passes := 0
			_, err := infer.MLEChunks(t.Context(), chunksModel, chunksByPass(&passes, func(pass int) infer.Chunks {
				if pass > 1 {
					return chunksOf(rowsPicked(data, later), 1000)
				}
				return chunksOf(data, 1000)
			}), nil)
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestBadChunks(t *testing.T) {
	data := chunksData("")
	for want, last := range map[string]infer.Data{
		`column "x" has NaN in row 110001`:                            {"x": []float64{1, math.NaN()}},
		`column "f" has -1 in row 110001`:                             {"f": []int{1, -1}},
		`row 110001 of "x" is missing`:                                {"x": []int{1}},
		`column "x": rows differ: the first has shape (), but row 11`: {"x": [][]float64{{1}, {2}}},
		`column "x", in the chunk that starts at row 110000: want a`:  {"x": []string{"a", "b"}},
		`row 110000 has the columns`:                                  {"z": []int{1, 2}},
		`in row 110001, column "code" is 3`:                           {"code": []int{1, 3}},
	} {
		for name := range data {
			if last[name] == nil {
				last[name] = []int{1, 1}
			}
		}
		fit, err := infer.MLEChunks(t.Context(), chunksModel, func(yield func(infer.Data, error) bool) {
			_ = yield(data, nil) && yield(last, nil)
		}, &infer.Options{FrequencyWeights: "f", Start: map[string]any{}})
		assert.ErrorContains(t, err, want)
		assert.Nil(t, fit)
	}

	shifted := func(shift func(x *graph.Node) *graph.Node) infer.Model {
		return infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Normal(shift(d.Get("x")), p.Node(), 1)
		}}
	}
	for want, m := range map[string]infer.Model{
		"Mean crosses rows":               shifted(func(x *graph.Node) *graph.Node { return graph.Sub(x, graph.Mean(x)) }),
		"changes with the number of rows": shifted(func(x *graph.Node) *graph.Node { return graph.Div(x, x.Shape()[0]) }),
		"must take any number of rows":    shifted(func(x *graph.Node) *graph.Node { return graph.Reshape(x, 4) }),
	} {
		_, err := infer.MLEChunks(t.Context(), m, chunksOf(oneToFour(), 4), nil)
		assert.ErrorContains(t, err, want)
		_, err = m.Contribution(t.Context(), oneToFour(), []float64{0}, nil)
		assert.ErrorContains(t, err, want)
	}
	for want, chunks := range map[string]infer.Chunks{
		"the chunks are nil":      nil,
		"the chunks have no rows": func(func(infer.Data, error) bool) {},
		"at row 0: no such file":  func(yield func(infer.Data, error) bool) { yield(nil, errors.New("no such file")) },
	} {
		fit, err := infer.MLEChunks(t.Context(), normalModel, chunks, nil)
		assert.ErrorContains(t, err, want)
		assert.Nil(t, fit)
	}
	_, err := infer.MLEChunks(t.Context(), normalModel, chunksOf(oneToFour(), 4), &infer.Options{Method: optim.Adam{}})
	assert.ErrorContains(t, err, "need the data in memory")
}

func TestContributionsAddUp(t *testing.T) {
	data, opts := rowsData(t), &infer.Options{FrequencyWeights: "f"}
	fit, _ := mustFit(t, rowsPoisson, data, opts)
	var sum infer.Contribution
	for chunk := range chunksOf(data, 1, 0, 150) {
		c, err := rowsPoisson.Contribution(t.Context(), chunk, fit.Reals(), opts)
		require.NoError(t, err)
		text, err := json.Marshal(c)
		require.NoError(t, err)
		var received infer.Contribution
		require.NoError(t, json.Unmarshal(text, &received))
		sum, err = sum.Add(received)
		require.NoError(t, err)
	}
	assert.Equal(t, 240, sum.Rows)
	assert.InEpsilon(t, fit.LogLik(), sum.LogLik, 1e-13)
	assert.InDeltaSlice(t, []float64{0, 0, 0}, sum.Gradient, 1e-6)
	var bread, sandwich mat.Dense
	require.NoError(t, bread.Inverse(mat.NewDense(3, 3, sum.Hessian)))
	sandwich.Product(&bread, mat.NewDense(3, 3, sum.ScoreProducts), &bread)
	assert.InEpsilonSlice(t, rowsCovariance(t)(fit.Sandwich()), sandwich.RawMatrix().Data, 1e-9)
	assert.Negative(t, sum.Hessian[0])

	_, err := sum.Add(infer.Contribution{Rows: 1, Gradient: []float64{1}})
	assert.ErrorContains(t, err, "Gradient has lengths 3 and 1")
	_, err = rowsPoisson.Contribution(t.Context(), data, []float64{1}, nil)
	assert.ErrorContains(t, err, "want 3")
}
