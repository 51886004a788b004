package guard

import (
	"context"
	"iter"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// piece is the number of cheap operations between two looks at a context: well under a
// millisecond of arithmetic, and a few where each touches new memory or calls a special function.
const piece = 1 << 16

// Pace lets a loop with short steps ask its context only now and then. It serves one goroutine.
// The loop just ends, with its work half done, so whoever uses the result must ask the context itself.
type Pace struct {
	ctx  context.Context
	work int // since the last look
}

// NewPace returns the pace for ctx.
func NewPace(ctx context.Context) Pace { return Pace{ctx: ctx} }

// Stopped counts some operations, and reports whether the context has been found done. Once true, it stays so.
func (p *Pace) Stopped(operations int) bool {
	p.work += operations
	return p.work >= piece && p.ask()
}

// ask is not inlined, so that Stopped can be.
//
//go:noinline
func (p *Pace) ask() bool {
	if p.ctx.Err() != nil {
		return true
	}
	p.work = 0
	return false
}

// Pieces cuts the range from 0 to n into parts, and yields their bounds until the context is done.
func (p *Pace) Pieces(n int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < n; from += piece {
			to := min(from+piece, n)
			if p.Stopped(to-from) || !yield(from, to) {
				return
			}
		}
	}
}

// Copy is the built-in copy, at a pace.
func Copy[T any](p *Pace, dst, src []T) {
	for from, to := range p.Pieces(min(len(dst), len(src))) {
		copy(dst[from:to], src[from:])
	}
}

// Zeros is [memory.Floats] for an array that may take long to clear. If ctx is done, it may hold anything.
func Zeros(ctx context.Context, n int) ([]float64, error) {
	if n < memory.SlowToClear {
		return memory.Floats(ctx, n)
	}
	data, err := memory.UnclearedFloats(ctx, n)
	pace := NewPace(ctx)
	Clear(&pace, data)
	return data, err
}

// Clear is the built-in clear, at a pace.
func Clear(p *Pace, dst []float64) {
	for from, to := range p.Pieces(len(dst)) {
		clear(dst[from:to])
	}
}
