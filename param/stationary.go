package param

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// maxLags bounds the order of an autoregression, whose graph grows with it.
const maxLags = 1000

// VectorStationary is the coefficients φ₁ … φₚ of a stationary autoregression
// of order p = dim, at most 1000, from dim reals. See [functions.RealsToStationary].
func VectorStationary(dim int, opts ...Option) Param {
	c := newCall("VectorStationary", []any{dim}, opts)
	if dim > maxLags {
		c.failf("dim is %d, and must be at most %d", dim, maxLags)
	}
	p := c.dim(dim, 1, 1)
	return newArray(c, set{
		block: p, shape: []int{p},
		forward: functions.RealsToStationary, inverse: functions.StationaryToReals,
		// With r = tanh(xₖ/2), step k has the determinant (1−r)^⌈k/2⌉·(1+r)^⌊k/2⌋,
		// and dr/dx = (1−r)(1+r)/2, where 1 ± r = 2·expit(±x).
		logDet: func(x *graph.Node) *graph.Node {
			return graph.Add(
				graph.Mul(mapparts.Table(x, p, func(k int) float64 { return float64((k+1)/2 + 1) }), mapparts.LogExpit(graph.Neg(x))),
				graph.Mul(mapparts.Table(x, p, func(k int) float64 { return float64(k/2 + 1) }), mapparts.LogExpit(x)))
		},
		logFactor: float64(mapparts.Triangular(p)) * math.Ln2,
		singular:  errors.New("the coefficients are not stationary: 1 − φ₁z − … − φₚzᵖ has a root on or inside the unit circle"),
		// φₖ is a sum of products of k numbers of modulus below 1.
		bounds: func(_, entry int) (lower, upper float64) {
			terms := math.Round(combin.GeneralizedBinomial(float64(p), float64(entry+1)))
			return -terms, terms
		},
	})
}
