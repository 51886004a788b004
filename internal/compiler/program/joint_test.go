package program_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

// requireJoint compares the derivatives of θ·y(x) as a Joint with the plain evaluator's.
func requireJoint(t *testing.T, y, x *ir.Node, at, along []float64) {
	theta, v := x.Graph.Input(1), x.Graph.Const(along, len(along))
	f, inputs := ir.Reshape(theta).Mul(y), map[*ir.Node][]float64{x: at, theta: {1.5}}
	plain := func(y *ir.Node) []float64 {
		want, err := ir.Eval(y, inputs)
		require.NoError(t, err)
		return want
	}
	product := ir.NewForward([]*ir.Node{x}, []*ir.Node{v}).Tangent(ir.Gradient(f, x))
	traced := f.Add(ir.Total(product.Mul(v)).Scale(0.5)) // with S = v·vᵀ
	wantProduct, wantU, wantTheta, gradient := plain(product), plain(ir.Gradient(traced, x)), plain(ir.Gradient(traced, theta)), plain(ir.Gradient(y, x))

	joint, err := program.NewJoint(t.Context(), f, x, theta, 40)
	require.NoError(t, err)
	joint = joint.At(t.Context(), inputs[theta])
	h, err := joint.SparseHessian(at)
	require.NoError(t, err)
	irtest.Agree(t, wantProduct, h.Times(along), "H times a vector")
	inU, inTheta, _, err := joint.TraceGradient(at, h.Like(func(i, j int) float64 { return along[i] * along[j] }))
	require.NoError(t, err)
	irtest.Agree(t, wantU, inU, "the trace's gradient in u")
	irtest.Agree(t, wantTheta, inTheta, "the trace's gradient in θ")
	mixed, err := joint.Mixed(at, along)
	require.NoError(t, err)
	irtest.Agree(t, []float64{floats.Dot(gradient, along)}, mixed, "the mixed derivative")

	// To move one block changes its term as much as it does f, and no other term.
	blockOf, _, err := joint.Blocks()
	require.NoError(t, err)
	before, err := joint.BlockTerms(at)
	if err != nil { // the pattern of a term may overstate what it depends on
		require.ErrorContains(t, err, "not written as a sum of terms")
		return
	}
	value, moved, block := plain(f)[0], make([]float64, len(at)), blockOf[len(at)/2]
	for i, b := range blockOf {
		if moved[i] = at[i]; b == block {
			moved[i] += along[i] / 10
		}
	}
	after, err := joint.BlockTerms(moved)
	require.NoError(t, err)
	inputs[x] = moved
	before[block] += plain(f)[0] - value
	require.InDeltaSlice(t, before, after, 1e-11*max(1, math.Abs(value)))
}

func TestJointsOfRandomGraphs(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.Draw(seed)
			requireJoint(t, c.Scalar, c.X, c.At, c.Along)
		})
	}
}

// The columns of so long a function do not fit in one batch.
func TestAJointInSeveralBatches(t *testing.T) {
	s := newStructured(1)
	x := ir.CumSum(s.x, -1, false).Scale(0.1)
	requireJoint(t, ir.Total(ir.Log1pExp.Of(s.pick(x, 25000))).Scale(1e-4), s.x, s.numbers(366), s.numbers(366))
}
