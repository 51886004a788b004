package graph_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
)

func TestMisuseNamesTheOperationAndShapes(t *testing.T) {
	matrix := func(x node) node { return graph.Reshape(x, 2, 3) }
	keep := func(s, _ []node) []node { return s }
	for want, f := range map[string]func(x node) node{
		"Add of shapes (6) and (2, 3): lengths 3 and 6 do not broadcast": func(x node) node { return graph.Add(x, matrix(x)) },
		"Mul: at least one operand must be a node":                       func(node) node { return graph.Mul(1, 2.0) },
		"Exp: operand 1 is nil":                                          func(node) node { return graph.Exp(nil) },
		"Sub: the operands belong to different graphs":                   func(x node) node { return graph.Sub(x, graph.Scalar(gorgonia.NewGraph(), 1)) },
		"Const: shape (2, 2) needs 4 values, but there are 1":            func(x node) node { return graph.Const(x.Graph(), []float64{1}, 2, 2) },
		"Const: shape (0) has an axis of length 0":                       func(x node) node { return graph.Const(x.Graph(), nil) },
		"Sum of shape (6): axis 1 does not exist":                        func(x node) node { return graph.Sum(x, 1) },
		"Max of shape (2, 3): axis -1 is listed twice":                   func(x node) node { return graph.Max(matrix(x), 1, -1) },
		"Reshape of shape (6): shape (4) has 4 entries, not 6":           func(x node) node { return graph.Reshape(x, 4) },
		"6 entries do not fill the shape (4, -1)":                        func(x node) node { return graph.Reshape(x, 4, -1) },
		"shape (1073741824, 1073741824, 6) has more than":                func(x node) node { return graph.BroadcastTo(x, 1<<30, 1<<30, 6) },
		"index 6 is out of range for axis 0":                             func(x node) node { return at(x, 6) },
		"the range [2, 2) must be within [0, 6) and not empty":           func(x node) node { return graph.Slice(x, 0, 2, 2) },
		"index[1] is -1, but axis 0 has length 6":                        func(x node) node { return graph.Gather(x, 0, []int{0, -1}) },
		"index[0] is 0.5; it must be a whole number from 0 to 5":         func(x node) node { return graph.Gather(x, 0, graph.Scalar(x.Graph(), 0.5)) },
		"Concat of shapes (6) and (2, 3)":                                func(x node) node { return graph.Concat(0, x, matrix(x)) },
		"Stack: at least one operand":                                    func(node) node { return graph.Stack(0) },
		"MatMul of shapes (2, 3) and (6): the inner lengths 3 and 6":     func(x node) node { return graph.MatMul(matrix(x), x) },
		"Transpose of shape (6): shape (6) has too few axes":             graph.Transpose,
		"Cholesky of shape (2, 3)":                                       func(x node) node { return graph.Cholesky(matrix(x)) },
		"the right-hand side must have 6 rows, not 2":                    func(x node) node { return graph.Solve(graph.Diag(x), matrix(x)) },
		"Scan: the series have 6 and 2 steps":                            func(x node) node { return graph.Scan([]node{x}, []node{x, matrix(x)}, keep)[0] },
		"Scan: the step turns state 0 from shape (6) into ()": func(x node) node {
			return graph.Scan([]node{x}, []node{x}, func(_, row []node) []node { return row })[0]
		},
		"Scan: the step returns 1 arrays, but the state has 2": func(x node) node {
			return graph.Scan([]node{x, x}, []node{x}, func(s, _ []node) []node { return s[:1] })[0]
		},
		"SegmentSum of shape (6): the index has shape (2), but must have shape (6)": func(x node) node { return graph.SegmentSum(x, []int{0, 1}, 2) },
		"SegmentSum of shape (2, 3): index[1] is 2; it must be a whole number":      func(x node) node { return graph.SegmentSum(matrix(x), []int{0, 2}, 2) },
		"SegmentLogSumExp: index[0] is 0.5; it must be a whole number from 0 to 1": func(x node) node {
			return graph.SegmentLogSumExp(matrix(x), graph.Const(x.Graph(), []float64{0.5, 1}), 2)
		},
		"SegmentSum: the number of groups is 0": func(x node) node { return graph.SegmentSum(x, x, 0) },
		"Eye: the order is 0":                   func(x node) node { return graph.Eye(x.Graph(), 0) },
		"MatExp of shape (2, 3)":                func(x node) node { return graph.MatExp(matrix(x)) },
		"Kron of shapes (6) and (2, 3)":         func(x node) node { return graph.Kron(x, matrix(x)) },
		"the output is nil":                     func(node) node { return nil },
	} {
		_, err := graph.Compile(6, f)
		require.ErrorContains(t, err, want)
		require.ErrorAs(t, err, new(*graph.Error))
	}
}

func TestOtherPanicsPassThrough(t *testing.T) {
	require.PanicsWithValue(t, "mine", func() { _, _ = graph.Compile(1, func(node) node { panic("mine") }) })
}

func TestAnIndexOutOfRangeInALongColumn(t *testing.T) {
	codes := make([]float64, 5000)
	codes[4321] = 3
	p := compile(t, 3, func(x node) node { return graph.Sum(graph.Gather(x, 0, graph.Const(x.Graph(), codes))) })
	_, err := p.Gradient(make([]float64, 3), make([]float64, 3))
	require.ErrorContains(t, err, "index[4321] is 3")
}

func TestProgramsCheckTheirArguments(t *testing.T) {
	sum, vector := compile(t, 2, func(x node) node { return graph.Sum(x) }), compile(t, 2, graph.Exp)
	two, three := make([]float64, 2), make([]float64, 3)
	errorOf := func(_ float64, err error) error { return err }
	_, evalErr := sum.Eval(three)
	_, sizeErr := graph.Compile(0, graph.Exp)
	_, hugeErr := graph.Compile(1, func(x node) node { return graph.BroadcastTo(x, 1<<20, 1<<20) })
	large := compile(t, 20000, func(x node) node { return graph.Sum(x) })
	for want, err := range map[string]error{
		"x has length 3, but the program's size is 2": evalErr,
		"size is 0":                             sizeErr,
		"passes the limit of 16 GiB":            hugeErr,
		"dst has length 3":                      errorOf(sum.Gradient(three, two)),
		"Gradient: the output has shape (2)":    errorOf(vector.Gradient(two, two)),
		"Hessian: the output has shape (2)":     vector.Hessian(new(mat.SymDense), two),
		"dst is 3×3, but must be 2×2 or empty":  sum.Hessian(mat.NewSymDense(3, nil), two),
		"dst is 2×2, but must be 1×2 or empty":  sum.Jacobian(mat.NewDense(2, 2, nil), two),
		"dst is nil":                            sum.Jacobian(nil, two),
		"v has length 3":                        sum.HessianVec(two, two, three),
		"passes the limit of 2 GiB; use Hessia": large.Hessian(new(mat.SymDense), make([]float64, 20000)),
	} {
		require.ErrorContains(t, err, want)
	}
}
