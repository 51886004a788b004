package latent_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	. "github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// The marginal likelihood of a linear model is a multivariate normal density, which these tests compute directly.

var seeds = flag.Int("seeds", 3, "the number of samples from each model")

// forSeeds runs a test on the first seeds, and on any others that are known to be hard.
func forSeeds(t *testing.T, test func(t *testing.T, rng *rand.Rand), hard ...int) {
	for seed := range slices.Max(append(hard, *seeds-1)) + 1 {
		if seed >= *seeds && !slices.Contains(hard, seed) {
			continue
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(uint64(seed), 7))) })
	}
}

// gaussian is the model y ~ N(X·β, σ²·(I + G(θ))).
type gaussian struct {
	y []float64
	x [][]float64 // by columns
	g func(theta []float64, i, j int) float64
}

// profile returns the highest log-likelihood at θ, with the estimates of β and σ there.
func (m gaussian) profile(theta []float64) (logLik float64, beta []float64, sigma float64) {
	n := len(m.y)
	v, x := mat.NewSymDense(n, nil), mat.NewDense(n, len(m.x), nil)
	for i := range n {
		for j := range i + 1 {
			v.SetSym(i, j, m.g(theta, i, j))
		}
		v.SetSym(i, i, v.At(i, i)+1)
	}
	for j, column := range m.x {
		x.SetCol(j, column)
	}
	var c mat.Cholesky
	if !c.Factorize(v) {
		return math.Inf(-1), nil, 0
	}
	var l mat.TriDense
	c.LTo(&l)
	var wx, wy, b, fitted mat.Dense
	_, _ = wx.Solve(&l, x), wy.Solve(&l, mat.NewVecDense(n, m.y))
	_ = b.Solve(&wx, &wy)
	fitted.Mul(&wx, &b)
	wy.Sub(&wy, &fitted)
	sigma = mat.Norm(&wy, 2) / math.Sqrt(float64(n))
	return -c.LogDet()/2 - float64(n)*(math.Log(2*math.Pi*sigma*sigma)+1)/2, b.RawMatrix().Data, sigma
}

// maximum returns the best of some searches over θ. G is even in the entries that can be 0, so a boundary is an ordinary point.
func (m gaussian) maximum(t *testing.T, starts ...[]float64) (logLik float64, theta []float64) {
	logLik = math.Inf(-1)
	for _, start := range starts {
		r, err := optimize.Minimize(optimize.Problem{Func: func(theta []float64) float64 { l, _, _ := m.profile(theta); return -l }}, start,
			&optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 25}}, &optimize.NelderMead{SimplexSize: 0.2})
		require.NoError(t, err)
		if -r.F > logLik {
			logLik, theta = -r.F, r.X
		}
	}
	return logLik, theta
}

func column(n int, f func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	return values
}

func normals(rng *rand.Rand, n int, sd float64) []float64 {
	return column(n, func(int) float64 { return sd * rng.NormFloat64() })
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// requireMaximum checks a fit's verdict and log-likelihood. An entry of theta that is 0 means a boundary.
func requireMaximum(t *testing.T, m infer.Model, data infer.Data, logLik float64, theta ...float64) *infer.Fit {
	t.Helper()
	fit, err := infer.MLE(t.Context(), m, data, nil)
	least := math.Inf(1)
	for _, v := range theta {
		least = min(least, math.Abs(v))
	}
	switch {
	case least < 1e-4:
		require.ErrorIs(t, err, infer.ErrBoundary, "%v", fit)
	case least > 0.02 || !errors.Is(err, infer.ErrBoundary): // between the two, the boundary may be as likely
		require.NoError(t, err, "%v", fit)
	}
	assert.InDelta(t, logLik, fit.LogLik(), 1e-6, "%v", fit)
	return fit
}

// oneWay has several spellings of y ~ intercept + slope·x + (1 | group).
func oneWay(groups int) map[string]infer.Model {
	model := func(spread param.Param, parts func(intercept, u, spread *Node) (effects, prior *Node)) infer.Model {
		return infer.Model{
			Params: fields("intercept", param.Real(), "slope", param.Real(), "u", effects(groups), "spread", spread, "sigma", param.RealPositive()),
			LogLik: func(p param.Nodes, d infer.Columns) *Node {
				u, prior := parts(p.Get("intercept"), p.Get("u"), p.Get("spread"))
				return total(dist.Normal(d.Get("y"), Add(Gather(u, 0, d.Get("group")), Mul(p.Get("slope"), d.Get("x"))), p.Get("sigma")), prior)
			},
		}
	}
	return map[string]infer.Model{
		"centred":      model(param.RealPositive(), func(a, u, sd *Node) (_, _ *Node) { return Add(a, u), dist.Normal(u, 0, sd) }),
		"standardised": model(param.RealPositive(), func(a, u, sd *Node) (_, _ *Node) { return Add(a, Mul(sd, u)), dist.Normal(u, 0, 1) }),
		"hierarchical": model(param.RealPositive(), func(a, u, sd *Node) (_, _ *Node) { return u, dist.Normal(u, a, sd) }),
		"variance":     model(param.RealPositive(), func(a, u, v *Node) (_, _ *Node) { return Add(a, u), dist.Normal(u, 0, Sqrt(v)) }),
		"precision":    model(param.RealPositive(), func(a, u, tau *Node) (_, _ *Node) { return Add(a, u), dist.Normal(u, 0, Pow(tau, -0.5)) }),
		"logarithm":    model(param.Real(), func(a, u, logSD *Node) (_, _ *Node) { return Add(a, u), dist.Normal(u, 0, Exp(logSD)) }),
	}
}

func TestARandomInterceptInAnySpellingAndUnits(t *testing.T) {
	const groups, n = 8, 40
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		for _, sd := range []float64{0, 1} {
			u, x, group := normals(rng, groups, sd), normals(rng, n, 1), column(n, func(i int) float64 { return float64(i % groups) })
			y := column(n, func(i int) float64 { return 3 + x[i] + u[i%groups] + rng.NormFloat64() })
			exact := gaussian{y, [][]float64{column(n, func(int) float64 { return 1 }), x}, func(theta []float64, i, j int) float64 {
				return theta[0] * theta[0] * indicator(i%groups == j%groups)
			}}
			logLik, theta := exact.maximum(t, []float64{0.5})
			_, beta, sigma := exact.profile(theta)
			for name, model := range oneWay(groups) {
				var plain infer.Estimate
				for _, units := range []struct{ y, yShift, x, xShift float64 }{{1, 0, 1, 0}, {1e5, 1e6, 5, 2000}, {1e-5, 0, 1e4, 1.7e9}} {
					t.Run(fmt.Sprint(sd, name, units), func(t *testing.T) {
						data := infer.Data{"group": group,
							"y": column(n, func(i int) float64 { return units.y*y[i] + units.yShift }),
							"x": column(n, func(i int) float64 { return units.x*x[i] + units.xShift })}
						e := estimatesOf(t, requireMaximum(t, model, data, logLik-n*math.Log(units.y), theta...))
						slope, unit := e["slope"], units.y/units.x
						if plain.Name == "" {
							plain = slope
						}
						assert.InDelta(t, beta[1], slope.Value/unit, 1e-4*plain.StdErr)
						assert.InEpsilon(t, plain.StdErr, slope.StdErr/unit, 1e-4)
						assert.InDelta(t, sigma*units.y, e["sigma"].Value, 1e-4*e["sigma"].StdErr)
					})
				}
			}
		}
	})
}

// covariances has more spellings of the model of slopes.
func covariances(subjects int) map[string]infer.Model {
	model := func(set param.Param, parts func(u, m *Node) (effects, prior *Node)) infer.Model {
		return infer.Model{
			Params: fields("intercept", param.Real(), "days", param.Real(), "m", set, "sigma", param.RealPositive(), "u", effects(subjects, 2)),
			LogLik: func(p param.Nodes, d infer.Columns) *Node {
				u, prior := parts(p.Get("u"), p.Get("m"))
				own := Gather(u, 0, d.Get("subject"))
				return total(dist.Normal(d.Get("reaction"), Add(linear(p, d, "days"), Add(Index(own, 1, 0), Mul(Index(own, 1, 1), d.Get("days")))), p.Get("sigma")), prior)
			},
		}
	}
	zero := []float64{0, 0}
	return map[string]infer.Model{
		"centred": slopes(centred, subjects, param.Real()), "standardised": slopes(standardised, subjects, param.Real()),
		"covariance":          model(param.MatrixSymPosDef(2), func(u, m *Node) (_, _ *Node) { return u, dist.MultiNormal(u, zero, m) }),
		"factor":              model(param.MatrixSymPosDefCholesky(2), func(u, l *Node) (_, _ *Node) { return u, dist.MultiNormalChol(u, zero, l) }),
		"standardised factor": model(param.MatrixSymPosDefCholesky(2), func(u, l *Node) (_, _ *Node) { return MatMul(u, Transpose(l)), dist.Normal(u, 0, 1) }),
	}
}

func TestSlopesWhoseCorrelationMayBeOne(t *testing.T) {
	const subjects, n = 12, 60
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		a, days := normals(rng, subjects, 1), column(n, func(i int) float64 { return float64(i / subjects) })
		y := column(n, func(i int) float64 { return 10 + a[i%subjects] + (1+a[i%subjects]/2)*days[i] + rng.NormFloat64() })
		exact := gaussian{y, [][]float64{column(n, func(int) float64 { return 1 }), days}, func(l []float64, i, j int) float64 {
			return indicator(i%subjects == j%subjects) * ((l[0]+l[1]*days[i])*(l[0]+l[1]*days[j]) + l[2]*l[2]*days[i]*days[j])
		}}
		logLik, theta := exact.maximum(t, []float64{1, 0.5, 0.3})
		_, beta, _ := exact.profile(theta)
		data, stdErr := infer.Data{"reaction": y, "days": days, "subject": column(n, func(i int) float64 { return float64(i % subjects) })}, 0.0
		for name, model := range covariances(subjects) {
			t.Run(name, func(t *testing.T) {
				fit := requireMaximum(t, model, data, logLik, theta[0], theta[2])
				e := estimatesOf(t, fit)["days"]
				if stdErr == 0 {
					stdErr = e.StdErr
				}
				assert.InDelta(t, beta[1], e.Value, 1e-3*e.StdErr)
				assert.InEpsilon(t, stdErr, e.StdErr, 1e-3)
			})
		}
	})
}

// trend is a local linear trend that starts from the parameters level and slope.
func trend(n int) infer.Model {
	return infer.Model{
		Params: fields("level", param.Real(), "slope", param.Real(), "sdLevel", param.RealPositive(), "sdSlope", param.RealPositive(), "sigma", param.RealPositive(),
			"levels", effects(n-1), "slopes", effects(n-1)),
		LogLik: func(p param.Nodes, d infer.Columns) *Node {
			levels, slopes := Concat(0, Reshape(p.Get("level"), 1), p.Get("levels")), Concat(0, Reshape(p.Get("slope"), 1), p.Get("slopes"))
			return total(dist.Normal(d.Get("y"), levels, p.Get("sigma")),
				dist.Normal(p.Get("levels"), Slice(Add(levels, slopes), 0, 0, n-1), p.Get("sdLevel")),
				dist.Normal(p.Get("slopes"), Slice(slopes, 0, 0, n-1), p.Get("sdSlope")))
		},
	}
}

func TestATrendWhoseVariancesMayBeZero(t *testing.T) {
	const n = 60
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		for _, sd := range [][2]float64{{0.5, 0}, {0, 0.1}, {0, 0}} {
			t.Run(fmt.Sprint(sd), func(t *testing.T) {
				level, slope := 20.0, 0.3
				y := column(n, func(int) float64 {
					level, slope = level+slope+sd[0]*rng.NormFloat64(), slope+sd[1]*rng.NormFloat64()
					return level + rng.NormFloat64()
				})
				exact := gaussian{y, [][]float64{column(n, func(int) float64 { return 1 }), column(n, func(i int) float64 { return float64(i) })},
					func(theta []float64, i, j int) (sum float64) {
						for k := 1; k <= j; k++ {
							sum += theta[0]*theta[0] + theta[1]*theta[1]/(n*n)*float64((i-k)*(j-k))
						}
						return sum
					}}
				// The likelihood may have several maxima, so the reference starts from the fit's.
				fit, _ := infer.MLE(t.Context(), trend(n), infer.Data{"y": y}, nil)
				ratio := func(name string) float64 {
					return fit.Params().Field(name).Floats()[0] / fit.Params().Field("sigma").Floats()[0]
				}
				logLik, theta := exact.maximum(t, []float64{ratio("sdLevel"), n * ratio("sdSlope")})
				requireMaximum(t, trend(n), infer.Data{"y": y}, logLik, theta...)
				assert.NotContains(t, fit.String(), "do not determine")
			})
		}
	}, 8) // both variances are 0, and a further start runs into the spike where the first row is fitted exactly
}

// Rounding error swamps the likelihood long before the noise is 0, where it is all but as high as at the estimate.
func TestAProfileFadesOutTowardsNoNoise(t *testing.T) {
	const n = 60
	rng, level := rand.New(rand.NewPCG(1, 1)), 0.0
	y := column(n, func(int) float64 { level += rng.NormFloat64(); return level + rng.NormFloat64()/4 })
	fit := mustFit(t, infer.Model{
		Params: fields("noise", param.RealPositive(), "sd", param.RealPositive(), "level", effects(n), "other", effects(n)),
		LogLik: formula.LogLik("Sum(Normal(y, level + other, noise)) + Sum(Normal(level[1:], level[:-1], sd)) + Sum(Normal(other, 0, 0.1))"),
	}, infer.Data{"y": y}, nil)
	e, err := fit.Profile(t.Context(), field("noise"), 0.95)
	require.NoError(t, err)
	assert.Zero(t, e.Lower)
}
