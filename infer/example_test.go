package infer_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/dist"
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

// These counts vary less than Poisson counts do, so the size has no finite
// estimate. The mean still has one.
func ExampleMLE_boundary() {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("mean", param.RealPositive()), param.Field("size", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.NegativeBinomial(d.Get("count"), p.Get("mean"), p.Get("size"))
		},
	}
	fit, err := infer.MLE(context.Background(), model, infer.Data{"count": []int{2, 2, 3, 3}}, nil)
	if !errors.Is(err, infer.ErrBoundary) {
		log.Fatal(err)
	}
	fmt.Println(err)

	e, err := fit.Estimates(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.3f (SE %.3f); SE of the size: %v\n", e[0].Value, e[0].StdErr, e[1].StdErr)
	// Output:
	// infer: an estimate is at a boundary: size tends to +Inf
	// mean 2.500 (SE 0.791); SE of the size: NaN
}

// No patient without the treatment has recovered, so a program learns that the intercept and the effect run off together.
func ExampleFailure() {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("intercept", param.Real()), param.Field("effect", param.Real())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.BernoulliLogit(d.Get("recovered"), graph.Add(p.Get("intercept"), graph.Mul(p.Get("effect"), d.Get("treated"))))
		},
	}
	data := infer.Data{"treated": []int{0, 0, 0, 1, 1, 1}, "recovered": []int{0, 0, 0, 0, 1, 1}}
	_, err := infer.MLE(context.Background(), model, data, nil)

	var failure *infer.Failure
	if errors.As(err, &failure) && failure.Verdict == infer.ErrBoundary {
		for _, p := range failure.Parameters {
			fmt.Println(p.Name, p.Direction, p.Limit)
		}
	}
	// Output:
	// intercept -1 -Inf
	// effect 1 +Inf
}
