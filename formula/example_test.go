package formula_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// Weibull lifetimes, of which some had not ended when the study did.
func Example() {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("k", param.RealPositive()), param.Field("scale", param.RealPositive())),
		LogLik: formula.LogLik(`Where(failed, Weibull(hours, k, scale), WeibullLogSurvival(hours, k, scale))`),
	}
	fit, err := infer.MLE(context.Background(), model, infer.Data{
		"hours":  []float64{12, 35, 41, 58, 60, 60, 27, 60},
		"failed": []bool{true, true, true, true, false, false, true, false},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	median, err := fit.Delta(formula.Of(`scale * Pow(Log(2), 1/k)`), 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("median %.1f ± %.1f\n", median[0].Value, median[0].StdErr)
	// Output: median 49.7 ± 12.0
}

func ExampleLogLik_error() {
	model := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive())),
		LogLik: formula.LogLik(`Normal(y, mu, sgima)`),
	}
	_, err := infer.MLE(context.Background(), model, infer.Data{"y": []float64{1, 2, 4}}, nil)
	fmt.Println(err)
	// Output: infer: Model.LogLik: formula: line 1, column 15: unknown name sgima; the nearest are sigma, mu, y
}

// Exponential smoothing, with a formula as its step.
func ExampleOver() {
	program, err := graph.Compile(1, func(weight *graph.Node) *graph.Node {
		start, series := graph.Const(weight.Graph(), []float64{0}), graph.Const(weight.Graph(), []float64{4, 8, 1})
		return graph.Scan([]*graph.Node{start}, []*graph.Node{series}, func(level, y []*graph.Node) []*graph.Node {
			nodes := map[string]*graph.Node{"level": level[0], "y": y[0], "weight": weight}
			return []*graph.Node{formula.Over(`level + weight*(y-level)`, nodes)}
		})[0]
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(program.Eval([]float64{0.5}))
	// Output: [2 5 3] <nil>
}
