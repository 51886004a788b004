package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// covariance is the covariance of the reals, held as a root R with V = R·Rᵀ.
// A variance is then a sum of squares, which cannot cancel or turn negative.
type covariance struct {
	root  *mat.Dense
	label string // what the summary calls it; "" for the inverse of the observed information
}

// invertInformation returns the inverse of an information matrix, and the
// matrix's condition number when scaled to a unit diagonal. If the matrix is
// not positive definite, they are nil and +Inf.
func invertInformation(information *mat.SymDense) (*covariance, float64) {
	n := information.SymmetricDim()
	scale, scaled := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		scale[i] = math.Sqrt(information.At(i, i))
		for j := range i + 1 {
			v := information.At(i, j) / scale[i] / scale[j]
			if !finite(v) {
				return nil, math.Inf(1)
			}
			scaled.SetSym(i, j, v)
		}
	}
	var cholesky mat.Cholesky
	var inverse mat.TriDense
	if !cholesky.Factorize(scaled) || inverse.InverseTri(cholesky.RawU()) != nil {
		return nil, math.Inf(1)
	}
	root := mat.DenseCopyOf(&inverse)
	for i, s := range scale {
		floats.Scale(1/s, root.RawRowView(i))
	}
	return &covariance{root: root}, cholesky.Cond()
}

// matrix returns V.
func (c *covariance) matrix() *mat.SymDense {
	var v mat.SymDense
	v.SymOuterK(1, c.root)
	return &v
}

// times returns V·v.
func (c *covariance) times(v []float64) []float64 {
	var half, product mat.VecDense
	half.MulVec(c.root.T(), mat.NewVecDense(len(v), v))
	product.MulVec(c.root, &half)
	return product.RawVector().Data
}

func (c *covariance) stdErrOfReal(i int) float64 { return floats.Norm(c.root.RawRowView(i), 2) }

// stdErrs returns the standard errors of the quantities that have the given
// Jacobian J: the square roots of the diagonal of J·V·Jᵀ.
func (c *covariance) stdErrs(jacobian *mat.Dense) []float64 {
	var product mat.Dense
	product.Mul(jacobian, c.root)
	stdErrs := make([]float64, product.RawMatrix().Rows)
	for i := range stdErrs {
		stdErrs[i] = floats.Norm(product.RawRowView(i), 2)
	}
	return stdErrs
}
