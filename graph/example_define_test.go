package graph_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
)

// Dawson's integral F has the slope 1 − 2x·F(x). Its second derivative follows from that.
func ExampleDefine() {
	dawson := graph.Define("Dawson", 1,
		func(x []float64) float64 {
			return quad.Fixed(func(t float64) float64 { return math.Exp(t*t - x[0]*x[0]) }, 0, x[0], 50, nil, 0)
		},
		func(f graph.Func, x []*graph.Node) []*graph.Node {
			return []*graph.Node{graph.Sub(1, graph.Mul(graph.Mul(2, x[0]), f(x[0])))}
		})

	p, err := graph.Compile(1, func(x *graph.Node) *graph.Node { return dawson(x) })
	if err != nil {
		log.Fatal(err)
	}
	x, slope := []float64{1}, make([]float64, 1)
	value, err := p.Gradient(slope, x)
	if err != nil {
		log.Fatal(err)
	}
	var curvature mat.SymDense
	if err := p.Hessian(&curvature, x); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f %.6f %.6f\n", value, slope[0], curvature.At(0, 0))
	// Output: 0.538080 -0.076159 -0.923841
}

// The Matérn correlation at three distances, for a smoothness ν that a fit could estimate. At ν = ½ it is e⁻ᵈ.
func ExampleLogBesselK() {
	p, err := graph.Compile(1, func(nu *graph.Node) *graph.Node {
		d := graph.Const(nu.Graph(), []float64{0.5, 1, 2})
		power := graph.Sub(graph.Mul(nu, graph.Log(graph.Div(d, 2))), graph.Lgamma(nu))
		return graph.Mul(2, graph.Exp(graph.Add(power, graph.LogBesselK(nu, d))))
	})
	if err != nil {
		log.Fatal(err)
	}
	correlations, err := p.Eval([]float64{0.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", correlations)
	// Output: [0.606531 0.367879 0.135335]
}
