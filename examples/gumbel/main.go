// Gumbel estimates the sea level that Port Pirie, South Australia, can expect to
// be passed once in a hundred years.
//
// The data are the highest level of each year from 1923 to 1987, in metres,
// from R's evd package and Coles (2001).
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

//go:embed portpirie.csv
var portPirie string

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("mu", param.Real()),
		param.Field("beta", param.RealPositive()),
	),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		z := graph.Div(graph.Sub(p.Get("mu"), d.Get("level")), p.Get("beta"))
		return graph.Sub(graph.Sub(z, graph.Exp(z)), graph.Log(p.Get("beta")))
	},
}

// level100 is the 0.99 quantile of the yearly maximum.
func level100(p param.Nodes) *graph.Node {
	return graph.Sub(p.Get("mu"), graph.Mul(p.Get("beta"), math.Log(-math.Log(0.99))))
}

func fitLevels(ctx context.Context) (*infer.Fit, error) {
	table, err := sample.Read(portPirie)
	if err != nil {
		return nil, err
	}
	return infer.MLE(ctx, model, infer.Data{"level": table.ColView(1)}, nil)
}

func main() {
	fit, err := fitLevels(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)

	level, err := fit.Delta(level100, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	e := level[0]
	fmt.Printf("\n100-year sea level: %.3f m (SE %.3f), 95%% interval [%.3f, %.3f]\n", e.Value, e.StdErr, e.Lower, e.Upper)
}
