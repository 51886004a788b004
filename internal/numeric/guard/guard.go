// Package guard keeps the first error of a long computation.
package guard

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Guard evaluates functions until one fails or its context is done. From then on
// every evaluation gives NaN at no cost, so each loop ends as it would at the edge
// of the function's domain, and the error is checked once, at the end.
type Guard struct {
	Ctx context.Context
	Err error
}

// OK reports whether there has been no error.
func (g *Guard) OK() bool {
	if g.Err == nil {
		g.Err = g.Ctx.Err()
	}
	return g.Err == nil
}

// Fill calls compute, which fills dst from the point x. If there is an error, now
// or earlier, or x is not finite, it fills dst with NaN and returns false.
func (g *Guard) Fill(dst, x []float64, compute func() error) bool {
	if g.OK() && vector.Finite(x...) {
		if g.Err = compute(); g.Err == nil {
			return true
		}
	}
	vector.Fill(dst, math.NaN())
	return false
}

// grace is long enough to plan and evaluate a small model, and twice that still counts as a prompt return.
const grace = 40 * time.Millisecond

// WithGrace returns a context that is done a moment after ctx is, or after the call if that
// is later. It is for work that should be finished if it is quick, even after cancellation.
func WithGrace(ctx context.Context) (_ context.Context, release func()) {
	if ctx.Done() == nil {
		return ctx, func() {}
	}
	late, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return graced{late, ctx}, func() { stop(); cancel() }
}

// graced gives the error of the context that it outlasts, so that a deadline is reported as one.
type graced struct {
	context.Context
	parent context.Context
}

func (g graced) Err() error {
	err := g.Context.Err()
	if err == nil {
		return nil
	}
	return cmp.Or(g.parent.Err(), err)
}
