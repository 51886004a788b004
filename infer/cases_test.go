package infer_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// quotedTolerance is relative, and covers the rounding of a figure quoted to five digits.
const quotedTolerance = 5e-5

// readCase returns the columns of a file in testdata/cases.
func readCase(t *testing.T, name string) map[string][]float64 {
	file, err := os.Open("testdata/cases/" + name + ".csv")
	require.NoError(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	columns := map[string][]float64{}
	for _, record := range records[1:] {
		for j, name := range records[0] {
			x, err := strconv.ParseFloat(record[j], 64)
			require.NoError(t, err)
			columns[name] = append(columns[name], x)
		}
	}
	return columns
}

// requireCase requires the verdict and the supremum of p, and the values of some of its parameters.
func requireCase(t *testing.T, p *posing, values map[string][]float64) trial {
	t.Helper()
	tr := p.run(t)
	tr.requireTruth(t, tr)
	for name, want := range values {
		assert.InEpsilonSlice(t, want, tr.fit.Params().Field(name).Floats(), quotedTolerance, "%s\n%v", name, tr)
	}
	return tr
}

func TestCaseBrokenStick(t *testing.T) {
	d := readCase(t, "broken-stick")
	f := modelFamily{
		want:   isNotConverged, // the maximum is on a kink
		params: []declared{declareReal("a"), declareReal("b"), declareReal("e"), declare("c", param.RealBounded(0, 10)), declarePositive("s")},
		logLik: func(v lookup) *graph.Node {
			bend := graph.Mul(v("e"), graph.Maximum(graph.Sub(v("x"), v("c")), 0))
			return dist.Normal(v("y"), graph.Add(graph.Add(v("a"), graph.Mul(v("b"), v("x"))), bend), v("s"))
		},
	}
	requireCase(t, f.on(infer.Data{"x": d["x"], "y": d["y"]}, -42.092802), map[string][]float64{"c": {6.2349}})
}

func TestCaseShiftedExponential(t *testing.T) {
	for _, unit := range []float64{1, 1000} {
		t.Run(fmt.Sprint(unit), func(t *testing.T) {
			y := huntAffine([]float64{0.7, 1.1, 1.3, 1.9, 2.6}, 0, unit)
			p := shiftedExponentialFamily.on(infer.Data{"y": y}, -5*(math.Log(0.82*unit)+1))
			requireCase(t, p, map[string][]float64{"m": {0.7 * unit}})
		})
	}
}

func TestCaseHandwrittenSeparation(t *testing.T) {
	x, k := separated(100)
	for _, variation := range []string{"plain", "Sum", "sampling weights", "chunks"} {
		t.Run(variation, func(t *testing.T) {
			p := separationFamily("log(1+exp)", false).on(infer.Data{"x": x, "k": k}, 0)
			variations[variation](p, huntRand{})
			requireCase(t, p, nil)
		})
	}
}

func TestCaseTwoNormals(t *testing.T) {
	for name, vary := range map[string]func(*posing){
		"plain":            func(*posing) {},
		"MaxIterations":    func(p *posing) { p.opts.MaxIterations = 1e6 },
		"Start of weights": func(p *posing) { p.opts.Start = map[string]any{"w": []float64{0.5, 0.5}} },
		"scalars":          func(p *posing) { p.scalars = true },
	} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			t.Parallel()
			p := twoNormalsFamily.on(twoNormalsFamily.draw(r))
			vary(p)
			requireCase(t, p, nil)
		})
	}
}

func TestCasePeakOnABackground(t *testing.T) {
	y := readCase(t, "peak")["x"]
	p := peakFamily.on(infer.Data{"y": y, "width": slices.Repeat([]float64{60}, len(y))}, -1994.427510)
	requireCase(t, p, map[string][]float64{"f": {0.165712}, "m": {124.86796}, "s": {1.340385}})
}

func TestCaseExactARMA(t *testing.T) {
	f := modelFamily{
		want:   isRegular,
		params: []declared{declareReal("mu"), declare("ar", param.RealBounded(-1, 1)), declare("ma", param.RealBounded(-1, 1)), declarePositive("sd")},
		// The innovations algorithm. The state is a row's log-likelihood, the next prediction, and its variance over sd².
		logLik: func(v lookup) *graph.Node {
			ar, ma, zero := v("ar"), v("ma"), graph.Scalar(v("y").Graph(), 0)
			stationary := graph.Add(1, graph.Div(graph.Square(graph.Add(ar, ma)), graph.Sub(1, graph.Square(ar))))
			return graph.Scan([]*graph.Node{zero, zero, stationary}, []*graph.Node{graph.Sub(v("y"), v("mu"))}, func(state, y []*graph.Node) []*graph.Node {
				e, gain := graph.Sub(y[0], state[1]), graph.Div(ma, state[2])
				return []*graph.Node{
					dist.Normal(e, 0, graph.Mul(v("sd"), graph.Sqrt(state[2]))),
					graph.Add(graph.Mul(ar, y[0]), graph.Mul(gain, e)),
					graph.Add(1, graph.Mul(ma, graph.Sub(ma, gain))),
				}
			})[0]
		},
	}
	requireCase(t, f.on(infer.Data{"y": readCase(t, "ldeaths")["y"]}, -526.068467), map[string][]float64{"ar": {0.63564}, "ma": {0.43756}})
}

func TestCaseGeyser(t *testing.T) {
	t.Parallel()
	f := modelFamily{
		want:   isBoundary, // some transitions never happen
		params: []declared{declare("mu", param.VectorOrdered(3)), declareArray("sd", param.RealPositive, 3), declare("P", param.VectorSimplex(2, param.Shape(3)))},
		logLik: forwardAlgorithm,
	}
	requireCase(t, f.on(infer.Data{"y": readCase(t, "geyser")["y"]}, -1051.043432), map[string][]float64{"mu": {55.310, 75.308, 84.930}})
}

func TestCaseSkewNormal(t *testing.T) {
	tr := requireCase(t, skewNormalFamily.on(infer.Data{"y": []float64{0, 0.1, 0.3, 0.6, 1.2, 2.5}}, -5.273523), nil)
	assert.ErrorContains(t, tr.err, "shape tends to +Inf")
}

func TestCaseLineOnUnixTimes(t *testing.T) {
	d := readCase(t, "clock")
	_, e := mustFit(t, huntLinear(2), infer.Data{"x": polynomial(d["x"], 1), "y": d["y"]}, nil)
	assertEstimate(t, 0.003291758, 4.353705e-5, e[1])
}

func TestCaseCubicInTheYear(t *testing.T) {
	d := readCase(t, "cubic")
	data := infer.Data{"x": polynomial(d["x"], 3), "y": d["y"]}
	cubic, e := mustFit(t, huntLinear(4), data, nil)
	assertEstimate(t, 1.649204e-5, 2.705458e-6, e[3])
	quadratic, _ := mustFit(t, huntLinear(4), data, &infer.Options{Fixed: map[string]any{"beta[3]": 0}})
	test, err := cubic.LikelihoodRatioTest(quadratic)
	require.NoError(t, err)
	assert.InEpsilon(t, 28.92043, test.Statistic, quotedTolerance)
	assert.Equal(t, 1, test.DF)
}

func TestCaseMatchedSets(t *testing.T) {
	d := readCase(t, "matched")
	x := huntColumn(len(d["y"]), func(i int) float64 { return d["x1"][i] + 0.65*d["age"][i] })
	p := cumSumLogit.on(infer.Data{"y": d["y"], "x": x, "x2": d["x2"], "first": d["first"], "last": d["last"]}, 0)
	requireAccurateOrRounding(t, p.run(t), []float64{1.985876}, []float64{0.352444})
}

func TestCasePointerToAMethodInChunks(t *testing.T) {
	t.Parallel()
	data := chunksData("")
	passesOf := func(method optim.Method) (passes int, err error) {
		chunks := chunksByPass(&passes, func(int) infer.Chunks { return chunksOf(data, 10_000) })
		_, err = infer.MLEChunks(t.Context(), chunksModel, chunks, &infer.Options{Method: method})
		return passes, err
	}
	t.Run("Newton", func(t *testing.T) {
		want, err := passesOf(optim.Newton{})
		require.NoError(t, err)
		got, err := passesOf(&optim.Newton{})
		require.NoError(t, err)
		assert.Equal(t, want, got)
	})
	t.Run("Adam", func(t *testing.T) {
		passes, err := passesOf(&optim.Adam{})
		assert.ErrorContains(t, err, "need the data in memory")
		assert.Zero(t, passes)
	})
}

// The score of a group's mean sums to 0 over the group, so a group that is one row or one cluster has no robust variance.
func TestCaseRobustVarianceOfZero(t *testing.T) {
	f := modelFamily{params: []declared{declareArray("mu", param.Real, 3), declarePositive("sd")}, logLik: func(v lookup) *graph.Node {
		return dist.Normal(v("y"), graph.Gather(v("mu"), 0, v("group")), v("sd"))
	}}
	y := []float64{1.1, 2.3, 2.9, 4.2, 5.3, 7.1, 6.2, 9.4, 3.7}
	groups, data := [][]float64{y[:4], y[4:8], y[8:]}, infer.Data{"y": y, "group": []float64{0, 0, 0, 0, 1, 1, 1, 1, 2}}
	fit, _ := mustFit(t, f.on(data, 0).model(), data, nil)
	for name, c := range map[string]struct {
		robust func() (*infer.Fit, error)
		valid  int // the number of leading groups that have a variance
	}{"rows": {fit.Sandwich, 2}, "clusters": {func() (*infer.Fit, error) { return fit.ClusterSandwich("group") }, 0}} {
		t.Run(name, func(t *testing.T) {
			robust, err := c.robust()
			e := estimatesOf(t)(robust, err)
			for j, group := range groups {
				mean := stat.Mean(group, nil)
				test, err := robust.WaldTest(func(p param.Nodes) *graph.Node { return graph.Index(p.Get("mu"), 0, j) })
				if j < c.valid {
					stdErr := stat.PopStdDev(group, nil) / 2
					assertEstimate(t, mean, stdErr, e[j])
					hypothesisIs(t, mean*mean/(stdErr*stdErr), 1)(test, err)
					continue
				}
				assert.InEpsilon(t, mean, e[j].Value, quotedTolerance)
				assert.True(t, math.IsNaN(e[j].StdErr) && math.IsNaN(e[j].Lower) && math.IsNaN(e[j].Upper), "%+v", e[j])
				assert.Error(t, err, "%v", test)
			}
		})
	}
}

// One resample in twenty has none of the dummy's rows, which is enough to fill both tails.
func TestCaseBootstrapWithARareDummy(t *testing.T) {
	t.Parallel()
	// An end of a percentile interval has a Monte Carlo error of 0.09 standard errors, and the spread
	// of the refits differs from the model's standard error by about 7% on 200 rows.
	const n, endTolerance, spreadTolerance = 200, 0.5, 0.2
	r := huntRand{rand.New(rand.NewPCG(1, 2))}
	x, dummy := r.normals(n), append([]float64{1, 1, 1}, make([]float64, n-3)...)
	y := huntColumn(n, func(i int) float64 { return 1 + 2*x[i] + dummy[i] + r.NormFloat64() })
	columns := [][]float64{slices.Repeat([]float64{1}, n), x, dummy}
	fit, _ := mustFit(t, huntLinear(3), infer.Data{"x": huntMatrix(columns...), "y": y}, nil)
	bootstrap, err := fit.Bootstrap(t.Context(), nil)
	require.NoError(t, err)
	e, err := bootstrap.Estimates(0.95)
	require.NoError(t, err)
	beta, stdErr := leastSquares(t, columns, y)
	assert.InDelta(t, beta[1]-z95*stdErr[1], e[1].Lower, endTolerance*stdErr[1])
	assert.InDelta(t, beta[1]+z95*stdErr[1], e[1].Upper, endTolerance*stdErr[1])
	assert.InEpsilon(t, stdErr[1], e[1].StdErr, spreadTolerance)
}

func TestCaseFixedAtAnEdge(t *testing.T) {
	y, k := []float64{1, 4, 2, 6, 3, 2}, []float64{0, 0, 0, 0, 0, 1, 2, 2, 3, 3, 4, 5}
	inflated, _ := nelderMead(len(k), func(p []float64, i int) float64 {
		return math.Log(p[0]*max(0, 1-k[i]) + (1-p[0])*math.Exp(poissonLogPMF(k[i], p[1])))
	}, 0.4, 3)
	for name, c := range map[string]struct {
		p                     *posing // with the maximum of the full model
		fixed, free           int     // positions of the two parameters
		logLik, value, stdErr float64 // of the restricted model and its free parameter
	}{
		"variance": {
			varianceComponentFamily.on(infer.Data{"y": y, "se": slices.Repeat([]float64{1}, 6)}, normalMaximum(6, 16.0/6)),
			1, 0, -3*math.Log(2*math.Pi) - 8, 3, math.Sqrt(1.0 / 6),
		},
		"probability": {zeroInflationFamily.on(infer.Data{"k": k}, inflated), 0, 1, poissonMaximum(k), 20.0 / 12, math.Sqrt(20) / 12},
	} {
		t.Run(name, func(t *testing.T) {
			full, _ := mustFit(t, c.p.model(), c.p.data, nil)
			require.InDelta(t, c.p.supremum, full.LogLik(), smoothTolerance)
			fixed := c.p.params[c.fixed].name
			restricted, e := mustFit(t, c.p.model(), c.p.data, &infer.Options{Fixed: map[string]any{fixed: 0}})
			assert.InDelta(t, c.logLik, restricted.LogLik(), smoothTolerance)
			assert.Equal(t, infer.Estimate{Name: fixed}, e[c.fixed])
			assertEstimate(t, c.value, c.stdErr, e[c.free])

			statistic := 2 * (c.p.supremum - c.logLik)
			test := hypothesisIs(t, statistic, 1)(full.LikelihoodRatioTest(restricted))
			assert.InEpsilon(t, distuv.ChiSquared{K: 1}.Survival(statistic)/2, test.PValue, quotedTolerance)
		})
	}
}

// As the location nears the least value, its profile dips too little to end the interval, then grows without limit.
func TestCaseProfileOfAWeibullLocation(t *testing.T) {
	const n = 25
	y := huntColumn(n, func(i int) float64 { return 10 + distuv.Weibull{K: 1.6, Lambda: 5}.Quantile((float64(i)+0.5)/n) })
	profile := func(m float64) float64 {
		return edgeMax(func(shape float64) float64 {
			scale := math.Pow(sumOver(n, func(i int) float64 { return math.Pow(y[i]-m, shape) })/n, 1/shape)
			return sumOver(n, func(i int) float64 { return distuv.Weibull{K: shape, Lambda: scale}.LogProb(y[i] - m) })
		}, 0.1, 30)
	}
	top, at := nelderMead(1, func(m []float64, _ int) float64 { return profile(m[0]) }, 10)
	for gap := y[0] - at[0]; gap > 1e-12; gap /= 2 {
		require.Greater(t, profile(y[0]-gap), top-cut95, "the data must leave the upper end open")
	}

	p := shiftedWeibullFamily.on(infer.Data{"y": y}, top)
	p.want = isRegular
	tr := requireCase(t, p, map[string][]float64{"m": at})
	e, err := tr.fit.Profile(t.Context(), fieldOf("m"), 0.95)
	assert.ErrorIs(t, err, infer.ErrNotConverged) // it meets a higher likelihood
	assert.InEpsilon(t, profileRoot(profile, top, at[0], 0), e.Lower, quotedTolerance)
	assert.True(t, math.IsNaN(e.Upper), "%+v", e)
}
