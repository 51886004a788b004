package latent_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	. "github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// These models have a marginal likelihood in closed form, whose fit involves no latent variable.

func mustFit(t testing.TB, m infer.Model, data infer.Data, opts *infer.Options) *infer.Fit {
	t.Helper()
	fit, err := infer.MLE(t.Context(), m, data, opts)
	require.NoError(t, err, "%v", fit)
	return fit
}

func assertSameFit(t *testing.T, want, got *infer.Fit, tolerance float64) {
	t.Helper()
	assert.InDelta(t, want.LogLik(), got.LogLik(), tolerance)
	estimates := estimatesOf(t, got)
	for name, e := range estimatesOf(t, want) {
		assert.InDelta(t, e.Value, estimates[name].Value, 10*tolerance*e.StdErr+1e-14, name)
		assert.InDelta(t, e.StdErr, estimates[name].StdErr, 10*tolerance*e.StdErr+1e-14, name)
	}
}

func TestAGammaFrailtyIsANegativeBinomial(t *testing.T) {
	const n = 150
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		x := normals(rng, n, 1)
		data := infer.Data{"x": x, "y": column(n, func(i int) float64 {
			return distuv.Poisson{Lambda: math.Exp(1+x[i]/2) * distuv.Gamma{Alpha: 3, Beta: 3, Src: rng}.Rand(), Src: rng}.Rand()
		})}
		parts := []any{"intercept", param.Real(), "x", param.Real(), "size", param.RealPositive()}
		exact := mustFit(t, infer.Model{Params: fields(parts...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
			return dist.NegativeBinomial(d.Get("y"), Exp(linear(p, d, "x")), p.Get("size"))
		}}, data, nil)
		// The Scale changes the log-Jacobian by a constant, and the integral not at all.
		model := infer.Model{Params: fields(append(parts, "z", infer.Latent(param.RealPositive(param.Shape(n), param.Scale(20))))...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
			return Add(dist.Poisson(d.Get("y"), Mul(p.Get("z"), Exp(linear(p, d, "x")))), dist.Gamma(p.Get("z"), p.Get("size"), p.Get("size")))
		}}
		byQuadrature := mustFit(t, model, data, &infer.Options{Quadrature: 60})
		assertSameFit(t, exact, byQuadrature, 1e-6)

		byLaplace := mustFit(t, model, data, nil)
		logLik, stdErrs, err := byLaplace.LaplaceError(30)
		require.NoError(t, err)
		assert.InEpsilon(t, exact.LogLik()-byLaplace.LogLik(), logLik, 0.05)
		size := estimatesOf(t, byLaplace)["size"]
		assert.InEpsilon(t, math.Abs(estimatesOf(t, exact)["size"].Value-size.Value)/size.StdErr, stdErrs, 0.3)
	})
}

func TestADirichletCompositionIsADirichletMultinomial(t *testing.T) {
	const n, trials = 30, 20
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		counts := make([][]float64, n)
		for i := range counts {
			category := distuv.NewCategorical(column(3, func(k int) float64 { return distuv.Gamma{Alpha: float64(2 + k), Beta: 1, Src: rng}.Rand() }), rng)
			counts[i] = make([]float64, 3)
			for range trials {
				counts[i][int(category.Rand())]++
			}
		}
		data, alpha := infer.Data{"y": counts}, param.RealPositive(param.Shape(3))
		exact := mustFit(t, infer.Model{Params: fields("alpha", alpha), LogLik: func(p param.Nodes, d infer.Columns) *Node {
			a, y := p.Get("alpha"), d.Get("y")
			orders, _ := math.Lgamma(trials + 1)
			return Add(Sum(Sub(Lgamma(Add(y, a)), Add(Lgamma(a), Lgamma(Add(y, 1)))), 1), Add(orders, Sub(Lgamma(Sum(a)), Lgamma(Add(trials, Sum(a))))))
		}}, data, nil)
		assertSameFit(t, exact, mustFit(t, infer.Model{
			Params: fields("alpha", alpha, "shares", infer.Latent(param.VectorSimplex(2, param.Shape(n)))),
			LogLik: func(p param.Nodes, d infer.Columns) *Node {
				return Add(dist.Multinomial(d.Get("y"), p.Get("shares")), dist.Dirichlet(p.Get("shares"), p.Get("alpha")))
			}}, data, &infer.Options{Quadrature: 45}), 1e-5)
	})
}

func TestAProcessWithADenseCovariance(t *testing.T) {
	for _, n := range []int{25, 70} {
		rng := rand.New(rand.NewPCG(1, 1))
		place := column(n, func(int) float64 { return 10 * rng.Float64() })
		data := infer.Data{"place": place, "y": column(n, func(i int) float64 { return 2 + 2*math.Sin(place[i]) + rng.NormFloat64() })}
		parts := []any{"mean", param.Real(), "sd", param.RealPositive(), "range", param.RealPositive(), "sigma", param.RealPositive()}
		covariance := func(p param.Nodes, d infer.Columns) *Node {
			return Mul(Square(p.Get("sd")), Exp(Neg(Div(Abs(Sub(Reshape(d.Get("place"), n, 1), d.Get("place"))), p.Get("range")))))
		}
		exact := mustFit(t, infer.Model{Params: fields(parts...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
			return dist.MultiNormal(d.Get("y"), BroadcastTo(p.Get("mean"), n), Add(covariance(p, d), Diag(BroadcastTo(Square(p.Get("sigma")), n))))
		}}, data, nil)
		for _, s := range spellings {
			assertSameFit(t, exact, mustFit(t, infer.Model{Params: fields(append(parts, "u", effects(n))...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
				u, prior := p.Get("u"), dist.MultiNormal(p.Get("u"), make([]float64, n), covariance(p, d))
				if s == standardised {
					u, prior = MatMul(Cholesky(covariance(p, d)), u), dist.Normal(u, 0, 1)
				}
				return total(dist.Normal(d.Get("y"), Add(p.Get("mean"), u), p.Get("sigma")), prior)
			}}, data, nil), 1e-6)
		}
	}
}

func TestAChainWrittenAsARecursionOfItsInnovations(t *testing.T) {
	const n = 50
	rng, state := rand.New(rand.NewPCG(2, 1)), 0.0
	data := infer.Data{"y": column(n, func(int) float64 { state = 0.8*state + rng.NormFloat64(); return state + rng.NormFloat64() })}
	params := fields("phi", param.RealBounded(-1, 1), "sd", param.RealPositive(), "sigma", param.RealPositive(), "u", effects(n))
	direct := mustFit(t, infer.Model{Params: params, LogLik: func(p param.Nodes, d infer.Columns) *Node {
		u := p.Get("u")
		before := Concat(0, Const(u.Graph(), []float64{0}, 1), Slice(u, 0, 0, n-1))
		return Add(dist.Normal(d.Get("y"), u, p.Get("sigma")), dist.Normal(u, Mul(p.Get("phi"), before), p.Get("sd")))
	}}, data, nil)
	assertSameFit(t, direct, mustFit(t, infer.Model{Params: params, LogLik: func(p param.Nodes, d infer.Columns) *Node {
		states := Scan([]*Node{Scalar(p.Get("u").Graph(), 0)}, []*Node{p.Get("u")}, func(state, z []*Node) []*Node {
			return []*Node{Add(Mul(p.Get("phi"), state[0]), Mul(p.Get("sd"), z[0]))}
		})
		return Add(dist.Normal(d.Get("y"), states[0], p.Get("sigma")), dist.Normal(p.Get("u"), 0, 1))
	}}, data, nil), 1e-6)
}

func TestACovariateMeasuredWithError(t *testing.T) {
	const n = 80
	rng := rand.New(rand.NewPCG(3, 1))
	pairs := mat.NewDense(n, 2, nil)
	for i, x := range normals(rng, n, 2) {
		pairs.SetRow(i, []float64{5 + x + rng.NormFloat64(), 3*x + rng.NormFloat64()*2})
	}
	data := infer.Data{"pair": pairs}
	parts := []any{"mean", param.Real(), "sd", param.RealPositive(), "a", param.Real(), "b", param.Real(), "sigma", param.RealPositive()}
	exact := mustFit(t, infer.Model{Params: fields(parts...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
		v, b := Square(p.Get("sd")), p.Get("b")
		return dist.MultiNormal(d.Get("pair"), Stack(0, p.Get("mean"), Add(p.Get("a"), Mul(b, p.Get("mean")))),
			Reshape(Stack(0, Add(v, 1), Mul(b, v), Mul(b, v), Add(Mul(Square(b), v), Square(p.Get("sigma")))), 2, 2))
	}}, data, nil)
	assertSameFit(t, exact, mustFit(t, infer.Model{Params: fields(append(parts, "x", effects(n))...), LogLik: func(p param.Nodes, d infer.Columns) *Node {
		x, pair := p.Get("x"), d.Get("pair")
		return total(dist.Normal(x, p.Get("mean"), p.Get("sd")), dist.Normal(Index(pair, 1, 0), x, 1), dist.Normal(Index(pair, 1, 1), Add(p.Get("a"), Mul(p.Get("b"), x)), p.Get("sigma")))
	}}, data, nil), 1e-6)
}

func TestAPositiveVariableIsIntegratedInItsLogarithm(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(1, 1))
	data := infer.Data{"y": column(n, func(int) float64 { return 1000 * math.Exp(rng.NormFloat64()) })}
	own := []any{"mu", param.Real(), "sd", param.RealPositive()}
	exact := mustFit(t, infer.Model{Params: fields(own...), LogLik: formula.LogLik("LogNormal(y, mu, Sqrt(0.25 + sd*sd))")}, data, nil)
	for _, scale := range []float64{1e-3, 1, 1e13} {
		assertSameFit(t, exact, mustFit(t, infer.Model{
			Params: fields(append(own, "z", infer.Latent(param.RealPositive(param.Shape(n), param.Scale(scale))))...),
			LogLik: formula.LogLik("LogNormal(y, Log(z), 0.5) + LogNormal(z, mu, sd)"),
		}, data, nil), 1e-6)
	}
}

func TestANonlinearChainFixedAtNoNoiseIsRefused(t *testing.T) {
	const n = 30
	_, err := infer.MLE(t.Context(), infer.Model{
		Params: fields("r", param.Real(), "sd", param.RealPositive(), "u", effects(n)),
		LogLik: formula.LogLik("Sum(Normal(y, u, 1)) + Normal(u[0], 1, sd) + Sum(Normal(u[1:], u[:-1] + r + Sin(u[:-1]), sd))"),
	}, infer.Data{"y": normals(rand.New(rand.NewPCG(1, 1)), n, 1)}, &infer.Options{Fixed: map[string]any{"sd": 0}})
	assert.ErrorContains(t, err, "write them standardised")
}
