package param

import (
	"errors"
	"fmt"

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
	}, pattern{below: span{-1, 1}, on: fixedOne, above: span{-1, 1}}, func(m square) error {
		for i := range n {
			if !near(m.at(i, i), 1, 1) {
				return fmt.Errorf("entry [%d,%d] is %v, and the diagonal must be 1", i, i, m.at(i, i))
			}
		}
		return m.checkSymmetric()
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
