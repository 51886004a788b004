package infer_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

var huntSeeds = flag.Int("seeds", 3, "the number of random data sets for each simulated model")

// hunt runs a test on seeded random data.
func hunt(t *testing.T, name string, test func(t *testing.T, r huntRand)) {
	huntOver(t, *huntSeeds, name, test)
}

// huntOver is hunt for a number of seeds.
func huntOver(t *testing.T, seeds int, name string, test func(t *testing.T, r huntRand)) {
	for seed := range seeds {
		t.Run(fmt.Sprintf("%s/%d", name, seed), func(t *testing.T) { test(t, huntRand{rand.New(rand.NewPCG(uint64(seed), 7))}) })
	}
}

type huntRand struct{ *rand.Rand }

// unit returns a number between 1e-8 and 1e8, often one of those two.
func (r huntRand) unit() float64 { return math.Pow(10, min(8, max(-8, 22*r.Float64()-11))) }

func (r huntRand) sign() float64 { return float64(2*r.IntN(2) - 1) }

func (r huntRand) normals(n int) []float64 {
	return huntColumn(n, func(int) float64 { return r.NormFloat64() })
}

func (r huntRand) bernoulli(logit float64) float64 {
	if r.Float64()*(1+math.Exp(-logit)) < 1 {
		return 1
	}
	return 0
}

func huntColumn(n int, f func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = f(i)
	}
	return x
}

func huntAffine(x []float64, shift, unit float64) []float64 {
	return huntColumn(len(x), func(i int) float64 { return shift + unit*x[i] })
}

func huntMatrix(columns ...[]float64) *mat.Dense {
	x := mat.NewDense(len(columns[0]), len(columns), nil)
	for j, c := range columns {
		x.SetCol(j, c)
	}
	return x
}

// huntParams makes a NamedTuple from names and Params in turn.
func huntParams(parts ...any) param.Param {
	var fields []param.NamedParam
	for i := 0; i < len(parts); i += 2 {
		fields = append(fields, param.Field(parts[i].(string), parts[i+1].(param.Param)))
	}
	return param.NamedTuple(fields...)
}

type huntDensity = func(x, a, b *graph.Node) *graph.Node

// huntFamily is a density of column x with parameters a and b.
func huntFamily(a, b param.Param, density huntDensity) infer.Model {
	return infer.Model{Params: huntParams("a", a, "b", b), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return density(d.Get("x"), p.Get("a"), p.Get("b"))
	}}
}

func huntLinear(k int) infer.Model {
	return infer.Model{Params: huntParams("beta", param.Real(param.Shape(k)), "sigma", param.RealPositive()), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Normal(d.Get("y"), graph.MatMul(d.Get("x"), p.Get("beta")), p.Get("sigma"))
	}}
}

func huntLogistic(k int) infer.Model {
	return infer.Model{Params: huntParams("beta", param.Real(param.Shape(k))), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.BernoulliLogit(d.Get("y"), graph.MatMul(d.Get("x"), p.Get("beta")))
	}}
}

// huntPlainLogistic is written as users do, with terms that cancel in the tails.
func huntPlainLogistic(k int) infer.Model {
	return infer.Model{Params: huntLogistic(k).Params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		eta := graph.MatMul(d.Get("x"), p.Get("beta"))
		return graph.Sub(graph.Mul(d.Get("y"), eta), graph.Log1pExp(eta))
	}}
}

func huntPoisson(k int) infer.Model {
	return infer.Model{Params: huntLogistic(k).Params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.PoissonLog(d.Get("y"), graph.MatMul(d.Get("x"), p.Get("beta")))
	}}
}

func huntMultiNormal(k int) infer.Model {
	return infer.Model{Params: huntParams("mu", param.Real(param.Shape(k)), "Sigma", param.MatrixSymPosDef(k)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.MultiNormal(d.Get("x"), p.Get("mu"), p.Get("Sigma"))
	}}
}

func huntCorrelated(k int) infer.Model {
	return infer.Model{
		Params: huntParams("mu", param.Real(param.Shape(k)), "sd", param.RealPositive(param.Shape(k)), "R", param.MatrixCorrelation(k)),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			sd := p.Get("sd")
			return dist.MultiNormal(d.Get("x"), p.Get("mu"), graph.Mul(p.Get("R"), graph.Mul(graph.Reshape(sd, k, 1), sd)))
		},
	}
}

var huntStudent = infer.Model{
	Params: huntParams("mu", param.Real(), "sigma", param.RealPositive(), "df", param.RealPositive()),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.StudentsT(d.Get("x"), p.Get("mu"), p.Get("sigma"), p.Get("df"))
	},
}

// huntPlainStudent has log-gammas that cancel, so rounding hides the slope long before the tail ends.
var huntPlainStudent = infer.Model{Params: huntStudent.Params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
	df, z := p.Get("df"), graph.Div(graph.Sub(d.Get("x"), p.Get("mu")), p.Get("sigma"))
	half := graph.Div(graph.Add(df, 1), 2)
	constant := graph.Sub(graph.Sub(graph.Lgamma(half), graph.Lgamma(graph.Div(df, 2))), graph.Log(graph.Mul(p.Get("sigma"), graph.Sqrt(df))))
	return graph.Sub(constant, graph.Mul(half, graph.Log(graph.Add(1, graph.Div(graph.Square(z), df)))))
}}

// huntMixture has k normal components, with the given number of standard deviations: 1 or k.
func huntMixture(k, sds int) infer.Model {
	return infer.Model{
		Params: huntParams("w", param.VectorSimplex(k-1), "mu", param.Real(param.Shape(k)), "sd", param.RealPositive(param.Shape(sds))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			x := d.Get("x")
			return dist.Mixture(dist.Normal(graph.Reshape(x, x.Shape()[0], 1), p.Get("mu"), p.Get("sd")), p.Get("w"))
		},
	}
}

// huntMeta is a meta-analysis: x has variance v + tau², for a known v.
func huntMeta(tau param.Param, square bool) infer.Model {
	return infer.Model{Params: huntParams("mu", param.Real(), "tau", tau), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		extra := p.Get("tau")
		if square {
			extra = graph.Square(extra)
		}
		return dist.Normal(d.Get("x"), p.Get("mu"), graph.Sqrt(graph.Add(d.Get("v"), extra)))
	}}
}
