package chart_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gonum.org/v1/plot/vg"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/chart"
	"github.com/paramcook/paramcook/param"
)

// fitLevels fits a Gumbel distribution to ten yearly maxima.
func fitLevels(opts *infer.Options) *infer.Fit {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("beta", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Gumbel(d.Get("level"), p.Get("mu"), p.Get("beta"))
		},
	}
	levels := []float64{4.03, 3.83, 3.65, 3.88, 4.01, 4.08, 4.18, 3.80, 4.36, 3.96}
	fit, err := infer.MLE(context.Background(), model, infer.Data{"level": levels}, opts)
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleProfile() {
	fit := fitLevels(nil)
	curve, err := fit.ProfileCurve(context.Background(), func(p param.Nodes) *graph.Node { return p.Get("beta") }, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	p, err := chart.Profile(curve)
	if err != nil {
		log.Fatal(err)
	}
	p.X.Label.Text = "Scale (m)"

	dir, err := os.MkdirTemp("", "chart")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if err := p.Save(6*vg.Inch, 4*vg.Inch, filepath.Join(dir, "profile.pdf")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Title.Text)
	// Output: Estimate and interval: 0.174 [0.114, 0.297]
}

func ExampleEstimates() {
	estimates, err := fitLevels(nil).Estimates(0.95)
	if err != nil {
		log.Fatal(err)
	}
	p, err := chart.Estimates(estimates)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.X.Label.Text)
	// Output: Estimate and interval
}

func ExampleTrace() {
	var steps []infer.Progress
	fitLevels(&infer.Options{Progress: func(p infer.Progress) { steps = append(steps, p) }})
	p, err := chart.Trace(steps)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Title.Text)
	// Output: Best log-likelihood: 2.1050965
}
