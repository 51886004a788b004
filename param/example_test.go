package param_test

import (
	"fmt"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

func ExampleConstrain() {
	p := param.NamedTuple(
		param.Field("weights", param.VectorSimplex(3)),
		param.Field("sigma", param.RealPositive()),
	)
	y, err := param.Constrain(p, []float64{-0.5, 0.5, 1, 0})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.4f %.4f\n", y.Field("weights").Floats(), y.Field("sigma").Float())
	// Output: [0.1462 0.3292 0.3835 0.1411] 0.6931
}

func ExampleUnconstrain() {
	p := param.NamedTuple(param.Field("Sigma", param.MatrixSymPosDef(2)))
	x, _ := param.Unconstrain(p, map[string]any{"Sigma": [][]float64{{3, 1}, {1, 2.5}}})
	fmt.Printf("%.4f\n", x)
	_, err := param.Unconstrain(p, map[string]any{"Sigma": [][]float64{{1, 2}, {2, 1}}})
	fmt.Println(err)
	// Output:
	// [1.5373 1.9485 0.8165]
	// param: Sigma: the matrix is not positive definite
}

// A sampler that moves in the reals adds the log-Jacobian to the log-density of the value.
func ExampleLogDetJacobian() {
	p := param.RealBounded01()
	target, err := graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		y, err := p.Reals1dToParams(x)
		if err != nil {
			panic(err)
		}
		logDet, err := param.LogDetJacobian(p, x)
		if err != nil {
			panic(err)
		}
		return graph.Add(graph.Log(graph.Mul(2, y.Node())), logDet) // the density 2y
	})
	if err != nil {
		panic(err)
	}
	slope := make([]float64, 1)
	value, _ := target.Gradient(slope, []float64{0})
	fmt.Printf("%.4f %.4f\n", value, slope)
	// Output: -1.3863 [0.5000]
}
