// Student fits a multivariate Student distribution to the daily returns of four
// stock indices (DAX, SMI, CAC and FTSE), whose tails are too heavy for a normal.
//
// The data are log-returns in percent for 1991–1998, from R's EuStockMarkets,
// provided by Erste Bank AG. To fit a file of your own, by default all its numeric columns:
//
//	go run ./examples/student -csv returns.csv -columns DAX,FTSE
package main

import (
	"context"
	_ "embed"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/examples/internal/cli"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

//go:embed eustock.csv
var eustock string

func model(dim int) infer.Model {
	return infer.Model{
		Params: param.NamedTuple(
			param.Field("mu", param.Real(param.Shape(dim))),
			param.Field("Sigma", param.MatrixSymPosDef(dim)),
			param.Field("df", param.RealPositive()),
		),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.MultiStudentsT(d.Get("x"), p.Get("mu"), p.Get("Sigma"), p.Get("df"))
		},
	}
}

func main() { cli.Main(run) }

func run(ctx context.Context, in *cli.Input) error {
	x, err := in.Read(eustock)
	if err != nil {
		return err
	}
	_, err = cli.Fit(ctx, model(len(in.Columns)), infer.Data{"x": x})
	return err
}
