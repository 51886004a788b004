package memory

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"weak"
)

// budget is the memory that one call may hold at a time. A nil budget allows any amount.
type budget struct {
	bytes int64

	mu        sync.Mutex
	used      int64 // by the charges, and by allocations under way
	charges   []charge
	nextSweep int // the number of charges at which the dead ones are dropped
}

// charge is an allocation, which counts until the garbage collector has found it dead.
type charge struct {
	bytes int64
	alive func() bool
}

func chargeFor[T any](owner *T, bytes int64) charge {
	pointer := weak.Make(owner)
	return charge{bytes, func() bool { return pointer.Value() != nil }}
}

type budgetKey struct{}

// WithLimit returns a context with a budget of its own, for all that is allocated under it.
func WithLimit(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, budgetKey{}, &budget{bytes: max(bytes, 0)})
}

func budgetOf(ctx context.Context) *budget {
	b, _ := ctx.Value(budgetKey{}).(*budget)
	return b
}

func (b *budget) limit() limit {
	if b == nil {
		return unlimited
	}
	return limit{b.bytes, "the limit set for this call"}
}

// reserve counts some bytes as used. It collects the garbage before it refuses them.
func (b *budget) reserve(bytes int64) error {
	if b == nil || b.tryReserve(bytes) {
		return nil
	}
	runtime.GC()
	if b.tryReserve(bytes) {
		return nil
	}
	return b.limit().refusal()
}

func (b *budget) tryReserve(bytes int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.used+bytes > b.bytes {
		b.sweep()
	}
	if b.used+bytes > b.bytes {
		return false
	}
	b.used += bytes
	return true
}

func (b *budget) release(bytes int64) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.used -= bytes
}

func (b *budget) add(c charge) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.charges) >= b.nextSweep {
		b.sweep()
	}
	b.charges = append(b.charges, c)
	b.used += c.bytes
}

// sweep drops the charges for what has been collected.
func (b *budget) sweep() {
	b.charges = slices.DeleteFunc(b.charges, func(c charge) bool {
		if c.alive() {
			return false
		}
		b.used -= c.bytes
		return true
	})
	b.nextSweep = 2*len(b.charges) + 1
}
