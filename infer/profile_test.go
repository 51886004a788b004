package infer_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

const cut95 = z95 * z95 / 2

type scalarOf = func(param.Nodes) *graph.Node

func fieldOf(name string) scalarOf { return func(p param.Nodes) *graph.Node { return p.Get(name) } }
func entryOf(i int) scalarOf {
	return func(p param.Nodes) *graph.Node { return graph.Index(p.Node(), 0, i) }
}
func thenOf(of scalarOf, f func(*graph.Node) *graph.Node) scalarOf {
	return func(p param.Nodes) *graph.Node { return f(of(p)) }
}

// profileData returns the data and the results of testdata/profile.R.
func profileData(t *testing.T) (data infer.Data, results map[string]map[string][2]float64) {
	file, err := os.Open("testdata/profile.csv")
	require.NoError(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	data = infer.Data{}
	for j, name := range records[0] {
		var column []float64
		for _, record := range records[1:] {
			v, err := strconv.ParseFloat(record[j], 64)
			require.NoError(t, err)
			column = append(column, v)
		}
		data[name] = column
	}
	text, err := os.ReadFile("testdata/profile.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &results))
	return data, results
}

func profileRegression(logLik func(eta *graph.Node, d infer.Columns) *graph.Node) infer.Model {
	return infer.Model{Params: param.Real(param.Shape(3)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return logLik(graph.MatMul(graph.Stack(-1, graph.Scalar(p.Node().Graph(), 1), d.Get("x"), d.Get("w")), p.Node()), d)
	}}
}

var profileLogistic = profileRegression(func(eta *graph.Node, d infer.Columns) *graph.Node {
	return dist.BernoulliLogit(d.Get("yes"), eta)
})

// profileRoot bisects for the value at which a profile log-likelihood is cut95 below top.
func profileRoot(logLik func(float64) float64, top, inside, outside float64) float64 {
	for range 200 {
		if middle := (inside + outside) / 2; top-logLik(middle) < cut95 {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}

// profileEnds checks an interval. An end that is 0, 1 or infinite must be exact.
func profileEnds(t *testing.T, fit *infer.Fit, of scalarOf, lower, upper, tolerance float64) infer.Estimate {
	t.Helper()
	e, err := fit.Profile(t.Context(), of, 0.95)
	if !assert.NoError(t, err) {
		return e
	}
	for _, end := range [][2]float64{{lower, e.Lower}, {upper, e.Upper}} {
		if math.IsInf(end[0], 0) || end[0] == 0 || end[0] == 1 {
			assert.Equal(t, end[0], end[1], "%+v", e)
		} else {
			assert.InDelta(t, end[0], end[1], tolerance, "%+v", e)
		}
	}
	return e
}

func TestProfileMatchesR(t *testing.T) {
	data, results := profileData(t)
	gev := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive()), param.Field("xi", param.Real())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.GEV(d.Get("level"), p.Get("mu"), p.Get("sigma"), p.Get("xi"))
		},
	}
	counts := infer.Model{
		Params: param.NamedTuple(param.Field("a", param.Real()), param.Field("b", param.Real()), param.Field("size", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.NegativeBinomial(d.Get("count"), graph.Exp(graph.Add(p.Get("a"), graph.Mul(p.Get("b"), d.Get("x")))), p.Get("size"))
		},
	}
	binormal := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real(param.Shape(2))), param.Field("Sigma", param.MatrixSymPosDef(2))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.MultiNormal(graph.Stack(-1, d.Get("u"), d.Get("v")), p.Get("mu"), p.Get("Sigma"))
		},
	}
	for name, c := range map[string]struct {
		model infer.Model
		opts  infer.Options
		of    scalarOf
	}{
		"shape": {model: gev, of: fieldOf("xi")},
		"return level": {model: gev, of: func(p param.Nodes) *graph.Node {
			growth := graph.Expm1(graph.Mul(p.Get("xi"), -math.Log(-math.Log(0.98))))
			return graph.Add(p.Get("mu"), graph.Mul(graph.Div(p.Get("sigma"), p.Get("xi")), growth))
		}},
		"slope":           {model: profileLogistic, of: entryOf(1)},
		"weighted slope":  {profileLogistic, infer.Options{FrequencyWeights: "f"}, entryOf(1)},
		"fixed intercept": {profileLogistic, infer.Options{Fixed: map[string]any{"value[0]": -1}}, entryOf(1)},
		"ratio":           {model: profileLogistic, of: func(p param.Nodes) *graph.Node { return graph.Div(entryOf(2)(p), entryOf(1)(p)) }},
		"size":            {model: counts, of: fieldOf("size")},
		"determinant":     {model: binormal, of: thenOf(fieldOf("Sigma"), graph.Det)},
	} {
		t.Run(name, func(t *testing.T) {
			fit, _ := mustFit(t, c.model, data, &c.opts)
			delta, err := fit.Delta(c.of, 0.95)
			require.NoError(t, err)
			direct, spline := results[name]["direct"], results[name]["bbmle"]
			e := profileEnds(t, fit, c.of, direct[0], direct[1], 1e-7*delta[0].StdErr)
			assert.InDeltaSlice(t, spline[:], []float64{e.Lower, e.Upper}, 1e-3*e.StdErr) // bbmle interpolates
			assert.Equal(t, []float64{delta[0].Value, delta[0].StdErr}, []float64{e.Value, e.StdErr})

			chunked, err := infer.MLEChunks(t.Context(), c.model, chunksOf(data, 7, 11), &c.opts)
			require.NoError(t, err)
			profileEnds(t, chunked, c.of, direct[0], direct[1], 1e-7*e.StdErr)
		})
	}
}

func TestProfileInAnyUnits(t *testing.T) {
	// For 1, 2, 3, 4 the mean is 2.5 and the variance 1.25.
	reach := math.Sqrt(1.25 * math.Expm1(cut95/2))
	bySigma := func(s float64) float64 { return -2.5/(s*s) - 4*math.Log(s) }
	top := bySigma(math.Sqrt(1.25))
	low, high := profileRoot(bySigma, top, 1, 0.01), profileRoot(bySigma, top, 1, 100)
	for _, unit := range []float64{1e-8, 1e-3, 1, 1e4, 1e8} {
		for _, shift := range []float64{0, 1e6} {
			t.Run(fmt.Sprint(unit, shift), func(t *testing.T) {
				fit, _ := mustFit(t, normalModel, infer.Data{"x": []float64{(shift + 1) * unit, (shift + 2) * unit, (shift + 3) * unit, (shift + 4) * unit}}, nil)
				profileEnds(t, fit, fieldOf("mu"), (shift+2.5-reach)*unit, (shift+2.5+reach)*unit, 3e-8*unit)
				profileEnds(t, fit, fieldOf("sigma"), low*unit, high*unit, 3e-8*unit)
				profileEnds(t, fit, thenOf(fieldOf("sigma"), graph.Log), math.Log(low*unit), math.Log(high*unit), 3e-8)
			})
		}
	}
}

func TestProfileAfterAnyMethod(t *testing.T) {
	data, results := profileData(t)
	for _, method := range []optim.Method{optim.LBFGS{}, optim.GradientDescent{}, optim.Newton{DenseLimit: 1}} {
		fit, _ := mustFit(t, profileLogistic, data, &infer.Options{Method: method})
		robust, err := fit.Sandwich()
		require.NoError(t, err)
		profileEnds(t, robust, entryOf(1), results["slope"]["direct"][0], results["slope"]["direct"][1], 4e-8)
	}
}

func TestProfileAtAnyLevel(t *testing.T) {
	fit, _ := mustFit(t, normalModel, oneToFour(), nil)
	for _, level := range []float64{1e-3, 0.5, 0.999, 1 - 1e-12} {
		z := distuv.UnitNormal.Quantile((1 - level) / 2)
		e, err := fit.Profile(t.Context(), fieldOf("mu"), level)
		require.NoError(t, err)
		assert.InEpsilon(t, math.Sqrt(1.25*math.Expm1(z*z/4)), e.Upper-2.5, 1e-7)
	}
}

func TestProfileOfOneParameter(t *testing.T) {
	// The likelihood is NaN below 0, which is within one standard error for a small k.
	for _, k := range []float64{1, 0.3, 0.05} {
		fit, _ := mustFit(t, infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
			return graph.Mul(k, graph.Sub(graph.Log(p.Node()), p.Node()))
		}}, nil, &infer.Options{Start: 5})
		logLik := func(x float64) float64 { return k * (math.Log(x) - x) }
		low, high := profileRoot(logLik, -k, 1, 0), profileRoot(logLik, -k, 1, 100)
		e := profileEnds(t, fit, param.Nodes.Node, low, high, 1e-7)
		assert.InEpsilon(t, low, e.Lower, 1e-4)
		profileEnds(t, fit, thenOf(param.Nodes.Node, graph.Log), math.Log(low), math.Log(high), 1e-7)
	}
}

// meansFit has independent estimates of unit variance.
func meansFit(t *testing.T, means ...float64) *infer.Fit {
	fit, _ := mustFit(t, meanModel(param.Real(param.Shape(len(means))), param.Nodes.Node), infer.Data{"x": means}, nil)
	return fit
}

func TestProfileOfCurvedFunctions(t *testing.T) {
	square := func(p param.Nodes) *graph.Node { return graph.Sum(graph.Square(p.Node())) }
	profileEnds(t, meansFit(t, 3, 4), square, math.Pow(5-z95, 2), math.Pow(5+z95, 2), 1e-7)
	profileEnds(t, meansFit(t, 0.3, 0.4), square, 0, math.Pow(0.5+z95, 2), 1e-7)
	profileEnds(t, meansFit(t, 0, 0), square, 0, z95*z95, 1e-7)
	profileEnds(t, meansFit(t, 1e-17, 0), square, 0, z95*z95, 1e-7)
	profileEnds(t, meansFit(t, 0.3, 0.4), thenOf(square, graph.Sqrt), 0, 0.5+z95, 1e-7)
	profileEnds(t, meansFit(t, 0.3, 0.4), thenOf(entryOf(0), graph.Abs), 0, 0.3+z95, 1e-7)
	profileEnds(t, meansFit(t, 0.3, 0.4), thenOf(entryOf(0), graph.Log), math.Inf(-1), math.Log(0.3+z95), 1e-7)
	product := func(p param.Nodes) *graph.Node { return graph.Mul(entryOf(0)(p), entryOf(1)(p)) }
	profileEnds(t, meansFit(t, 0, 0), product, -cut95, cut95, 1e-7)
	profileEnds(t, meansFit(t, 1, 1), product, 0.5-cut95, math.Pow(1+z95/math.Sqrt2, 2), 1e-7)
	profileEnds(t, meansFit(t, 1, 0), thenOf(entryOf(0), graph.Sin), math.Sin(1-z95), 1, 1e-7)
	profileEnds(t, meansFit(t, 1, 0), func(p param.Nodes) *graph.Node { return graph.Exp(graph.Mul(20, entryOf(0)(p))) },
		math.Exp(20*(1-z95)), math.Exp(20*(1+z95)), 1e-7*math.Exp(20*(1+z95)))

	// Fieller's limits for a ratio a/b solve (a − r·b)² = z²·(1 + r²).
	ratio := func(p param.Nodes) *graph.Node { return graph.Div(entryOf(0)(p), entryOf(1)(p)) }
	fieller := func(a, b, sign float64) float64 {
		return (a*b + sign*z95*math.Sqrt(a*a+b*b-z95*z95)) / (b*b - z95*z95)
	}
	profileEnds(t, meansFit(t, 3, 2), ratio, fieller(3, 2, -1), fieller(3, 2, 1), 1e-6)
	profileEnds(t, meansFit(t, 3, 1), ratio, fieller(3, 1, -1), math.Inf(1), 1e-7)
	profileEnds(t, meansFit(t, 1, 1), ratio, math.Inf(-1), math.Inf(1), 0)
}

func TestProfileOfManyParameters(t *testing.T) {
	for _, n := range []int{200, 1200} {
		rng := rand.New(rand.NewPCG(1, 2))
		counts, total := make([]float64, n), 0.0
		for i := range counts {
			counts[i] = float64(1 + rng.IntN(30))
			total += counts[i]
		}
		fit, _ := mustFit(t, infer.Model{Params: param.Real(param.Shape(n)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.PoissonLog(d.Get("y"), p.Node())
		}}, infer.Data{"y": counts}, nil)
		logLik := func(sum float64) float64 { return total*math.Log(sum/total) - (sum - total) }
		profileEnds(t, fit, func(p param.Nodes) *graph.Node { return graph.Sum(graph.Exp(p.Node())) },
			profileRoot(logLik, 0, total, 0), profileRoot(logLik, 0, total, 2*total), 1e-7*math.Sqrt(total))
	}
}

func TestProfileOfAConstant(t *testing.T) {
	fit, _ := mustFit(t, normalModel, oneToFour(), &infer.Options{Fixed: map[string]any{"mu": 2}})
	profileEnds(t, fit, fieldOf("mu"), 2, 2, 0)
	fit, _ = mustFit(t, normalModel, oneToFour(), &infer.Options{Fixed: map[string]any{"mu": 2, "sigma": 1}})
	curve, err := fit.ProfileCurve(t.Context(), fieldOf("mu"), 0.95)
	require.NoError(t, err)
	assert.Equal(t, infer.Curve{Estimate: infer.Estimate{Name: "value", Value: 2, Lower: 2, Upper: 2},
		Values: []float64{2}, LogLiks: []float64{-3}, Cutoff: curve.Cutoff}, curve)
}

func TestProfileCurve(t *testing.T) {
	fit, _ := mustFit(t, normalModel, oneToFour(), nil)
	curve, err := fit.ProfileCurve(t.Context(), fieldOf("mu"), 0.95)
	require.NoError(t, err)
	assert.InDelta(t, fit.LogLik()-cut95, curve.Cutoff, 1e-12)
	assert.True(t, slices.IsSorted(curve.Values))
	assert.Less(t, curve.Values[0], curve.Estimate.Lower)
	assert.Greater(t, slices.Max(curve.Values), curve.Estimate.Upper)
	for i, mu := range curve.Values {
		assert.InDelta(t, fit.LogLik()-2*math.Log1p((mu-2.5)*(mu-2.5)/1.25), curve.LogLiks[i], 1e-9)
		if i > 0 {
			assert.Less(t, mu-curve.Values[i-1], (curve.Estimate.Upper-curve.Estimate.Lower)/30)
		}
	}
}

func TestProfileRefuses(t *testing.T) {
	data, _ := profileData(t)
	fit, _ := mustFit(t, profileLogistic, data, nil)
	_, err := fit.Profile(t.Context(), entryOf(0), 95)
	assert.ErrorContains(t, err, "the level is 95")
	_, err = fit.Profile(t.Context(), nil, 0.95)
	assert.ErrorContains(t, err, "is nil")
	_, err = fit.Profile(t.Context(), param.Nodes.Node, 0.95)
	assert.ErrorContains(t, err, "has 3 entries")
	_, err = fit.Profile(t.Context(), thenOf(entryOf(0), graph.Log), 0.95)
	assert.ErrorContains(t, err, "is NaN at the estimate")
	_, err = new(infer.Fit).Profile(t.Context(), entryOf(0), 0.95)
	assert.ErrorContains(t, err, "did not come from MLE")

	fit, _ = mustFit(t, profileLogistic, data, &infer.Options{SamplingWeights: "w"})
	_, err = fit.Profile(t.Context(), entryOf(0), 0.95)
	assert.ErrorContains(t, err, "sampling weights")

	fit, _ = infer.MLE(t.Context(), gumbelModel, oneToFour(), &infer.Options{MaxIterations: 1})
	_, err = fit.Profile(t.Context(), fieldOf("mu"), 0.95)
	assert.ErrorIs(t, err, infer.ErrNotConverged)

	fit, _ = infer.MLE(t.Context(), normalModel, infer.Data{"x": []float64{2, 2}}, nil)
	_, err = fit.Profile(t.Context(), fieldOf("mu"), 0.95)
	assert.ErrorContains(t, err, "needs a likelihood that has a maximum")
}

// twoPeaks has a maximum near 0, and another near gap whose height is the given multiple.
func twoPeaks(t *testing.T, gap, height float64) (*infer.Fit, func(float64) float64) {
	fit, _ := mustFit(t, infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
		return graph.LogAddExp(dist.Normal(p.Node(), 0, 1), graph.Add(math.Log(height), dist.Normal(p.Node(), gap, 1)))
	}}, nil, nil)
	return fit, func(x float64) float64 {
		return math.Log(distuv.UnitNormal.Prob(x) + height*distuv.UnitNormal.Prob(x-gap))
	}
}

func TestProfileMeetsAnotherMaximum(t *testing.T) {
	fit, _ := twoPeaks(t, 4, 2)
	_, err := fit.Profile(t.Context(), param.Nodes.Node, 0.95)
	assert.ErrorIs(t, err, infer.ErrNotConverged)
	assert.ErrorContains(t, err, "found a log-likelihood higher by")

	for gap, outside := range map[float64]float64{4: 20, 4.4: 20, 4.5: 2.3, 4.7: 2.45, 6: 3} {
		fit, logLik := twoPeaks(t, gap, 0.8)
		profileEnds(t, fit, param.Nodes.Node, profileRoot(logLik, fit.LogLik(), 0, -9), profileRoot(logLik, fit.LogLik(), 0, outside), 1e-7)
	}
}

func TestProfileStops(t *testing.T) {
	data, _ := profileData(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	passes, last, broken := 0, math.MaxInt, errors.New("the disk is gone")
	fit, err := infer.MLEChunks(t.Context(), profileLogistic, func(yield func(infer.Data, error) bool) {
		if passes++; passes == last {
			cancel()
		}
		if passes > last {
			yield(nil, broken)
		} else {
			yield(data, nil)
		}
	}, nil)
	require.NoError(t, err)
	last = passes + 5
	_, err = fit.Profile(ctx, entryOf(1), 0.95)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, last, passes)
	_, err = fit.Profile(t.Context(), entryOf(1), 0.95)
	assert.ErrorIs(t, err, broken)
	_, err = meansFit(t, 1, 2).ProfileCurve(ctx, entryOf(1), 0.95)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestProfileOfAFunctionThatTurns(t *testing.T) {
	// The estimate is 0.3, but the likelihood is skewed, and reaches farther below 0 than above.
	fit, _ := mustFit(t, infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
		return graph.Sub(p.Node(), graph.Exp(graph.Sub(p.Node(), 0.3)))
	}}, nil, nil)
	least := profileRoot(func(x float64) float64 { return x - math.Exp(x-0.3) }, -0.7, 0, -9)
	profileEnds(t, fit, thenOf(param.Nodes.Node, graph.Square), 0, least*least, 1e-7)
}

func TestProfileAtTheLimitOfPrecision(t *testing.T) {
	fit, _ := mustFit(t, meanModel(param.Real(), func(p param.Nodes) *graph.Node { return graph.Mul(1e3, p.Node()) }), infer.Data{"x": []float64{1.7e12}}, nil)
	profileEnds(t, fit, param.Nodes.Node, 1.7e9-z95/1e3, 1.7e9+z95/1e3, 5e-7) // two steps of float64
}
