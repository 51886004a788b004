package ir

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// Taylor is an elementwise function whose algorithm also computes its partial derivatives, up to
// [taylor.MaxOrder]. Each of those is a primitive of its own, so a program pays only for the ones that it uses.
type Taylor struct {
	name     string
	arity    int
	f        taylor.Stoppable
	partials sync.Map // by partialKey
}

// partialKey counts the differentiations in each argument.
type partialKey = taylor.Args[int]

// NewTaylor returns the function of arity arguments that f computes.
func NewTaylor[F taylor.Function | taylor.Stoppable](name string, arity int, f F) *Taylor {
	t := &Taylor{name: name, arity: arity}
	switch f := any(f).(type) {
	case taylor.Function:
		t.f = func(_ context.Context, x []float64, wrt ...int) float64 { return f(x, wrt...) }
	case taylor.Stoppable:
		t.f = f
	}
	return t
}

// Of applies t.
func (t *Taylor) Of(args ...*Node) *Node { return t.Derivative(nil, args...) }

// Derivative applies the derivative of t in the arguments whose positions are listed in wrt.
func (t *Taylor) Derivative(wrt []int, args ...*Node) *Node {
	var key partialKey
	for _, i := range wrt {
		key[i]++
	}
	f, ok := t.partials.Load(key)
	if !ok {
		f, _ = t.partials.LoadOrStore(key, t.partial(slices.Sorted(slices.Values(wrt))))
	}
	return f.(*Function).Of(args...)
}

func (t *Taylor) partial(wrt []int) *Function {
	return newFunction(t.name, t.arity,
		func(ctx context.Context, x []float64) float64 { return t.f(ctx, x, wrt...) },
		func(args []*Node, y *Node, i int) *Node {
			if len(wrt) == taylor.MaxOrder {
				return Unavailable(fmt.Sprintf("%s has derivatives up to order %d, but one of order %d is needed", t.name, len(wrt), len(wrt)+1), y)
			}
			return t.Derivative(append(slices.Clone(wrt), i), args...)
		})
}
