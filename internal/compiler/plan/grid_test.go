package plan

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
)

func TestGridsMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.DrawWide(seed)
			g := c.X.Graph
			gradient := ir.Gradient(c.Scalar, c.X)
			direction := g.Const(c.Along, len(c.Along))
			if seed%2 == 0 { // with absent terms
				direction = ir.Concat(-1, g.Const(c.Along[:1], 1), g.Zeros(len(c.Along)-1))
			}
			outputs := []*ir.Node{c.Array, c.Scalar, gradient, ir.NewForward([]*ir.Node{c.X}, []*ir.Node{direction}).Tangent(gradient)}
			u := newUnroller(t.Context(), outputs, Constants{})
			u.long = minRows // the long index vectors of the case would make its matrices count as narrow
			p := u.plan([]*ir.Node{c.X}, outputs)
			m, err := p.Machine(t.Context())
			require.NoError(t, err)
			for _, x := range [][]float64{c.Along, c.At} { // the first run must leave no trace
				m.Bind(0, x)
				require.NoError(t, m.Run(t.Context()))
			}
			for i, y := range outputs {
				want, err := ir.Eval(y, map[*ir.Node][]float64{c.X: c.At})
				require.NoError(t, err)
				irtest.Agree(t, want, m.Output(i), fmt.Sprint("output ", i))
			}
		})
	}
}

// process returns the log-density of a Gaussian process on n points, and the input of its four parameters.
func process(n int) (y, x *ir.Node) {
	g := new(ir.Graph)
	x = g.Input(4)
	entry := func(i int) *ir.Node { return ir.Reshape(ir.Slice(x, -1, i, i+1)) }
	points := g.Ints(n, func(i int) int { return i })
	distance := ir.Abs.Of(points.Sub(ir.Unsqueeze(points, -1)))
	l := ir.Cholesky(entry(0).Mul(ir.Exp.Of(distance.Mul(entry(1)).Neg())).Add(entry(2).Mul(g.Identity(n))))
	z := ir.TriSolve(l, ir.Unsqueeze(ir.Sin.Of(points).Sub(entry(3)), -1), false)
	return ir.Total(z.Mul(z)).Scale(-0.5).Sub(ir.Total(ir.Log.Of(ir.Diagonal(l)))), x
}

func TestAGaussianProcessHoldsFewMatrices(t *testing.T) {
	const n = 450 // large enough for several threads
	y, x := process(n)
	gradient := ir.Gradient(y, x)
	curvature := ir.NewForward([]*ir.Node{x}, []*ir.Node{x}).Tangent(gradient)
	for matrices, output := range map[int]*ir.Node{2: gradient, 5: curvature} {
		p, err := New(t.Context(), []*ir.Node{x}, []*ir.Node{output}, Constants{})
		require.NoError(t, err)
		require.Equal(t, matrices, p.stored/(n*n))
		run := func(threads int) []float64 {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
			m, err := p.Machine(t.Context())
			require.NoError(t, err)
			m.Bind(0, []float64{1, 0.1, 0.5, 0.2})
			require.NoError(t, m.Run(t.Context()))
			return slices.Clone(m.Output(0))
		}
		require.Equal(t, run(1), run(3))
	}
}

func TestDeadArraysShareMemory(t *testing.T) {
	const n = 40
	x := new(ir.Graph).Input(n, n)
	y := x
	for range 30 {
		y = ir.MatMul(x, ir.Tanh.Of(y))
	}
	p, err := New(t.Context(), []*ir.Node{x}, []*ir.Node{y}, Constants{})
	require.NoError(t, err)
	require.Equal(t, 2*n*n, p.stored)
}
