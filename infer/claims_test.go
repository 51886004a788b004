package infer_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// The cases of this file once got a false verdict, or a false claim under a true one.

// written returns the model of a formula, with names and Params in turn.
func written(text string, params ...any) infer.Model {
	return infer.Model{Params: huntParams(params...), LogLik: formula.LogLik(text)}
}

func latentReals(shape ...int) param.Param { return infer.Latent(param.Real(param.Shape(shape...))) }

// caseData returns a file of testdata/cases, with one column multiplied by a unit.
func caseData(t *testing.T, name, column string, unit float64) infer.Data {
	data := infer.Data{}
	for name, values := range readCase(t, name) {
		data[name] = values
	}
	data[column] = huntAffine(data[column].([]float64), 0, unit)
	return data
}

// byName returns the estimates of a fit's parameters.
func byName(t *testing.T, fit *infer.Fit) map[string]infer.Estimate {
	t.Helper()
	named := map[string]infer.Estimate{}
	for _, e := range estimatesOf(t)(fit, nil) {
		named[e.Name] = e
	}
	return named
}

func failureOf(t *testing.T, err error) *infer.Failure {
	t.Helper()
	var failure *infer.Failure
	require.ErrorAs(t, err, &failure)
	return failure
}

func inUnits(t *testing.T, units []float64, test func(t *testing.T, unit float64)) {
	for _, unit := range units {
		t.Run(fmt.Sprint(unit), func(t *testing.T) {
			t.Parallel()
			test(t, unit)
		})
	}
}

func TestAThresholdBelowTheDefaultStart(t *testing.T) {
	m := written("Weibull(x - loc, k, s)", "loc", param.Real(), "k", param.RealPositive(), "s", param.RealPositive())
	inUnits(t, []float64{1, 1e-4, 0.1, 1e3, 1e7}, func(t *testing.T, unit float64) {
		fit, e := mustFit(t, m, caseData(t, "threshold", "x", unit), nil)
		assert.InDelta(t, -271.666163-100*math.Log(unit), fit.LogLik(), smoothTolerance)
		assert.InEpsilonSlice(t, []float64{-20.8903 * unit, 2.43373, 9.58358 * unit}, []float64{e[0].Value, e[1].Value, e[2].Value}, quotedTolerance)
	})
}

// structuralModel is a local linear trend, a quarterly season and noise, by a Kalman filter
// that starts with the given variance. The first 5 terms, which depend on that, are left out.
func structuralModel(diffuse float64) infer.Model {
	positive := param.RealPositive()
	transition := mat.NewDense(5, 5, []float64{1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, -1, -1, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0})
	return infer.Model{
		Params: huntParams("noise", positive, "level", positive, "slope", positive, "season", positive),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			g := d.Get("y").Graph()
			zero := graph.Scalar(g, 0)
			v := map[string]*graph.Node{
				"T": graph.Const(g, transition.RawMatrix().Data, 5, 5), "Z": graph.Const(g, []float64{1, 0, 1, 0, 0}),
				"Q": graph.Diag(graph.Stack(0, p.Get("level"), p.Get("slope"), p.Get("season"), zero, zero)), "H": p.Get("noise"),
			}
			start := []*graph.Node{graph.Const(g, make([]float64, 5)), graph.Mul(diffuse, graph.Eye(g, 5))}
			terms := graph.Scan(start, []*graph.Node{d.Get("y")}, func(state, y []*graph.Node) []*graph.Node {
				v["a"], v["P"], v["y"] = state[0], state[1], y[0]
				v["M"] = formula.Over("MatMul(P, Z)", v)
				v["F"] = formula.Over("Sum(Z*M) + H", v)
				return []*graph.Node{
					formula.Over("MatMul(T, a + M*(y - Sum(Z*a))/F)", v),
					formula.Over("MatMul(MatMul(T, P - Reshape(M, 5, 1)*M/F), Transpose(T)) + Q", v),
					formula.Over("Normal(y, Sum(Z*a), Sqrt(F))", v),
				}
			})[2]
			return graph.Sum(graph.Slice(terms, 0, 5, terms.Shape()[0]))
		},
	}
}

func TestOnlyTheLevelOfAStructuralSeriesIsAtABoundary(t *testing.T) {
	inUnits(t, []float64{1, 0.5, 3, 100}, func(t *testing.T, unit float64) {
		fit, err := infer.MLE(t.Context(), structuralModel(1e6), caseData(t, "gas", "y", unit), nil)
		require.ErrorIs(t, err, infer.ErrBoundary)
		assert.Equal(t, "level↓0", concerns(failureOf(t, err)), "%v", fit)
		assert.InDelta(t, 172.4653-103*math.Log(unit), fit.LogLik(), 1e-3)
		for name, want := range map[string]float64{"noise": 3.43745e-4, "slope": 1.49025e-6, "season": 6.24038e-4} {
			e := byName(t, fit)[name]
			require.Positive(t, e.StdErr, name)
			assert.InDelta(t, want*unit*unit, e.Value, noticeable*e.StdErr, name)
		}
	})
}

func TestRoundingIsNoSpike(t *testing.T) {
	m := written("Normal(Expm1(l*Log(x))/l, mu, s) + (l-1)*Log(x)", "l", param.Real(), "mu", param.Real(), "s", param.RealPositive())
	inUnits(t, []float64{1, 1e-5, 1e-2, 30, 1e3}, func(t *testing.T, unit float64) {
		fit, err := infer.MLE(t.Context(), m, caseData(t, "incomes", "x", unit), nil)
		if err != nil {
			require.ErrorIs(t, err, infer.ErrNotConverged, "%v", fit)
			require.ErrorContains(t, err, "rounding")
			return
		}
		assert.InDelta(t, -942.316727-80*math.Log(unit), fit.LogLik(), limitTolerance)
		assert.InDelta(t, -1.19295, byName(t, fit)["l"].Value, noticeable*byName(t, fit)["l"].StdErr)
	})
}

func randomIntercepts(groups int) infer.Model {
	return written("Sum(Normal(y, a + u[g], sd)) + Sum(Normal(u, 0, spread))",
		"a", param.Real(), "spread", param.RealPositive(), "sd", param.RealPositive(), "u", latentReals(groups))
}

func TestGroupsOfEqualValuesAreUnbounded(t *testing.T) {
	hunt(t, "intercepts", func(t *testing.T, r huntRand) {
		levels := huntAffine(r.normals(10), 5, math.Pow(10, float64(r.IntN(7)-3)))
		data := infer.Data{"g": huntColumn(50, func(i int) float64 { return float64(i / 5) })}
		data["y"] = huntColumn(50, func(i int) float64 { return levels[i/5] })
		fit, err := infer.MLE(t.Context(), randomIntercepts(10), data, nil)
		require.Equal(t, isUnbounded, outcomeOf(err), "%v", fit)
		assert.Equal(t, "sd↓0", concerns(failureOf(t, err)))
	})
}

func TestAGravityModelOfHugeCounts(t *testing.T) {
	reals := func(n int) param.Param { return param.Real(param.Shape(n)) }
	m := written("PoissonLog(y, b*x + a[p] + c[it] + e[jt])", "b", param.Real(), "a", reals(72), "c", reals(27), "e", reals(27))
	inUnits(t, []float64{1, 10}, func(t *testing.T, unit float64) {
		fit, err := infer.MLE(t.Context(), m, caseData(t, "gravity", "y", unit), nil)
		require.ErrorIs(t, err, infer.ErrBoundary)
		b := byName(t, fit)["b"] // R's glm gives these
		assert.InDelta(t, 0.188829279, b.Value, 1e-9)
		assert.InEpsilon(t, 6.07118e-6/math.Sqrt(unit), b.StdErr, quotedTolerance)
	})
}

func randomSlopes(groups int) infer.Model {
	return written(`line := beta + u[g]
		Sum(Normal(y, line[:, 0] + line[:, 1]*x, sd)) + Sum(MultiNormal(u, []float64{0, 0}, Sigma))`,
		"beta", param.Real(param.Shape(2)), "Sigma", param.MatrixSymPosDef(2), "sd", param.RealPositive(), "u", latentReals(groups, 2))
}

func TestTheIntervalOfACorrelationStaysInItsRange(t *testing.T) {
	inUnits(t, []float64{1, 0.01, 50}, func(t *testing.T, unit float64) {
		fit, _ := infer.MLE(t.Context(), randomSlopes(15), caseData(t, "slopes", "y", unit), nil)
		e, err := fit.Profile(t.Context(), formula.Of("Sigma[0, 1] / Sqrt(Sigma[0, 0]*Sigma[1, 1])"), 0.95)
		require.NoError(t, err, "%v", fit)
		assert.Equal(t, []float64{-1, 1}, []float64{e.Lower, e.Upper})
	})
}

func TestWhatDependsOnAnUndeterminedParameterHasNoStandardError(t *testing.T) {
	m := written("Sum(Normal(y, b*x + c[g] + u[g], sd)) + Sum(Normal(u, 0, spread))",
		"b", latentReals(), "c", latentReals(3), "u", latentReals(3), "spread", param.RealPositive(), "sd", param.RealPositive())
	inUnits(t, []float64{1, 1e-3, 1e4}, func(t *testing.T, unit float64) {
		fit, err := infer.MLE(t.Context(), m, caseData(t, "twice", "y", unit), nil)
		require.ErrorIs(t, err, infer.ErrNotIdentified, "%v", fit)
		e, err := fit.LatentEstimates(0.95)
		require.NoError(t, err)
		assert.InEpsilonSlice(t, []float64{1.044290 * unit, 0.171233 * unit}, []float64{e[0].Value, e[0].StdErr}, quotedTolerance)
		for _, e := range e[1:] {
			assert.True(t, math.IsNaN(e.StdErr), "%v", e)
		}
		sums, err := fit.Delta(formula.Of("c + u"), 0.95)
		require.NoError(t, err)
		assert.InEpsilon(t, byName(t, fit)["sd"].Value/math.Sqrt(10), sums[0].StdErr, 0.1, "the mean of 10 rows is determined")
	})
}

func logisticIntercepts(groups int) infer.Model {
	return written("Sum(BernoulliLogit(y, a + b*x + u[g])) + Sum(Normal(u, 0, sd))",
		"a", param.Real(), "b", param.Real(), "sd", param.RealPositive(), "u", latentReals(groups))
}

func TestLikelihoodsOfDifferentKindsAreNotCompared(t *testing.T) {
	r := huntRand{rand.New(rand.NewPCG(1, 1))}
	u, x := r.normals(40), r.normals(200)
	data := infer.Data{"x": x, "x2": r.normals(200), "g": huntColumn(200, func(i int) float64 { return float64(i % 40) })}
	data["y"] = huntColumn(200, func(i int) float64 { return r.bernoulli(x[i]/4 + 2*u[i%40]) })
	fit := func(m infer.Model, opts *infer.Options) *infer.Fit {
		fit, err := infer.MLE(t.Context(), m, data, opts)
		require.NoError(t, err)
		return fit
	}
	byNodes := fit(logisticIntercepts(40), &infer.Options{Quadrature: 15})
	test, err := byNodes.LikelihoodRatioTest(fit(logisticIntercepts(40), fixing("b", 0)))
	assert.ErrorContains(t, err, "15 nodes")
	assert.True(t, math.IsNaN(test.PValue) && math.IsNaN(test.Statistic), "%v", test)
	assert.Contains(t, test.String(), "p = NaN")
	// A model with nothing to integrate has its exact likelihood, which every rule approximates.
	_, err = byNodes.LikelihoodRatioTest(fit(written("BernoulliLogit(y, a + b*x)", "a", param.Real(), "b", param.Real()), nil))
	assert.NoError(t, err)

	reml := func(mean string, coefficients int) infer.Model {
		return written("Sum(Normal(y, "+mean+" + u[g], sd)) + Sum(Normal(u, 0, spread))",
			"b", latentReals(coefficients), "u", latentReals(40), "spread", param.RealPositive(), "sd", param.RealPositive())
	}
	full := fit(reml("b[0] + b[1]*x + b[2]*x2", 3), nil)
	for _, restricted := range []*infer.Fit{
		fit(reml("b[0] + b[1]*x", 2), nil), fit(reml("b[0] + b[1]*x", 2), fixing("spread", 0.1)),
	} {
		_, err = full.LikelihoodRatioTest(restricted)
		assert.ErrorContains(t, err, "REML")
	}
	for _, restricted := range []*infer.Fit{
		fit(reml("b[0] + b[1]*x + b[2]*x2", 3), fixing("spread", 0)),
		fit(written("Normal(y, b[0] + b[1]*x + b[2]*x2, sd)", "b", latentReals(3), "sd", param.RealPositive()), nil),
	} {
		_, err = full.LikelihoodRatioTest(restricted)
		assert.NoError(t, err, "REML compares variances")
	}
}

func TestTheSummaryWarnsOfLaplacesArtefacts(t *testing.T) {
	const warning = `Warning: .*Options\.Quadrature`
	r := huntRand{rand.New(rand.NewPCG(1, 1))}
	alike := written("Sum(BernoulliLogit(y, a + u[g])) + Sum(Normal(u, 0, sd))", "a", param.Real(), "sd", param.RealPositive(), "u", latentReals(24))
	fit, _ := infer.MLE(t.Context(), alike, infer.Data{
		"g": huntColumn(72, func(i int) float64 { return float64(i / 3) }), "y": huntColumn(72, func(i int) float64 { return float64(i / 3 % 2) }),
	}, nil)
	assert.Regexp(t, warning, fit.String())

	u, x := r.normals(30), r.normals(900)
	data := infer.Data{"x": x, "g": huntColumn(900, func(i int) float64 { return float64(i % 30) })}
	data["y"] = huntColumn(900, func(i int) float64 { return r.bernoulli(x[i] + u[i%30]) })
	fit, _ = mustFit(t, logisticIntercepts(30), data, nil)
	assert.NotContains(t, fit.String(), "Warning", "30 rows in a group are plenty")
}

func TestAPositiveLatentVariableHasOneAnswerInAnyUnit(t *testing.T) {
	const n = 60
	r := huntRand{rand.New(rand.NewPCG(1, 1))}
	data := infer.Data{"y": huntColumn(n, func(int) float64 { return r.count(math.Exp(1 + 1.5*r.NormFloat64())) })}
	own := []any{"mu", param.Real(), "sd", param.RealPositive()}
	want, e := mustFit(t, written("PoissonLog(y, z) + Normal(z, mu, sd)", append(own, "z", latentReals(n))...), data, nil)
	logs, err := want.LatentEstimates(0.95)
	require.NoError(t, err)
	for distance, set := range map[string]param.Param{
		"z": param.RealPositive(param.Shape(n)), "(z - 2)": param.RealLowerBounded(2, param.Shape(n)), "(-z)": param.RealNegative(param.Shape(n), param.Scale(7)),
	} {
		for _, unit := range []float64{1e-3, 1, 1e3} {
			m := written(fmt.Sprintf("Poisson(y, %s/%v) + LogNormal(%[1]s, mu, sd)", distance, unit), append(own, "z", infer.Latent(set))...)
			fit, got := mustFit(t, m, data, nil)
			assert.InDelta(t, want.LogLik(), fit.LogLik(), smoothTolerance)
			assert.InEpsilonSlice(t, []float64{e[1].Value, e[1].StdErr}, []float64{got[1].Value, got[1].StdErr}, quotedTolerance)
			modes, err := fit.Delta(formula.Of(fmt.Sprintf("Log(%s/%v)", distance, unit)), 0.95)
			require.NoError(t, err)
			assertEstimate(t, logs[0].Value, logs[0].StdErr, modes[0])
			stored, err := param.Constrain(m.Params, fit.Reals())
			require.NoError(t, err)
			assert.Equal(t, fit.Params().Floats(), stored.Floats())
		}
	}
}

func TestACodePastTheEndIsAnErrorOfTheData(t *testing.T) {
	for name, m := range map[string]infer.Model{
		"rows":   written("Normal(y, m[group], 1)", "m", param.Real(param.Shape(3))),
		"total":  written("Sum(Normal(y, m[group], 1))", "m", param.Real(param.Shape(3))),
		"latent": written("Sum(Normal(y, m[group], 1)) + Sum(Normal(m, 0, sd))", "m", latentReals(3), "sd", param.RealPositive()),
	} {
		for _, rows := range []int{20, 70, 5000} {
			group := huntColumn(rows, func(i int) float64 { return float64(i % 3) })
			group[17] = 3
			fit, err := infer.MLE(t.Context(), m, infer.Data{"y": make([]float64, rows), "group": group}, nil)
			assert.Nil(t, fit)
			assert.ErrorContains(t, err, `in row 17, column "group" is 3`, "%s, %d rows", name, rows)
			assert.NotErrorIs(t, err, infer.ErrNotConverged)
		}
	}
}

func TestTheBrokenRequirementIsNamed(t *testing.T) {
	for want, c := range map[string]struct {
		text string
		y    []float64
	}{
		"x is 2.5, but must be a whole number":  {"Poisson(y, Exp(a + b))", []float64{1, 2.5, 3}},
		"x is 2, but must be 0 or 1":            {"BernoulliLogit(y, a + b)", []float64{1, 2, 1}},
		"sigma is 0, but must be positive":      {"Normal(y, a, b)", []float64{1, 2, 4}},
		"x is -1, but must be at least 0":       {"Sum(Gamma(y, Exp(a), Exp(b)))", []float64{1, -1, 4}},
		"p is 2, but must be between 0 and 1":   {"Bernoulli(y, a + b + 2)", []float64{1, 0, 1}},
		"x is 7, but must be at most n":         {"BinomialLogit(y, 5, a + b)", []float64{1, 7, 1}},
		"x is 1.5, but must be between 0 and 1": {"Beta(y, Exp(a), Exp(b))", []float64{0.5, 1.5, 0.2}},
	} {
		fit, err := infer.MLE(t.Context(), written(c.text, "a", param.Real(), "b", param.Real()), infer.Data{"y": c.y}, nil)
		assert.Nil(t, fit)
		assert.ErrorContains(t, err, want)
	}
}

func TestNoNumberComesWithAFitThatDidNotConverge(t *testing.T) {
	fit, err := infer.MLE(t.Context(), gumbelModel, oneToFour(), &infer.Options{MaxIterations: 1})
	require.ErrorIs(t, err, infer.ErrNotConverged)
	assert.True(t, math.IsNaN(fit.AIC()) && math.IsNaN(fit.BIC()))
	test, err := fit.WaldTest(formula.Of("mu"))
	require.Error(t, err)
	assert.True(t, math.IsNaN(test.PValue) && math.IsNaN(test.Statistic))
}

func TestConcernsGoToJSON(t *testing.T) {
	want := []infer.Concern{{Name: "b[1]", Direction: 1, Limit: math.Inf(1)}, {Name: "sd", Direction: -1}}
	text, err := json.Marshal(append(want, infer.Concern{Name: "a", Limit: math.NaN()}))
	require.NoError(t, err)
	assert.JSONEq(t, `[{"Name":"b[1]","Direction":1,"Limit":"Infinity"}, {"Name":"sd","Direction":-1,"Limit":0},
		{"Name":"a","Direction":0,"Limit":"NaN"}]`, string(text))
	var got []infer.Concern
	require.NoError(t, json.Unmarshal(text, &got))
	assert.Equal(t, want, got[:2])
	assert.True(t, math.IsNaN(got[2].Limit))
}

func TestControlCharactersInNamesAreQuoted(t *testing.T) {
	const name = "a\x1b[31m\nb"
	m := meanModel(huntParams("mu", param.Real(), name, param.Real()), func(p param.Nodes) *graph.Node { return p.Get("mu") })
	fit, err := infer.MLE(t.Context(), m, oneToFour(), nil)
	assert.Equal(t, name, failureOf(t, err).Parameters[0].Name)
	_, unknown := fit.Delta(func(p param.Nodes) *graph.Node { return p.Get("other") }, 0.95)
	_, fixed := infer.MLE(t.Context(), m, oneToFour(), fixing(name, math.NaN()))
	_, start := infer.MLE(t.Context(), m, oneToFour(), &infer.Options{Start: map[string]any{name: math.NaN()}})
	_, data := infer.MLE(t.Context(), m, infer.Data{"x": []float64{1}, name: [][]float64{{1, math.NaN()}}}, nil)
	for _, text := range []string{err.Error(), fit.String(), unknown.Error(), fixed.Error(), start.Error(), data.Error()} {
		assert.NotContains(t, text, "\x1b")
		assert.Contains(t, text, `a\x1b[31m\nb`)
	}
}
