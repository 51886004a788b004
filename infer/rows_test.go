package infer_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// rowsData returns the data of testdata/sandwich.R.
func rowsData(t *testing.T) infer.Data {
	file, err := os.Open("testdata/sandwich.csv")
	require.NoError(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	data := infer.Data{}
	for j, name := range records[0] {
		column := make([]float64, len(records)-1)
		for i := range column {
			column[i], err = strconv.ParseFloat(records[i+1][j], 64)
			require.NoError(t, err)
		}
		data[name] = column
	}
	return data
}

// rowsRegression has an intercept and the covariates x1 and x2.
func rowsRegression(logLik func(eta *graph.Node, d infer.Columns) *graph.Node) infer.Model {
	return infer.Model{Params: param.Real(param.Shape(3)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		design := graph.Stack(-1, graph.Scalar(p.Node().Graph(), 1), d.Get("x1"), d.Get("x2"))
		return logLik(graph.MatMul(design, p.Node()), d)
	}}
}

var (
	rowsPoisson = rowsRegression(func(eta *graph.Node, d infer.Columns) *graph.Node {
		return dist.Poisson(d.Get("count"), graph.Exp(eta))
	})
	rowsLogistic = rowsRegression(func(eta *graph.Node, d infer.Columns) *graph.Node {
		return dist.BernoulliLogit(d.Get("yes"), eta)
	})
)

// rowsPicked returns the listed rows of columns of []float64.
func rowsPicked(data infer.Data, rows []int) infer.Data {
	picked := infer.Data{}
	for name, column := range data {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = column.([]float64)[row]
		}
		picked[name] = values
	}
	return picked
}

// rowsRepeated repeats each row as often as the column f says.
func rowsRepeated(data infer.Data) infer.Data {
	var rows []int
	for row, count := range data["f"].([]float64) {
		for range int(count) {
			rows = append(rows, row)
		}
	}
	return rowsPicked(data, rows)
}

// rowsCovariance returns the covariance of a fit, row-major.
func rowsCovariance(t *testing.T) func(*infer.Fit, error) []float64 {
	return func(fit *infer.Fit, err error) []float64 {
		t.Helper()
		require.NoError(t, err)
		covariance, err := fit.Covariance()
		require.NoError(t, err)
		return mat.DenseCopyOf(covariance).RawMatrix().Data
	}
}

func TestCovariancesMatchR(t *testing.T) {
	text, err := os.ReadFile("testdata/sandwich.json")
	require.NoError(t, err)
	var reference map[string]struct{ Coef, Sandwich, Outer, Cluster []float64 }
	require.NoError(t, json.Unmarshal(text, &reference))
	data := rowsData(t)
	for name, opts := range map[string]*infer.Options{
		"poisson": {}, "logistic": {}, "frequency": {FrequencyWeights: "f"}, "sampling": {SamplingWeights: "w"},
		"both": {FrequencyWeights: "f", SamplingWeights: "w"},
	} {
		model, want := rowsPoisson, reference[name]
		if name == "logistic" {
			model = rowsLogistic
		}
		for _, inChunks := range []bool{false, true} {
			t.Run(name+"/chunks="+strconv.FormatBool(inChunks), func(t *testing.T) {
				fit, err := infer.MLE(t.Context(), model, data, opts)
				if inChunks {
					fit, err = infer.MLEChunks(t.Context(), model, chunksOf(data, 7, 100), opts)
				}
				require.NoError(t, err)
				covariance := rowsCovariance(t)
				assert.InEpsilonSlice(t, want.Coef, fit.Reals(), 1e-9)
				assert.InEpsilonSlice(t, want.Sandwich, covariance(fit.Sandwich()), 1e-8)
				assert.InEpsilonSlice(t, want.Cluster, covariance(fit.ClusterSandwich("g")), 1e-8)
				if opts.SamplingWeights == "" {
					assert.InEpsilonSlice(t, want.Outer, covariance(fit.OuterProduct()), 1e-8)
					return
				}
				assert.InEpsilonSlice(t, want.Sandwich, covariance(fit, nil), 1e-8)
				_, err = fit.OuterProduct()
				assert.ErrorContains(t, err, "does not hold with sampling weights")
			})
		}
	}
}

// There are more reals here than rows in a block.
func TestScoresOfManyGroupMeans(t *testing.T) {
	const groups, each = 1200, 4
	codes, x, weights := make([]int, groups*each), make([]float64, groups*each), make([]int, groups*each)
	for i := range x {
		codes[i], x[i], weights[i] = i%groups, float64(i/groups*(1+i%3)), 1
		if i >= groups*(each-1) {
			x[i], weights[i] = math.Inf(1), 0
		}
	}
	m := infer.Model{Params: param.Real(param.Shape(groups)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Mul(-3, graph.Square(graph.Sub(d.Get("x"), graph.Gather(p.Node(), 0, d.Get("code")))))
	}}
	c, err := m.Contribution(t.Context(), infer.Data{"x": x, "code": codes, "f": weights}, make([]float64, groups), &infer.Options{FrequencyWeights: "f"})
	require.NoError(t, err)
	for _, g := range []int{0, 1, 2, groups - 1} {
		step := float64(1 + g%3)
		assert.InEpsilon(t, 36*5*step*step, c.ScoreProducts[g*groups+g], 1e-12)
		assert.InEpsilon(t, -18, c.Hessian[g*groups+g], 1e-12)
	}
}

func TestSandwichWithAFixedParameter(t *testing.T) {
	fit, _ := mustFit(t, normalModel, oneToFour(), &infer.Options{Fixed: map[string]any{"sigma": 7}})
	assert.InDeltaSlice(t, []float64{5.0 / 16, 0, 0, 0}, rowsCovariance(t)(fit.Sandwich()), 1e-12)
}

func TestFrequencyWeightsEqualRepeatedRows(t *testing.T) {
	data := rowsData(t)
	weighted, _ := mustFit(t, rowsPoisson, data, &infer.Options{FrequencyWeights: "f"})
	repeated, _ := mustFit(t, rowsPoisson, rowsRepeated(data), nil)
	covariance := rowsCovariance(t)
	assert.InEpsilon(t, repeated.LogLik(), weighted.LogLik(), 1e-13)
	assert.InEpsilon(t, repeated.BIC(), weighted.BIC(), 1e-13)
	assert.InEpsilonSlice(t, covariance(repeated, nil), covariance(weighted, nil), 1e-9)
	for _, opts := range []*infer.BootstrapOptions{{Replicates: 3}, {Replicates: 3, Cluster: "g"}} {
		a, err := weighted.Bootstrap(t.Context(), opts)
		require.NoError(t, err)
		b, err := repeated.Bootstrap(t.Context(), opts)
		require.NoError(t, err)
		for i, want := range b.Reals() {
			assert.InDeltaSlice(t, want, a.Reals()[i], 1e-9)
		}
	}
}

func TestSamplingWeightsHaveNoScale(t *testing.T) {
	data, opts := rowsData(t), &infer.Options{SamplingWeights: "w"}
	want, _ := mustFit(t, rowsPoisson, data, opts)
	original, covariance := data["w"].([]float64), rowsCovariance(t)
	for _, scale := range []float64{1e-200, 3, 1e200} {
		scaled := mat.NewVecDense(len(original), nil)
		scaled.ScaleVec(scale, mat.NewVecDense(len(original), original))
		data["w"] = scaled.RawVector().Data
		got, _ := mustFit(t, rowsPoisson, data, opts)
		assert.InEpsilon(t, want.LogLik(), got.LogLik(), 1e-13)
		assert.InEpsilonSlice(t, covariance(want, nil), covariance(got, nil), 1e-9)
		assert.InEpsilonSlice(t, covariance(want, nil), covariance(infer.MLEChunks(t.Context(), rowsPoisson, chunksOf(data, 50), opts)), 1e-9)
	}
}

func TestZeroWeightRemovesItsRow(t *testing.T) {
	m := infer.Model{Params: normalModel.Params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		z := graph.Div(graph.Sub(graph.Log(d.Get("x")), p.Get("mu")), p.Get("sigma"))
		return graph.Sub(graph.Mul(-0.5, graph.Square(z)), graph.Log(p.Get("sigma")))
	}}
	data := infer.Data{"x": []float64{-1, 1, 0, 2, math.Inf(1), 3, 9}, "w": []int{0, 1, 0, 1, 0, 1, 1}, "g": []int{9, 1, 1, 1, 8, 2, 3}}
	want, _ := mustFit(t, m, infer.Data{"x": []float64{1, 2, 3, 9}, "g": []int{1, 1, 2, 3}}, nil)
	covariance := rowsCovariance(t)
	for _, opts := range []*infer.Options{{FrequencyWeights: "w"}, {SamplingWeights: "w"}, {FrequencyWeights: "w", Method: optim.Adam{BatchSize: 3}}} {
		got, _ := mustFit(t, m, data, opts)
		assert.InEpsilon(t, want.LogLik(), got.LogLik(), 1e-12)
		assert.InEpsilonSlice(t, covariance(want.Sandwich()), covariance(got.Sandwich()), 1e-7)
		assert.InEpsilonSlice(t, covariance(want.ClusterSandwich("g")), covariance(got.ClusterSandwich("g")), 1e-7)
	}
}

func TestZeroWeightRemovesARowOfADesign(t *testing.T) {
	data := rowsData(t)
	want, _ := mustFit(t, rowsPoisson, rowsRepeated(data), nil)
	for row, count := range data["f"].([]float64) {
		if count == 0 {
			data[[]string{"x1", "count"}[row%2]].([]float64)[row] = []float64{math.Inf(1), -0.5}[row%2]
		}
	}
	opts, covariance := &infer.Options{FrequencyWeights: "f"}, rowsCovariance(t)
	inMemory, _ := mustFit(t, rowsPoisson, data, opts)
	inChunks, err := infer.MLEChunks(t.Context(), rowsPoisson, chunksOf(data, 100), opts)
	require.NoError(t, err)
	for _, got := range []*infer.Fit{inMemory, inChunks} {
		assert.InEpsilonSlice(t, covariance(want.Sandwich()), covariance(got.Sandwich()), 1e-9)
	}
	b, err := inMemory.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 5})
	require.NoError(t, err)
	assert.Empty(t, b.Failures())
}

func TestBadWeightsAndClusters(t *testing.T) {
	data := infer.Data{
		"x": []int{1, 2, 3}, "negative": []int{1, -2, 1}, "part": []float64{1, 1, 0.5}, "infinite": []float64{math.Inf(1), 1, 1},
		"zero": []int{0, 0, 0}, "wide": [][]float64{{1, 1}, {1, 1}, {1, 1}},
	}
	for want, opts := range map[string]*infer.Options{
		`FrequencyWeights: column "negative" has -2 in row 1`:         {FrequencyWeights: "negative"},
		`SamplingWeights: column "negative" has -2 in row 1`:          {SamplingWeights: "negative"},
		`column "part" has 0.5 in row 2, want a whole number`:         {FrequencyWeights: "part"},
		`SamplingWeights: column "infinite" has +Inf in row 0`:        {SamplingWeights: "infinite"},
		`FrequencyWeights: column "zero" is 0 in every row`:           {FrequencyWeights: "zero"},
		`SamplingWeights: column "zero" leaves no row`:                {SamplingWeights: "zero"},
		`FrequencyWeights: column "wide" has rows of shape (2), want`: {FrequencyWeights: "wide"},
		`SamplingWeights: no column "w"`:                              {SamplingWeights: "w"},
	} {
		fit, err := infer.MLE(t.Context(), normalModel, data, opts)
		assert.ErrorContains(t, err, want)
		assert.Nil(t, fit)
	}
	fit, _ := mustFit(t, normalModel, data, nil)
	for column, want := range map[string]string{"g": `no column "g"`, "zero": "1 cluster, want at least 2", "wide": "rows of shape (2)"} {
		_, err := fit.ClusterSandwich(column)
		assert.ErrorContains(t, err, want)
		_, err = fit.Bootstrap(t.Context(), &infer.BootstrapOptions{Cluster: column})
		assert.ErrorContains(t, err, want)
	}
	_, err := new(infer.Fit).Sandwich()
	assert.ErrorContains(t, err, "did not come from MLE")
}

// Here the parameter, both axes of the matrix and the rows all have length 4.
func TestIndependentRows(t *testing.T) {
	data := infer.Data{
		"x": []float64{1, 2, 4, 3}, "code": []int{0, 3, 1, 1}, "one": []int{1, 1, 1, 1},
		"m": [][]float64{{1, 0, 2, 1}, {0, 1, 1, 3}, {2, 2, 0, 1}, {1, 5, 1, 0}},
	}
	type node = *graph.Node
	walk := func(init, xs node) node {
		return graph.Scan([]node{init, init}, []node{xs}, func(s, x []node) []node { return []node{graph.Add(s[1], x[0]), graph.Sin(s[0])} })[0]
	}
	for _, c := range []struct {
		refusal string
		term    func(p, x, code, m node) node
	}{
		{"", func(p, x, code, m node) node { return graph.MatMul(m, p) }},
		{"", func(p, x, code, m node) node { return graph.MatMul(p, graph.Transpose(m)) }},
		{"", func(p, x, code, m node) node { return graph.Gather(p, 0, code) }},
		{"", func(p, x, code, m node) node { return graph.Sum(graph.Gather(p, 0, graph.Less(m, 1)), 1) }},
		{"", func(p, x, code, m node) node { return graph.Max(graph.CumSum(graph.Mul(m, p), 1), 1) }},
		{"", func(p, x, code, m node) node { return graph.BroadcastTo(graph.Sum(p), 4) }},
		{"", func(p, x, code, m node) node { return graph.Const(p.Graph(), []float64{2, 2, 2, 2}) }},
		{"", func(p, x, code, m node) node { return dist.CategoricalLogit(code, graph.Mul(m, p)) }},
		{"", func(p, x, code, m node) node { return dist.NegativeBinomial(code, x, graph.Exp(graph.Mean(p))) }},
		{"", func(p, x, code, m node) node { return dist.MultiStudentsT(m, p, graph.Diag(graph.Exp(p)), 5) }},
		{"", func(p, x, code, m node) node { return graph.Sum(walk(x, graph.Transpose(graph.Mul(m, p))), 0) }},
		{"", func(p, x, code, m node) node {
			states := []node{m, x, graph.Sum(p)} // with the rows first, alone and absent
			return graph.Index(graph.Scan(states, []node{graph.Transpose(m)}, func(s, wave []node) []node {
				return []node{graph.Sin(graph.Mul(s[0], p)), graph.Add(graph.Mul(s[1], wave[0]), graph.Mul(s[2], graph.Sum(s[0], 1))), graph.Cos(s[2])}
			})[1], 0, -1)
		}},
		{"", func(p, x, code, m node) node { return gorgonia.Must(gorgonia.Mul(m, p)) }},
		{"Mean crosses rows", func(p, x, code, m node) node { return graph.Sub(x, graph.Mean(x)) }},
		{"Max crosses rows", func(p, x, code, m node) node { return graph.Div(x, graph.Max(x)) }},
		{"CumSum crosses rows", func(p, x, code, m node) node { return graph.CumSum(x, 0) }},
		{"Flip crosses rows", func(p, x, code, m node) node { return graph.Flip(x, 0) }},
		{"Index crosses rows", func(p, x, code, m node) node { return graph.Index(m, 0, 1) }},
		{"Gather crosses rows", func(p, x, code, m node) node { return graph.Gather(x, 0, code) }},
		{"Sum crosses rows", func(p, x, code, m node) node { return graph.Sum(m, 0) }},
		{"MatMul crosses rows", func(p, x, code, m node) node { return graph.MatMul(p, m) }},
		{"MatMul crosses rows", func(p, x, code, m node) node { return graph.MatMul(m, x) }},
		{"Mul crosses rows", func(p, x, code, m node) node { return graph.Sum(graph.Mul(m, x), 1) }},
		{"Solve crosses rows", func(p, x, code, m node) node { return graph.Solve(m, x) }},
		{"Scan crosses rows", func(p, x, code, m node) node { return walk(graph.Sum(p), x) }},
		{"Slice crosses rows", func(p, x, code, m node) node {
			return graph.Concat(0, graph.Const(p.Graph(), []float64{0}), graph.Slice(x, 0, 0, 3))
		}},
		{"Mul uses a parameter with one entry per row", func(p, x, code, m node) node { return graph.Mul(p, x) }},
		{"Mul uses a constant with one entry per row", func(p, x, code, m node) node {
			return graph.Mul(x, graph.Const(p.Graph(), []float64{1, 2, 3, 4}))
		}},
		{"Mul uses a constant with one entry per row", func(p, x, code, m node) node {
			return graph.Mul(x, graph.Gather(p, 0, []int{0, 0, 1, 1}))
		}},
	} {
		m := infer.Model{Params: param.Real(param.Shape(4)), LogLik: func(p param.Nodes, d infer.Columns) node {
			term := graph.Sin(c.term(p.Node(), d.Get("x"), d.Get("code"), d.Get("m")))
			return graph.Sub(graph.Mul(0.01, graph.Add(term, d.Get("x"))), graph.Sum(graph.Square(p.Node())))
		}}
		fit, _ := mustFit(t, m, data, nil)
		_, weights := infer.MLE(t.Context(), m, data, &infer.Options{FrequencyWeights: "one"})
		_, sandwich := fit.Sandwich()
		_, cluster := fit.ClusterSandwich("code")
		_, bootstrap := fit.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 1})
		if c.refusal == "" {
			assert.Equal(t, make([]error, 4), []error{weights, sandwich, cluster, bootstrap})
			continue
		}
		_, outer := fit.OuterProduct()
		for _, err := range []error{weights, sandwich, cluster, bootstrap, outer} {
			assert.ErrorContains(t, err, "needs independent rows, but in Model.LogLik "+c.refusal)
		}
	}

	total := infer.Model{Params: normalModel.Params, LogLik: func(p param.Nodes, d infer.Columns) node { return graph.Sum(normalModel.LogLik(p, d)) }}
	fit, _ := mustFit(t, total, data, nil)
	_, err := fit.Sandwich()
	assert.ErrorContains(t, err, "scalar total")
}

func TestLaterMethodsSeeNothingThatTheCallerChanged(t *testing.T) {
	calls, x := 0, []float64{1, 2, 3, 4}
	var shift *gorgonia.Node
	m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		calls++
		shift = gorgonia.NewScalar(p.Node().Graph(), gorgonia.Float64, gorgonia.WithName("shift"), gorgonia.WithValue(1.0))
		return graph.Mul(-0.5, graph.Square(graph.Sub(graph.Add(d.Get("x"), shift), p.Node())))
	}}
	fit, _ := mustFit(t, m, infer.Data{"x": x}, nil)
	x[0] = 100
	require.NoError(t, gorgonia.Let(shift, 50.0))
	assert.InDeltaSlice(t, []float64{5.0 / 16}, rowsCovariance(t)(fit.Sandwich()), 1e-12)
	_, err := fit.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 8})
	require.NoError(t, err)
	assert.Equal(t, 1, calls)
}

func TestAFitKeepsOneCopyOfTheData(t *testing.T) {
	const rows, cols = 200_000, 8
	x, y := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for i := range y {
		x.Set(i, i%cols, 1)
		y[i] = float64(i % 5)
	}
	m := infer.Model{Params: param.Real(param.Shape(cols)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Neg(graph.Square(graph.Sub(d.Get("y"), graph.MatMul(d.Get("x"), p.Node()))))
	}}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // each thread has tiles of its own
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	mustFit(t, m, infer.Data{"x": x, "y": y}, nil)
	runtime.ReadMemStats(&after)
	assert.Less(t, float64(after.TotalAlloc-before.TotalAlloc), 1.25*8*rows*(cols+1))
}

func TestAdamDrawsSeededBatches(t *testing.T) {
	data := rowsData(t)
	firstStep := func(m infer.Model, adam optim.Adam) []float64 {
		fit, err := infer.MLE(t.Context(), m, data, &infer.Options{Method: adam, MaxIterations: 1})
		require.ErrorIs(t, err, infer.ErrNotConverged)
		return fit.Reals()
	}
	one, two := optim.Adam{BatchSize: 32, Seed: 1}, optim.Adam{BatchSize: 32, Seed: 2}
	assert.Equal(t, firstStep(rowsLogistic, one), firstStep(rowsLogistic, one))
	assert.NotEqual(t, firstStep(rowsLogistic, one), firstStep(rowsLogistic, two))
	centred := rowsRegression(func(eta *graph.Node, d infer.Columns) *graph.Node {
		return dist.BernoulliLogit(d.Get("yes"), graph.Sub(eta, graph.Mean(d.Get("x1"))))
	})
	assert.Equal(t, firstStep(centred, optim.Adam{BatchSize: 1000}), firstStep(centred, two), "dependent rows are one batch")

	want, _ := mustFit(t, rowsLogistic, data, &infer.Options{SamplingWeights: "w"})
	got, _ := mustFit(t, rowsLogistic, data, &infer.Options{SamplingWeights: "w", Method: one})
	assert.InDeltaSlice(t, want.Reals(), got.Reals(), 1e-7)
}
