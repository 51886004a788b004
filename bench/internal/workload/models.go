package workload

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// Gumbel has a location and a scale.
var Gumbel = Family{
	Name: "gumbel", Title: "Gumbel", Point: []float64{4.5, 1.5},
	Model: func(int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("beta", param.RealPositive())),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				z := graph.Div(graph.Sub(p.Get("mu"), d.Get("x")), p.Get("beta"))
				return graph.Sub(graph.Sub(z, graph.Exp(z)), graph.Log(p.Get("beta")))
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		return func(row []float64) { row[0] = 5 - 2*math.Log(random.ExpFloat64()) }
	},
}

// Student is the multivariate Student distribution.
var Student = Family{
	Name: "student", Title: "Student",
	Model: func(dim int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(
				param.Field("mu", param.Real(param.Shape(dim))),
				param.Field("Sigma", param.MatrixSymPosDef(dim)),
				param.Field("df", param.RealPositive()),
			),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				df, l := p.Get("df"), graph.Cholesky(p.Get("Sigma"))
				z := graph.MatMul(graph.Sub(d.Get("x"), p.Get("mu")), graph.Transpose(graph.MatInverse(l)))
				power := graph.Div(graph.Add(df, dim), 2)
				constant := graph.Sub(
					graph.Sub(graph.Lgamma(power), graph.Lgamma(graph.Div(df, 2))),
					graph.Add(graph.Mul(float64(dim)/2, graph.Log(graph.Mul(df, math.Pi))), graph.LogDet(l)))
				return graph.Sub(constant, graph.Mul(power, graph.Log1p(graph.Div(graph.Sum(graph.Square(z), -1), df))))
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		return func(row []float64) {
			const df = 7
			chi, common := 0.0, random.NormFloat64()
			for range df {
				chi += math.Pow(random.NormFloat64(), 2)
			}
			for j := range row {
				row[j] = float64(j%3) + (common+random.NormFloat64())/math.Sqrt(chi/df)
			}
		}
	},
}

// Logistic is a logistic regression.
var Logistic = Family{
	Name: "logistic", Title: "logistic", Response: true,
	Model: func(dim int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(param.Field("beta", param.Real(param.Shape(dim)))),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				eta := graph.MatMul(d.Get("x"), p.Get("beta"))
				return graph.Sub(graph.Mul(d.Get("y"), eta), graph.Log1pExp(eta))
			},
		}
	},
	Rows: func(dim int, random *rand.Rand) func([]float64) {
		return func(row []float64) {
			eta := 0.0
			for j := range dim {
				row[j] = random.NormFloat64() / math.Sqrt(float64(dim))
				eta += row[j] * float64(j%5-2)
			}
			if row[dim] = 0; random.Float64()*(1+math.Exp(-eta)) < 1 {
				row[dim] = 1
			}
		}
	},
}

const components = 3

// Mixture is a mixture of three multivariate normal distributions.
var Mixture = Family{
	Name: "mixture", Title: "mixture",
	Model: func(dim int) infer.Model {
		return infer.Model{
			Params: param.NamedTuple(
				param.Field("weights", param.VectorSimplex(components-1)),
				param.Field("mu", param.Real(param.Shape(components, dim))),
				param.Field("Sigma", param.MatrixSymPosDef(dim, param.Shape(components))),
			),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				l := graph.Cholesky(p.Get("Sigma"))
				centred := graph.Sub(graph.Reshape(d.Get("x"), -1, 1, dim), p.Get("mu"))
				z := graph.SolveLower(l, graph.Reshape(centred, -1, components, dim, 1))
				constant := graph.Sub(graph.Sub(graph.Log(p.Get("weights")), graph.LogDet(l)), float64(dim)/2*math.Log(2*math.Pi))
				return graph.LogSumExp(graph.Sub(constant, graph.Div(graph.Sum(graph.Square(z), -2, -1), 2)), -1)
			},
		}
	},
	Rows: func(_ int, random *rand.Rand) func([]float64) {
		return func(row []float64) {
			c := random.IntN(components)
			for j := range row {
				row[j] = 2*math.Sin(float64(c*(j+1))) + 0.6*random.NormFloat64()
			}
		}
	},
}
