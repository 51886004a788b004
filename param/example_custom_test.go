package param_test

import (
	"context"
	"fmt"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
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

// A custom Param goes wherever the others do. Here it is the angle of a line through the origin.
func ExampleParam_custom() {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("theta", angle{}), param.Field("sigma", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			residual := graph.Sub(d.Get("y"), graph.Mul(graph.Tan(p.Get("theta")), d.Get("x")))
			z := graph.Div(residual, p.Get("sigma"))
			return graph.Sub(graph.Mul(-0.5, graph.Square(z)), graph.Log(p.Get("sigma")))
		},
	}
	data := infer.Data{"x": []float64{1, 2, 3, 4}, "y": []float64{1.2, 1.9, 3.4, 3.7}}
	fit, err := infer.MLE(context.Background(), model, data, nil)
	if err != nil {
		panic(err)
	}
	estimates, err := fit.Estimates(0.95)
	if err != nil {
		panic(err)
	}
	for _, e := range estimates {
		fmt.Printf("%s = %.4f (SE %.4f)\n", e.Name, e.Value, e.StdErr)
	}
	// Output:
	// theta = 0.7854 (SE 0.0250)
	// sigma = 0.2739 (SE 0.0968)
}
