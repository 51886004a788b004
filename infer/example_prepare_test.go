package infer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func ExamplePrepare() {
	rates := infer.Prepare(infer.Model{Params: param.RealPositive(), LogLik: formula.LogLik("Poisson(calls, value)")})
	for _, calls := range [][]int{{3, 5, 4}, {10, 12, 9, 9, 15}} {
		fit, err := rates.MLE(context.Background(), infer.Data{"calls": calls}, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.2f\n", fit.Params().Floats())
	}
	// Output:
	// [4.00]
	// [11.00]
}

func ExampleConstant() {
	model := infer.Model{Params: param.RealPositive(), LogLik: formula.LogLik("Poisson(cases, value*population[town])")}
	fit, err := infer.MLE(context.Background(), model, infer.Data{
		"cases": []int{2, 4, 11, 13}, "town": []int{0, 0, 1, 1},
		"population": infer.Constant([]int{1000, 4000}), // one number for each town
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", fit.Params().Floats())
	// Output: [0.0030]
}

func ExampleWithMemoryLimit() {
	ctx := infer.WithMemoryLimit(context.Background(), 64<<20)
	model := infer.Model{Params: param.Real(param.Shape(1_000_000)), LogLik: formula.LogLik("Sum(Normal(value, 0, 1))")}
	_, err := infer.MLE(ctx, model, nil, nil)
	fmt.Println(err)
	// Output: infer: Model.Params has 1000000 reals, and 16 vectors of them pass the memory limit of 64 MiB, which follows from the limit set for this call
}
