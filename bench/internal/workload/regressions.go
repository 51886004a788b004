package workload

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// These regressions spend their time in special functions.
var (
	// NegativeBinomial has a log link and one size.
	NegativeBinomial = regression("negbin", "negative binomial", true,
		func(y, eta, size *graph.Node) *graph.Node { return dist.NegativeBinomial(y, graph.Exp(eta), size) },
		func(eta float64, random *rand.Rand) float64 {
			const size = 2
			mean := distuv.Gamma{Alpha: size, Beta: size / math.Exp(eta), Src: random}.Rand()
			return distuv.Poisson{Lambda: mean, Src: random}.Rand()
		})

	// Beta has a logit link for its mean, and one precision.
	Beta = regression("beta", "beta", true,
		func(y, eta, precision *graph.Node) *graph.Node {
			return dist.Beta(y, graph.Mul(precision, functions.Expit(eta)), graph.Mul(precision, functions.Expit(graph.Neg(eta))))
		},
		func(eta float64, random *rand.Rand) float64 {
			const precision = 20
			return distuv.Beta{Alpha: precision / (1 + math.Exp(-eta)), Beta: precision / (1 + math.Exp(eta)), Src: random}.Rand()
		})

	// Probit is a probit regression.
	Probit = regression("probit", "probit", false,
		func(y, eta, _ *graph.Node) *graph.Node {
			return graph.LogNormalCDF(graph.Mul(graph.Sub(graph.Mul(2, y), 1), eta))
		},
		func(eta float64, random *rand.Rand) float64 {
			if random.NormFloat64() < eta {
				return 1
			}
			return 0
		})
)

// regression returns the family with an intercept, normal covariates and perhaps one more parameter, which is positive.
func regression(name, title string, dispersed bool, density func(y, eta, dispersion *graph.Node) *graph.Node, draw func(eta float64, random *rand.Rand) float64) Family {
	return Family{
		Name: name, Title: title, Response: true,
		Model: func(dim int) infer.Model {
			fields := []param.NamedParam{param.Field("beta", param.Real(param.Shape(dim)))}
			if dispersed {
				fields = append(fields, param.Field("dispersion", param.RealPositive()))
			}
			return infer.Model{Params: param.NamedTuple(fields...), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				var dispersion *graph.Node
				if dispersed {
					dispersion = p.Get("dispersion")
				}
				return density(d.Get("y"), graph.MatMul(d.Get("x"), p.Get("beta")), dispersion)
			}}
		},
		Rows: func(dim int, random *rand.Rand) func([]float64) {
			return func(row []float64) {
				eta := 0.5
				for j := 1; j < dim; j++ {
					row[j] = random.NormFloat64() / math.Sqrt(float64(dim))
					eta += row[j] * float64(j%5-2) / 2
				}
				row[0], row[dim] = 1, draw(eta, random)
			}
		},
	}
}
