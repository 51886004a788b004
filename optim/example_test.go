package optim_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/paramcook/paramcook/optim"
)

func ExampleMinimize() {
	// x − log x is NaN below zero, where the search backs off.
	f := optim.Func(1, func(gradient, x []float64) float64 {
		gradient[0] = 1 - 1/x[0]
		return x[0] - math.Log(x[0])
	}, nil)
	result, err := optim.Minimize(context.Background(), f, []float64{5}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.6f\n", result.Status, result.X)
	// Output: converged at [1.000000]
}

func ExampleProblem() {
	f := optim.Func(1, func(gradient, x []float64) float64 {
		gradient[0] = math.Sinh(x[0] - 2)
		return math.Cosh(x[0] - 2)
	}, nil)
	result, err := optimize.Minimize(optim.Problem(f), []float64{0}, nil, &optimize.NelderMead{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.X)
	// Output: [2.000]
}
