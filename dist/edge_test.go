package dist_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
)

type (
	vec = []float64
	mtx = [][]float64
)

var (
	unit, identity = vec{0.2, 0.5, 0.3}, mtx{{1, 0}, {0, 1}}

	notReal     = []any{inf, -inf}
	negative    = []any{-1e-300, -2, inf, -inf}
	notCount    = []any{-1, 0.5, 2.5, inf, -inf}
	notPositive = []any{0, -1, -2.5, inf, -inf}
	notDegrees  = []any{0, -1, -2.5, -inf}
	notProb     = []any{-1e-9, 1 + 1e-9, inf}
	notSimplex  = []any{vec{0.2, 0.5, 0.4}, vec{-0.1, 0.5, 0.6}, vec{0, 0, 0}, vec{inf, 0, 0}, vec{inf, -inf, 1}}
	notCounts   = []any{vec{1, -1, 2}, vec{1, 0.5, 0.5}, vec{inf, 0, 1}}
	notLogits   = []any{vec{-inf, -inf, -inf}, vec{inf, inf, 0}}
	notPoint    = []any{vec{inf, 0}, vec{inf, -inf}}
	notUnit     = append([]any{vec{0, 0}, vec{0.6, 0.81}}, notPoint...)
	notCuts     = []any{vec{2, 1}, vec{-inf, 0}, vec{0, inf}}
	notCov      = []any{mtx{{1, 2}, {2, 1}}, mtx{{1, 1}, {1, 1}}, mtx{{-1, 0}, {0, -1}}, mtx{{1, 0.5}, {0, 1}}, mtx{{inf, 0}, {0, 1}}}
	notChol     = []any{mtx{{1, 0.5}, {0, 1}}, mtx{{-1, 0}, {0, -1}}, mtx{{1, 0}, {1, 0}}, mtx{{1, 0}, {inf, 1}}}
)

// ranges has, for each function, good arguments and then the bad values of each.
var ranges = map[string]struct {
	good []any
	bad  [][]any
}{
	"Normal":                 {[]any{1, 0, 2}, [][]any{notReal, nil, notPositive}},
	"LogNormal":              {[]any{1, 0, 2}, [][]any{notPositive, nil, notPositive}},
	"StudentsT":              {[]any{1, 0, 2, 3}, [][]any{notReal, nil, notPositive, notDegrees}},
	"Exponential":            {[]any{0, 2}, [][]any{negative, notPositive}},
	"Gamma":                  {[]any{1, 2, 3}, [][]any{append([]any{0}, negative...), notPositive, notPositive}},
	"Weibull":                {[]any{1, 2, 3}, [][]any{append([]any{0}, negative...), notPositive, notPositive}},
	"Beta":                   {[]any{0.5, 2, 3}, [][]any{append([]any{0, 1}, notProb...), notPositive, notPositive}},
	"Dirichlet":              {[]any{unit, vec{2, 0.5, 4}}, [][]any{append([]any{vec{0, 0, 1}}, notSimplex...), {vec{1, -0.5, 2}, vec{0, 1, 1}}}},
	"Gumbel":                 {[]any{1, 0, 2}, [][]any{notReal, nil, notPositive}},
	"GEV":                    {[]any{1, 0, 2, 0.5}, [][]any{{-4, -4.1, inf, -inf}, nil, notPositive, notReal}},
	"NormalLogSurvival":      {[]any{-inf, 0, 2}, [][]any{{inf}, nil, notPositive}},
	"LogNormalLogSurvival":   {[]any{0, 0, 2}, [][]any{{inf}, nil, notPositive}},
	"ExponentialLogSurvival": {[]any{-1, 2}, [][]any{{inf}, notPositive}},
	"WeibullLogSurvival":     {[]any{0, 0.5, 3}, [][]any{{inf}, notPositive, notPositive}},
	"Bernoulli":              {[]any{1, 0.3}, [][]any{append([]any{2}, notCount...), notProb}},
	"BernoulliLogit":         {[]any{1, 0.3}, [][]any{append([]any{2}, notCount...), nil}},
	"Binomial":               {[]any{0, 0, 0.3}, [][]any{append([]any{1}, notCount...), notCount, notProb}},
	"BinomialLogit":          {[]any{0, 0, 0.3}, [][]any{append([]any{1}, notCount...), notCount, nil}},
	"Poisson":                {[]any{0, 2}, [][]any{notCount, negative}},
	"PoissonLog":             {[]any{0, 2}, [][]any{notCount, nil}},
	"NegativeBinomial":       {[]any{0, 2, 3}, [][]any{notCount, negative, notDegrees}},
	"Categorical":            {[]any{1, unit}, [][]any{append([]any{3}, notCount...), notSimplex}},
	"CategoricalLogit":       {[]any{1, unit}, [][]any{append([]any{3}, notCount...), notLogits}},
	"Multinomial":            {[]any{vec{0, 0, 0}, unit}, [][]any{notCounts, notSimplex}},
	"MultinomialLogit":       {[]any{vec{0, 0, 0}, unit}, [][]any{notCounts, notLogits}},
	"MultiNormal":            {[]any{vec{1, 2}, vec{0, 1}, identity}, [][]any{notPoint, nil, notCov}},
	"MultiNormalChol":        {[]any{vec{1, 2}, vec{0, 1}, identity}, [][]any{notPoint, nil, notChol}},
	"MultiStudentsT":         {[]any{vec{1, 2}, vec{0, 1}, identity, 3}, [][]any{notPoint, nil, notCov, notDegrees}},
	"MultiStudentsTChol":     {[]any{vec{1, 2}, vec{0, 1}, identity, 3}, [][]any{notPoint, nil, notChol, notDegrees}},
	"GeneralizedPareto":      {[]any{1, 0, 2, -0.5}, [][]any{{-1e-9, 4, 4.1, inf, -inf}, nil, notPositive, notReal}},
	"Gompertz":               {[]any{0, -0.5, 2}, [][]any{negative, notReal, notPositive}},
	"Logistic":               {[]any{1, 0, 2}, [][]any{notReal, nil, notPositive}},
	"LogLogistic":            {[]any{1, 2, 3}, [][]any{append([]any{0}, negative...), notPositive, notPositive}},
	"InverseGaussian":        {[]any{1, 2, 3}, [][]any{notPositive, notPositive, notPositive}},
	"SkewNormal":             {[]any{1, 0, 2, -3}, [][]any{notReal, nil, notPositive, notReal}},
	"VonMises":               {[]any{7, 0, 0}, [][]any{notReal, notReal, negative}},
	"VonMisesFisher":         {[]any{vec{0.6, 0.8}, vec{0, 1}, 0}, [][]any{notUnit, notUnit, negative}},
	"OrderedLogit":           {[]any{2, 0.3, vec{-1, 2}}, [][]any{append([]any{3}, notCount...), nil, notCuts}},
	"OrderedProbit":          {[]any{0, 0.3, vec{-1, 2}}, [][]any{append([]any{3}, notCount...), nil, notCuts}},
	"BetaBinomial":           {[]any{0, 0, 2, 3}, [][]any{append([]any{1}, notCount...), notCount, notPositive, notPositive}},
	"Wishart":                {[]any{mtx{{2, 1}, {1, 3}}, identity, 3}, [][]any{notCov, notCov, append([]any{1, 0.5}, notPositive...)}},
	"Mixture":                {[]any{vec{-1, -2, -3}, vec{0, 0.5, 0.5}}, [][]any{{vec{-inf, -inf, -inf}, vec{0, -inf, -inf}}, notSimplex}},
}

func with(args []any, i int, v any) []any {
	args = slices.Clone(args)
	args[i] = v
	return args
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v-v != 0 })
}

func TestOutsideTheSupportIsMinusInfWithFiniteDerivatives(t *testing.T) {
	require.Len(t, ranges, len(families))
	for name, r := range ranges {
		for _, x := range r.bad[0] {
			for _, l := range everyLayout {
				got := l.jet(t, families[name], arrays(with(r.good, 0, x)...))
				assert.True(t, got[0] == -inf && allFinite(got[1:]), "%s at %v, layout %v: %v", name, x, l, got)
			}
		}
	}
}

func TestBadRowsLeaveTheOthersAlone(t *testing.T) {
	for name, r := range ranges {
		f, args := families[name], arrays(r.good...)
		want := layout{fixed: 1}.jet(t, f, args)
		column := array{Shape: append([]int{48}, args[0].Shape...)}
		for i := range 24 {
			column.Data = slices.Concat(column.Data, args[0].Data, arrays(r.bad[0][i%len(r.bad[0])])[0].Data)
		}
		args[0] = column
		mean := family{build: func(n []node) node { return graph.Div(graph.Sum(f.build(n)), 24) }}
		got := layout{fixed: 1}.jet(t, mean, args)
		assert.Equal(t, -inf, got[0], name)
		assert.InDeltaSlice(t, want[1:], got[1:], 1e-13, name)
	}
}

func TestBadParametersAndNaNGiveNaN(t *testing.T) {
	for name, r := range ranges {
		for i, good := range arrays(r.good...) {
			var bad []any
			if i > 0 {
				bad = r.bad[i]
			}
			for j := range good.Data {
				spoilt := array{good.Shape, slices.Clone(good.Data)}
				spoilt.Data[j] = nan
				bad = append(slices.Clip(bad), spoilt)
			}
			for _, v := range bad {
				for _, x := range []any{r.good[0], r.bad[0][0]} {
					args := arrays(with(with(r.good, 0, x), i, v)...)
					for _, l := range []layout{{0, 0}, {1, 64}, {len(args) - 1, 0}} {
						p, at := l.compile(t, families[name], args)
						y, err := p.Eval(at)
						require.NoError(t, err)
						assert.True(t, math.IsNaN(y[0]), "%s%v, layout %v: %v", name, args, l, y)
					}
				}
			}
		}
	}
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		name string
		args []any
		want float64
	}{
		{"Gamma", []any{0, 0.5, 3}, inf}, {"Gamma", []any{0, 1, 3}, math.Log(3)},
		{"Weibull", []any{0, 0.5, 3}, inf}, {"Weibull", []any{0, 1, 3}, -math.Log(3)},
		{"Beta", []any{0, 0.5, 3}, inf}, {"Beta", []any{0, 1, 3}, math.Log(3)},
		{"Beta", []any{1, 3, 0.5}, inf}, {"Beta", []any{1, 1e9, 1}, math.Log(1e9)},
		{"Dirichlet", []any{vec{0, 0.5, 0.5}, vec{1, 2, 1}}, math.Log(3)}, {"Dirichlet", []any{vec{0, 0, 1}, vec{1, 0.5, 1}}, inf},
		{"GEV", []any{2, 0, 2, -1}, -math.Ln2}, {"GEV", []any{1, 0, 2, -2}, inf}, {"GEV", []any{1.1, 0, 2, -2}, -inf},
		{"Bernoulli", []any{1, 0}, -inf}, {"Bernoulli", []any{0, 1}, -inf},
		{"BernoulliLogit", []any{1, inf}, 0}, {"BernoulliLogit", []any{0, -inf}, 0}, {"BernoulliLogit", []any{0, inf}, -inf},
		{"Binomial", []any{1, 5, 0}, -inf}, {"Binomial", []any{400, 900, 1}, -inf},
		{"BinomialLogit", []any{5, 5, inf}, 0}, {"BinomialLogit", []any{0, 5, -inf}, 0}, {"BinomialLogit", []any{2, 5, inf}, -inf},
		{"Poisson", []any{1, 0}, -inf}, {"Poisson", []any{1000, 0}, -inf},
		{"PoissonLog", []any{0, -inf}, 0}, {"PoissonLog", []any{1, -inf}, -inf},
		{"NegativeBinomial", []any{1, 0, 2}, -inf}, {"NegativeBinomial", []any{3, 2, inf}, math.Log(8./6) - 2},
		{"StudentsT", []any{2, 0, 1, inf}, -2 - math.Log(2*math.Pi)/2},
		{"MultiStudentsT", []any{vec{2, 0}, vec{0, 0}, identity, inf}, -2 - math.Log(2*math.Pi)},
		{"Categorical", []any{1, vec{1, 0}}, -inf}, {"Multinomial", []any{vec{1, 1}, vec{1, 0}}, -inf},
		{"CategoricalLogit", []any{1, vec{3, 3, -inf}}, -math.Ln2}, {"CategoricalLogit", []any{2, vec{3, 3, -inf}}, -inf},
		{"MultinomialLogit", []any{vec{1, 1, 0}, vec{3, 3, -inf}}, -math.Ln2}, {"MultinomialLogit", []any{vec{4, 0}, vec{inf, 1}}, 0},
		{"NormalLogSurvival", []any{-inf, 0, 1}, 0}, {"LogNormalLogSurvival", []any{-1, 0, 1}, 0},
		{"ExponentialLogSurvival", []any{-1, 2}, 0}, {"WeibullLogSurvival", []any{0, 0.5, 1}, 0},
		{"GeneralizedPareto", []any{1, 1, 2, 0}, -math.Ln2}, {"GeneralizedPareto", []any{2, 0, 2, -1}, -math.Ln2}, {"GeneralizedPareto", []any{1, 0, 2, -2}, inf},
		{"LogLogistic", []any{0, 0.5, 3}, inf}, {"LogLogistic", []any{0, 1, 3}, -math.Log(3)},
		{"OrderedLogit", []any{1, 0, vec{0}}, -math.Ln2}, {"OrderedProbit", []any{0, 0, vec{0}}, -math.Ln2},
		{"VonMises", []any{1, 0, 0}, -math.Log(2 * math.Pi)}, {"VonMisesFisher", []any{vec{1, 0, 0}, vec{0, 1, 0}, 0}, -math.Log(4 * math.Pi)},
		{"Mixture", []any{vec{-inf, -1}, vec{0.5, 0.5}}, -1 - math.Ln2}, {"Mixture", []any{vec{inf, -1}, vec{0.5, 0.5}}, inf},
		{"Mixture", []any{vec{-1, -5000}, vec{0, 1}}, -5000}, {"Mixture", []any{vec{inf, -1}, vec{0, 1}}, -1},
		{"Mixture", []any{vec{0, -5000}, vec{0x1p-1070, 1}}, -1070 * math.Ln2},
	} {
		for _, l := range everyLayout {
			got, about := l.jet(t, families[c.name], arrays(c.args...)), fmt.Sprint(c.name, c.args, l)
			if got[0] != c.want {
				assert.InEpsilon(t, c.want, got[0], 1e-14, about)
			}
			if gradient := got[:1+size(arrays(c.args[l.fixed:]...))]; !allFinite(gradient[1:]) {
				got = gradient // an infinite slope has no curvature
			}
			assert.False(t, slices.ContainsFunc(got, math.IsNaN), "%s: %v", about, got)
		}
	}
}

// At this x the gamma component is −Inf by its support, and the Gumbel one by overflow.
func TestMixtureIgnoresTheDerivativesOfImpossibleComponents(t *testing.T) {
	mixture := of4(func(x, mu, scale, w node) node {
		return dist.Mixture(graph.Stack(-1, dist.Normal(x, mu, 900), dist.Gamma(x, 2, scale), dist.Gumbel(x, mu, scale)),
			graph.Stack(-1, w, graph.Mul(0.5, graph.Sub(1, w)), graph.Mul(0.5, graph.Sub(1, w))))
	})
	alone := of4(func(x, mu, _, w node) node { return graph.Add(dist.Normal(x, mu, 900), graph.Log(w)) })
	for _, l := range everyLayout {
		args := arrays(-1000, 0.5, 1, 0.3)
		assert.InDeltaSlice(t, l.jet(t, alone, args), l.jet(t, mixture, args), 1e-13)
	}
}

// As a shape a tends to 0, these densities tend to a/x times a factor that is simple here.
func TestAShapeWhoseRatiosOverflow(t *testing.T) {
	const a = 1e-300
	require.InEpsilon(t, math.Log(a/1e-20)-1e-5, eval(t, families["Beta"], 1e-20, a, 1e15)[0], 1e-14)
	require.InEpsilon(t, math.Log(a)-math.Log(1e15), eval(t, families["NegativeBinomial"], 1e15, 2, a)[0], 1e-14)
}
