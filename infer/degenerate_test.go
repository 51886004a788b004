package infer_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// degenerateFit requires a prompt fit with the error want, which names the
// given entries and no others. Those have no standard error.
func degenerateFit(t *testing.T, m infer.Model, data infer.Data, opts *infer.Options, want error, names ...string) (*infer.Fit, []infer.Estimate) {
	t.Helper()
	if opts == nil {
		opts = &infer.Options{}
	}
	var iterations int
	opts.Progress = func(p infer.Progress) { iterations = p.Iterations }
	fit, verdict := infer.MLE(t.Context(), m, data, opts)
	require.ErrorIs(t, verdict, want, "%v", fit)
	if opts.Method == nil {
		assert.Less(t, iterations, 1000)
	}
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	text := strings.TrimPrefix(verdict.Error(), want.Error())
	for _, e := range estimates {
		named := regexp.MustCompile(" " + regexp.QuoteMeta(e.Name) + "( |,|$)").MatchString(text)
		require.Equal(t, slices.Contains(names, e.Name), named, "%s in %v\n%v", e.Name, verdict, fit)
		if named {
			assert.True(t, math.IsNaN(e.StdErr) && math.IsNaN(e.Lower) && math.IsNaN(e.Upper), "%v", e)
		}
	}
	assert.Contains(t, fit.String(), "Warning: ")
	return fit, estimates
}

func degenerateDelta(t *testing.T, fit *infer.Fit, of func(param.Nodes) *graph.Node) infer.Estimate {
	t.Helper()
	estimates, err := fit.Delta(of, 0.95)
	require.NoError(t, err)
	return estimates[0]
}

var degenerateMethods = []optim.Method{nil, optim.Newton{DenseLimit: 1}, optim.LBFGS{}, optim.GradientDescent{}, optim.Adam{}}

func TestRidges(t *testing.T) {
	for name, c := range map[string]struct {
		a, b param.Param
		mean func(a, b *graph.Node) *graph.Node
	}{
		"sum":              {param.Real(), param.Real(), graph.Add[*graph.Node, *graph.Node]},
		"positive sum":     {param.RealPositive(), param.RealPositive(), graph.Add[*graph.Node, *graph.Node]},
		"product":          {param.Real(), param.Real(), graph.Mul[*graph.Node, *graph.Node]},
		"positive product": {param.Real(), param.RealPositive(), graph.Mul[*graph.Node, *graph.Node]},
		"bounded product":  {param.RealPositive(), param.RealBounded01(), graph.Mul[*graph.Node, *graph.Node]},
		"ratio":            {param.RealPositive(), param.RealPositive(), graph.Div[*graph.Node, *graph.Node]},
		"circle":           {param.Real(), param.RealPositive(), func(a, b *graph.Node) *graph.Node { return graph.Add(graph.Square(a), graph.Square(b)) }},
	} {
		mean := func(p param.Nodes) *graph.Node { return c.mean(p.Get("a"), p.Get("b")) }
		params := huntParams("a", c.a, "b", c.b)
		for _, method := range degenerateMethods {
			t.Run(fmt.Sprintf("%s/%T", name, method), func(t *testing.T) {
				fit, _ := degenerateFit(t, meanModel(params, mean), oneToFour(), &infer.Options{Method: method}, infer.ErrNotIdentified, "a", "b")
				assertEstimate(t, 2.5, 0.5, degenerateDelta(t, fit, mean))
				e, err := fit.Delta(func(p param.Nodes) *graph.Node { return graph.Add(mean(p), graph.Mul(0.01, p.Get("a"))) }, 0.95)
				assert.ErrorIs(t, err, infer.ErrNotIdentified)
				assert.True(t, math.IsNaN(e[0].StdErr))
			})
		}
		hunt(t, name, func(t *testing.T, r huntRand) {
			m := infer.Model{Params: huntParams("a", c.a, "b", c.b, "sigma", param.RealPositive()), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				return dist.Normal(d.Get("x"), mean(p), p.Get("sigma"))
			}}
			unit := r.unit()
			t.Log(unit)
			x := huntAffine(r.normals(50), 3*unit, unit)
			fit, e := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrNotIdentified, "a", "b")
			sd := stat.PopStdDev(x, nil)
			assertEstimate(t, sd, sd/10, e[2])
			assertEstimate(t, stat.Mean(x, nil), sd/math.Sqrt(50), degenerateDelta(t, fit, mean))
		})
	}
}

func TestUnusedParameters(t *testing.T) {
	m := meanModel(huntParams("a", param.Real(), "b", param.RealPositive(), "w", param.VectorSimplex(2)), func(p param.Nodes) *graph.Node { return p.Get("a") })
	_, e := degenerateFit(t, m, oneToFour(), nil, infer.ErrNotIdentified, "b", "w[0]", "w[1]", "w[2]")
	assertEstimate(t, 2.5, 0.5, e[0])
}

func TestExactCollinearity(t *testing.T) {
	const n = 100
	ones := slices.Repeat([]float64{1}, n)
	hunt(t, "linear", func(t *testing.T, r huntRand) {
		a, b, c, u, v := r.normals(n), r.normals(n), huntAffine(r.normals(n), 2000, 1), r.unit(), r.unit()
		sum := huntColumn(n, func(i int) float64 { return v * (a[i] + 0.003*b[i]) })
		y := huntAffine(huntColumn(n, func(i int) float64 { return a[i] + r.NormFloat64() }), 0, r.unit())
		_, e := degenerateFit(t, huntLinear(5), infer.Data{"x": huntMatrix(ones, c, huntAffine(a, 0, u), b, sum), "y": y}, nil, infer.ErrNotIdentified, "beta[2]", "beta[3]", "beta[4]")
		beta, stdErr := leastSquares(t, [][]float64{ones, c, a, b}, y)
		assertEstimate(t, beta[1], stdErr[1], e[1])
	})
	hunt(t, "dummies", func(t *testing.T, r huntRand) {
		a := r.normals(n)
		odd := huntColumn(n, func(i int) float64 { return float64(i % 2) })
		y := huntColumn(n, func(i int) float64 { return r.bernoulli(a[i]) })
		a = huntAffine(a, 0, r.unit())
		_, want := mustFit(t, huntLogistic(3), infer.Data{"x": huntMatrix(a, ones, odd), "y": y}, nil)
		_, e := degenerateFit(t, huntLogistic(4), infer.Data{"x": huntMatrix(a, ones, odd, huntAffine(odd, 1, -1)), "y": y}, nil, infer.ErrNotIdentified, "beta[1]", "beta[2]", "beta[3]")
		assertEstimate(t, want[0].Value, want[0].StdErr, e[0])
	})
}

func TestSeparation(t *testing.T) {
	const n = 60
	ones := slices.Repeat([]float64{1}, n)
	for name, model := range map[string]func(int) infer.Model{"stable": huntLogistic, "plain": huntPlainLogistic} {
		hunt(t, "complete/"+name, func(t *testing.T, r huntRand) {
			a, b := r.normals(n), r.normals(n)
			y := huntColumn(n, func(i int) float64 { return r.bernoulli(1e9 * (a[i] + b[i] - 0.5)) })
			x := huntMatrix(ones, huntAffine(a, 0, r.unit()), huntAffine(b, 100*r.Float64(), 1))
			degenerateFit(t, model(3), infer.Data{"x": x, "y": y}, nil, infer.ErrBoundary, "beta[0]", "beta[1]", "beta[2]")
		})
		hunt(t, "quasi/"+name, func(t *testing.T, r huntRand) {
			a, rare := r.normals(n), huntColumn(n, func(i int) float64 { return float64(i / 55) })
			y := huntColumn(n, func(i int) float64 { return r.bernoulli(a[i] + 1e9*rare[i]) })
			a = huntAffine(a, 0, r.unit())
			_, want := mustFit(t, model(2), infer.Data{"x": huntMatrix(ones[:55], a[:55]), "y": y[:55]}, nil)
			_, e := degenerateFit(t, model(3), infer.Data{"x": huntMatrix(ones, a, huntAffine(rare, 0, r.unit())), "y": y}, nil, infer.ErrBoundary, "beta[2]")
			assertEstimate(t, want[0].Value, want[0].StdErr, e[0])
			assertEstimate(t, want[1].Value, want[1].StdErr, e[1])

			// With the rare group as the reference, two coefficients run off and their sum stays.
			fit, e := degenerateFit(t, model(3), infer.Data{"x": huntMatrix(ones, a, huntAffine(rare, 1, -1)), "y": y}, nil, infer.ErrBoundary, "beta[0]", "beta[2]")
			assertEstimate(t, want[1].Value, want[1].StdErr, e[1])
			assertEstimate(t, want[0].Value, want[0].StdErr, degenerateDelta(t, fit, func(p param.Nodes) *graph.Node {
				return graph.Add(graph.Index(p.Get("beta"), 0, 0), graph.Index(p.Get("beta"), 0, 2))
			}))
		})
		for _, method := range degenerateMethods {
			t.Run(fmt.Sprintf("%s/%T", name, method), func(t *testing.T) {
				for _, x := range [][]float64{{1, 2, 3, 4}, {1, 2, 2, 4}} {
					degenerateFit(t, model(2), infer.Data{"x": huntMatrix(ones[:4], x), "y": []int{0, 0, 1, 1}}, &infer.Options{Method: method}, infer.ErrBoundary, "beta[0]", "beta[1]")
				}
			})
		}
	}
}

func TestEdgesOfSets(t *testing.T) {
	for _, method := range degenerateMethods {
		t.Run(fmt.Sprintf("%T", method), func(t *testing.T) {
			for successes, limit := range map[int]string{0: "p tends to 0", 10: "p tends to 1"} {
				m := infer.Model{Params: huntParams("p", param.RealBounded01()), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
					return dist.Binomial(successes, 10, p.Get("p"))
				}}
				fit, _ := degenerateFit(t, m, nil, &infer.Options{Method: method}, infer.ErrBoundary, "p")
				assert.Contains(t, fit.String(), limit)
			}
		})
	}
	hunt(t, "variance component", func(t *testing.T, r huntRand) {
		shift, unit := r.place()
		t.Log(shift, unit)
		x := huntAffine(r.normals(30), shift, unit/2)
		for _, square := range []bool{false, true} {
			_, e := degenerateFit(t, huntMeta(param.RealPositive(), square), infer.Data{"x": x, "v": slices.Repeat([]float64{unit * unit}, 30)}, nil, infer.ErrBoundary, "tau")
			assertEstimate(t, stat.Mean(x, nil), unit/math.Sqrt(30), e[0])
		}
	})
	hunt(t, "empty category", func(t *testing.T, r huntRand) {
		counts := huntColumn(4, func(int) float64 { return float64(1 + r.IntN(50)) })
		empty := r.IntN(4)
		counts[empty] = 0
		m := infer.Model{Params: huntParams("w", param.VectorSimplex(3)), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
			return dist.Multinomial(counts, p.Get("w"))
		}}
		_, e := degenerateFit(t, m, nil, nil, infer.ErrBoundary, fmt.Sprintf("w[%d]", empty))
		total := 4 * stat.Mean(counts, nil)
		for i, count := range counts {
			if p := count / total; i != empty {
				assertEstimate(t, p, math.Sqrt(p*(1-p)/total), e[i])
			}
		}
	})
	for name, m := range map[string]infer.Model{"df": huntStudent, "plain df": huntPlainStudent} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			shift, unit := r.place()
			t.Log(shift, unit)
			x := huntColumn(100, func(int) float64 { return shift + unit*r.Float64() })
			_, e := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "df")
			sd := stat.PopStdDev(x, nil)
			assertEstimate(t, stat.Mean(x, nil), sd/10, e[0])
			assertEstimate(t, sd, sd/math.Sqrt(200), e[1])
		})
	}
}

func TestUnderdispersedCounts(t *testing.T) {
	plain := func(y, mean, size *graph.Node) *graph.Node {
		gammas := graph.Sub(graph.Lgamma(graph.Add(y, size)), graph.Lgamma(size))
		successes := graph.Mul(y, graph.Log(graph.Div(mean, graph.Add(mean, size))))
		return graph.Add(graph.Add(gammas, successes), graph.Mul(size, graph.Log(graph.Div(size, graph.Add(mean, size)))))
	}
	draw := func(r huntRand) []float64 {
		least := 1 + r.IntN(30)
		return huntColumn(4+r.IntN(200), func(int) float64 { return float64(least + r.IntN(2)) })
	}
	for name, density := range map[string]huntDensity{"stable": dist.NegativeBinomial[*graph.Node, *graph.Node, *graph.Node], "plain": plain} {
		m := huntFamily(param.RealPositive(), param.RealPositive(), density)
		for _, method := range degenerateMethods {
			t.Run(fmt.Sprintf("%s/%T", name, method), func(t *testing.T) {
				_, e := degenerateFit(t, m, infer.Data{"x": []int{2, 2, 3, 3}}, &infer.Options{Method: method}, infer.ErrBoundary, "b")
				assert.InDeltaSlice(t, []float64{2.5, 0.790569}, []float64{e[0].Value, e[0].StdErr}, 1e-6)
			})
		}
		hunt(t, name, func(t *testing.T, r huntRand) {
			x := draw(r)
			_, e := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "b")
			assertEstimate(t, stat.Mean(x, nil), math.Sqrt(stat.Mean(x, nil)/float64(len(x))), e[0])
		})
	}
	// By size and probability, the way to the boundary is a curve on which the mean is constant.
	hunt(t, "curved", func(t *testing.T, r huntRand) {
		mean := func(size, p *graph.Node) *graph.Node { return graph.Div(graph.Mul(size, p), graph.Sub(1, p)) }
		m := huntFamily(param.RealPositive(), param.RealBounded01(), func(x, a, b *graph.Node) *graph.Node { return dist.NegativeBinomial(x, mean(a, b), a) })
		x := draw(r)
		fit, _ := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "a", "b")
		e := degenerateDelta(t, fit, func(p param.Nodes) *graph.Node { return mean(p.Get("a"), p.Get("b")) })
		assertEstimate(t, stat.Mean(x, nil), math.Sqrt(stat.Mean(x, nil)/float64(len(x))), e)
	})
}

func TestUnboundedLikelihoods(t *testing.T) {
	hunt(t, "constant", func(t *testing.T, r huntRand) {
		value := r.unit() * float64(r.IntN(4)-1)
		t.Log(value)
		_, e := degenerateFit(t, normalModel, infer.Data{"x": slices.Repeat([]float64{value}, 1+r.IntN(50))}, nil, infer.ErrBoundary, "sigma")
		assert.InDelta(t, value, e[0].Value, 1e-12*math.Abs(value)+1e-20)
		assert.True(t, math.IsNaN(e[0].StdErr))
	})
	hunt(t, "exact line", func(t *testing.T, r huntRand) {
		n, unit := 3+r.IntN(100), r.unit()
		x := r.normals(n)
		degenerateFit(t, huntLinear(2), infer.Data{"x": huntMatrix(slices.Repeat([]float64{1}, n), x), "y": huntAffine(x, unit, 0.3*unit)}, nil, infer.ErrBoundary, "sigma")
	})
	hunt(t, "one group", func(t *testing.T, r huntRand) {
		m := infer.Model{Params: huntParams("mu", param.Real(param.Shape(2)), "sd", param.RealPositive(param.Shape(2))), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return graph.Sum(dist.Normal(d.Get("x"), p.Get("mu"), p.Get("sd")), 1)
		}}
		x := huntAffine(r.normals(50), 0, r.unit())
		_, e := degenerateFit(t, m, infer.Data{"x": huntMatrix(x, slices.Repeat([]float64{r.unit()}, 50))}, nil, infer.ErrBoundary, "sd[1]")
		assertEstimate(t, stat.PopStdDev(x, nil), stat.PopStdDev(x, nil)/10, e[2])
	})
	hunt(t, "correlation", func(t *testing.T, r huntRand) {
		x := r.normals(30)
		data := infer.Data{"x": huntMatrix(x, huntAffine(x, 1, r.sign()*(0.5+r.Float64())))}
		degenerateFit(t, huntCorrelated(2), data, nil, infer.ErrBoundary, "R[0,1]")
		fit, e := degenerateFit(t, huntMultiNormal(2), data, nil, infer.ErrBoundary)
		assert.Contains(t, fit.String(), "Sigma reaches the edge")
		assert.True(t, math.IsNaN(e[5].StdErr))
	})
	hunt(t, "spike", func(t *testing.T, r huntRand) {
		x := append(r.normals(50), 9)
		start := map[string]any{"mu": []float64{0, 8}, "sd": []float64{1, 1}}
		_, e := degenerateFit(t, huntMixture(2, 2), infer.Data{"x": x}, &infer.Options{Start: start}, infer.ErrBoundary, "sd[1]")
		assertEstimate(t, stat.Mean(x[:50], nil), stat.PopStdDev(x[:50], nil)/math.Sqrt(50), e[2])
	})
	for name, density := range map[string]huntDensity{
		"gamma":   dist.Gamma[*graph.Node, *graph.Node, *graph.Node],
		"beta":    dist.Beta[*graph.Node, *graph.Node, *graph.Node],
		"weibull": dist.Weibull[*graph.Node, *graph.Node, *graph.Node],
		"gumbel":  dist.Gumbel[*graph.Node, *graph.Node, *graph.Node],
	} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			_, err := infer.MLE(t.Context(), huntFamily(param.RealPositive(), param.RealPositive(), density), infer.Data{"x": slices.Repeat([]float64{r.Float64()}, 5)}, nil)
			assert.ErrorIs(t, err, infer.ErrBoundary)
		})
	}
}

func TestCollapsedWeight(t *testing.T) {
	// The second component has a known width, and its mean is kept far from the data.
	m := infer.Model{
		Params: huntParams("mu", param.Real(), "w", param.VectorSimplex(1), "far", param.RealBounded(4, 5)),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Mixture(graph.Stack(1, dist.Normal(d.Get("x"), p.Get("mu"), 1), dist.Normal(d.Get("x"), p.Get("far"), 1)), p.Get("w"))
		},
	}
	hunt(t, "normal", func(t *testing.T, r huntRand) {
		x := huntColumn(100, func(int) float64 { return 2*r.Float64() - 1 })
		_, e := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "w[0]", "w[1]", "far")
		assertEstimate(t, stat.Mean(x, nil), 0.1, e[0])
	})
}

func TestKinksAndWallsAreNotConverged(t *testing.T) {
	laplace := func(x, a, b *graph.Node) *graph.Node {
		return graph.Neg(graph.Add(graph.Log(b), graph.Div(graph.Abs(graph.Sub(x, a)), b)))
	}
	hunt(t, "laplace", func(t *testing.T, r huntRand) {
		fit, err := infer.MLE(t.Context(), huntFamily(param.Real(), param.RealPositive(), laplace), infer.Data{"x": huntAffine(r.normals(21), 0, r.unit())}, nil)
		requireNoIntervals(t, fit, err, infer.ErrNotConverged)
		assert.ErrorContains(t, err, "stuck in a")
	})
	hunt(t, "wall", func(t *testing.T, r huntRand) {
		m := infer.Model{Params: param.RealPositive(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return graph.Where(graph.LessEqual(d.Get("x"), p.Node()), graph.Neg(graph.Log(p.Node())), math.Inf(-1))
		}}
		_, err := infer.MLE(t.Context(), m, infer.Data{"x": []float64{r.unit()}}, nil)
		assert.ErrorIs(t, err, infer.ErrNotConverged)
		assert.ErrorContains(t, err, "just beyond, it is not finite")
	})
}
