package infer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// visits is a Poisson model for counts.
var visits = infer.Model{
	Params: param.NamedTuple(param.Field("rate", param.RealPositive())),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node { return dist.Poisson(d.Get("visits"), p.Get("rate")) },
}

// clinics has counts that vary more than a Poisson model allows, and most between clinics.
var clinics = infer.Data{
	"visits": []int{0, 1, 0, 2, 7, 9, 4, 8, 1, 3, 2, 11},
	"clinic": []int{1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4},
}

func printRate(fit *infer.Fit, err error) {
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := fit.Estimates(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f ± %.3f\n", estimates[0].Value, estimates[0].StdErr)
}

func ExampleFit_Sandwich() {
	fit, err := infer.MLE(context.Background(), visits, clinics, nil)
	printRate(fit, err)
	printRate(fit.Sandwich())
	// Output:
	// 4.000 ± 0.577
	// 4.000 ± 1.047
}

func ExampleFit_ClusterSandwich() {
	fit, err := infer.MLE(context.Background(), visits, clinics, nil)
	if err != nil {
		log.Fatal(err)
	}
	printRate(fit.ClusterSandwich("clinic"))
	// Output: 4.000 ± 1.920
}

func ExampleFit_OuterProduct() {
	fit, err := infer.MLE(context.Background(), visits, clinics, nil)
	if err != nil {
		log.Fatal(err)
	}
	printRate(fit.OuterProduct())
	// Output: 4.000 ± 0.318
}

func ExampleOptions_weights() {
	data := infer.Data{"visits": []int{0, 1, 2, 3}, "people": []int{40, 30, 20, 10}}
	// The table counts 100 people.
	printRate(infer.MLE(context.Background(), visits, data, &infer.Options{FrequencyWeights: "people"}))
	// Four people were asked, who stand for 100.
	printRate(infer.MLE(context.Background(), visits, data, &infer.Options{SamplingWeights: "people"}))
	// Output:
	// 1.000 ± 0.100
	// 1.000 ± 0.490
}

func ExampleFit_Bootstrap() {
	ctx := context.Background()
	fit, err := infer.MLE(ctx, visits, clinics, nil)
	if err != nil {
		log.Fatal(err)
	}
	bootstrap, err := fit.Bootstrap(ctx, &infer.BootstrapOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	none, err := bootstrap.Of(func(p param.Nodes) *graph.Node { return graph.Exp(graph.Neg(p.Get("rate"))) }, 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("chance of no visit: %.3f (%.3f to %.3f)\n", none[0].Value, none[0].Lower, none[0].Upper)
	fmt.Println("failed refits:", len(bootstrap.Failures()))
	// Output:
	// chance of no visit: 0.018 (0.002 to 0.125)
	// failed refits: 0
}

func ExampleMLEChunks() {
	// Each pass starts again, as it would by opening a file.
	chunks := func(yield func(infer.Data, error) bool) {
		counts := make([]int, 1000)
		for range 100 {
			for i := range counts {
				counts[i] = i % 5
			}
			if !yield(infer.Data{"visits": counts}, nil) {
				return
			}
		}
	}
	printRate(infer.MLEChunks(context.Background(), visits, chunks, nil))
	// Output: 2.000 ± 0.004
}

func ExampleModel_Contribution() {
	reals, err := param.Unconstrain(visits.Params, map[string]any{"rate": 1})
	if err != nil {
		log.Fatal(err)
	}
	var total infer.Contribution
	for _, counts := range [][]int{{0, 1}, {2, 0, 1}} {
		part, err := visits.Contribution(context.Background(), infer.Data{"visits": counts}, reals, nil)
		if err != nil {
			log.Fatal(err)
		}
		if total, err = total.Add(part); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%d rows, log-likelihood %.4f\n", total.Rows, total.LogLik)
	// Output: 5 rows, log-likelihood -5.6931
}

func ExampleMLESummed() {
	// Each of these could be on another machine.
	shards := []infer.Data{{"visits": []int{0, 1, 4}}, {"visits": []int{2, 0, 5}}}
	sum := func(ctx context.Context, reals []float64) (total infer.Contribution, err error) {
		for _, shard := range shards {
			part, err := visits.Contribution(ctx, shard, reals, nil)
			if err != nil {
				return total, err
			}
			if total, err = total.Add(part); err != nil {
				return total, err
			}
		}
		return total, nil
	}
	printRate(infer.MLESummed(context.Background(), visits, shards[0], sum, nil))
	// Output: 2.000 ± 0.577
}
