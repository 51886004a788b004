package program

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Work that may take over some 10 ms gets a goroutine of its own, so that its caller can leave it.
const (
	slowSize, slowWork = 20, 1 << 20 // the least length of x, or entries computed for y, that make planning slow
	slowRun            = 1 << 26     // operations on rows
	wholeCost          = 16          // operations for each entry of a whole array, at least, in a matrix kernel
)

// WithContext returns the same program, whose methods return the context's error soon after it is done.
// A plan that is being made is finished for later use, and a run stops after its current step.
func (p *Program) WithContext(ctx context.Context) *Program {
	return &Program{compiler: p.compiler, data: p.data, ctx: ctx}
}

// once holds something that is planned at its first use.
type once[T any] struct {
	get  func() (T, error)
	done atomic.Bool
}

func newOnce[T any](plan func() (T, error)) *once[T] {
	o := new(once[T])
	o.get = sync.OnceValues(func() (T, error) {
		defer o.done.Store(true)
		return plan()
	})
	return o
}

// in is get under the context of p.
func (o *once[T]) in(p *Program) (T, error) {
	if o.done.Load() || p.ctx.Done() == nil || !p.plansSlowly() {
		return o.get()
	}
	return guard.Await(p.ctx, o.get)
}

// execute runs the machine of l on x and extra. After an error, l is not to be used or released.
func (p *Program) execute(l lease, x, extra []float64) error {
	if cost := l.routine.plan.Cost; p.ctx.Done() != nil && cost.RowWork+wholeCost*cost.Whole > slowRun {
		x, extra := slices.Clone(x), slices.Clone(extra)
		_, err := guard.Await(p.ctx, func() (struct{}, error) { return struct{}{}, l.execute(p.ctx, x, extra) })
		return err // a machine that was left is not used again
	}
	return l.execute(p.ctx, x, extra)
}

func (l lease) execute(ctx context.Context, x, extra []float64) error {
	l.Bind(0, x)
	l.Bind(1, extra)
	err := l.RunContext(ctx)
	if err != nil {
		l.release()
	}
	return err
}
