package functions_test

import (
	"fmt"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
)

func ExampleNumeric() {
	toSimplex := functions.Numeric(functions.RealsToSimplex)
	y, err := toSimplex([][]float64{{0, 0}, {2, 1}})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v %.4f\n", y.Shape(), y.Float64s())
	// Output: (2, 3) [0.2929 0.3536 0.3536 0.6547 0.2524 0.0929]
}

func ExampleSoftplus() {
	program, err := graph.Compile(1, func(x *graph.Node) *graph.Node {
		return graph.Sum(functions.Softplus(x, 10))
	})
	if err != nil {
		panic(err)
	}
	slope := make([]float64, 1)
	value, _ := program.Gradient(slope, []float64{0})
	fmt.Printf("%.4f %v\n", value, slope)
	// Output: 6.9315 [5]
}
