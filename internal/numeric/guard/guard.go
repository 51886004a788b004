// Package guard keeps the first error of a long computation.
package guard

import (
	"context"
	"math"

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
