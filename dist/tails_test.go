package dist_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/testkit/partials"
)

// univariate has the tails of each distribution of one number, ordinary arguments, and the greatest x
// with no probability at or below it and the least with none above.
var univariate = map[string]struct {
	lower, upper family
	good         []any
	low, high    float64
}{
	"Normal":            {of3(dist.NormalLogCDF, 0), of3(dist.NormalLogSurvival, 0), []any{1, 0, 2}, -inf, inf},
	"LogNormal":         {of3(dist.LogNormalLogCDF, 0), of3(dist.LogNormalLogSurvival, 0), []any{1, 0, 2}, 0, inf},
	"StudentsT":         {of4(dist.StudentsTLogCDF), of4(dist.StudentsTLogSurvival), []any{1, 0, 2, 3}, -inf, inf},
	"Exponential":       {of2(dist.ExponentialLogCDF, 0), of2(dist.ExponentialLogSurvival, 0), []any{1, 2}, 0, inf},
	"Gamma":             {of3(dist.GammaLogCDF, 0), of3(dist.GammaLogSurvival, 0), []any{1, 0.5, 3}, 0, inf},
	"Weibull":           {of3(dist.WeibullLogCDF, 0), of3(dist.WeibullLogSurvival, 0), []any{1, 0.5, 3}, 0, inf},
	"Beta":              {of3(dist.BetaLogCDF, 0), of3(dist.BetaLogSurvival, 0), []any{0.3, 2, 0.5}, 0, 1},
	"Gumbel":            {of3(dist.GumbelLogCDF, 0), of3(dist.GumbelLogSurvival, 0), []any{1, 0, 2}, -inf, inf},
	"GEV":               {of4(dist.GEVLogCDF), of4(dist.GEVLogSurvival), []any{1, 0, 2, 0.5}, -4, inf},
	"GeneralizedPareto": {of4(dist.GeneralizedParetoLogCDF), of4(dist.GeneralizedParetoLogSurvival), []any{2, 1, 2, -0.25}, 1, 9},
	"Logistic":          {of3(dist.LogisticLogCDF, 0), of3(dist.LogisticLogSurvival, 0), []any{1, 0, 2}, -inf, inf},
	"LogLogistic":       {of3(dist.LogLogisticLogCDF, 0), of3(dist.LogLogisticLogSurvival, 0), []any{1, 0.5, 3}, 0, inf},
	"Gompertz":          {of3(dist.GompertzLogCDF, 0), of3(dist.GompertzLogSurvival, 0), []any{1, 0.5, 3}, 0, inf},
	"InverseGaussian":   {of3(dist.InverseGaussianLogCDF, 0), of3(dist.InverseGaussianLogSurvival, 0), []any{1, 2, 3}, 0, inf},
	"SkewNormal":        {of4(dist.SkewNormalLogCDF), of4(dist.SkewNormalLogSurvival), []any{1, 0.5, 2, -3}, -inf, inf},
	"VonMises":          {of3(dist.VonMisesLogCDF, 0), of3(dist.VonMisesLogSurvival, 0), []any{1, 0, 2}, -math.Pi, math.Pi},
	"Bernoulli":         {of2(dist.BernoulliLogCDF, 1), of2(dist.BernoulliLogSurvival, 1), []any{0, 0.3}, -1e-9, 1},
	"BernoulliLogit":    {of2(dist.BernoulliLogitLogCDF, 1), of2(dist.BernoulliLogitLogSurvival, 1), []any{0, 0.3}, -1e-9, 1},
	"Binomial":          {of3(dist.BinomialLogCDF, 2), of3(dist.BinomialLogSurvival, 2), []any{2, 7, 0.3}, -1e-9, 7},
	"BinomialLogit":     {of3(dist.BinomialLogitLogCDF, 2), of3(dist.BinomialLogitLogSurvival, 2), []any{2, 7, 0.3}, -1e-9, 7},
	"BetaBinomial":      {counted(of4(dist.BetaBinomialLogCDF), 2), counted(of4(dist.BetaBinomialLogSurvival), 2), []any{2, 7, 2, 3}, -1e-9, 7},
	"Poisson":           {of2(dist.PoissonLogCDF, 1), of2(dist.PoissonLogSurvival, 1), []any{2, 3}, -1e-9, inf},
	"PoissonLog":        {of2(dist.PoissonLogLogCDF, 1), of2(dist.PoissonLogLogSurvival, 1), []any{2, 1}, -1e-9, inf},
	"NegativeBinomial":  {of3(dist.NegativeBinomialLogCDF, 1), of3(dist.NegativeBinomialLogSurvival, 1), []any{2, 3, 4}, -1e-9, inf},
	"Categorical":       {of2(dist.CategoricalLogCDF, 1), of2(dist.CategoricalLogSurvival, 1), []any{1, unit}, -1e-9, 2},
	"CategoricalLogit":  {of2(dist.CategoricalLogitLogCDF, 1), of2(dist.CategoricalLogitLogSurvival, 1), []any{1, unit}, -1e-9, 2},
	"OrderedLogit":      {of3(dist.OrderedLogitLogCDF, 1), of3(dist.OrderedLogitLogSurvival, 1), []any{1, 0.3, vec{-1, 2}}, -1e-9, 2},
	"OrderedProbit":     {of3(dist.OrderedProbitLogCDF, 1), of3(dist.OrderedProbitLogSurvival, 1), []any{1, 0.3, vec{-1, 2}}, -1e-9, 2},
}

// onScalars returns f as a function of the scalars that testdata/tails.py uses.
func onScalars(name string, f family) partials.Formula {
	return func(x []node) node {
		direction := func(angle node) node {
			side := graph.Mul(0.5, graph.Sin(angle))
			return graph.Stack(0, graph.Cos(angle), side, side, side, side)
		}
		symmetric := func(x []node) node { return graph.Reshape(graph.Stack(0, x[0], x[1], x[1], x[2]), 2, 2) }
		switch {
		case strings.HasPrefix(name, "Ordered"):
			x = []node{x[0], x[1], graph.Stack(0, x[2:]...)}
		case strings.HasPrefix(name, "CategoricalLogit"):
			x = []node{x[0], graph.Stack(0, x[1:]...)}
		case strings.HasPrefix(name, "Categorical"):
			x = []node{x[0], graph.Stack(0, x[1], x[2], graph.Sub(graph.Sub(1, x[1]), x[2]))}
		case name == "VonMisesFisher":
			x = []node{direction(x[0]), direction(x[1]), x[2]}
		case name == "Wishart":
			x = []node{symmetric(x), symmetric(x[3:]), x[6]}
		}
		return f.build(x)
	}
}

func TestThirdDerivativesMatchMpmath(t *testing.T) {
	formulas := map[string]partials.Formula{"StudentsTQuantile": of4(dist.StudentsTQuantile).build}
	for name, u := range univariate {
		formulas[name+"LogCDF"], formulas[name+"LogSurvival"] = onScalars(name, u.lower), onScalars(name, u.upper)
	}
	for _, name := range inTailsJSON {
		formulas[name] = onScalars(name, families[name])
	}
	partials.Check(t, "testdata/tails.json", formulas)
}

// Rows at and beyond the ends of the support are certain or impossible, and add nothing to the derivatives.
func TestTailsAtTheEndsOfTheSupport(t *testing.T) {
	for name, u := range univariate {
		x := vec{-inf, u.low - 1, u.low, u.high, u.high + 1, inf}
		for i, f := range []family{u.lower, u.upper} {
			ends := vec{-inf, 0, -inf}[i:]
			want := slices.Concat(slices.Repeat(ends[:1], 3), slices.Repeat(ends[1:2], 3))
			assert.Equal(t, want, eval(t, f, with(u.good, 0, x)...), name)

			sum := family{build: func(n []node) node { return graph.Sum(f.build(n)) }}
			alone := layout{fixed: 1}.jet(t, f, arrays(u.good...))
			among := layout{fixed: 1}.jet(t, sum, arrays(with(u.good, 0, append(slices.Repeat(x, 8), arrays(u.good[0])[0].Data...))...))
			assert.InDeltaSlice(t, alone[1:], among[1:], 1e-13, name)
		}
	}
}

// The difference of a distribution function is the density, or the probability.
func TestTailsAgreeWithTheDensities(t *testing.T) {
	for name, u := range univariate {
		want, args := math.Exp(eval(t, families[name], u.good...)[0]), arrays(u.good...)
		for i, f := range []family{u.lower, u.upper} {
			y := layout{}.jet(t, f, args)
			got := math.Exp(y[0]) * y[1]
			if x := args[0].Data[0]; f.discrete > 0 {
				around := eval(t, f, with(u.good, 0, vec{x - 0.5, x + 0.5})...)
				assert.InEpsilon(t, y[0], around[1], 1e-14, name)
				got = math.Exp(around[1]) - math.Exp(around[0])
			}
			assert.InEpsilon(t, want, got*float64(1-2*i), 1e-13, name)
		}
	}
}

func TestTailsOfBadParametersAndNaNAreNaN(t *testing.T) {
	for name, u := range univariate {
		for i, good := range arrays(u.good...) {
			bad := []any{array{good.Shape, slices.Repeat(vec{nan}, len(good.Data))}}
			if i > 0 {
				bad = append(bad, ranges[name].bad[i]...)
			}
			for _, f := range []family{u.lower, u.upper} {
				for _, v := range bad {
					for _, y := range eval(t, f, with(with(u.good, 0, vec{-inf, arrays(u.good[0])[0].Data[0], inf}), i, v)...) {
						assert.True(t, math.IsNaN(y), "%s with argument %d = %v is %v", name, i, v, y)
					}
				}
			}
		}
	}
}

// Where a count is certain to be 0, the chance that it is at most k still has derivatives.
func TestTailsOfCountsAtARateOfZero(t *testing.T) {
	for _, c := range []struct {
		name       string
		args, want vec // the value and three derivatives in the argument free
		free       int
	}{
		{"Poisson", vec{0, 0}, vec{0, -1, 0, 0}, 1}, {"Poisson", vec{1, 0}, vec{0, 0, -1, 2}, 1}, {"Poisson", vec{9, 0}, vec{0, 0, 0, 0}, 1},
		{"Binomial", vec{0, 5, 0}, vec{0, -5, -5, -10}, 2}, {"Binomial", vec{2, 5, 0}, vec{0, 0, 0, -60}, 2},
		{"NegativeBinomial", vec{0, 0, 2}, vec{0, -1, 0.5, -0.5}, 1}, {"NegativeBinomial", vec{0, 0, 2}, vec{0, 0, 0, 0}, 2},
		{"PoissonLog", vec{0, -inf}, vec{0, 0, 0, 0}, 1}, {"BinomialLogit", vec{0, 5, -inf}, vec{0, 0, 0, 0}, 2},
	} {
		got := partials.Compile(t, len(c.args), univariate[c.name].lower.build).At(t, c.args, []int{c.free})
		assert.InDeltaSlice(t, c.want, got, 1e-13, "%s%v: %v", c.name, c.args, got)
	}
}

func TestTailsAtTheLimitsOfAShape(t *testing.T) {
	x := vec{-20, 0, 0.2, 3, 30}
	require.InEpsilonSlice(t, eval(t, univariate["Normal"].upper, x, 1, 2), eval(t, univariate["StudentsT"].upper, x, 1, 2, inf), 1e-13)
	require.InEpsilonSlice(t, eval(t, univariate["Poisson"].upper, x[1:], 2), eval(t, univariate["NegativeBinomial"].upper, x[1:], 2, inf), 1e-12)
	quantiles := eval(t, of4(dist.StudentsTQuantile), vec{0, 0.5, 1, 0.975, 2}, 1, 2, inf)
	require.Equal(t, vec{-inf, 1, inf}, quantiles[:3])
	require.InEpsilon(t, 1+2*1.959963984540054, quantiles[3], 1e-13)
	require.True(t, math.IsNaN(quantiles[4]))
}

// Any one argument may be the one that varies by row, with a bound of its own in each column.
func TestEveryArgumentOfATailBroadcasts(t *testing.T) {
	for name, u := range univariate {
		good := arrays(with(u.good, 0, vec{-inf, arrays(u.good[0])[0].Data[0], inf})...)
		want := slices.Repeat(vec{-inf, eval(t, u.lower, u.good...)[0], 0}, 40)
		for i := 1; i < len(good); i++ {
			args := slices.Clone(good)
			args[i] = array{append([]int{40, 1}, good[i].Shape...), slices.Repeat(good[i].Data, 40)}
			p, at := layout{fixed: 1}.compile(t, u.lower, args)
			got, err := p.Eval(at)
			require.NoError(t, err)
			assert.True(t, floats.EqualApprox(want, got, 1e-14), "%s, argument %d: %v", name, i, got)
		}
	}
}

func TestWishartMatchesGonum(t *testing.T) {
	x, v := vec{4, 1, -0.5, 1, 3, 0.2, -0.5, 0.2, 2}, vec{1, 0.3, 0.1, 0.3, 2, -0.7, 0.1, -0.7, 1.5}
	w, ok := distmat.NewWishart(mat.NewSymDense(3, v), 2.5, nil)
	require.True(t, ok)
	got := eval(t, families["Wishart"], array{[]int{3, 3}, x}, array{[]int{3, 3}, v}, 2.5)
	assert.InEpsilon(t, w.LogProbSym(mat.NewSymDense(3, x)), got[0], 1e-13)
	assert.InEpsilon(t, eval(t, families["Gamma"], 4, 1.25, 0.25)[0], eval(t, families["Wishart"], mtx{{4}}, mtx{{2}}, 2.5)[0], 1e-14)
}
