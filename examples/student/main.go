// Student fits a multivariate Student distribution to the daily returns of four
// stock indices (DAX, SMI, CAC and FTSE), whose tails are too heavy for a normal.
//
// The data are log-returns in percent for 1991–1998, from R's EuStockMarkets,
// provided by Erste Bank AG.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"math"

	"github.com/paramcook/paramcook/examples/internal/sample"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

//go:embed eustock.csv
var eustock string

const dim = 4

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("mu", param.Real(param.Shape(dim))),
		param.Field("Sigma", param.MatrixSymPosDef(dim)),
		param.Field("df", param.RealPositive()),
	),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		sigma, df := p.Get("Sigma"), p.Get("df")
		whiten := graph.Transpose(graph.MatInverse(graph.Cholesky(sigma)))
		z := graph.MatMul(graph.Sub(d.Get("returns"), p.Get("mu")), whiten)
		distance := graph.Sum(graph.Square(z), -1)

		power := graph.Div(graph.Add(df, dim), 2)
		gammas := graph.Sub(graph.Lgamma(power), graph.Lgamma(graph.Div(df, 2)))
		volume := graph.Add(graph.Mul(dim, graph.Log(graph.Mul(math.Pi, df))), graph.LogDet(sigma))
		constant := graph.Sub(gammas, graph.Div(volume, 2))
		return graph.Sub(constant, graph.Mul(power, graph.Log1p(graph.Div(distance, df))))
	},
}

func fitReturns(ctx context.Context, opts *infer.Options) (*infer.Fit, error) {
	returns, err := sample.Read(eustock)
	if err != nil {
		return nil, err
	}
	return infer.MLE(ctx, model, infer.Data{"returns": returns}, opts)
}

func main() {
	fit, err := fitReturns(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)
}
