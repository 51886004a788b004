package param_test

import (
	"fmt"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// angle is the cookbook's custom parametrization of (−π/2, π/2).
type angle struct{}

func (angle) Size() int { return 1 }

func (angle) Reals1dToParams(x *graph.Node) (param.Nodes, error) {
	return param.Leaf(graph.Atan(graph.Index(x, 0, 0))), nil
}

func (angle) ParamsToReals1d(y param.Nodes) (*graph.Node, error) {
	return graph.Reshape(graph.Tan(y.Node()), 1), nil
}

// LogDetJacobian is optional, as is String.
func (angle) LogDetJacobian(x *graph.Node) (*graph.Node, error) {
	return graph.Neg(graph.Sum(graph.Log1p(graph.Square(x)))), nil
}

func (angle) String() string { return "angle{}" }

func ExampleParam_custom() {
	p := param.NamedTuple(param.Field("slope", angle{}), param.Field("sigma", param.RealPositive()))
	y, err := param.Constrain(p, []float64{1, 0})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.4f\n", y.Floats())
	// Output: [0.7854 0.6931]
}
