package graph_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/testkit/third"
)

type operation func(x []node) node

func one(f func(node) node) operation      { return func(x []node) node { return f(x[0]) } }
func two(f func(a, b node) node) operation { return func(x []node) node { return f(x[0], x[1]) } }

func comparing(f func(a, b node) node) operation {
	return two(func(a, b node) node { return graph.Add(graph.Mul(f(a, b), a), graph.Mul(f(a, a), b)) })
}

func dominant(a node) node {
	n := a.Shape()[a.Dims()-1]
	return graph.Add(a, graph.Diag(graph.Const(a.Graph(), slices.Repeat([]float64{5}, n))))
}

// operations matches the table in testdata/operations.py.
var operations = map[string]operation{
	"Add": two(graph.Add), "Sub": two(graph.Sub), "Mul": two(graph.Mul), "Div": two(graph.Div), "Pow": two(graph.Pow),
	"LogAddExp": two(graph.LogAddExp), "XLogY": two(graph.XLogY), "Atan2": two(graph.Atan2),
	"Maximum": two(graph.Maximum), "Minimum": two(graph.Minimum),
	"Less": comparing(graph.Less), "LessEqual": comparing(graph.LessEqual), "Equal": comparing(graph.Equal),
	"Greater": comparing(graph.Greater), "GreaterEqual": comparing(graph.GreaterEqual), "NotEqual": comparing(graph.NotEqual),
	"Neg": one(graph.Neg), "Abs": one(graph.Abs), "Square": one(graph.Square), "Sqrt": one(graph.Sqrt),
	"Exp": one(graph.Exp), "Expm1": one(graph.Expm1), "Log": one(graph.Log), "Log1p": one(graph.Log1p),
	"Log1pExp": one(graph.Log1pExp), "Tanh": one(graph.Tanh), "Sin": one(graph.Sin), "Cos": one(graph.Cos),
	"Tan": one(graph.Tan), "Atan": one(graph.Atan), "Erf": one(graph.Erf), "Erfc": one(graph.Erfc),
	"ErfInv": one(graph.ErfInv), "Lgamma": one(graph.Lgamma), "Digamma": one(graph.Digamma),
	"LogNormalCDF": one(graph.LogNormalCDF), "Transpose": one(graph.Transpose), "Diagonal": one(graph.Diagonal),
	"Diag": one(graph.Diag), "MatMul": two(graph.MatMul), "MatInverse": one(graph.MatInverse), "Det": one(graph.Det),
	"Solve": two(graph.Solve), "Kron": two(graph.Kron), "MatExp": one(graph.MatExp),

	"Pow of numbers": one(func(x node) node {
		return graph.Sum(graph.Stack(0, graph.Pow(x, 3), graph.Pow(2, x), graph.Pow(x, 2.0), graph.Pow(x, 1), graph.Pow(x, 0)), 0)
	}),
	"numbers": one(func(x node) node { return graph.Add(graph.Div(graph.Sub(2, x), 3), graph.Div(1.5, graph.Add(x, 4))) }),
	"Where":   two(func(a, b node) node { return graph.Where(graph.Greater(a, 0), graph.Mul(a, b), graph.Exp(b)) }),

	"Sum":       one(func(x node) node { return graph.Sum(x) }),
	"Sum along": one(func(x node) node { return graph.Add(graph.Sum(x, 0, -1), graph.Sum(x, 0)) }),
	"Mean":      one(func(x node) node { return graph.Mul(graph.Mean(x), graph.Mean(x, -1)) }),
	"Max":       one(func(x node) node { return graph.Mul(graph.Max(x), graph.Max(x, 0)) }),
	"Min":       one(func(x node) node { return graph.Mul(graph.Min(x), graph.Min(x, -1)) }),
	"LogSumExp": one(func(x node) node { return graph.Mul(graph.LogSumExp(x), graph.LogSumExp(x, -1)) }),
	"CumSum":    one(func(x node) node { return graph.Mul(graph.CumSum(x, 0), graph.CumSum(x, -1)) }),
	"Flip":      one(func(x node) node { return graph.Mul(graph.Flip(x, -1), graph.Flip(x, 0)) }),

	"Reshape": one(func(x node) node {
		return graph.Mul(graph.Reshape(x, -1, 1), graph.Slice(graph.Reshape(x, 1, -1), 1, 0, 1))
	}),
	"BroadcastTo": one(func(x node) node { return graph.BroadcastTo(x, 2, 2, 2, 2) }),
	"Index":       one(func(x node) node { return graph.Mul(graph.Sum(at(x, 0)), graph.Index(x, -1, -1)) }),
	"Slice": one(func(x node) node {
		return graph.Mul(graph.Mul(graph.Slice(x, -1, 1, 3), graph.Slice(x, -1, 0, 2)), graph.Slice(x, -1, 0, 1))
	}),
	"Gather": one(func(x node) node { return graph.Gather(x, -1, []int{2, 0, 2}) }),
	"Gather by node": one(func(x node) node {
		return graph.Gather(x, 0, graph.Const(x.Graph(), []float64{1, 0, 1, 1}, 2, 2))
	}),
	"Concat": two(func(a, b node) node { return graph.Concat(-1, a, b, a) }),
	"Stack":  two(func(a, b node) node { return graph.Stack(-1, a, b) }),

	"Cholesky":   one(func(a node) node { return graph.Cholesky(dominant(a)) }),
	"LogDet":     one(func(a node) node { return graph.LogDet(dominant(a)) }),
	"SolveLower": two(func(a, b node) node { return graph.SolveLower(dominant(a), b) }),
	"SolveUpper": two(func(a, b node) node { return graph.SolveUpper(dominant(a), b) }),
	"Scan": func(x []node) node {
		states := graph.Scan([]node{x[0], graph.Sum(x[0])}, x[2:], func(s, row []node) []node {
			return []node{
				graph.Tanh(graph.Add(graph.MatMul(x[1], s[0]), row[0])),
				graph.Add(s[1], graph.Sin(graph.MatMul(s[0], row[0]))),
			}
		})
		return graph.Mul(states[0], graph.Reshape(states[1], -1, 1))
	},
	"Scan with outputs": func(x []node) node {
		all := graph.Scan(x[:1], x[1:], func(s, row []node) []node {
			next := graph.Tanh(graph.Add(s[0], row[0]))
			return []node{next, graph.Mul(graph.Reshape(s[0], -1, 1), next), graph.Sum(x[0]), graph.Sum(row[0])}
		})
		return graph.Add(graph.Mul(graph.Sum(all[1], 1), all[0]), graph.Reshape(graph.Mul(all[2], all[3]), -1, 1))
	},

	"Eye":          one(func(a node) node { return graph.Mul(a, graph.Eye(a.Graph(), a.Shape()[a.Dims()-1])) }),
	"LogDiffExp":   two(func(a, b node) node { return graph.LogDiffExp(graph.Add(a, 2), b) }),
	"LogCumSumExp": one(func(x node) node { return graph.Mul(graph.LogCumSumExp(x, 0), graph.LogCumSumExp(x, -1)) }),
	"SegmentSum":   one(func(x node) node { return graph.Square(graph.SegmentSum(x, []int{2, 0, 2, 2}, 4)) }),
	"SegmentLogSumExp": one(func(x node) node {
		return graph.SegmentLogSumExp(x, graph.Const(x.Graph(), []float64{1, 0, 1, 1}), 2)
	}),
}

type reference struct {
	Name                        string
	Shapes                      [][]int
	Shape                       []int
	X, Value, Gradient, Hessian []float64
}

func (r reference) operands(cut func(i, start, end int) node) []node {
	var operands []node
	start := 0
	for i, shape := range r.Shapes {
		end := start + tensor.Shape(append([]int{1}, shape...)).TotalSize()
		operands, start = append(operands, cut(i, start, end)), end
	}
	return operands
}

func (r reference) value(x node) node {
	return operations[r.Name](r.operands(func(i, start, end int) node {
		return graph.Reshape(graph.Slice(x, 0, start, end), r.Shapes[i]...)
	}))
}

func (r reference) weights() []float64 { return series(len(r.Value), math.Cos) }

func (r reference) total(y node) node {
	return graph.MatMul(graph.Reshape(y, -1), graph.Const(y.Graph(), r.weights()))
}

func TestOperationsMatchPyTorch(t *testing.T) {
	file, err := os.ReadFile("testdata/operations.json")
	require.NoError(t, err)
	var references []reference
	require.NoError(t, json.Unmarshal(file, &references))
	covered := make(map[string]bool)
	for _, r := range references {
		covered[r.Name] = true
		t.Run(fmt.Sprint(r.Name, r.Shapes), func(t *testing.T) {
			checkValueAndJacobian(t, r)
			checkDerivatives(t, r)
			checkOnTape(t, r)
			// The square keeps the third derivative of a linear operation from being 0 whatever its rule.
			total := func(x node) node { y := r.value(x); return r.total(graph.Mul(y, graph.Add(1, graph.Square(y)))) }
			require.True(t, third.Check(t, total, r.X, series(len(r.X), math.Sin)), "the differences must be accurate")
		})
	}
	require.Len(t, covered, len(operations))
}

const tolerance = 1e-12

func checkValueAndJacobian(t *testing.T, r reference) {
	p := compile(t, len(r.X), func(x node) node {
		y := r.value(x)
		require.True(t, slices.Equal(r.Shape, y.Shape()), "shape %v, want %v", y.Shape(), r.Shape)
		return y
	})
	value, err := p.Eval(r.X)
	require.NoError(t, err)
	near(t, r.Value, value, tolerance, 1, "value")

	var jacobian mat.Dense
	var gradient mat.VecDense
	require.NoError(t, p.Jacobian(&jacobian, r.X))
	gradient.MulVec(jacobian.T(), mat.NewVecDense(len(value), r.weights()))
	near(t, r.Gradient, gradient.RawVector().Data, tolerance, 1, "weighted Jacobian")
}

func checkDerivatives(t *testing.T, r reference) {
	p := compile(t, len(r.X), func(x node) node { return r.total(r.value(x)) })
	_, gradient, hessian := derivatives(t, p, r.X)
	near(t, r.Gradient, gradient, tolerance, 1, "gradient")
	near(t, r.Hessian, hessian, tolerance, 1, "Hessian")

	n := len(r.X)
	last, product := make([]float64, n), make([]float64, n)
	last[n-1] = 1
	require.NoError(t, p.HessianVec(product, r.X, last))
	near(t, r.Hessian[len(r.Hessian)-n:], product, tolerance, 1, "Hessian times the last unit vector")
}

func checkOnTape(t *testing.T, r reference) {
	g := gorgonia.NewGraph()
	inputs := r.operands(func(i, start, end int) node { return variable(g, fmt.Sprint("x", i), r.X[start:end], r.Shapes[i]...) })
	value, gradient := onTape(t, r.total(operations[r.Name](inputs)), inputs...)
	near(t, []float64{floats.Dot(r.Value, r.weights())}, []float64{value}, tolerance, 1, "value on the tape machine")
	near(t, r.Gradient, gradient, tolerance, 1, "gradient on the tape machine")
}
