package infer_test

import (
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// counting returns the model, with a count of the calls of its log-likelihood.
func counting(m infer.Model, calls *atomic.Int64) infer.Model {
	return infer.Model{Params: m.Params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		calls.Add(1)
		return m.LogLik(p, d)
	}}
}

func normalIn(text string) infer.Model {
	return written(text, "mu", param.Real(), "sd", param.RealPositive())
}

func TestPreparedFitsAnyNumberOfRowsFromOneTrace(t *testing.T) {
	for _, text := range []string{"Normal(y, mu, sd)", "Sum(Normal(y, mu, sd))"} {
		var calls atomic.Int64
		prepared := infer.Prepare(counting(normalIn(text), &calls))
		var fits sync.WaitGroup
		for _, n := range []int{2, 3, 63, 64, 65, 257, 1000, 5000, 40_000} {
			fits.Go(func() {
				y := huntAffine(huntRand{rand.New(rand.NewPCG(uint64(n), 1))}.normals(n), 5, 2)
				fit, err := prepared.MLE(t.Context(), infer.Data{"y": y}, nil)
				e := estimatesOf(t)(fit, err)
				mean, sd := stat.PopMeanStdDev(y, nil)
				assertEstimate(t, mean, sd/math.Sqrt(float64(n)), e[0])
				assertEstimate(t, sd, sd/math.Sqrt(2*float64(n)), e[1])
				assert.InDelta(t, 2*math.Log(float64(n))-2*normalMaximum(n, sd*sd), fit.BIC(), smoothTolerance)
			})
		}
		fits.Wait()
		assert.EqualValues(t, 2, calls.Load(), text)
	}
}

func TestPreparedGivesWhatMLEDoes(t *testing.T) {
	reals := func(n int) param.Param { return param.Real(param.Shape(n)) }
	for name, c := range map[string]struct {
		model  infer.Model
		opts   infer.Options
		traces int64 // for the second data set of as many rows
	}{
		"weights":            {model: normalIn("Normal(y, mu, sd)"), opts: infer.Options{FrequencyWeights: "f"}},
		"sampling weights":   {model: normalIn("Normal(y, mu, sd)"), opts: infer.Options{SamplingWeights: "f"}},
		"Adam":               {model: normalIn("Normal(y, mu, sd)"), opts: infer.Options{Method: optim.Adam{}}},
		"a lag":              {model: normalIn("Sum(Normal(y[1:], mu*y[:-1], sd))")},
		"the number of rows": {model: normalIn("Normal(y, mu/len(y), sd)")},
		"few codes":          {model: written("Normal(y, m[g], 1)", "m", reals(10))},
		"many codes":         {model: written("Normal(y, m[many], 1)", "m", reals(110)), traces: 1},
		"latent variables":   {model: randomIntercepts(10), traces: 1},
	} {
		var calls atomic.Int64
		prepared, r := infer.Prepare(counting(c.model, &calls)), huntRand{rand.New(rand.NewPCG(1, 1))}
		for k, n := range []int{300, 411, 411} {
			codes := func(count int) []float64 {
				return huntColumn(n, func(i int) float64 { return float64((i + k) % count) })
			}
			data := infer.Data{"g": codes(10), "many": codes(110), "f": codes(3)}
			data["y"] = huntColumn(n, func(i int) float64 { return float64((i+k)%10) + r.NormFloat64() })
			want, wanted := mustFit(t, c.model, data, &c.opts)
			before := calls.Load()
			got, err := prepared.MLE(t.Context(), data, &c.opts)
			for i, e := range estimatesOf(t)(got, err) {
				assertEstimate(t, wanted[i].Value, wanted[i].StdErr, e)
			}
			assert.InDelta(t, want.LogLik(), got.LogLik(), smoothTolerance, name)
			if k == 2 {
				assert.Equal(t, c.traces, calls.Load()-before, name)
			}
		}
	}
}

func TestAPreparedFitHasAllItsMethods(t *testing.T) {
	data := rowsData(t)
	want, _ := mustFit(t, rowsPoisson, data, nil)
	got, err := infer.Prepare(rowsPoisson).MLE(t.Context(), data, nil)
	require.NoError(t, err)
	covariance := rowsCovariance(t)
	assert.InEpsilonSlice(t, covariance(want.Sandwich()), covariance(got.Sandwich()), 1e-9)
	assert.InEpsilonSlice(t, covariance(want.ClusterSandwich("f")), covariance(got.ClusterSandwich("f")), 1e-9)
	resampled := func(fit *infer.Fit) []float64 {
		b, err := fit.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 3})
		require.NoError(t, err)
		return b.Reals()[2]
	}
	assert.InEpsilonSlice(t, resampled(want), resampled(got), 1e-8)
	restricted, _ := mustFit(t, rowsPoisson, data, fixing("value[0]", want.Reals()[0]))
	test, err := got.LikelihoodRatioTest(restricted)
	require.NoError(t, err)
	assert.InDelta(t, 0, test.Statistic, smoothTolerance)
}

func TestPreparedRefusesWhatMLEDoes(t *testing.T) {
	prepared := infer.Prepare(written("Poisson(y, m[g])", "m", param.RealPositive(param.Shape(2))))
	for want, data := range map[string]infer.Data{
		`in row 2, column "g" is 2`: {"y": []int{1, 2, 3}, "g": []int{0, 1, 2}},
		"in row 1, dist.Poisson":    {"y": []float64{1, 2.5, 3}, "g": []int{0, 1, 1}},
		`column "y" has NaN`:        {"y": []float64{1, math.NaN(), 3}, "g": []int{0, 1, 1}},
		"unknown name g":            {"y": []int{1, 2, 3}},
		"has no rows":               {"y": []int{}, "g": []int{}},
	} {
		fit, err := prepared.MLE(t.Context(), data, nil)
		assert.ErrorContains(t, err, want)
		assert.Nil(t, fit)
	}
	assert.ErrorContains(t, second(infer.Prepare(infer.Model{}).MLE(t.Context(), nil, nil)), "Model.Params is nil")
}

func TestAConstantHasNoRows(t *testing.T) {
	// Each patient's dose stands once, in a table of three.
	m := written("Normal(y, b*dose[patient], noise)", "b", param.Real())
	y, patient := []float64{1.1, 0.7, 2.2, 1.9, 4.3}, []int{0, 0, 1, 1, 2}
	with := func(dose any) infer.Data {
		return infer.Data{"y": y, "patient": patient, "dose": infer.Constant(dose), "noise": infer.Constant(0.5)}
	}
	const squares, products = 1 + 1 + 4 + 4 + 16, 1.1 + 0.7 + 2*(2.2+1.9) + 4*4.3
	prepared := infer.Prepare(m)
	for _, unit := range []float64{1, 10} {
		dose := []float64{unit, 2 * unit, 4 * unit}
		chunks := func(yield func(infer.Data, error) bool) { yield(with(dose), nil) }
		for _, e := range [][]infer.Estimate{
			estimatesOf(t)(infer.MLE(t.Context(), m, with(dose), nil)),
			estimatesOf(t)(prepared.MLE(t.Context(), with(dose), nil)),
			estimatesOf(t)(infer.MLEChunks(t.Context(), m, chunks, nil)),
		} {
			assertEstimate(t, products/squares/unit, 0.5/math.Sqrt(squares)/unit, e[0])
		}
	}

	dose := []float64{1, 2, 4}
	fit, want := mustFit(t, m, with(dose), nil)
	dose[0] = 100
	assert.Contains(t, fit.String(), "to 5 rows")
	assert.Equal(t, want[0].Value, estimatesOf(t)(fit.Sandwich())[0].Value)
	_, e := mustFit(t, written("Sum(Normal(table, b, 1))", "b", param.Real()), infer.Data{"table": infer.Constant([][]bool{{true, false}, {true, true}})}, nil)
	assertEstimate(t, 0.75, 0.5, e[0])

	changing := func(yield func(infer.Data, error) bool) {
		_ = yield(with([]int{1, 2, 4}), nil) && yield(with([]int{1, 2, 5}), nil)
	}
	for want, err := range map[string]error{
		`constant "dose": its value[1] is NaN`: second(infer.MLE(t.Context(), m, with([]float64{1, math.NaN(), 4}), nil)),
		`constant "dose": it has shape (0)`:    second(infer.MLE(t.Context(), m, with([]float64{}), nil)),
		`constant "dose": want a`:              second(infer.MLE(t.Context(), m, with("text"), nil)),
		`"dose" is a Constant, want a column`:  second(fit.ClusterSandwich("dose")),
		"row 5 has other constants":            second(infer.MLEChunks(t.Context(), m, changing, nil)),
	} {
		assert.ErrorContains(t, err, want)
	}
}
