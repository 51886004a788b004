// Package reuse lets the calls of infer.Model.Contribution under one context share what they compile.
//
// The module cluster imports it, and may be older than this one, so its names never change.
package reuse

import (
	"context"
	"sync"
)

// Slot holds what the first call has compiled. All calls must be of one model, on columns of the same names and shapes.
type Slot struct {
	once  sync.Once
	value any
	err   error
}

type key struct{}

// In returns a context whose calls use s.
func (s *Slot) In(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, s) }

// Once returns the result of compile, which it calls only once for the slot of ctx, or each time if there is none.
func Once[T any](ctx context.Context, compile func() (T, error)) (T, error) {
	s, ok := ctx.Value(key{}).(*Slot)
	if !ok {
		return compile()
	}
	s.once.Do(func() { s.value, s.err = compile() })
	value, _ := s.value.(T)
	return value, s.err
}
