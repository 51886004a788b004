// Package information inverts the observed information: as a dense matrix, on
// the reals that it identifies, or by its products with vectors.
package information

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Covariance is the covariance V of the reals, held as a root R with V = R·Rᵀ.
// A variance is then a sum of squares, which cannot cancel or turn negative.
//
// The columns of R are whitened coordinates: a step of 1 along each is one
// standard error, and the information is the identity.
type Covariance struct {
	Root *mat.Dense
	// Products replaces Root in a large model. Only Times and StdErrs work with it.
	Products *Products
}

// Zero returns the covariance of n reals that are all known.
func Zero(n int) *Covariance {
	return &Covariance{Root: mat.NewDense(max(1, n), 1, nil)} // a matrix cannot be empty
}

// maxCondition is the largest condition number, for a unit diagonal, at which
// the rounding error of the matrix leaves its inverse seven digits.
const maxCondition = 1e9

// Invert returns the inverse of an information matrix, or nil if the matrix is
// not positive definite and well conditioned.
func Invert(information *mat.SymDense) *Covariance {
	n := information.SymmetricDim()
	root, scale := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		scale[i] = math.Sqrt(information.At(i, i))
		for j := range i + 1 {
			root.Set(j, i, information.At(i, j)/scale[i]/scale[j])
		}
	}
	data := root.RawMatrix().Data
	if !vector.Finite(data...) {
		return nil
	}
	factor, ok := lapack64.Potrf(mat.NewSymDense(n, data).RawSymmetric())
	// The sum of squares is the trace of the inverse, which its largest eigenvalue dominates.
	if !ok || !lapack64.Trtri(factor) || !(floats.Dot(data, data) < maxCondition) {
		return nil
	}
	for i, s := range scale {
		floats.Scale(1/s, root.RawRowView(i))
	}
	return &Covariance{Root: root}
}

// Matrix returns V.
func (c *Covariance) Matrix() *mat.SymDense {
	var v mat.SymDense
	v.SymOuterK(1, c.Root)
	return &v
}

// Times returns V·v.
func (c *Covariance) Times(v []float64) []float64 {
	if c.Products != nil {
		return c.Products.inverseTimes(v)
	}
	return vector.Times(c.Root, c.Whiten(v))
}

// Whiten returns a gradient in whitened coordinates.
func (c *Covariance) Whiten(gradient []float64) []float64 { return vector.Times(c.Root.T(), gradient) }

// Distance returns the length in standard errors of the Newton step for a gradient.
func (c *Covariance) Distance(gradient []float64) float64 { return floats.Norm(c.Whiten(gradient), 2) }

// StdErrOfReal returns the standard error of real i.
func (c *Covariance) StdErrOfReal(i int) float64 { return floats.Norm(c.Root.RawRowView(i), 2) }

// RootOf returns J·R, a root of the covariance of the quantities that have the Jacobian J.
func (c *Covariance) RootOf(jacobian *mat.Dense) *mat.Dense {
	rows, _ := jacobian.Dims()
	product := mat.NewDense(rows, c.Root.RawMatrix().Cols, nil)
	for i := range rows {
		for k, v := range jacobian.RawRowView(i) {
			if v != 0 { // most are, for the entries of a large model
				floats.AddScaled(product.RawRowView(i), v, c.Root.RawRowView(k))
			}
		}
	}
	return product
}

// StdErrs returns the standard errors of the quantities that have the given Jacobian.
func (c *Covariance) StdErrs(jacobian *mat.Dense) []float64 {
	stdErrs := make([]float64, jacobian.RawMatrix().Rows)
	if c.Products != nil {
		for i := range stdErrs {
			row := jacobian.RawRowView(i)
			stdErrs[i] = math.Sqrt(floats.Dot(row, c.Times(row)))
		}
		return stdErrs
	}
	root := c.RootOf(jacobian)
	for i := range stdErrs {
		stdErrs[i] = floats.Norm(root.RawRowView(i), 2)
	}
	return stdErrs
}
