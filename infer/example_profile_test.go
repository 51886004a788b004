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

// No successes in 10 trials put the estimate on its boundary, where it has no
// standard error. The profile interval is one-sided.
func ExampleFit_Profile() {
	ctx := context.Background()
	model := infer.Model{
		Params: param.RealBounded01(),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Binomial(d.Get("successes"), 10, p.Node())
		},
	}
	fit, err := infer.MLE(ctx, model, infer.Data{"successes": []int{0}}, nil)
	if err != nil && !errors.Is(err, infer.ErrBoundary) {
		log.Fatal(err)
	}
	p, err := fit.Profile(ctx, param.Nodes.Node, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("[%g, %.6f]\n", p.Lower, p.Upper)
	// Output: [0, 0.174753]
}

// twoRates fits a Poisson rate to the counts of each of two groups.
func twoRates(opts *infer.Options) *infer.Fit {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("rate", param.RealPositive()), param.Field("ratio", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Poisson(d.Get("count"), graph.Mul(p.Get("rate"), graph.Pow(p.Get("ratio"), d.Get("treated"))))
		},
	}
	data := infer.Data{"count": []int{2, 1, 3, 7, 4, 7}, "treated": []int{0, 0, 0, 1, 1, 1}}
	fit, err := infer.MLE(context.Background(), model, data, opts)
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleFit_ProfileCurve() {
	curve, err := twoRates(nil).ProfileCurve(context.Background(), func(p param.Nodes) *graph.Node { return p.Get("ratio") }, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	// Plot curve.LogLiks against curve.Values, with a level line at curve.Cutoff.
	e := curve.Estimate
	fmt.Printf("%.2f, with a log-likelihood above %.2f from %.2f to %.2f\n", e.Value, curve.Cutoff, e.Lower, e.Upper)
	// Output: 3.00, with a log-likelihood above -12.22 from 1.26 to 8.27
}

func ExampleFit_WaldTest() {
	test, err := twoRates(nil).WaldTest(func(p param.Nodes) *graph.Node { return graph.Log(p.Get("ratio")) })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(test)
	// Output: χ² = 5.431, df = 1, p = 0.0198
}

func ExampleFit_LikelihoodRatioTest() {
	full, equal := twoRates(nil), twoRates(&infer.Options{Fixed: map[string]any{"ratio": 1}})
	test, err := full.LikelihoodRatioTest(equal)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(test)
	// Output: χ² = 6.279, df = 1, p = 0.0122
}
