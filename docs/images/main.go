// Images draws the documentation's pictures again: go generate ./docs/images.
// The charts are of a Student distribution fitted to a year of stock returns.
package main

//go:generate go run .
//go:generate go run ../../examples/gumbel -plot return-levels.png
//go:generate go run ../../examples/sleep -plot slopes.png
//go:generate go run ../../examples/volatility -plot volatility.png

import (
	"context"
	"errors"
	"log"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/chart"
	"github.com/paramcook/paramcook/internal/display/picture"
	"github.com/paramcook/paramcook/param"
)

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("mu", param.Real(param.Shape(2))),
		param.Field("Sigma", param.MatrixSymPosDef(2)),
		param.Field("df", param.RealPositive()),
	),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.MultiStudentsT(d.Get("x"), p.Get("mu"), p.Get("Sigma"), p.Get("df"))
	},
}

func main() {
	table := must(dataset.Open("../../examples/network/eustock.csv", nil))
	data, _, err := table.Data(dataset.Selection{"x": dataset.Matrix("DAX", "FTSE")})
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	var steps []infer.Progress
	fit := must(infer.MLE(ctx, model, data, &infer.Options{Progress: func(p infer.Progress) { steps = append(steps, p) }}))
	curve := must(fit.ProfileCurve(ctx, func(p param.Nodes) *graph.Node { return p.Get("df") }, 0.95))
	curve.Estimate.Name = "Degrees of freedom"
	estimates := slices.DeleteFunc(must(fit.Estimates(0.95)), func(e infer.Estimate) bool { return e.Name == "Sigma[1,0]" || e.Name == "df" })

	err = errors.Join(
		picture.Save(must(chart.Profile(curve)), 6*vg.Inch, 3.5*vg.Inch, "profile.png"),
		picture.Save(must(chart.Estimates(estimates)), 6*vg.Inch, 2.25*vg.Inch, "estimates.png"),
		picture.Save(must(chart.Trace(steps)), 6*vg.Inch, 3.5*vg.Inch, "trace.png"),
	)
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
