// Faithful fits a mixture of two bivariate normals to the eruptions of the Old
// Faithful geyser: how long each lasted, and the wait for the next.
//
// The data are in minutes, from R's faithful; see Azzalini and Bowman (1990)
// and Härdle (1991).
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

//go:embed faithful.csv
var faithful string

const components = 2

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("weights", param.VectorSimplex(components-1)),
		param.Field("mu", param.Real(param.Shape(components, 2))),
		param.Field("Sigma", param.MatrixSymPosDef(2, param.Shape(components))),
	),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		x := graph.Reshape(d.Get("x"), -1, 1, 2) // each row meets every component
		return dist.Mixture(dist.MultiNormal(x, p.Get("mu"), p.Get("Sigma")), p.Get("weights"))
	},
}

func fitEruptions(ctx context.Context) (*infer.Fit, error) {
	table, err := dataset.Read(strings.NewReader(faithful), nil)
	if err != nil {
		return nil, err
	}
	data, _, err := table.Data(dataset.Selection{"x": dataset.Matrix("eruptions", "waiting")})
	if err != nil {
		return nil, err
	}
	// A mixture has several maxima, so search from several starts.
	fit, err := infer.MLE(ctx, model, data, &infer.Options{Starts: 10})
	if err != nil {
		return nil, err
	}
	if mu := fit.Params().Field("mu").Matrix(); mu.At(0, 0) < mu.At(1, 0) {
		return fit, nil
	}
	// The order of the components is arbitrary. Put the short eruptions first.
	w, mu, sigma := fit.Params().At(0).Floats(), fit.Params().At(1).Floats(), fit.Params().At(2).Floats()
	return infer.MLE(ctx, model, data, &infer.Options{Start: map[string]any{
		"weights": []float64{w[1], w[0]},
		"mu":      [][]float64{mu[2:], mu[:2]},
		"Sigma":   [][][]float64{{sigma[4:6], sigma[6:]}, {sigma[:2], sigma[2:4]}},
	}})
}

func main() {
	fit, err := fitEruptions(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)
}
