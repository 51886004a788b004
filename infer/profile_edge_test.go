package infer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func edgeFit(t *testing.T, m infer.Model, data infer.Data, want error) *infer.Fit {
	t.Helper()
	fit, err := infer.MLE(t.Context(), m, data, nil)
	require.ErrorIs(t, err, want)
	return fit
}

// edgeMax maximises a function with one peak between two bounds.
func edgeMax(f func(float64) float64, a, b float64) float64 {
	for range 90 {
		if c, d := a+(b-a)/3, b-(b-a)/3; f(c) < f(d) {
			a = c
		} else {
			b = d
		}
	}
	return f(a)
}

func edgeBinomial(t *testing.T, successes, trials float64) *infer.Fit {
	return edgeFit(t, infer.Model{Params: param.RealBounded01(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Binomial(d.Get("k"), trials, p.Node())
	}}, infer.Data{"k": []float64{successes}}, infer.ErrBoundary)
}

func TestProfileOfAProportionAtItsEdge(t *testing.T) {
	p := param.Nodes.Node
	odds := func(p param.Nodes) *graph.Node { return graph.Div(p.Node(), graph.Sub(1, p.Node())) }
	assert.True(t, math.IsNaN(profileEnds(t, edgeBinomial(t, 0, 10), p, 0, 0.174753, 5e-7).StdErr))
	for _, n := range []float64{1, 10, 1e6} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			end, none, all := -math.Expm1(-cut95/n), edgeBinomial(t, 0, n), edgeBinomial(t, n, n)
			profileEnds(t, none, p, 0, end, 1e-7/n)
			profileEnds(t, none, thenOf(p, graph.Log), math.Inf(-1), math.Log(end), 1e-7)
			profileEnds(t, none, thenOf(p, graph.Sqrt), 0, math.Sqrt(end), 1e-7)
			profileEnds(t, none, thenOf(p, graph.Exp), 1, math.Exp(end), 1e-7/n)
			profileEnds(t, none, func(p param.Nodes) *graph.Node { return graph.Div(1, p.Node()) }, 1/end, math.Inf(1), 1e-7*n)
			profileEnds(t, all, p, 1-end, 1, 1e-7/n)
			profileEnds(t, all, odds, (1-end)/end, math.Inf(1), 1e-7*n)
		})
	}
}

func TestProfileOfSeparation(t *testing.T) {
	model := infer.Model{Params: param.Real(param.Shape(2)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.BernoulliLogit(d.Get("y"), graph.Add(entryOf(0)(p), graph.Mul(entryOf(1)(p), d.Get("x"))))
	}}
	for name, x := range map[string][]float64{"complete": {1, 2, 3, 4, 5, 6}, "centred": {-3, -2, -1, 1, 2, 3}, "quasi": {1, 2, 3, 3, 5, 6}} {
		y := []float64{0, 0, 0, 1, 1, 1}
		logLik := func(a, b float64) (sum float64) {
			for i := range x {
				eta := (1 - 2*y[i]) * (a + b*x[i])
				sum -= max(eta, 0) + math.Log1p(math.Exp(-math.Abs(eta)))
			}
			return sum
		}
		bySlope := func(b float64) float64 { return edgeMax(func(a float64) float64 { return logLik(a, b) }, -300, 300) }
		byIntercept := func(a float64) float64 { return edgeMax(func(b float64) float64 { return logLik(a, b) }, -300, 300) }
		top := bySlope(50)
		for _, unit := range []float64{1, 1e-6, 1e6} {
			t.Run(fmt.Sprint(name, unit), func(t *testing.T) {
				scaled := make([]float64, len(x))
				for i := range x {
					scaled[i] = x[i] * unit
				}
				fit := edgeFit(t, model, infer.Data{"x": scaled, "y": y}, infer.ErrBoundary)
				low := profileRoot(bySlope, top, 20, -5)
				profileEnds(t, fit, entryOf(1), low/unit, math.Inf(1), 1e-7/unit)
				if name == "centred" {
					profileEnds(t, fit, entryOf(0), math.Inf(-1), math.Inf(1), 0)
				} else {
					profileEnds(t, fit, entryOf(0), math.Inf(-1), profileRoot(byIntercept, top, -50, 10), 1e-7)
				}
				if name == "complete" { // the profile of the midpoint jumps at 3 and 4
					byMidpoint := func(x float64) float64 { return edgeMax(func(b float64) float64 { return logLik(-x*b, b) }, -50, 300) }
					midpoint := func(p param.Nodes) *graph.Node { return graph.Neg(graph.Div(entryOf(0)(p), entryOf(1)(p))) }
					profileEnds(t, fit, midpoint, unit*profileRoot(byMidpoint, 0, 3.5, 1), unit*profileRoot(byMidpoint, 0, 3.5, 6), 1e-7*unit)
				}
				if unit == 1 {
					profileEnds(t, fit, thenOf(entryOf(1), graph.Exp), math.Exp(low), math.Inf(1), 1e-7)
				}
			})
		}
	}
}

func TestProfileAtThePoissonLimit(t *testing.T) {
	params := param.NamedTuple(param.Field("mu", param.RealPositive()), param.Field("size", param.RealPositive()))
	for name, density := range map[string]func(y, mu, size *graph.Node) *graph.Node{
		"stable": dist.NegativeBinomial[*graph.Node, *graph.Node, *graph.Node],
		"textbook": func(y, mu, size *graph.Node) *graph.Node {
			total := graph.Add(mu, size)
			terms := graph.Add(graph.Mul(size, graph.Log(graph.Div(size, total))), graph.Mul(y, graph.Log(graph.Div(mu, total))))
			return graph.Add(terms, graph.Sub(graph.Lgamma(graph.Add(y, size)), graph.Lgamma(size)))
		},
	} {
		// The second sample has an interior estimate, from which the profile never falls far.
		for want, y := range map[error][]float64{infer.ErrBoundary: {2, 2, 3, 3}, nil: {0, 1, 3, 6}} {
			t.Run(fmt.Sprint(name, y), func(t *testing.T) {
				logLik := func(mu, inverse float64) (sum float64) {
					for _, k := range y {
						for j := range int(k) {
							sum += math.Log1p(float64(j) * inverse)
						}
						sum += k*math.Log(mu) - (k+1/inverse)*math.Log1p(mu*inverse)
					}
					return sum
				}
				byInverse := func(inverse float64) float64 { return logLik(2.5, inverse) }
				byMean := func(mu float64) float64 {
					return edgeMax(func(inverse float64) float64 { return logLik(mu, inverse) }, 1e-14, 20)
				}
				top := byMean(2.5)
				fit := edgeFit(t, infer.Model{Params: params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
					return density(d.Get("y"), p.Get("mu"), p.Get("size"))
				}}, infer.Data{"y": y}, want)
				tolerance := map[string]float64{"stable": 1e-7, "textbook": 1e-5}[name] // the textbook's maximum has that rounding error
				most := profileRoot(byInverse, top, 0.1, 100)
				profileEnds(t, fit, fieldOf("size"), 1/most, math.Inf(1), tolerance)
				profileEnds(t, fit, thenOf(fieldOf("size"), graph.Log), -math.Log(most), math.Inf(1), tolerance)
				profileEnds(t, fit, func(p param.Nodes) *graph.Node { return graph.Div(1, p.Get("size")) }, 0, most, tolerance)
				profileEnds(t, fit, fieldOf("mu"), profileRoot(byMean, top, 2.5, 0), profileRoot(byMean, top, 2.5, 100), tolerance)
			})
		}
	}
}

// In a meta-analysis the variance between studies may be 0 at the estimate and
// leave 0 as the mean moves, or be positive and reach 0 along its own profile.
func TestProfileOfAVarianceComponent(t *testing.T) {
	for want, y := range map[error][]float64{infer.ErrBoundary: {-1.1, 0.2, 0.7, 1.2, -0.5}, nil: {-1.8, 0.2, 0.7, 1.9, -0.5}} {
		logLik := func(mu, v float64) (sum float64) {
			for _, y := range y {
				sum -= ((y-mu)*(y-mu)/(1+v) + math.Log1p(v)) / 2
			}
			return sum
		}
		byMean := func(mu float64) float64 { return edgeMax(func(v float64) float64 { return logLik(mu, v) }, 0, 100) }
		top := byMean(0.1)
		most := profileRoot(func(v float64) float64 { return logLik(0.1, v) }, top, 0.5, 100)
		for _, unit := range []float64{1e-8, 1, 1e8} {
			for _, power := range []float64{1, 2} { // the parameter is the variance, or its root
				t.Run(fmt.Sprint(y, unit, power), func(t *testing.T) {
					variance := func(p param.Nodes) *graph.Node { return graph.Pow(p.Get("v"), power) }
					fit := edgeFit(t, infer.Model{
						Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("v", param.RealPositive())),
						LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
							return dist.Normal(graph.Mul(unit, d.Get("y")), p.Get("mu"), graph.Sqrt(graph.Add(unit*unit, variance(p))))
						},
					}, infer.Data{"y": y}, want)
					profileEnds(t, fit, fieldOf("mu"), unit*profileRoot(byMean, top, 0.1, -9), unit*profileRoot(byMean, top, 0.1, 9), 4e-8*unit)
					profileEnds(t, fit, thenOf(variance, graph.Sqrt), 0, unit*math.Sqrt(most), 1e-7*unit)
					profileEnds(t, fit, func(p param.Nodes) *graph.Node { return graph.Div(variance(p), graph.Add(unit*unit, variance(p))) }, 0, most/(1+most), 1e-7)
				})
			}
		}
	}
}

func TestProfileWithANuisanceThatReachesItsEdge(t *testing.T) {
	// With b ≥ 0 estimated at 0.5, a + b and b have unit variances. b is 0 from a = 4 on.
	fit, _ := mustFit(t, meanModel(param.NamedTuple(param.Field("a", param.Real()), param.Field("b", param.RealPositive())), func(p param.Nodes) *graph.Node {
		return graph.Stack(0, graph.Add(p.Get("a"), p.Get("b")), p.Get("b"))
	}), infer.Data{"x": []float64{3.5, 0.5}}, nil)
	profileEnds(t, fit, fieldOf("a"), 3-z95*math.Sqrt2, 3.5+math.Sqrt(z95*z95-0.25), 1e-7)
	profileEnds(t, fit, fieldOf("b"), 0, 0.5+z95, 1e-7)
}

func TestProfileEndsAtTheEdgeOfTheSet(t *testing.T) {
	fit, _ := mustFit(t, meanModel(param.RealBounded(math.E, math.Pi), param.Nodes.Node), infer.Data{"x": []float64{3}}, nil)
	profileEnds(t, fit, param.Nodes.Node, math.E, math.Pi, 0)

	fit = edgeFit(t, infer.Model{Params: param.VectorSimplex(2), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Multinomial(d.Get("counts"), p.Node())
	}}, infer.Data{"counts": [][]float64{{7, 0, 3}}}, infer.ErrBoundary)
	byFirst := func(p float64) float64 { return 7*math.Log(p) + 3*math.Log1p(-p) }
	profileEnds(t, fit, entryOf(0), profileRoot(byFirst, byFirst(0.7), 0.7, 0), profileRoot(byFirst, byFirst(0.7), 0.7, 1), 1e-8)
	profileEnds(t, fit, entryOf(1), 0, -math.Expm1(-cut95/10), 1e-8)
	sum, err := fit.Profile(t.Context(), func(p param.Nodes) *graph.Node { return graph.Sum(p.Node()) }, 0.95)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{1, 1}, []float64{sum.Lower, sum.Upper}, 1e-15)
}

func TestProfileEndsWhereTheLikelihoodDoes(t *testing.T) {
	// v is declared free, but the likelihood is NaN below 0.
	fit, _ := mustFit(t, meanModel(param.Real(param.Shape(2)), func(p param.Nodes) *graph.Node {
		return graph.Stack(0, graph.Pow(entryOf(0)(p), 1.5), graph.Add(entryOf(0)(p), entryOf(1)(p)))
	}), infer.Data{"x": []float64{1, 2}}, &infer.Options{Start: []float64{2, 2}})
	profileEnds(t, fit, entryOf(0), 0, math.Pow(1+z95, 1/1.5), 1e-7)
}

func TestProfileOnARidge(t *testing.T) {
	inf := math.Inf(1)
	low, high := 2.5-z95/2, 2.5+z95/2
	add, mul := graph.Add[*graph.Node, *graph.Node], graph.Mul[*graph.Node, *graph.Node]
	for name, c := range map[string]struct {
		a, b         param.Param
		mean         func(a, b *graph.Node) *graph.Node
		lower, upper float64
	}{
		"sum":              {param.Real(), param.Real(), add, -inf, inf},
		"bounded sum":      {param.RealBounded(-1, 7), param.Real(), add, -1, 7},
		"positive sum":     {param.RealPositive(), param.RealPositive(), add, 0, high},
		"positive product": {param.RealPositive(), param.RealPositive(), mul, 0, inf},
		"product":          {param.Real(), param.Real(), mul, -inf, inf},
		"unused":           {param.Real(), param.Real(), func(_, b *graph.Node) *graph.Node { return b }, -inf, inf},
		"unused positive":  {param.RealPositive(), param.Real(), func(_, b *graph.Node) *graph.Node { return b }, 0, inf},
		"unused share":     {param.RealBounded01(), param.Real(), func(_, b *graph.Node) *graph.Node { return b }, 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			mean := func(p param.Nodes) *graph.Node { return c.mean(p.Get("a"), p.Get("b")) }
			fit := edgeFit(t, meanModel(param.NamedTuple(param.Field("a", c.a), param.Field("b", c.b)), mean), oneToFour(), infer.ErrNotIdentified)
			assert.InDelta(t, 0.5, profileEnds(t, fit, mean, low, high, 5e-8).StdErr, 1e-6)
			profileEnds(t, fit, fieldOf("a"), c.lower, c.upper, 5e-8)
			curve, err := fit.ProfileCurve(t.Context(), fieldOf("a"), 0.95)
			require.NoError(t, err)
			assert.Greater(t, len(curve.Values), 2)
			for i, a := range curve.Values {
				want := fit.LogLik()
				if name == "positive sum" && a > 2.5 {
					want -= 2 * (a - 2.5) * (a - 2.5)
				}
				assert.InDelta(t, want, curve.LogLiks[i], 1e-4)
			}
		})
	}
}

func TestProfileCurveAtAnEdge(t *testing.T) {
	fit := edgeBinomial(t, 0, 10)
	curve, err := fit.ProfileCurve(t.Context(), param.Nodes.Node, 0.95)
	require.NoError(t, err)
	assert.Zero(t, curve.Values[0])
	assert.Greater(t, len(curve.Values), 16)
	for i, p := range curve.Values {
		assert.InDelta(t, 10*math.Log1p(-p), curve.LogLiks[i], 1e-8)
	}

	curve, err = fit.ProfileCurve(t.Context(), thenOf(param.Nodes.Node, graph.Log), 0.95)
	require.NoError(t, err)
	assert.Greater(t, curve.Values[0], -15.0)
	assert.Greater(t, curve.LogLiks[0], -0.01)
	for i, v := range curve.Values {
		assert.InDelta(t, 10*math.Log1p(-math.Exp(v)), curve.LogLiks[i], 1e-8)
	}
}

func TestProfileOnASphere(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		x := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		floats.Scale(4/floats.Norm(x, 2), x)
		start := floats.ScaleTo(make([]float64, 3), 0.25, x)
		fit, _ := mustFit(t, meanModel(param.VectorSphere(2), param.Nodes.Node), infer.Data{"x": x}, &infer.Options{Start: start})
		radius := math.Acos(1 - cut95/4) // of the cap that is not rejected
		for i, v := range start {
			angle := math.Acos(v)
			profileEnds(t, fit, entryOf(i), math.Cos(min(angle+radius, math.Pi)), math.Cos(max(angle-radius, 0)), 1e-7)
		}
	}
}

func TestProfileOfASingularCovariance(t *testing.T) {
	// The sample covariance has the eigenvalues 4 and 1/4, and the identity is noise.
	fit := edgeFit(t, infer.Model{Params: param.MatrixSymPosDef(2), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		g := p.Node().Graph()
		return dist.MultiNormal(d.Get("x"), []float64{0, 0}, graph.Add(p.Node(), graph.Const(g, []float64{1, 0, 0, 1}, 2, 2)))
	}}, infer.Data{"x": [][]float64{{1.9, 0.8}, {1.3, 1.6}, {-1.3, -1.6}, {-1.9, -0.8}}}, infer.ErrBoundary)
	logLik := func(added, sample float64) float64 { return -2 * (math.Log1p(added) + sample/(1+added)) }
	byDet := func(det float64) float64 {
		return edgeMax(func(s float64) float64 { return logLik(math.Exp(s), 4) + logLik(det/math.Exp(s), 0.25) }, 0, 6)
	}
	profileEnds(t, fit, thenOf(param.Nodes.Node, graph.Det), 0, profileRoot(byDet, byDet(0), 0, 100), 1e-6)
}

func TestProfileOfARatioWithinACone(t *testing.T) {
	// Each row is repeated 3 times. The rows are separated if 1/2 < b/a < 2, and
	// at either end three stand at even odds, which costs 3·log 2 > cut95.
	fit := edgeFit(t, infer.Model{Params: param.Real(param.Shape(2)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Mul(3, dist.BernoulliLogit(1, graph.MatMul(d.Get("x"), p.Node())))
	}}, infer.Data{"x": [][]float64{{2, -1}, {-1, 2}}}, infer.ErrBoundary)
	profileEnds(t, fit, func(p param.Nodes) *graph.Node { return graph.Div(entryOf(1)(p), entryOf(0)(p)) }, 0.5, 2, 1e-7)
}
