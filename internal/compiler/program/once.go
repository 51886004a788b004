package program

import (
	"context"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// once holds something that is planned at its first use, under the limits of that call.
// If they cut the planning short, the next use starts it again.
type once[T any] struct {
	kept guard.Lazy[T]
	plan func(ctx context.Context) (T, error)
}

func newOnce[T any](plan func(ctx context.Context) (T, error)) *once[T] { return &once[T]{plan: plan} }

func (o *once[T]) get(ctx context.Context) (T, error) { return o.kept.Get(ctx, o.plan) }
