package param

import (
	"errors"
	"fmt"
	"math"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// MatrixCorrelation is a positive definite dim×dim matrix with a diagonal of
// ones, from dim(dim−1)/2 reals; dim is at least 2. See [functions.RealsToCorrMatrix].
func MatrixCorrelation(dim int, opts ...Option) Param {
	c := newCall("MatrixCorrelation", []any{dim}, opts)
	n := c.dim(dim, 2, 2)
	return matrix(c, n, set{
		block: mapparts.Triangular(n - 1), forward: functions.RealsToCorrMatrix, inverse: functions.CorrMatrixToReals,
		symmetric: true, singular: errors.New(notPositiveDefinite),
		// The step from L to L·Lᵀ has the determinant ∏ Lᵢᵢⁿ⁻¹⁻ⁱ, and Lᵢᵢ is the product of the cosines of row i.
		logDet: factorLogDet(n, func(i int) int { return n - 1 - i }),
	}, pattern{below: span{-1, 1}, on: fixedOne, above: span{-1, 1}}, square.checkCorrelation)
}

// MatrixCorrelationToeplitz is a dim×dim correlation matrix whose entry (i, j) depends only on the lag
// |i − j|, from dim−1 reals; dim is at least 2. See [functions.RealsToCorrToeplitz].
func MatrixCorrelationToeplitz(dim int, opts ...Option) Param {
	c := newCall("MatrixCorrelationToeplitz", []any{dim}, opts)
	n := c.dim(dim, 2, 2)
	return matrix(c, n, set{
		block: n - 1, forward: functions.RealsToCorrToeplitz, inverse: functions.CorrToeplitzToReals,
		symmetric: true, singular: errors.New(notPositiveDefinite),
		// The slope of an autocorrelation in its partial one, r, is ∏ (1 − r²) over the
		// shorter lags, and dr/dx = (1 − r²)/2, where 1 − r² is 4 times the logistic density.
		logDet: func(x *graph.Node) *graph.Node {
			powers := mapparts.Table(x, n-1, func(k int) float64 { return float64(n - 1 - k) })
			return graph.Mul(powers, mapparts.LogLogistic(x))
		},
		logFactor: float64((n-1)*(n-1)) * math.Ln2,
	}, pattern{below: span{-1, 1}, on: fixedOne, above: span{-1, 1}}, func(m square) error {
		for i, j := range mapparts.StrictLower(n) {
			if !near(m.at(i, j), m.at(i-j, 0), 1) {
				return fmt.Errorf("the matrix is not Toeplitz: entry [%d,0] is %v and entry [%d,%d] is %v", i-j, m.at(i-j, 0), i, j, m.at(i, j))
			}
		}
		return m.checkCorrelation()
	})
}

// MatrixCorrelationCholesky is the lower Cholesky factor of the matrix that
// MatrixCorrelation makes from the same reals.
func MatrixCorrelationCholesky(dim int, opts ...Option) Param {
	c := newCall("MatrixCorrelationCholesky", []any{dim}, opts)
	n := c.dim(dim, 2, 2)
	return matrix(c, n, set{
		block: mapparts.Triangular(n - 1), forward: functions.RealsToCorrCholesky, inverse: functions.CorrCholeskyToReals,
		logDet: factorLogDet(n, func(int) int { return 0 }),
	}, pattern{below: span{-1, 1}, on: span{0, 1}, above: fixedZero, corner: true}, func(m square) error {
		if err := m.checkFactor(); err != nil {
			return err
		}
		for i := range n {
			if err := checkNorm(m.data[i*n:][:n], 1); err != nil {
				return fmt.Errorf("row %d %w", i, err)
			}
		}
		return nil
	})
}

// factorLogDet returns the log-Jacobian of an n×n correlation factor, in which
// the cosine of angle (i, j) has the power i − j, with extra(i) added to that power.
func factorLogDet(n int, extra func(i int) int) mapping {
	return func(x *graph.Node) *graph.Node {
		powers := mapparts.StrictTable(x, n, func(i, j int) float64 { return float64(i - j + extra(i)) })
		return mapparts.AngleLogDet(x, mapparts.FactorSpreads(x, n), powers)
	}
}
