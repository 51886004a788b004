package param

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/internal/mapparts"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// VectorSimplex is dim+1 positive entries that sum to 1, from dim reals.
// See [functions.RealsToSimplex].
func VectorSimplex(dim int, opts ...Option) Param {
	c := newCall("VectorSimplex", []any{dim}, opts)
	n := c.dim(dim, 1, 1)
	return newArray(c, set{
		block: n, shape: []int{n + 1},
		forward: functions.RealsToSimplex, inverse: functions.SimplexToReals,
		logDet: mapparts.LogLogistic, logFactor: logSimplexVolume(n),
		bounds: uniformBounds(table{0}, table{1}),
		check: func(_ int, y []float64) error {
			if err := checkAllInside(y, 0, inf); err != nil {
				return err
			}
			return checkSum(y, 1)
		},
	})
}

// logSimplexVolume returns log(1/n!). A map that takes logistic reals to a
// uniform point has the logistic density times the set's volume as its Jacobian.
func logSimplexVolume(n int) float64 { return -special.Lgamma(float64(n + 1)) }

// VectorSumZero is dim+1 entries that sum to 0, from dim reals.
// See [functions.RealsToSumZero]. It takes Scale.
func VectorSumZero(dim int, opts ...Option) Param {
	c := newCall("VectorSumZero", []any{dim}, opts, optScale)
	n := c.dim(dim, 1, 1)
	return newArray(c, set{
		block: n, shape: []int{n + 1},
		forward: functions.RealsToSumZero, inverse: functions.SumZeroToReals,
		logFactor: -math.Log(float64(n+1)) / 2,
		check:     func(_ int, y []float64) error { return checkSum(y, 0) },
	}.scaled(c.scale()))
}

func checkSum(y []float64, want float64) error {
	if sum := floats.Sum(y); !near(sum, want, floats.Norm(y, 1)) || !finite(sum) {
		return fmt.Errorf("the vector sums to %.12g, and must sum to %v", sum, want)
	}
	return nil
}
