// Garch fits a GARCH(1,1) model to the daily returns of the DAX, in which
// today's variance follows yesterday's variance and yesterday's shock.
//
// The data are log-returns in percent for 1991–1998, from R's EuStockMarkets,
// provided by Erste Bank AG.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"strings"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

//go:embed dax.csv
var dax string

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("mu", param.Real()),
		param.Field("omega", param.RealPositive()),
		param.Field("alpha", param.RealBounded01()),
		param.Field("beta", param.RealBounded01()),
	),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		returns, mu := d.Get("return"), p.Get("mu")
		first := graph.Mean(graph.Square(graph.Sub(returns, graph.Mean(returns))))
		// The state is the day's log-density and the next day's variance.
		start := []*graph.Node{graph.Scalar(mu.Graph(), 0), first}
		return graph.Scan(start, []*graph.Node{returns}, func(state, x []*graph.Node) []*graph.Node {
			variance, shock := state[1], graph.Square(graph.Sub(x[0], mu))
			next := graph.Add(p.Get("omega"), graph.Add(graph.Mul(p.Get("alpha"), shock), graph.Mul(p.Get("beta"), variance)))
			return []*graph.Node{dist.Normal(x[0], mu, graph.Sqrt(variance)), next}
		})[0]
	},
}

// persistence is the part of a shock to the variance that is left a day later.
func persistence(p param.Nodes) *graph.Node { return graph.Add(p.Get("alpha"), p.Get("beta")) }

func fitReturns(ctx context.Context) (*infer.Fit, error) {
	table, err := dataset.Read(strings.NewReader(dax), nil)
	if err != nil {
		return nil, err
	}
	data, _, err := table.Data(dataset.Selection{"return": dataset.Vector("DAX")})
	if err != nil {
		return nil, err
	}
	return infer.MLE(ctx, model, data, nil)
}

func main() {
	fit, err := fitReturns(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)

	e, err := fit.Delta(persistence, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\nPersistence: %.4f (SE %.4f)\n", e[0].Value, e[0].StdErr)
}
