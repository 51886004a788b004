package program_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// countdown is a context that is done once it has been asked some number of times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func doneAfter(t *testing.T, looks int) *countdown {
	c := &countdown{Context: t.Context()}
	c.left.Store(int64(looks))
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// numbersOf returns the bits of a gradient and a Hessian.
func numbersOf(p *program.Program, at []float64) (bits []uint64, err error) {
	gradient, hessian := make([]float64, len(at)), new(mat.SymDense)
	if _, err := p.Gradient(gradient, at); err != nil {
		return nil, err
	}
	if err := p.Hessian(hessian, at); err != nil {
		return nil, err
	}
	for _, v := range append(gradient, hessian.RawSymmetric().Data...) {
		bits = append(bits, math.Float64bits(v))
	}
	return bits, nil
}

func TestWorkThatIsCutShortAnywhereLeavesNoTrace(t *testing.T) {
	for kind, draw := range []func(uint64) irtest.Case{irtest.Draw, irtest.DrawRecursion, irtest.DrawWide} {
		for seed := range uint64(6) {
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				c := draw(seed)
				undisturbed, err := program.NewObjective(t.Context(), c.Scalar, c.X)
				require.NoError(t, err)
				want, err := numbersOf(undisturbed, c.At)
				require.NoError(t, err)

				c = draw(seed)
				p, err := program.NewObjective(doneAfter(t, 0), c.Scalar, c.X)
				require.NoError(t, err)
				for looks := 0; ; looks += 1 + looks/4 {
					got, err := numbersOf(p.WithContext(doneAfter(t, looks)), c.At)
					if err == nil {
						require.Positive(t, looks)
						require.Equal(t, want, got)
						return
					}
					require.ErrorIs(t, err, context.Canceled)
				}
			})
		}
	}
}

// hooked returns the identity, with an effect at each call, as a function that has no derivative.
func hooked(effect func()) *ir.Function {
	return ir.NewFunction("hooked", 1, func(x []float64) float64 { effect(); return x[0] }, nil)
}

func TestACallerStopsWaitingForAnotherOnesPlan(t *testing.T) {
	planning, resume := make(chan struct{}), make(chan struct{})
	g := new(ir.Graph)
	x := g.Input(1)
	folded := hooked(sync.OnceFunc(func() { close(planning); <-resume })).Of(g.Ints(100, func(i int) int { return i }))
	p, err := program.New(doneAfter(t, 0), ir.Total(x.Mul(folded)), x)
	require.NoError(t, err)

	var planner sync.WaitGroup
	planner.Go(func() {
		value, err := p.Eval([]float64{2})
		assert.NoError(t, err)
		assert.Equal(t, []float64{99 * 100}, value)
	})
	<-planning
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = p.WithContext(ctx).Eval([]float64{2})
	assert.ErrorIs(t, err, context.Canceled, "the same plan")
	_, err = p.WithContext(ctx).Gradient(make([]float64, 1), []float64{2})
	assert.ErrorIs(t, err, context.Canceled, "another plan of the same graph")
	close(resume)
	planner.Wait()
}

func TestASlowFunctionIsNotCalledAfterTheEnd(t *testing.T) {
	const last = 10
	for name, apply := range map[string]func(f *ir.Function, x, rows *ir.Node) *ir.Node{
		"of data":   func(f *ir.Function, x, rows *ir.Node) *ir.Node { return f.Of(rows).Mul(x) },
		"of rows":   func(f *ir.Function, x, rows *ir.Node) *ir.Node { return f.Of(rows.Mul(x)) },
		"spelt out": func(f *ir.Function, x, rows *ir.Node) *ir.Node { return f.Of(ir.Slice(rows, -1, 0, 500).Mul(x)) },
		"few data":  func(f *ir.Function, x, rows *ir.Node) *ir.Node { return f.Of(ir.Slice(rows, -1, 0, 500)).Mul(x) },
		"in a cycle": func(f *ir.Function, x, rows *ir.Node) *ir.Node {
			step := func(s *ir.Node, row []*ir.Node) *ir.Node { return f.Of(s.Add(row[0])) }
			return ir.Scan(ir.Reshape(x), []*ir.Node{rows}, rows.Size(), false, step)
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		var late atomic.Int64
		late.Store(-last)
		f := hooked(func() {
			if late.Add(1) >= 0 {
				cancel()
			}
		})
		g := new(ir.Graph)
		x := g.Input(1)
		p, err := program.New(ctx, ir.Total(apply(f, x, g.Ints(5000, func(i int) int { return i + 1 }))), x)
		require.NoError(t, err, name)
		_, err = p.WithContext(ctx).Eval([]float64{1})
		assert.ErrorIs(t, err, context.Canceled, name)
		assert.Less(t, late.Load(), int64(runtime.GOMAXPROCS(0)), "%s: only calls that other threads had begun", name)
		cancel()
	}
}

// runningSum returns a function of one real whose evaluation stores the given number of MB, or a small multiple.
func runningSum(x *ir.Node, megabytes int) *ir.Node {
	return ir.Total(ir.Sin.Of(ir.CumSum(ir.Broadcast(x, ir.Shape{megabytes << 17}), -1, false)))
}

func TestARefusedPlanServesACallWithMoreMemory(t *testing.T) {
	x := new(ir.Graph).Input(1)
	p, err := program.New(doneAfter(t, 0), runningSum(x, 8), x)
	require.NoError(t, err)
	_, err = p.WithContext(memory.WithLimit(t.Context(), 4<<20)).Eval([]float64{0})
	require.ErrorContains(t, err, "passes the limit of 4 MiB")
	value, err := p.Eval([]float64{0})
	require.NoError(t, err)
	assert.Equal(t, []float64{0}, value)
}

func TestWorkspacesAreChargedTogether(t *testing.T) {
	ctx := memory.WithLimit(t.Context(), 20<<20)
	var programs []*program.Program
	var errs []error
	for range 2 {
		x := new(ir.Graph).Input(1)
		p, err := program.New(ctx, runningSum(x, 8), x) // the terms and their sums
		require.NoError(t, err)
		_, err = p.WithContext(ctx).Eval([]float64{0})
		programs, errs = append(programs, p), append(errs, err)
	}
	assert.NoError(t, errs[0])
	assert.ErrorContains(t, errs[1], "for one evaluation passes the memory limit of 20 MiB")

	gradient := make([]float64, 1)
	_, err := programs[0].WithContext(ctx).Gradient(gradient, []float64{0})
	require.NoError(t, err, "a program gives up its own idle workspace")
	const n = 8 << 17
	assert.Equal(t, float64(n*(n+1)/2), gradient[0])
}

func TestADenseJacobianIsHeldOnce(t *testing.T) {
	const n = 1024 // a term takes 16 bytes, so the rows take 16 MiB
	x := new(ir.Graph).Input(n)
	p, err := program.New(t.Context(), x.Sub(ir.Total(x).Scale(1.0/n)), x)
	require.NoError(t, err)
	ctx := memory.WithLimit(t.Context(), 40<<20)
	var kept []any
	for range 2 {
		rows, err := p.WithContext(ctx).JacobianRows(make([]float64, n))
		require.NoError(t, err)
		for i, row := range rows {
			want := make([]float64, n)
			for j := range want {
				want[j] = -1.0 / n
			}
			want[i]++
			require.Equal(t, want, row.Dense(n))
		}
		kept = append(kept, rows)
	}
	_, err = p.WithContext(ctx).JacobianRows(make([]float64, n))
	assert.True(t, memory.Refused(err), "%v", err)
	runtime.KeepAlive(kept)
}
