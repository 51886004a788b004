package guard

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Mutex is a lock for which a caller waits only until its context is done. The zero value is unlocked.
type Mutex struct {
	setUp sync.Once
	held  chan struct{}
}

// Lock takes the lock, or returns the context's error. It takes a free lock whatever the context.
func (m *Mutex) Lock(ctx context.Context) error {
	m.setUp.Do(func() { m.held = make(chan struct{}, 1) })
	select {
	case m.held <- struct{}{}:
		return nil
	default:
	}
	select {
	case m.held <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Unlock frees the lock.
func (m *Mutex) Unlock() { <-m.held }

// Lazy is a value that its first caller computes for all. The zero value is ready, and safe for concurrent use.
type Lazy[T any] struct {
	mu   Mutex
	kept atomic.Pointer[outcome[T]]
}

type outcome[T any] struct {
	value T
	err   error
}

// Get returns the result of compute, and keeps it, an error too. But if the
// computation was [CutShort], the next caller computes again under its own limits.
func (l *Lazy[T]) Get(ctx context.Context, compute func(context.Context) (T, error)) (T, error) {
	if o := l.kept.Load(); o != nil {
		return o.value, o.err
	}
	var none T
	if err := l.mu.Lock(ctx); err != nil {
		return none, err
	}
	defer l.mu.Unlock()
	if o := l.kept.Load(); o != nil {
		return o.value, o.err
	}
	value, err := compute(ctx)
	if CutShort(ctx, err) {
		return none, err
	}
	l.kept.Store(&outcome[T]{value, err})
	return value, err
}

// CutShort reports whether err may come from the limits of a call, on its time or its memory, and not from what was computed.
func CutShort(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || memory.Refused(err))
}
