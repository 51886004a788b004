package latent_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	. "github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

const cutOff = 3.841458820694124 / 2 // of a 95% interval

func field(name string) func(param.Nodes) *Node {
	return func(p param.Nodes) *Node { return p.Get(name) }
}

func TestTheProfileOfAVarianceAtZero(t *testing.T) {
	data := read(t, "dyestuff2.csv")
	y := data["yield"].([]float64)
	data["y"], data["group"], data["x"] = y, data["batch"], make([]float64, len(y))
	exact := gaussian{y, [][]float64{column(len(y), func(int) float64 { return 1 })}, nil}
	for _, name := range []string{"centred", "standardised", "hierarchical"} {
		for _, nodes := range []int{0, 5} {
			opts := infer.Options{Fixed: map[string]any{"slope": 0}, Quadrature: nodes}
			fit, err := infer.MLE(t.Context(), oneWay(6)[name], data, &opts)
			require.ErrorIs(t, err, infer.ErrBoundary, name)
			ratio, err := fit.Profile(t.Context(), func(p param.Nodes) *Node { return Div(p.Get("spread"), p.Get("sigma")) }, 0.95)
			require.NoError(t, err, name)
			assert.Zero(t, ratio.Lower, name)
			exact.g = func(theta []float64, i, j int) float64 { return theta[0] * theta[0] * indicator(i/5 == j/5) }
			atEnd, _, _ := exact.profile([]float64{ratio.Upper})
			assert.InDelta(t, fit.LogLik()-cutOff, atEnd, 1e-5, name)

			opts.Fixed["spread"] = 0
			without := mustFit(t, oneWay(6)[name], data, &opts)
			assert.InDelta(t, -81.4365183269, without.LogLik(), 1e-8, name)
			assert.InEpsilon(t, 0.666985739644, estimatesOf(t, without)["intercept"].StdErr, 1e-5, name)
			test, err := fit.LikelihoodRatioTest(without)
			require.NoError(t, err)
			assert.Equal(t, 1.0, test.PValue)
		}
	}
}

func TestTheProfileOfACorrelationAtOne(t *testing.T) {
	const subjects, n = 12, 60
	rng := rand.New(rand.NewPCG(1, 7))
	a, days := normals(rng, subjects, 1), column(n, func(i int) float64 { return float64(i / subjects) })
	data := infer.Data{"days": days, "subject": column(n, func(i int) float64 { return float64(i % subjects) }),
		"reaction": column(n, func(i int) float64 { return 10 + a[i%subjects] + (1+a[i%subjects]/2)*days[i] + rng.NormFloat64() })}
	for _, s := range spellings {
		fit, err := infer.MLE(t.Context(), slopes(s, subjects, param.Real()), data, nil)
		require.ErrorContains(t, err, "corr tends to 1")
		corr, err := fit.Profile(t.Context(), field("corr"), 0.95)
		require.NoError(t, err, s)
		assert.Equal(t, 1.0, corr.Upper, s)
		atEnd := mustFit(t, slopes(s, subjects, param.Real()), data, &infer.Options{Fixed: map[string]any{"corr": corr.Lower}})
		assert.InDelta(t, fit.LogLik()-cutOff, atEnd.LogLik(), 1e-5, s)
		days, err := fit.Profile(t.Context(), field("days"), 0.95)
		require.NoError(t, err, s)
		assert.InEpsilon(t, 4*days.StdErr, days.Upper-days.Lower, 0.1, s)
		modes, err := fit.LatentEstimates(0.95)
		require.NoError(t, err)
		assert.Positive(t, modes[0].StdErr, s)

		// At the edge itself only the standardised effects have a density.
		atEdge, err := infer.MLE(t.Context(), slopes(s, subjects, param.Real()), data, &infer.Options{Fixed: map[string]any{"corr": 1}})
		if s == centred {
			assert.ErrorContains(t, err, "standardised")
		} else if assert.NoError(t, err) {
			assert.InDelta(t, fit.LogLik(), atEdge.LogLik(), 1e-8)
		}
	}
}

func TestTheMethodsOfAFit(t *testing.T) {
	data, r := read(t, "cbpp.csv"), references(t)["cbpp"]
	var last infer.Progress
	fit := mustFit(t, cbpp(centred), data, &infer.Options{Progress: func(p infer.Progress) { last = p }})
	assert.InDeltaSlice(t, fit.Reals(), last.Reals, 1e-5)
	assert.Equal(t, mustFit(t, cbpp(centred), data, nil).Reals(), fit.Reals(), "looking changes nothing")
	assert.InDelta(t, 10-2*r.LogLik, fit.AIC(), 1e-7)
	assert.Contains(t, fit.String(), "fit of 5 free parameters to 56 rows\nIntegrated out: herd (15 reals), by the Laplace approximation\n")
	assert.NotContains(t, fit.String(), "herd[")

	estimates, err := fit.LatentEstimates(0.95)
	require.Len(t, estimates, 15)
	first := byName(t, estimates, err)["herd[0]"]
	assert.Equal(t, first.Value, fit.Params().Field("herd").Floats()[0])
	assert.InEpsilon(t, r.Modes[0].SETotal, first.StdErr, 1e-6)
	v, err := fit.Covariance()
	require.NoError(t, err)
	assert.InEpsilon(t, first.StdErr, math.Sqrt(v.At(5, 5)), 1e-12)
	sum, err := fit.Delta(func(p param.Nodes) *Node { return Add(p.Get("intercept"), Index(p.Get("herd"), 0, 0)) }, 0.95)
	require.NoError(t, err)
	assert.InEpsilon(t, v.At(0, 0)+2*v.At(0, 5)+v.At(5, 5), sum[0].StdErr*sum[0].StdErr, 1e-12)
	assert.Less(t, sum[0].StdErr, first.StdErr, "a herd's level is known better than its difference from the mean")
	wald, err := fit.WaldTest(func(p param.Nodes) *Node { return Index(p.Get("herd"), 0, 0) })
	require.NoError(t, err)
	assert.InEpsilon(t, math.Pow(first.Value/first.StdErr, 2), wald.Statistic, 1e-10)
	information, err := fit.Information()
	require.NoError(t, err)
	assert.Zero(t, information.At(5, 5))

	ranged, err := fit.RangeEstimates(0.95)
	sd := byName(t, ranged, err)["sd_herd"]
	assert.InEpsilon(t, sd.Value*sd.Value, sd.Lower*sd.Upper, 1e-12)
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() {
			profile, err := fit.Profile(t.Context(), field("sd_herd"), 0.95)
			assert.NoError(t, err)
			for _, end := range []float64{profile.Lower, profile.Upper} {
				held, _ := infer.MLE(t.Context(), cbpp(centred), data, &infer.Options{Fixed: map[string]any{"sd_herd": end}})
				test, err := fit.LikelihoodRatioTest(held)
				assert.NoError(t, err)
				assert.InDelta(t, 0.05, test.PValue, 1e-6)
			}
		})
	}
	group.Wait()

	for _, opts := range []infer.Options{{Start: fit.Params()}, {Start: map[string]any{"sd_herd": 30}}, {Starts: 4}, {Method: optim.LBFGS{}}, {Method: optim.Adam{}}} {
		assertSameFit(t, fit, mustFit(t, cbpp(centred), data, &opts), 1e-6)
	}
}

func TestCancellationKeepsTheBestPoint(t *testing.T) {
	data := read(t, "volatility.csv")
	ctx, cancel := context.WithCancel(t.Context())
	var last infer.Progress
	fit, err := infer.MLE(ctx, volatility(1859), data, &infer.Options{Progress: func(p infer.Progress) { last = p; cancel() }})
	assert.ErrorIs(t, err, infer.ErrNotConverged)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, last.Reals, fit.Reals())
	assert.InDelta(t, last.LogLik, fit.LogLik(), 1e-8)
	_, err = fit.LatentEstimates(0.95)
	assert.ErrorIs(t, err, context.Canceled)

	fit, err = infer.MLE(ctx, cbpp(centred), read(t, "cbpp.csv"), &infer.Options{Quadrature: 5})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Contains(t, fit.String(), "interrupted")
}

// hidden is a custom Param around another.
type hidden struct{ param.Param }

func TestWhatCannotWorkIsRefused(t *testing.T) {
	data, model := read(t, "cbpp.csv"), cbpp(centred)
	fit := mustFit(t, model, data, nil)
	try := func(m infer.Model, opts infer.Options) error {
		fit, err := infer.MLE(t.Context(), m, data, &opts)
		assert.Nil(t, fit)
		return err
	}
	with := func(logLik func(u *Node, d infer.Columns) *Node, u param.Param) infer.Model {
		return infer.Model{Params: fields("a", param.Real(), "u", u), LogLik: func(p param.Nodes, d infer.Columns) *Node {
			return total(dist.Normal(d.Get("size"), p.Get("a"), 1), logLik(p.Get("u"), d))
		}}
	}
	normal := func(u *Node, _ infer.Columns) *Node { return dist.Normal(u, 0, 1) }
	second := func(_ any, err error) error { return err }
	plain := mustFit(t, with(normal, param.Real()), data, nil)
	_, _, manyNodes := fit.LaplaceError(101)
	_, crossed := infer.MLE(t.Context(), referenceModels["penicillin"](centred), read(t, "penicillin.csv"), &infer.Options{Quadrature: 5})
	const shared = "needs independent rows, but a likelihood with latent variables (herd) is an integral over all the rows that share them"
	for want, errs := range map[string][]error{
		shared: {
			second(fit.Sandwich()), second(fit.OuterProduct()), second(fit.ClusterSandwich("herd")), second(fit.Bootstrap(t.Context(), nil)),
			second(infer.MLEChunks(t.Context(), model, func(yield func(infer.Data, error) bool) { yield(data, nil) }, nil)),
			second(model.Contribution(t.Context(), data, fit.Reals(), nil)), try(model, infer.Options{FrequencyWeights: "size"}),
		},
		"depends on the latent variable herd":                {second(fit.Profile(t.Context(), func(p param.Nodes) *Node { return Sum(p.Get("herd")) }, 0.95))},
		`Options.Fixed["herd[2]"]: it is latent`:             {try(model, infer.Options{Fixed: map[string]any{"herd[2]": 0}})},
		"is 101, want":                                       {try(model, infer.Options{Quadrature: 101}), manyNodes},
		"no part of Model.Params is marked by Latent":        {try(with(normal, param.Real()), infer.Options{Quadrature: 5}), second(plain.LatentEstimates(0.95))},
		"links 30 reals, those of plate[0], plate[1]":        {crossed},
		"u is latent in one fit and a parameter in the othe": {second(plain.LikelihoodRatioTest(mustFit(t, with(normal, effects()), data, nil)))},
		"needs a log-Jacobian: param: u:":                    {try(with(normal, infer.Latent(hidden{param.Real()})), infer.Options{})},
		"has a Latent inside":                                {try(with(normal, hidden{effects(2)}), infer.Options{})},
		"the density does not determine u[2]": {
			try(with(func(u *Node, d infer.Columns) *Node { return normal(Slice(u, 0, 0, 2), d) }, effects(3)), infer.Options{}),
			try(with(func(u *Node, d infer.Columns) *Node { return total(normal(Index(u, 0, 0), d), normal(Sum(u), d)) }, effects(3)), infer.Options{}),
		},
		"does not settle in u[1]": {
			try(with(func(u *Node, _ infer.Columns) *Node { return dist.PoissonLog(Const(u.Graph(), []float64{3, 0}, 2), u) }, effects(2)), infer.Options{}),
			try(with(func(u *Node, _ infer.Columns) *Node { return Neg(Pow(Sub(u, 1), Const(u.Graph(), []float64{2, 4}, 2))) }, effects(2)), infer.Options{}),
		},
		"does not settle in u,": {try(with(func(u *Node, d infer.Columns) *Node { return Sub(normal(Sub(u, 0.01), d), Div(Abs(u), 20)) }, effects()), infer.Options{})},
		"has failed in u": {
			try(with(func(u *Node, _ infer.Columns) *Node { return Square(u) }, effects()), infer.Options{}),
			try(with(func(u *Node, _ infer.Columns) *Node { return u }, effects()), infer.Options{}),
		},
		"Log of -1 gives NaN": {try(with(func(u *Node, _ infer.Columns) *Node { return Log(Sub(u, 1)) }, effects()), infer.Options{})},
	} {
		for k, err := range errs {
			assert.ErrorContains(t, err, want, "case %d", k)
			assert.False(t, errors.As(err, new(*infer.Failure)))
		}
	}
}

func TestARidgeLeavesWhatIsEstimable(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(1, 1))
	data := infer.Data{"x": normals(rng, n, 1), "y": normals(rng, n, 2), "group": column(n, func(i int) float64 { return float64(i) })}
	for _, name := range []string{"centred", "standardised"} { // with one row in each group, only the sum of the variances shows
		fit, err := infer.MLE(t.Context(), oneWay(n)[name], data, nil)
		require.ErrorIs(t, err, infer.ErrNotIdentified)
		assert.ErrorContains(t, err, "do not determine spread and sigma")
		sd, err := fit.Delta(func(p param.Nodes) *Node { return Sqrt(Add(Square(p.Get("spread")), Square(p.Get("sigma")))) }, 0.95)
		require.NoError(t, err)
		assert.InEpsilon(t, sd[0].Value/math.Sqrt(2*n), sd[0].StdErr, 1e-5)
		modes, err := fit.LatentEstimates(0.95)
		require.NoError(t, err)
		assert.True(t, math.IsNaN(modes[0].StdErr), "%v", modes[0])
	}
}

func TestASingularCovarianceKeepsItsStandardErrors(t *testing.T) {
	const subjects, n = 12, 60
	rng := rand.New(rand.NewPCG(1, 7))
	a, days := normals(rng, subjects, 1), column(n, func(i int) float64 { return float64(i / subjects) })
	data := infer.Data{"days": days, "subject": column(n, func(i int) float64 { return float64(i % subjects) }),
		"reaction": column(n, func(i int) float64 { return 10 + a[i%subjects] + (1+a[i%subjects]/2)*days[i] + rng.NormFloat64() })}
	fit, err := infer.MLE(t.Context(), covariances(subjects)["covariance"], data, nil)
	require.ErrorIs(t, err, infer.ErrBoundary)
	rankOne := mustFit(t, infer.Model{
		Params: fields("beta", param.Real(param.Shape(2)), "l", param.Real(param.Shape(2)), "sigma", param.RealPositive(), "z", effects(subjects)),
		LogLik: formula.LogLik("line := beta + l*Reshape(z[subject], -1, 1); Sum(Normal(reaction, line[:, 0] + line[:, 1]*days, sigma)) + Sum(Normal(z, 0, 1))"),
	}, data, &infer.Options{Start: map[string]any{"l": []float64{1, 1}}})
	want, err := rankOne.Delta(formula.Of("l[0]*l[1]"), 0.95)
	require.NoError(t, err)
	assert.InEpsilon(t, want[0].StdErr, estimatesOf(t, fit)["m[0,1]"].StdErr, 1e-4)
	_, err = fit.Delta(formula.Of("Det(m)"), 0.95)
	assert.ErrorIs(t, err, infer.ErrBoundary)
	_, _, err = fit.LaplaceError(9)
	assert.ErrorContains(t, err, "at a boundary")
}
