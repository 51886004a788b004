// Package information inverts the observed information: as a dense matrix, on
// the reals that it identifies, or by its products with vectors.
package information

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Covariance is the covariance V of the reals, held as a root R with V = R·Rᵀ.
// A variance is then a sum of squares, which cannot cancel or turn negative.
//
// The columns of R are whitened coordinates: a step of 1 along each is one
// standard error, and the information is the identity.
type Covariance struct {
	// The first columns of R are those of Sparse, and the others those of Root. Either may be nil.
	Sparse *sparse.Factor
	Root   *mat.Dense
}

// Zero returns the covariance of n reals that are all known.
func Zero(n int) *Covariance {
	return &Covariance{Root: mat.NewDense(max(1, n), 1, nil)} // a matrix cannot be empty
}

// NewMatrix returns a matrix of zeros under the limits of ctx. It has at least one column.
func NewMatrix(ctx context.Context, rows, columns int) (*mat.Dense, error) {
	columns = max(1, columns)
	if err := memory.CheckMatrix(ctx, rows, columns); err != nil {
		return nil, fmt.Errorf("a %d×%d matrix %w", rows, columns, err)
	}
	entries, err := guard.Zeros(ctx, rows*columns)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	return mat.NewDense(rows, columns, entries), nil
}

// maxCondition is the largest condition number, for a unit diagonal, at which
// the rounding error of the matrix leaves its inverse seven digits.
const maxCondition = 1e9

// Invert returns the inverse of an information matrix, or nil unless the
// matrix is positive definite and, for a unit diagonal, has about the given condition number at most.
func Invert(ctx context.Context, information mat.Symmetric, condition float64) (*Covariance, error) {
	n := information.SymmetricDim()
	root, err := NewMatrix(ctx, n, n)
	if err != nil {
		return nil, err
	}
	scale := make([]float64, n)
	for i := 0; i < n && ctx.Err() == nil; i++ {
		scale[i] = math.Sqrt(information.At(i, i))
		for j := range i + 1 {
			root.Set(i, j, information.At(i, j)/scale[i]/scale[j])
		}
	}
	data := root.RawMatrix().Data
	positive, err := dense.InverseCholesky(ctx, root)
	// The sum of squares is the trace of the inverse, which its largest eigenvalue dominates.
	if !positive || !(floats.Dot(data, data) < condition) {
		return nil, err
	}
	for i := 0; i < n && ctx.Err() == nil; i++ { // transpose, and restore the scale
		for j := range i + 1 {
			data[i*n+j], data[j*n+i] = 0, data[i*n+j]/scale[j]
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return &Covariance{Root: root}, nil
}

// Dense returns all of R, for n reals, as one matrix that must not be changed.
func (c *Covariance) Dense(ctx context.Context, n int) (*mat.Dense, error) {
	if c.Sparse == nil {
		return c.Root, nil
	}
	return c.RootOf(ctx, UnitRows(n))
}

// Embed returns the covariance of all reals, given that of the free ones.
func (c *Covariance) Embed(free objective.Free) *Covariance {
	all := new(Covariance)
	if c.Sparse != nil {
		all.Sparse = c.Sparse.Embed(free.Index, free.Size())
	}
	if c.Root != nil {
		all.Root = free.Rows(c.Root)
	}
	return all
}

// Rank returns the number of whitened coordinates.
func (c *Covariance) Rank() (rank int) {
	if c.Sparse != nil {
		rank = len(c.Sparse.Kept)
	}
	if c.Root != nil {
		rank += c.Root.RawMatrix().Cols
	}
	return rank
}

// Times returns V·v.
func (c *Covariance) Times(v []float64) []float64 { return c.Unwhiten(c.Whiten(v)) }

// Whiten returns a gradient in whitened coordinates.
func (c *Covariance) Whiten(gradient []float64) []float64 {
	switch {
	case c.Sparse == nil:
		return vector.Times(c.Root.T(), gradient)
	case c.Root == nil:
		return c.Sparse.Whiten(gradient)
	}
	return append(c.Sparse.Whiten(gradient), vector.Times(c.Root.T(), gradient)...)
}

// Unwhiten returns the step R·z of the reals.
func (c *Covariance) Unwhiten(z []float64) []float64 {
	if c.Sparse == nil {
		return vector.Times(c.Root, z)
	}
	step := c.Sparse.Unwhiten(z)
	if c.Root != nil {
		floats.Add(step, vector.Times(c.Root, z[len(c.Sparse.Kept):]))
	}
	return step
}

// Distance returns the length in standard errors of the Newton step for a gradient.
func (c *Covariance) Distance(gradient []float64) float64 { return floats.Norm(c.Whiten(gradient), 2) }

// RootOf returns J·R, a root of the covariance of the quantities whose Jacobian J has the given rows.
func (c *Covariance) RootOf(ctx context.Context, jacobian []sparse.Vector) (*mat.Dense, error) {
	product, err := NewMatrix(ctx, len(jacobian), c.Rank())
	for i := 0; i < len(jacobian) && err == nil; i++ {
		dst := product.RawRowView(i)
		if c.Sparse != nil {
			dst = dst[copy(dst, c.Sparse.Whiten(jacobian[i].Dense(c.Sparse.Order()))):]
		}
		c.addRoot(dst, jacobian[i])
		err = ctx.Err()
	}
	return product, err
}

// addRoot adds row·Root to dst.
func (c *Covariance) addRoot(dst []float64, row sparse.Vector) {
	for k := 0; k < len(row) && c.Root != nil; k++ {
		floats.AddScaled(dst, row[k].Value, c.Root.RawRowView(row[k].Index))
	}
}

// StdErrs returns the standard errors of the quantities whose Jacobian has the given rows.
func (c *Covariance) StdErrs(ctx context.Context, jacobian []sparse.Vector) (stdErrs []float64, err error) {
	stdErrs = make([]float64, len(jacobian))
	if c.Sparse != nil {
		stdErrs, err = c.Sparse.Norms(ctx, jacobian)
	}
	if c.Root == nil {
		return stdErrs, err
	}
	whitened := make([]float64, c.Root.RawMatrix().Cols)
	for i := 0; i < len(jacobian) && err == nil; i++ {
		clear(whitened)
		c.addRoot(whitened, jacobian[i])
		stdErrs[i] = math.Hypot(stdErrs[i], floats.Norm(whitened, 2))
		err = ctx.Err()
	}
	return stdErrs, err
}

// StdErrsOfReals returns the standard errors of n reals. They are NaN after an error, which e keeps.
func (c *Covariance) StdErrsOfReals(e objective.Evaluator, n int) []float64 {
	stdErrs := make([]float64, n)
	e.Fill(stdErrs, nil, func() error {
		found, err := c.StdErrs(e.Ctx, UnitRows(n))
		copy(stdErrs, found)
		return err
	})
	return stdErrs
}

// UnitRows returns the rows of the identity of order n.
func UnitRows(n int) []sparse.Vector {
	terms, rows := make(sparse.Vector, n), make([]sparse.Vector, n)
	for i := range rows {
		terms[i], rows[i] = sparse.Term{Index: i, Value: 1}, terms[i:i+1]
	}
	return rows
}
