package workload

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// Grouped is data for a model with latent variables: a response, a design matrix and the groups of the rows, counted from 0.
type Grouped struct {
	Y, Trials []float64
	X         [][]float64
	Groups    [][]float64 // by grouping and row
}

func (g Grouped) levels(k int) int { return int(slices.Max(g.Groups[k])) + 1 }

func effects(shape ...int) param.Param { return infer.Latent(param.Real(param.Shape(shape...))) }

func (g Grouped) coefficients() param.NamedParam {
	return param.Field("beta", param.Real(param.Shape(len(g.X[0]))))
}

// Slopes is a linear model with a correlated intercept and slope for each group.
func (g Grouped) Slopes() (infer.Model, infer.Data) {
	return infer.Model{
		Params: param.NamedTuple(g.coefficients(), param.Field("chol", param.MatrixSymPosDefCholesky(2)),
			param.Field("sigma", param.RealPositive()), param.Field("u", effects(g.levels(0), 2))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			x, u := d.Get("x"), p.Get("u")
			mean := graph.Add(graph.MatMul(x, p.Get("beta")), graph.Sum(graph.Mul(x, graph.Gather(u, 0, d.Get("group"))), 1))
			return graph.Add(graph.Sum(dist.Normal(d.Get("y"), mean, p.Get("sigma"))), graph.Sum(dist.MultiNormalChol(u, []float64{0, 0}, p.Get("chol"))))
		},
	}, infer.Data{"y": g.Y, "x": g.X, "group": g.Groups[0]}
}

// Binomial is a logistic regression with an intercept for each group.
func (g Grouped) Binomial() (infer.Model, infer.Data) {
	return infer.Model{
		Params: param.NamedTuple(g.coefficients(), param.Field("sd", param.RealPositive()), param.Field("u", effects(g.levels(0)))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			eta := graph.Add(graph.MatMul(d.Get("x"), p.Get("beta")), graph.Gather(p.Get("u"), 0, d.Get("group")))
			return graph.Add(graph.Sum(dist.BinomialLogit(d.Get("y"), d.Get("trials"), eta)), graph.Sum(dist.Normal(p.Get("u"), 0, p.Get("sd"))))
		},
	}, infer.Data{"y": g.Y, "trials": g.Trials, "x": g.X, "group": g.Groups[0]}
}

// Crossed is a linear model with an intercept for each group of two groupings.
func (g Grouped) Crossed() (infer.Model, infer.Data) {
	return infer.Model{
		Params: param.NamedTuple(g.coefficients(), param.Field("sdU", param.RealPositive()), param.Field("sdV", param.RealPositive()),
			param.Field("sigma", param.RealPositive()), param.Field("u", effects(g.levels(0))), param.Field("v", effects(g.levels(1)))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			u, v := p.Get("u"), p.Get("v")
			mean := graph.Add(graph.MatMul(d.Get("x"), p.Get("beta")), graph.Add(graph.Gather(u, 0, d.Get("first")), graph.Gather(v, 0, d.Get("second"))))
			prior := graph.Add(graph.Sum(dist.Normal(u, 0, p.Get("sdU"))), graph.Sum(dist.Normal(v, 0, p.Get("sdV"))))
			return graph.Add(graph.Sum(dist.Normal(d.Get("y"), mean, p.Get("sigma"))), prior)
		},
	}, infer.Data{"y": g.Y, "x": g.X, "first": g.Groups[0], "second": g.Groups[1]}
}

// Volatility is a series whose log-variance is a stationary AR(1) process.
func (g Grouped) Volatility() (infer.Model, infer.Data) {
	n := len(g.Y)
	return infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive()),
			param.Field("phi", param.RealBounded(-1, 1)), param.Field("h", effects(n))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			h, phi, sigma := p.Get("h"), p.Get("phi"), p.Get("sigma")
			first := dist.Normal(graph.Index(h, 0, 0), 0, graph.Div(sigma, graph.Sqrt(graph.Sub(1, graph.Square(phi)))))
			steps := dist.Normal(graph.Slice(h, 0, 1, n), graph.Mul(phi, graph.Slice(h, 0, 0, n-1)), sigma)
			returns := dist.Normal(d.Get("y"), 0, graph.Exp(graph.Div(graph.Add(p.Get("mu"), h), 2)))
			return graph.Add(first, graph.Add(graph.Sum(steps), graph.Sum(returns)))
		},
	}, infer.Data{"y": g.Y}
}

// DrawBinomial draws binary responses in groups of equal size, with an intercept and standard normal covariates.
func DrawBinomial(rng *rand.Rand, groups, each int, beta []float64, sd float64) Grouped {
	g := Grouped{Trials: slices.Repeat([]float64{1}, groups*each), Groups: make([][]float64, 1)}
	for group := range groups {
		u := sd * rng.NormFloat64()
		for range each {
			x, eta, y := []float64{1}, beta[0]+u, 0.0
			for j, b := range beta[1:] {
				x = append(x, rng.NormFloat64())
				eta += b * x[j+1]
			}
			if rng.Float64() < 1/(1+math.Exp(-eta)) {
				y = 1
			}
			g.Y, g.X, g.Groups[0] = append(g.Y, y), append(g.X, x), append(g.Groups[0], float64(group))
		}
	}
	return g
}

// LogisticGroups is DrawBinomial with 3 covariates and 10 rows for each group.
func LogisticGroups(groups int) Grouped {
	return DrawBinomial(rand.New(rand.NewPCG(1, 1)), groups, 10, []float64{-0.5, 1, -0.5, 0.25}, 1)
}

// Returns draws a series for Volatility, with about the parameters of daily stock returns.
func Returns(steps int) (g Grouped) {
	rng, h := rand.New(rand.NewPCG(1, 1)), 0.0
	for range steps {
		h = 0.96*h + 0.2*rng.NormFloat64()
		g.Y = append(g.Y, math.Exp((h-0.25)/2)*rng.NormFloat64())
	}
	return g
}

// FitLatent fits a model, with the standard errors of its parameters and latent variables, and returns the log-likelihood.
func FitLatent(model infer.Model, data infer.Data) (float64, error) {
	fit, err := infer.MLE(context.Background(), model, data, nil)
	if err == nil {
		_, err = fit.Estimates(0.95)
	}
	if err == nil {
		_, err = fit.LatentEstimates(0.95)
	}
	return fit.LogLik(), err
}
