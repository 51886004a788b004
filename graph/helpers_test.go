package graph_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
)

type node = *graph.Node

// near requires each entry to be within tol of the wanted one, relative to the
// larger of it and floor. NaN and the infinities must match exactly.
func near(t testing.TB, want, got []float64, tol, floor float64, what string) {
	t.Helper()
	require.Len(t, got, len(want), what)
	for i, w := range want {
		if w == got[i] || math.IsNaN(w) && math.IsNaN(got[i]) {
			continue
		}
		if math.IsInf(w, 0) || !(math.Abs(got[i]-w) <= tol*max(math.Abs(w), floor)) {
			t.Fatalf("%s[%d] = %v, want %v", what, i, got[i], w)
		}
	}
}

func compile(t testing.TB, size int, f func(x node) node) *graph.Program {
	t.Helper()
	p, err := graph.Compile(size, f)
	require.NoError(t, err)
	return p
}

// derivatives returns the value, the gradient and the lower triangle of the Hessian, by rows.
func derivatives(t testing.TB, p *graph.Program, x []float64) (value float64, gradient, hessian []float64) {
	t.Helper()
	gradient = make([]float64, len(x))
	value, err := p.Gradient(gradient, x)
	require.NoError(t, err)
	var h mat.SymDense
	require.NoError(t, p.Hessian(&h, x))
	for i := range x {
		for j := range i + 1 {
			hessian = append(hessian, h.At(i, j))
		}
	}
	return value, gradient, hessian
}

// variable returns a Gorgonia input that holds a copy of data.
func variable(g *gorgonia.ExprGraph, name string, data []float64, shape ...int) node {
	if len(shape) == 0 {
		return gorgonia.NewScalar(g, tensor.Float64, gorgonia.WithName(name), gorgonia.WithValue(data[0]))
	}
	value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(append([]float64(nil), data...)))
	return gorgonia.NewTensor(g, tensor.Float64, len(shape), gorgonia.WithShape(shape...), gorgonia.WithName(name), gorgonia.WithValue(value))
}

// onTape returns the value of cost and its gradient from Gorgonia's Grad and tape machine.
func onTape(t testing.TB, cost node, inputs ...node) (value float64, gradient []float64) {
	t.Helper()
	var read gorgonia.Value
	gorgonia.Read(cost, &read)
	grads, err := gorgonia.Grad(cost, inputs...)
	require.NoError(t, err)
	machine := gorgonia.NewTapeMachine(cost.Graph())
	defer machine.Close()
	require.NoError(t, machine.RunAll())
	for _, g := range grads {
		gradient = append(gradient, entries(g.Value())...)
	}
	return entries(read)[0], gradient
}

func entries(v gorgonia.Value) []float64 {
	if x, ok := v.Data().(float64); ok {
		return []float64{x}
	}
	return v.Data().([]float64)
}

// series returns the numbers f(0), …, f(n-1).
func series(n int, f func(i float64) float64) []float64 {
	data := make([]float64, n)
	for i := range data {
		data[i] = f(float64(i))
	}
	return data
}

func at(x node, i int) node { return graph.Index(x, 0, i) }
