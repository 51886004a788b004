package param

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// MatrixLoadings is a rows×cols matrix of factor loadings, 0 above the diagonal and
// positive on it, from rows·cols − cols(cols−1)/2 reals; cols is at most rows.
// See [functions.RealsToLoadings]. It takes Scale, which multiplies each row.
func MatrixLoadings(rows, cols int, opts ...Option) Param {
	c := newCall("MatrixLoadings", []any{rows, cols}, opts, optScale)
	n, k := c.tall(rows, cols, 1)
	scale := c.diagonalScale(n)
	s := set{
		block: n*k - mapparts.Triangular(k-1), shape: []int{n, k},
		forward: func(x *graph.Node) *graph.Node { return functions.RealsToLoadings(x, k) }, inverse: functions.LoadingsToReals,
		logDet: func(x *graph.Node) *graph.Node { return mapparts.LogExpit(graph.Slice(x, -1, 0, k)) },
		bounds: pattern{below: unbounded, on: positive, above: fixedZero}.bounds(k),
		check: func(_ int, y []float64) error {
			top := square{k, y[:k*k]}
			if err := top.checkZero("lower trapezoidal", func(i, j int) bool { return i < j }); err != nil {
				return err
			}
			return top.checkPositiveDiagonal("the loadings need a positive diagonal")
		},
	}
	scaled := max(n, len(scale))
	for r := range scaled {
		s.logFactor += float64(min(r%n+1, k)) * table{scale.at(r)}.meanLog() / float64(scaled/n)
	}
	return newArray(c, s.scaledBy(scale, scale.rows))
}

// MatrixOrthonormal is a rows×cols matrix with orthonormal columns, from rows·cols − cols(cols+1)/2
// reals; cols is at most rows, and rows at least 2. It leaves out the seam where the first cols
// rows have the eigenvalue −1, so a square one is a rotation. See [functions.RealsToOrthonormal].
func MatrixOrthonormal(rows, cols int, opts ...Option) Param {
	c := newCall("MatrixOrthonormal", []any{rows, cols}, opts)
	n, k := c.tall(rows, cols, 2)
	return newArray(c, set{
		block: n*k - mapparts.Triangular(k), shape: []int{n, k}, surface: true,
		forward: func(x *graph.Node) *graph.Node { return functions.RealsToOrthonormal(x, k) }, inverse: functions.OrthonormalToReals,
		logDet: func(x *graph.Node) *graph.Node {
			_, divisor := mapparts.Cayley(x, n, k)
			return graph.Mul(1-n, graph.LogDet(divisor))
		},
		logFactor: float64(mapparts.Triangular(k-1)) * math.Ln2 / 2, // at the origin, a real of the top square moves two entries
		bounds:    func(int, int) (lower, upper float64) { return -1, 1 },
		check:     func(_ int, y []float64) error { return checkOrthonormal(mat.NewDense(n, k, y)) },
	})
}

// tall checks the sides of a set of matrices that have no more columns than rows.
func (c *call) tall(rows, cols, leastRows int) (n, k int) {
	switch {
	case rows < leastRows:
		c.failf("rows is %d, and must be at least %d", rows, leastRows)
	case cols < 1 || cols > rows:
		c.failf("cols is %d, and must be from 1 to rows, which is %d", cols, rows)
	case c.fits(slices.Concat(c.batch, []int{rows, cols})):
		return rows, cols
	}
	return leastRows, 1
}

func checkOrthonormal(q *mat.Dense) error {
	n, k := q.Dims()
	columns := make([][]float64, k)
	for j := range k {
		columns[j] = mat.Col(nil, j, q)
		if err := checkNorm(columns[j], 1); err != nil {
			return fmt.Errorf("column %d %w", j, err)
		}
		for i := range j {
			if product := floats.Dot(columns[i], columns[j]); !near(product, 0, 1) {
				return fmt.Errorf("columns %d and %d have the inner product %.12g, and must be orthogonal", i, j, product)
			}
		}
	}
	if n == k && mat.Det(q) < 0 {
		return errors.New("the matrix has determinant −1, and a square one must be a rotation; negate one column")
	}
	// Nearer to the seam than the entries are exact, the reals would be rounding errors magnified.
	shifted := mat.DenseCopyOf(q.Slice(0, k, 0, k))
	for i := range k {
		shifted.Set(i, i, shifted.At(i, i)+1)
	}
	var svd mat.SVD
	if !svd.Factorize(shifted, mat.SVDNone) || near(svd.Values(nil)[k-1], 0, 1) {
		return fmt.Errorf("the matrix is on the seam: its top %d×%d block has the eigenvalue −1; move it a little, or negate columns", k, k)
	}
	return nil
}
