// Hmm fits a hidden Markov model to the daily returns of the FTSE: the market
// switches unseen between a calm state and a turbulent one.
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

//go:embed ftse.csv
var ftse string

const states = 2

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("mu", param.Real(param.Shape(states))),
		param.Field("sigma", param.VectorOrderedPositive(states)),            // the calm state is the first
		param.Field("P", param.VectorSimplex(states-1, param.Shape(states))), // from row to column
	),
	// This is the forward algorithm, with the states equally likely on the first day.
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		logDensities := dist.Normal(graph.Reshape(d.Get("return"), -1, 1), p.Get("mu"), p.Get("sigma"))
		g := logDensities.Graph()
		// The state is the day's log-likelihood and the probabilities for the next day.
		start := []*graph.Node{graph.Scalar(g, 0), graph.BroadcastTo(graph.Scalar(g, 1.0/states), states)}
		return graph.Scan(start, []*graph.Node{logDensities}, func(state, x []*graph.Node) []*graph.Node {
			joint := graph.Add(graph.Log(state[1]), x[0])
			logLik := graph.LogSumExp(joint)
			return []*graph.Node{logLik, graph.MatMul(graph.Exp(graph.Sub(joint, logLik)), p.Get("P"))}
		})[0]
	},
}

// stays is the expected number of days for which each state lasts.
func stays(p param.Nodes) *graph.Node { return graph.Div(1, graph.Sub(1, graph.Diagonal(p.Get("P")))) }

func fitRegimes(ctx context.Context) (*infer.Fit, error) {
	table, err := dataset.Read(strings.NewReader(ftse), nil)
	if err != nil {
		return nil, err
	}
	data, _, err := table.Data(dataset.Selection{"return": dataset.Vector("FTSE")})
	if err != nil {
		return nil, err
	}
	return infer.MLE(ctx, model, data, &infer.Options{Starts: 4})
}

func main() {
	fit, err := fitRegimes(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)

	days, err := fit.Delta(stays, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\nCalm lasts %.0f days on average (SE %.0f), and turbulence %.0f (SE %.0f).\n",
		days[0].Value, days[0].StdErr, days[1].Value, days[1].StdErr)
}
