package main

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/bench/internal/workload"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// study is a model, a way to sample from it, and the true values.
type study struct {
	name    string
	sample  func(src rand.Source, rows int) (infer.Model, infer.Data)
	targets []target
	nodes   int // as Options.Quadrature
}

// target is a quantity to estimate. It is an entry of a parameter, named as
// infer names it, or else positive.
type target struct {
	name  string
	truth float64
	of    func(param.Nodes) *graph.Node
}

func entry(name, field string, truth float64, index ...int) target {
	return target{name, truth, func(p param.Nodes) *graph.Node {
		n := p.Get(field)
		for _, i := range index {
			n = graph.Index(n, 0, i)
		}
		return n
	}}
}

func gumbel() study {
	const mu, beta = 5, 2
	model := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("beta", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Gumbel(d.Get("x"), p.Get("mu"), p.Get("beta"))
		},
	}
	return study{
		name: "Gumbel",
		sample: func(src rand.Source, rows int) (infer.Model, infer.Data) {
			x := make([]float64, rows)
			for i := range x {
				x[i] = distuv.GumbelRight{Mu: mu, Beta: beta, Src: src}.Rand()
			}
			return model, infer.Data{"x": x}
		},
		targets: []target{entry("mu", "mu", mu), entry("beta", "beta", beta)},
	}
}

func student() study {
	const df = 7
	mu, sigma := []float64{0, 1, 2}, mat.NewSymDense(3, []float64{2, 1, 1, 1, 2, 1.5, 1, 1.5, 2})
	var targets []target
	for i, v := range mu {
		targets = append(targets, entry(fmt.Sprintf("mu[%d]", i), "mu", v, i))
	}
	for i := range mu {
		for j := i; j < len(mu); j++ {
			targets = append(targets, entry(fmt.Sprintf("Sigma[%d,%d]", i, j), "Sigma", sigma.At(i, j), i, j))
		}
	}
	model := infer.Model{
		Params: param.NamedTuple(
			param.Field("mu", param.Real(param.Shape(3))),
			param.Field("Sigma", param.MatrixSymPosDef(3)),
			param.Field("df", param.RealPositive()),
		),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.MultiStudentsT(d.Get("x"), p.Get("mu"), p.Get("Sigma"), p.Get("df"))
		},
	}
	return study{
		name: "Student",
		sample: func(src rand.Source, rows int) (infer.Model, infer.Data) {
			law, _ := distmv.NewStudentsT(mu, sigma, df, src) // sigma is positive definite
			x := mat.NewDense(rows, len(mu), nil)
			for i := range rows {
				law.Rand(x.RawRowView(i))
			}
			return model, infer.Data{"x": x}
		},
		targets: append(targets, entry("df", "df", df),
			target{"det Sigma", mat.Det(sigma), func(p param.Nodes) *graph.Node { return graph.Det(p.Get("Sigma")) }}),
	}
}

// mixed is a logistic regression with a random intercept, in groups so small that Laplace's approximation is poor.
func mixed(nodes int) study {
	const each, sd = 5, 1.5
	beta, name := []float64{-0.5, 1}, "Logistic mixed model, Laplace"
	if nodes > 1 {
		name = fmt.Sprintf("Logistic mixed model, %d nodes", nodes)
	}
	return study{
		name: name, nodes: nodes,
		sample: func(src rand.Source, rows int) (infer.Model, infer.Data) {
			return workload.DrawBinomial(rand.New(src), max(1, rows/each), each, beta, sd).Binomial()
		},
		targets: []target{entry("beta[0]", "beta", beta[0], 0), entry("beta[1]", "beta", beta[1], 1), entry("sd", "sd", sd)},
	}
}
