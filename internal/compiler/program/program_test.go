package program_test

import (
	"context"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

func TestMatricesMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.Draw(1000 + seed)
			forward := ir.NewForward([]*ir.Node{c.X}, []*ir.Node{c.X.Graph.Const(c.Along, len(c.Along))})
			check := func(m mat.Matrix, y *ir.Node, what string) {
				want, err := ir.Eval(forward.Tangent(y), map[*ir.Node][]float64{c.X: c.At})
				require.NoError(t, err)
				var got mat.VecDense
				got.MulVec(m, mat.NewVecDense(len(c.Along), c.Along))
				irtest.Agree(t, want, got.RawVector().Data, what)
			}

			p, err := program.New(t.Context(), c.Scalar, c.X)
			require.NoError(t, err)
			var hessian mat.SymDense
			require.NoError(t, p.Hessian(&hessian, c.At))
			check(&hessian, ir.Gradient(c.Scalar, c.X), "Hessian times a vector")

			p, err = program.New(t.Context(), c.Array, c.X)
			require.NoError(t, err)
			var jacobian mat.Dense
			require.NoError(t, p.Jacobian(&jacobian, c.At))
			check(&jacobian, c.Array, "Jacobian times a vector")
		})
	}
}

func TestWithChangesTheDataOfACopy(t *testing.T) {
	g := new(ir.Graph)
	x, data := g.Input(1), g.Input(2)
	p, err := program.New(t.Context(), ir.Total(x.Mul(data)), x, data)
	require.NoError(t, err)
	_, err = p.Eval([]float64{1})
	require.ErrorContains(t, err, "not been given its data")
	_, err = p.With([]float64{1})
	require.ErrorContains(t, err, "has 1 entries, but shape (2) needs 2")

	first, err := p.With([]float64{1, 2})
	require.NoError(t, err)
	second, err := p.With([]float64{10, 20})
	require.NoError(t, err)
	for want, q := range map[float64]*program.Program{6: first, 60: second} {
		got, err := q.Eval([]float64{2})
		require.NoError(t, err)
		require.Equal(t, []float64{want}, got)
	}
}

func TestIdleWorkspacesAreCollected(t *testing.T) {
	const entries = 5 << 20
	x := new(ir.Graph).Input(1)
	p, err := program.New(t.Context(), ir.Total(ir.Exp.Of(ir.CumSum(ir.Broadcast(x, ir.Shape{entries}), -1, false))), x)
	require.NoError(t, err)
	inUse := func() int64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	runtime.GC()
	before := inUse()
	value, err := p.Eval([]float64{0})
	require.NoError(t, err)
	require.Equal(t, []float64{entries}, value)
	require.Greater(t, inUse()-before, int64(8*entries/2), "the running sum is stored")
	require.Eventually(t, func() bool { runtime.GC(); return inUse()-before < 8*entries/2 }, time.Minute, 100*time.Millisecond)
	runtime.KeepAlive(p)
}

func TestCancelledProgramsStopAndTheOriginalGoesOn(t *testing.T) {
	s := newStructured(1)
	p, err := program.New(t.Context(), ir.Total(ir.Exp.Of(s.x)), s.x)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	at := make([]float64, p.Size())
	for range 2 { // before and after planning
		var h mat.SymDense
		require.ErrorIs(t, p.WithContext(ctx).Hessian(&h, at), context.Canceled)
		require.NoError(t, p.WithContext(t.Context()).Hessian(&h, at))
		require.Equal(t, float64(len(at)), mat.Sum(&h))
	}
}
