package infer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func ExampleMLE() {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("rate", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node { // exponential waiting times
			return graph.Sub(graph.Log(p.Get("rate")), graph.Mul(p.Get("rate"), d.Get("wait")))
		},
	}
	waits := []float64{0.4, 2.9, 1.1, 0.2, 5.3, 1.8, 0.7, 3.1, 2.5}
	fit, err := infer.MLE(context.Background(), model, infer.Data{"wait": waits}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rate %.3f\n", fit.Params().Field("rate").Float())

	mean, err := fit.Delta(func(p param.Nodes) *graph.Node { return graph.Div(1, p.Get("rate")) }, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean wait %.3f (SE %.3f)\n", mean[0].Value, mean[0].StdErr)
	// Output:
	// rate 0.500
	// mean wait 2.000 (SE 0.667)
}
