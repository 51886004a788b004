package family_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/family"
)

type node = *graph.Node

const (
	draws = 5000
	// A right sampler passes these bounds, on √n times Kolmogorov's distance and on a z-score, but once in 10⁵ times.
	kolmogorov, zScore = 2.47, 4.42
	rounding           = 1e-11 // tails have 12 digits
)

// model is a density at a given subject, with the constants that the texts use.
type model struct {
	*family.Call
	t          *testing.T
	x, density node
	at         []float64
}

func modelOf(t *testing.T, text string, x []float64, shape ...int) model {
	g := gorgonia.NewGraph()
	subject := expr.Input(g, "x", shape...)
	density := formula.Over(text, map[string]node{
		"x": subject, "w": graph.Const(g, []float64{0.25, 0.75}), "p": graph.Const(g, []float64{0.2, 0.5, 0, 0.3}),
		"u": graph.Const(g, []float64{0.6, 0, -0.8}), "L": graph.Const(g, []float64{2, 0, -1, 0.5}, 2, 2),
		"S": graph.Const(g, []float64{4, -2, -2, 1.25}, 2, 2),
	})
	call := family.Of(density)
	require.NotNil(t, call, text)
	return model{call, t, subject, density, x}
}

func (m model) eval(n node, err error) []float64 {
	require.NoError(m.t, err)
	program, err := graph.CompileGraph(n, m.x)
	require.NoError(m.t, err)
	values, err := program.Eval(m.at)
	require.NoError(m.t, err)
	return values
}

func (m model) tail(t family.Tail) []float64 {
	values := m.eval(m.LogTail(t))
	for i, v := range values {
		values[i] = math.Exp(v)
	}
	return values
}

// sample returns draws of the one element of a model, end to end.
func (m model) sample(count int) []float64 {
	sampler, r := m.Sampler(), rand.New(rand.NewPCG(1, 2))
	var params [][]float64
	for _, p := range sampler.Params {
		params = append(params, m.eval(p.Node, nil))
	}
	all := make([]float64, count*len(m.at))
	for x := range slices.Chunk(all, len(m.at)) {
		sampler.Draw(r, x, params)
	}
	return all
}

// ordinary has a case of every family of one number but the von Mises, with tails that are smooth on the scale of log x.
var ordinary = []string{
	"Normal(x, 1, 2)", "LogNormal(x, 0.5, 0.7)", "StudentsT(x, 1, 2, 4)", "StudentsT(x, 1, 2, Inf)", "Exponential(x, 3)",
	"Gamma(x, 2.5, 3)", "Gamma(x, 0.1, 3)", "Weibull(x, 1.5, 2)", "Beta(x, 2, 3.5)", "Gumbel(x, 1, 2)",
	"GEV(x, 1, 2, 0.3)", "GEV(x, 1, 2, 0)", "GEV(x, 1, 2, -0.06)", "GEV(x, 1, 2, -0.4)",
	"GeneralizedPareto(x, 1, 2, 0.3)", "GeneralizedPareto(x, 1, 2, 0)", "GeneralizedPareto(x, 1, 2, -0.4)",
	"Gompertz(x, 0.5, 2)", "Gompertz(x, 0, 2)", "InverseGaussian(x, 2, 3)", "Logistic(x, 1, 2)", "LogLogistic(x, 3, 2)",
	"SkewNormal(x, 1, 2, -3)", "Tweedie(x, 2, 1.5, 1.3)", "Tweedie(x, 20, 0.5, 1.8)",
	"Bernoulli(x, 0.3)", "BernoulliLogit(x, 1)", "Binomial(x, 9, 0.3)", "Binomial(x, 300, 0.002)", "BinomialLogit(x, 80, 1)",
	"BetaBinomial(x, 30, 2, 0.5)", "Poisson(x, 2.5)", "Poisson(x, 0)", "Poisson(x, 11)", "PoissonLog(x, 5)",
	"NegativeBinomial(x, 4, 0.7)", "NegativeBinomial(x, 4, Inf)", "Categorical(x, p)", "CategoricalLogit(x, Log(p) + 3)",
	"OrderedLogit(x, 0.3, w)", "OrderedProbit(x, 0.3, w)",
	"Mixture(Normal(Reshape(x, -1, 1), 8*w, 1), w)", "Mixture(Categorical(Reshape(x, -1, 1), Stack(0, p, Flip(p, 0))), w)",
	"Mixture(Stack(-1, Gamma(x, 2, 1), Truncated(Normal(x, 0, 1), 1, 2)), w)", "Mixture(Hurdle(Poisson(Reshape(x, -1, 1), 8*w), w), w)",
	"ZeroInflated(Poisson(x, 2), 0.3)", "ZeroInflated(Normal(x, 1, 2), 0.3)", "ZeroInflated(Tweedie(x, 2, 1.5, 1.3), 0.3)",
	"Hurdle(NegativeBinomial(x, 1, 2), 0.3)", "Hurdle(Poisson(x, 0.001), 0.3)", "Hurdle(Gamma(x, 2, 1), 0.3)",
	"Hurdle(Mixture(Poisson(Reshape(x, -1, 1), 4*w), w), 0.3)",
	"Truncated(Normal(x, 1, 2), 0, Inf)", "Truncated(Normal(x, 1, 2), -3, 2)", "Truncated(Normal(x, -9, 1), 0, Inf)",
	"Truncated(LogNormal(x, 0, 1), 1, 5)", "Truncated(Gamma(x, 2, 1), -Inf, 3)", "Truncated(Beta(x, 2, 3), 0.2, 0.9)",
	"Truncated(Poisson(x, 3), 2, 5)", "Truncated(PoissonLog(x, 0), 30, Inf)", "Truncated(NegativeBinomial(x, 4, 2), 1.5, 9)",
	"Truncated(Binomial(x, 9, 0.3), 2, 5)", "Truncated(BinomialLogit(x, 9, 1), 0, 5)", "Truncated(Weibull(x, 2, 1), 1, 2)",
	"Truncated(ZeroInflated(Normal(x, 9, 1), 0.0001), -1, 5)", "ZeroInflated(Truncated(Poisson(x, 3), 0, 4), 0.2)",
}

// extreme has cases whose means the test's quadrature cannot reach.
var extreme = []string{
	"Poisson(x, 1e14)", "Binomial(x, 1e14, 0.3)", "Beta(x, 0.02, 0.3)", "InverseGaussian(x, 1e9, 1e-9)", "StudentsT(x, 0, 1, 0.1)",
	"Tweedie(x, 1000, 1e-4, 1.5)", "Tweedie(x, 3, 1, 1.01)", "Truncated(Normal(x, 0, 1), -Inf, -100)",
	"Truncated(Mixture(Normal(Reshape(x, -1, 1), w, 1), w), 9, 10)",
}

func TestSamplersFollowTheirTails(t *testing.T) {
	for _, text := range slices.Concat(ordinary, extreme) {
		draws := draws
		if strings.HasPrefix(text, "Tweedie(x, 1000") { // each of its tails takes a hundred quadratures
			draws /= 10
		}
		m := modelOf(t, text, modelOf(t, text, []float64{0}, 1).sample(draws), draws)
		below, atMost, above, atLeast := m.tail(family.Below), m.tail(family.AtMost), m.tail(family.Above), m.tail(family.AtLeast)
		r, uniform := rand.New(rand.NewPCG(3, 4)), make([]float64, draws)
		for i := range uniform {
			uniform[i] = below[i] + r.Float64()*(atMost[i]-below[i])
			require.InDelta(t, 1, atMost[i]+above[i], rounding, "%s at %v", text, m.at[i])
			require.InDelta(t, 1, below[i]+atLeast[i], rounding, "%s at %v", text, m.at[i])
		}
		assert.Less(t, distanceFromUniform(uniform), kolmogorov, text)
	}
}

// Far in a tail a draw comes from a search over all floats, so it needs each family's tails at absurd points.
func TestEveryFamilyIsDrawnFarInItsTail(t *testing.T) {
	for _, text := range ordinary {
		sample := modelOf(t, text, []float64{0}, 1).sample(draws)
		least, greatest := slices.Min(sample), slices.Max(sample)
		for _, bounds := range [][2]float64{{greatest, math.Inf(1)}, {math.Inf(-1), least}} {
			cut := strings.ReplaceAll(fmt.Sprintf("Truncated(%s, %v, %v)", text, bounds[0], bounds[1]), "+Inf", "Inf")
			for _, x := range modelOf(t, cut, []float64{0}, 1).sample(3) {
				assert.True(t, bounds[0] <= x && x <= bounds[1] && !math.IsInf(x, 0), "%s gives %v", cut, x)
			}
		}
	}
}

// distanceFromUniform returns √n times Kolmogorov's distance.
func distanceFromUniform(sample []float64) (distance float64) {
	slices.Sort(sample)
	n := float64(len(sample))
	for i, u := range sample {
		distance = max(distance, u-float64(i)/n, float64(i+1)/n-u)
	}
	return distance * math.Sqrt(n)
}

// The mean is the integral of the upper tail above 0, less that of the lower one below 0.
func TestMeansAreIntegralsOfTheTails(t *testing.T) {
	const step, kinks = 0.01, 1e-4 // the trapezoid rule in log x errs by the square of its step where a tail has a kink
	counts, grid := floats.Span(make([]float64, 500), 0, 499), floats.LogSpan(make([]float64, 3601), math.Exp(-16), math.Exp(20))
	for _, text := range ordinary {
		m := modelOf(t, text, []float64{0}, 1)
		mean, err := m.Mean()
		if strings.Contains(text, "Gompertz") || strings.Contains(text, "Truncated(Weibull") || strings.Contains(text, "Truncated(Zero") {
			assert.ErrorContains(t, err, "has no formula for its mean")
			continue
		}
		want := floats.Sum(modelOf(t, text, counts, len(counts)).tail(family.Above))
		allowed := rounding
		if m.Support != family.Discrete {
			above := modelOf(t, text, grid, len(grid)).tail(family.Above)
			below := modelOf(t, text, floats.ScaleTo(make([]float64, len(grid)), -1, grid), len(grid)).tail(family.AtMost)
			want, allowed = step*(floats.Dot(grid, above)-floats.Dot(grid, below)), kinks
		}
		assert.InDelta(t, want, m.eval(mean, err)[0], allowed*math.Abs(want), text)
	}
}

func TestVonMisesSamplerFollowsItsTail(t *testing.T) {
	for _, kappa := range []string{"0", "0.5", "30", "1e20"} {
		m := modelOf(t, "VonMises(x, 0, "+kappa+")", []float64{0}, 1)
		m = modelOf(t, "VonMises(x, 0, 1)", m.sample(draws), draws)
		uniform := m.eval(formula.Over("Exp(VonMisesLogCDF(x, 0, "+kappa+"))", map[string]node{"x": m.x}), nil)
		assert.Less(t, distanceFromUniform(uniform), kolmogorov, kappa)
	}
}

func TestGompertzHasSurvivors(t *testing.T) {
	sample := modelOf(t, "Gompertz(x, -1, 1)", []float64{0}, 1).sample(draws)
	share := float64(floats.Count(func(x float64) bool { return math.IsInf(x, 1) }, sample)) / draws
	assert.InDelta(t, 1/math.E, share, zScore*0.5/math.Sqrt(draws))
}

// Each entry has the descriptor's mean and the textbook's variance, and so does the sum of the first two.
func TestMultivariateSamplersHaveTheirMoments(t *testing.T) {
	const langevin = 1/0.9640275800758169 - 0.5 // coth 2 − 1/2, the mean cosine on a sphere at kappa = 2
	for text, c := range map[string]struct {
		x               []float64
		shape           []int
		first, firstTwo float64 // variances
	}{
		"MultiNormal(x, w, S)":            {[]float64{0, 0}, []int{2}, 4, 1.25},
		"MultiNormalChol(x, w, L)":        {[]float64{0, 0}, []int{2}, 4, 1.25},
		"MultiStudentsT(x, w, S, 10)":     {[]float64{0, 0}, []int{2}, 4 * 1.25, 1.25 * 1.25},
		"MultiStudentsTChol(x, w, L, 10)": {[]float64{0, 0}, []int{2}, 4 * 1.25, 1.25 * 1.25},
		"Dirichlet(x, p + 0.25)":          {make([]float64, 4), []int{4}, 0.225 * 0.775 / 3, 0.6 * 0.4 / 3},
		"Dirichlet(x, 1e-5 * (p + 0.25))": {make([]float64, 4), []int{4}, 0.225 * 0.775, 0.6 * 0.4},
		"Multinomial(x, p)":               {[]float64{30, 0, 0, 70}, []int{4}, 16, 21},
		"MultinomialLogit(x, Log(p))":     {[]float64{3, 0, 0, 7}, []int{4}, 1.6, 2.1},
		"Wishart(x, S, 3.5)":              {make([]float64, 4), []int{2, 2}, 3.5 * 32, 3.5 * (32 + 9 - 32)},
		"VonMisesFisher(x, u, 0)":         {make([]float64, 3), []int{3}, 1. / 3, 2. / 3},
		"VonMisesFisher(x, u, 2)": {make([]float64, 3), []int{3},
			langevin/2 + 0.36*(1-1.5*langevin-langevin*langevin), langevin + 0.36*(1-1.5*langevin-langevin*langevin)},
		"Mixture(MultiNormal(x, Stack(0, w, w + 2), S), w)": {[]float64{0, 0}, []int{2}, 4 + 0.75, 1.25 + 3},
	} {
		m := modelOf(t, text, c.x, c.shape...)
		mean, sample := m.eval(m.Mean()), m.sample(draws)
		require.Len(t, mean, len(c.x), text)
		expect := func(want float64, f func(x []float64) float64) {
			var values []float64
			for x := range slices.Chunk(sample, len(mean)) {
				values = append(values, f(x))
			}
			got, sd := stat.MeanStdDev(values, nil)
			assert.InDelta(t, want, got, zScore*sd/math.Sqrt(draws), text)
		}
		for i := range mean {
			expect(mean[i], func(x []float64) float64 { return x[i] })
		}
		expect(c.first, func(x []float64) float64 { return math.Pow(x[0]-mean[0], 2) })
		expect(c.firstTwo, func(x []float64) float64 { return math.Pow(x[0]+x[1]-mean[0]-mean[1], 2) })

		inRows := strings.ReplaceAll(text, "x, Stack", "Reshape(x, -1, 1, 2), Stack")
		all := modelOf(t, inRows, sample, append([]int{draws}, c.shape...)...)
		assert.Equal(t, len(c.shape), all.Rank())
		assert.Greater(t, slices.Min(all.eval(all.density, nil)), math.Inf(-1), "%s: a draw is outside the support", text)
		_, err := all.LogTail(family.AtMost)
		assert.ErrorContains(t, err, "has no distribution function")
	}
}

func TestVariancesOfNormalFamilies(t *testing.T) {
	m := modelOf(t, "Normal(x, 0, 3)", []float64{1, 2}, 2)
	assert.Equal(t, []float64{9, 9}, m.eval(m.Variance()))
	for _, text := range []string{"MultiNormal(x, w, S)", "MultiNormalChol(x, w, L)"} {
		m = modelOf(t, text, make([]float64, 6), 3, 2)
		assert.InDeltaSlice(t, slices.Repeat([]float64{4, -2, -2, 1.25}, 3), m.eval(m.Variance()), rounding)
	}
	_, err := modelOf(t, "Poisson(x, 1)", nil, 1).Variance()
	assert.EqualError(t, err, "dist.Poisson has no formula for its variance")
}

func TestParametersOutOfRangeGiveNaN(t *testing.T) {
	for _, text := range []string{
		"Normal(x, 0, -1)", "Gamma(x, 0, 1)", "Binomial(x, 2.5, 0.5)", "Categorical(x, 2*p)", "Tweedie(x, 1, 1, 2)",
		"ZeroInflated(Poisson(x, 1), 2)", "ZeroInflated(Poisson(x, -1), 1)", "Truncated(Normal(x, 0, 1), 2, 1)", "Hurdle(Poisson(x, 0), 0)",
		"Mixture(Normal(x, w, 1), 2*w)", "Wishart(Reshape(x, 1, 1) * S, S, 0.5)",
	} {
		m := modelOf(t, text, []float64{0}, 1)
		assert.True(t, math.IsNaN(m.eval(m.Mean())[0]), text)
		if m.Rank() == 0 {
			assert.True(t, math.IsNaN(m.sample(1)[0]), text)
		}
	}
}

func TestMeansThatDiverge(t *testing.T) {
	for _, text := range []string{"GEV(x, 0, 1, 1)", "GeneralizedPareto(x, 0, 1, 2)", "LogLogistic(x, 0.7, 1)"} {
		m := modelOf(t, text, []float64{0}, 1)
		assert.Equal(t, math.Inf(1), m.eval(m.Mean())[0], text)
	}
	m := modelOf(t, "StudentsT(x, 0, 1, 1)", []float64{0}, 1)
	assert.True(t, math.IsNaN(m.eval(m.Mean())[0]))
}

func TestCensoredTailsSpanWhatWasObserved(t *testing.T) {
	m := modelOf(t, "LeftCensored(RightCensored(Exponential(x, 1), Greater(x, 2)), Less(x, 1.5))", []float64{1, 2, 3}, 3)
	s1, s2, s3 := math.Exp(-1), math.Exp(-2), math.Exp(-3)
	for tail, want := range map[family.Tail][]float64{
		family.Below: {0, 1 - s2, 1 - s3}, family.AtMost: {1 - s1, 1 - s2, 1}, family.Above: {s1, s2, 0}, family.AtLeast: {1, s2, s3},
	} {
		assert.InDeltaSlice(t, want, m.tail(tail), rounding, "tail %d", tail)
	}
	left, right := m.Censoring()
	assert.Equal(t, []float64{1, 0, 0}, m.eval(left, nil))
	assert.Equal(t, []float64{0, 0, 1}, m.eval(right, nil))
	assert.Equal(t, []float64{1, 1, 1}, m.eval(m.Mean()))
	assert.Len(t, m.Sampler().Params, 1)
}

func TestACallKnowsItsSubjectAndShapes(t *testing.T) {
	g := gorgonia.NewGraph()
	x, mu := expr.Input(g, "x", 5), expr.Input(g, "mu", 5, 2)
	assert.Same(t, x, family.Of(dist.Hurdle(dist.Poisson(x, 2), 0.5)).Subject())
	for _, n := range []node{nil, x, graph.Exp(x), dist.NormalLogCDF(x, 0, 1), dist.Mixture(mu, []float64{0.5, 0.5})} {
		assert.Nil(t, family.Of(n))
	}

	density := dist.Mixture(dist.Normal(graph.Reshape(x, -1, 1), mu, 1), []float64{0.5, 0.5})
	size := len(g.AllNodes())
	call := family.Of(density)
	assert.Len(t, g.AllNodes(), size)
	assert.Equal(t, []int{5}, []int(call.Subject().Shape()))
	var shapes [][]int
	for _, p := range call.Sampler().Params {
		assert.Equal(t, 1, p.Rank)
		shapes = append(shapes, p.Node.Shape())
	}
	assert.Equal(t, [][]int{{5, 2}, {2}, {2}}, shapes)

	mean, err := call.Mean()
	require.NoError(t, err)
	program, err := graph.CompileGraph(mean, mu) // x has no value, so it must not be read
	require.NoError(t, err)
	got, err := program.Eval([]float64{0, 2, 1, 3, 2, 4, 3, 5, 4, 6})
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2, 3, 4, 5}, got)
}
