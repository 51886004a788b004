// Package information inverts the observed information: as a dense matrix, on
// the reals that it identifies, or by its products with vectors.
package information

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/dense"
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
	// Products replaces both in a large model that is not sparse. Only Times and StdErrs work with it.
	Products *Products
}

// Zero returns the covariance of n reals that are all known.
func Zero(n int) *Covariance {
	return &Covariance{Root: mat.NewDense(max(1, n), 1, nil)} // a matrix cannot be empty
}

// maxCondition is the largest condition number, for a unit diagonal, at which
// the rounding error of the matrix leaves its inverse seven digits.
const maxCondition = 1e9

// invert returns the inverse of an information matrix, or nil if the matrix is
// not positive definite and well conditioned.
func invert(information mat.Symmetric) *Covariance {
	n := information.SymmetricDim()
	root, scale := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		scale[i] = math.Sqrt(information.At(i, i))
		for j := range i + 1 {
			root.Set(i, j, information.At(i, j)/scale[i]/scale[j])
		}
	}
	data := root.RawMatrix().Data
	if !vector.Finite(data...) {
		return nil
	}
	factor := dense.New(data, n, n)
	if !dense.Cholesky(factor) {
		return nil
	}
	// The sum of squares is the trace of the inverse, which its largest eigenvalue dominates.
	if dense.InvertTriangle(factor.Lower()); !(floats.Dot(data, data) < maxCondition) {
		return nil
	}
	for i := range n {
		for j := range i {
			data[j*n+i], data[i*n+j] = data[i*n+j], 0
		}
	}
	for i, s := range scale {
		floats.Scale(1/s, root.RawRowView(i))
	}
	return &Covariance{Root: root}
}

// Dense returns c with all of R in Root. c has no Products.
func (c *Covariance) Dense() *Covariance {
	if c.Sparse == nil {
		return c
	}
	unit := make([]float64, c.Rank())
	root := mat.NewDense(len(c.Unwhiten(unit)), max(1, len(unit)), nil)
	for k := range unit {
		unit[k] = 1
		root.SetCol(k, c.Unwhiten(unit))
		unit[k] = 0
	}
	return &Covariance{Root: root}
}

// Embed returns the covariance of all reals, given that of the free ones. c has no Products.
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
func (c *Covariance) Times(v []float64) []float64 {
	if c.Products != nil {
		return c.Products.inverseTimes(v)
	}
	return c.Unwhiten(c.Whiten(v))
}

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

// RootOf returns J·R, a root of the covariance of the quantities whose Jacobian J has the given rows. c has no Products.
func (c *Covariance) RootOf(jacobian []sparse.Vector) *mat.Dense {
	product := mat.NewDense(len(jacobian), max(1, c.Rank()), nil)
	for i, row := range jacobian {
		dst := product.RawRowView(i)
		if c.Sparse != nil {
			dst = dst[copy(dst, c.Sparse.Whiten(row.Dense(c.Sparse.Order()))):]
		}
		c.addRoot(dst, row)
	}
	return product
}

// addRoot adds row·Root to dst.
func (c *Covariance) addRoot(dst []float64, row sparse.Vector) {
	for k := 0; k < len(row) && c.Root != nil; k++ {
		floats.AddScaled(dst, row[k].Value, c.Root.RawRowView(row[k].Index))
	}
}

// StdErrs returns the standard errors of the quantities whose Jacobian has the given rows.
func (c *Covariance) StdErrs(jacobian []sparse.Vector) []float64 {
	stdErrs := make([]float64, len(jacobian))
	if c.Sparse != nil {
		stdErrs, _ = c.Sparse.Norms(context.Background(), jacobian)
	}
	var whitened []float64
	if c.Root != nil {
		whitened = make([]float64, c.Root.RawMatrix().Cols)
	}
	for i, row := range jacobian {
		if c.Products != nil {
			stdErrs[i] = math.Sqrt(row.Dot(c.Times(row.Dense(len(c.Products.x)))))
		} else if c.Root != nil {
			clear(whitened)
			c.addRoot(whitened, row)
			stdErrs[i] = math.Hypot(stdErrs[i], floats.Norm(whitened, 2))
		}
	}
	return stdErrs
}

// StdErrsOfReals returns the standard errors of the first n reals.
func (c *Covariance) StdErrsOfReals(n int) []float64 {
	terms, units := make(sparse.Vector, n), make([]sparse.Vector, n)
	for i := range units {
		terms[i], units[i] = sparse.Term{Index: i, Value: 1}, terms[i:i+1]
	}
	return c.StdErrs(units)
}
