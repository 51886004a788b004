package graph_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/paramcook/paramcook/graph"
)

// garch returns Σ log h + e²/h for a GARCH(1,1) in x = (μ, ω, α, β) whose variance starts at 1.
func garch(t testing.TB, returns []float64) *graph.Program {
	return compile(t, 4, func(x node) node { return garchCost(x, returns) })
}

func garchCost(x node, returns []float64) node {
	e := graph.Sub(graph.Const(x.Graph(), returns), at(x, 0))
	start := []node{graph.Scalar(x.Graph(), 1), graph.Scalar(x.Graph(), 0)}
	return graph.Sum(graph.Scan(start, []node{e}, func(s, e []node) []node {
		h, square := s[0], graph.Square(e[0])
		return []node{
			graph.Add(graph.Add(at(x, 1), graph.Mul(at(x, 2), square)), graph.Mul(at(x, 3), h)),
			graph.Add(graph.Log(h), graph.Div(square, h)),
		}
	})[1])
}

// exactly returns the derivatives of f from hyperdual numbers, laid out as derivatives does.
func exactly(x []float64, f func(x []hyperdual.Number) hyperdual.Number) (value float64, gradient, hessian []float64) {
	for i := range x {
		var y hyperdual.Number
		for j := range i + 1 {
			point := make([]hyperdual.Number, len(x))
			for k, v := range x {
				point[k].Real = v
			}
			point[i].E1mag, point[j].E2mag = 1, 1
			y = f(point)
			hessian = append(hessian, y.E1E2mag)
		}
		value, gradient = y.Real, append(gradient, y.E1mag)
	}
	return value, gradient, hessian
}

func requireExact(t *testing.T, p *graph.Program, x []float64, f func(x []hyperdual.Number) hyperdual.Number) {
	t.Helper()
	wantValue, wantGradient, wantHessian := exactly(x, f)
	value, gradient, hessian := derivatives(t, p, x)
	require.InEpsilon(t, wantValue, value, 1e-12)
	near(t, wantGradient, gradient, 1e-11, 1, "gradient")
	near(t, wantHessian, hessian, 1e-11, 1, "Hessian")
}

func TestGARCH(t *testing.T) {
	add, mul := hyperdual.Add, hyperdual.Mul
	for _, steps := range []int{1, 2, 40, 3000} {
		returns := series(steps, func(i float64) float64 { return 2 * math.Sin(i*i+1) })
		requireExact(t, garch(t, returns), []float64{0.1, 0.2, 0.15, 0.8}, func(x []hyperdual.Number) (cost hyperdual.Number) {
			h := hyperdual.Number{Real: 1}
			for _, r := range returns {
				e := hyperdual.Sub(hyperdual.Number{Real: r}, x[0])
				cost = add(cost, add(hyperdual.Log(h), mul(mul(e, e), hyperdual.Inv(h))))
				h = add(add(x[1], mul(x[2], mul(e, e))), mul(x[3], h))
			}
			return cost
		})
	}
}

func TestHiddenMarkovModel(t *testing.T) {
	symbols := series(500, func(i float64) float64 { return math.Floor(1.5 + 1.49*math.Sin(i*i)) })
	p := compile(t, 10, func(x node) node {
		moves, emits := graph.Reshape(graph.Slice(x, 0, 0, 4), 2, 2), graph.Reshape(graph.Slice(x, 0, 4, 10), 2, 3)
		alpha := graph.Scan([]node{graph.Const(x.Graph(), []float64{0, 0})}, []node{graph.Const(x.Graph(), symbols)}, func(s, y []node) []node {
			return []node{graph.Add(graph.LogSumExp(graph.Add(moves, s[0]), -1), graph.Gather(emits, 1, y[0]))}
		})
		return graph.LogSumExp(at(alpha[0], -1))
	})
	logAdd := func(a, b hyperdual.Number) hyperdual.Number {
		return hyperdual.Add(a, hyperdual.Log(hyperdual.Add(hyperdual.Number{Real: 1}, hyperdual.Exp(hyperdual.Sub(b, a)))))
	}
	requireExact(t, p, series(10, func(i float64) float64 { return math.Sin(i) - 0.8 }), func(x []hyperdual.Number) hyperdual.Number {
		var alpha, next [2]hyperdual.Number
		for _, y := range symbols {
			for i := range next {
				next[i] = hyperdual.Add(logAdd(hyperdual.Add(x[2*i], alpha[0]), hyperdual.Add(x[2*i+1], alpha[1])), x[4+3*i+int(y)])
			}
			alpha = next
		}
		return logAdd(alpha[0], alpha[1])
	})
}

func TestTheGraphOfAScanDoesNotGrow(t *testing.T) {
	size := func(steps int) (nodes int) {
		compile(t, 4, func(x node) node {
			defer func() { nodes = len(x.Graph().AllNodes()) }()
			return garchCost(x, make([]float64, steps))
		})
		return nodes
	}
	require.Equal(t, size(10), size(10000))
}

func TestANodeOfTheStepCannotBeUsedOutsideIt(t *testing.T) {
	_, err := graph.Compile(3, func(x node) node {
		var term node
		graph.Scan([]node{at(x, 0)}, []node{x}, func(s, row []node) []node {
			term = graph.Mul(s[0], row[0])
			return row
		})
		return term
	})
	require.ErrorContains(t, err, "Scan: a node of its step is used outside the step")
}
