package graph_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
)

func ExampleCompile() {
	// The log-likelihood of Poisson counts, up to a constant, in the log of their rate.
	p, err := graph.Compile(1, func(logRate *graph.Node) *graph.Node {
		counts := graph.Const(logRate.Graph(), []float64{2, 0, 3})
		return graph.Sum(graph.Sub(graph.Mul(counts, logRate), graph.Exp(logRate)))
	})
	if err != nil {
		log.Fatal(err)
	}
	x, gradient := []float64{0}, make([]float64, 1)
	value, err := p.Gradient(gradient, x)
	if err != nil {
		log.Fatal(err)
	}
	var hessian mat.SymDense
	if err := p.Hessian(&hessian, x); err != nil {
		log.Fatal(err)
	}
	fmt.Println(value, gradient, hessian.At(0, 0))
	// Output: -3 [2] -3
}

func ExampleCompileGraph() {
	g := gorgonia.NewGraph()
	w := gorgonia.NewVector(g, tensor.Float64, gorgonia.WithShape(2), gorgonia.WithName("w"))
	cost := gorgonia.Must(gorgonia.Sum(gorgonia.Must(gorgonia.Cube(w))))

	p, err := graph.CompileGraph(cost, w)
	if err != nil {
		log.Fatal(err)
	}
	var hessian mat.SymDense
	if err := p.Hessian(&hessian, []float64{1, 2}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(&hessian))
	// Output:
	// ⎡ 6   0⎤
	// ⎣ 0  12⎦
}

func ExampleScan() {
	// Exponential smoothing, as a function of its weight.
	p, err := graph.Compile(1, func(x *graph.Node) *graph.Node {
		weight, g := graph.Index(x, 0, 0), x.Graph()
		start, series := graph.Scalar(g, 0), graph.Const(g, []float64{8, 8, 2})
		return graph.Scan([]*graph.Node{start}, []*graph.Node{series}, func(level, y []*graph.Node) []*graph.Node {
			return []*graph.Node{graph.Add(level[0], graph.Mul(weight, graph.Sub(y[0], level[0])))}
		})[0]
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Eval([]float64{0.5}))
	// Output: [4 6 4] <nil>
}

func ExampleTry() {
	g := gorgonia.NewGraph()
	err := graph.Try(func() {
		graph.MatMul(graph.Const(g, make([]float64, 6), 2, 3), graph.Const(g, []float64{1, 2}))
	})
	fmt.Println(err)
	// Output: MatMul of shapes (2, 3) and (2): the inner lengths 3 and 2 must be equal
}
