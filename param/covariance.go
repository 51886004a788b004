package param

import (
	"cmp"
	"errors"
	"math"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// MatrixSymPosDef is a symmetric positive definite dim×dim matrix, from
// dim(dim+1)/2 reals. See [functions.RealsToSPDMatrix]. It takes Scale, s,
// which multiplies entry (i, j) by √(sᵢsⱼ).
func MatrixSymPosDef(dim int, opts ...Option) Param {
	c := newCall("MatrixSymPosDef", []any{dim}, opts, optScale)
	n := c.dim(dim, 1, 2)
	scale := c.diagonalScale(n)
	s := set{
		block: mapparts.Triangular(n), forward: functions.RealsToSPDMatrix, inverse: functions.SPDMatrixToReals,
		symmetric: true, singular: errors.New(notPositiveDefinite),
		// The step from L to L·Lᵀ has the determinant 2ⁿ·∏ Lⱼⱼⁿ⁻ʲ.
		logDet: func(x *graph.Node) *graph.Node {
			diagonal := graph.Slice(x, -1, 0, n)
			powers := mapparts.Table(x, n, func(j int) float64 { return float64(n - j) })
			return graph.Add(mapparts.LogExpit(diagonal), graph.Mul(powers, mapparts.LogLog1pExp(diagonal)))
		},
	}
	s.logFactor = float64(n)*math.Ln2 + float64(s.block)*scale.meanLog()
	for i := range n { // row i of L is divided by √(i+1)
		s.logFactor -= float64(n+1) / 2 * math.Log(float64(i+1))
	}
	return matrix(c, n, s.scaledBy(scale, func(m *graph.Node) *graph.Node {
		if len(scale) == 1 {
			return scale.rows(m)
		}
		roots := graph.Sqrt(scale.rows(m))
		return graph.Mul(roots, graph.Transpose(roots))
	}), pattern{below: unbounded, on: positive, above: unbounded}, func(m square) error {
		return cmp.Or(m.checkSymmetric(), m.checkPositiveDiagonal(notPositiveDefinite))
	})
}

// MatrixSymPosDefCholesky is the lower Cholesky factor of the matrix that
// MatrixSymPosDef makes from the same reals and options.
func MatrixSymPosDefCholesky(dim int, opts ...Option) Param {
	c := newCall("MatrixSymPosDefCholesky", []any{dim}, opts, optScale)
	n := c.dim(dim, 1, 2)
	scale := c.diagonalScale(n)
	s := set{
		block: mapparts.Triangular(n), forward: functions.RealsToSPDCholesky, inverse: functions.SPDCholeskyToReals,
		logDet: func(x *graph.Node) *graph.Node { return mapparts.LogExpit(graph.Slice(x, -1, 0, n)) },
	}
	rows := max(n, len(scale))
	for r := range rows { // the i+1 entries of row i are multiplied by √(sᵢ/(i+1))
		entries := float64(r%n + 1)
		s.logFactor += entries / 2 * (table{scale.at(r)}.meanLog() - math.Log(entries)) / float64(rows/n)
	}
	return matrix(c, n, s.scaledBy(scale, func(m *graph.Node) *graph.Node { return graph.Sqrt(scale.rows(m)) }),
		pattern{below: unbounded, on: positive, above: fixedZero}, square.checkFactor)
}
