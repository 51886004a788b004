package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// covariance is the covariance of the reals, held as a root R with V = R·Rᵀ.
// A variance is then a sum of squares, which cannot cancel or turn negative.
type covariance struct {
	root *mat.Dense
	// products replaces root in a large model, until [Fit.dense] forms that.
	// Only times and stdErrs work with it.
	products *products
	label    string // what the summary calls it; "" for the inverse of the observed information
}

// invertInformation returns the inverse of an information matrix, or nil if
// the matrix is not positive definite beyond rounding error.
func invertInformation(information *mat.SymDense) *covariance {
	n := information.SymmetricDim()
	root, scale := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		scale[i] = math.Sqrt(information.At(i, i))
		for j := range i + 1 {
			root.Set(j, i, information.At(i, j)/scale[i]/scale[j])
		}
	}
	data := root.RawMatrix().Data
	if !allFinite(data) {
		return nil
	}
	factor, ok := lapack64.Potrf(mat.NewSymDense(n, data).RawSymmetric())
	// The sum of squares is the trace of the inverse, which its largest eigenvalue dominates.
	if !ok || !lapack64.Trtri(factor) || !(floats.Dot(data, data) < 1/leastCurvature) {
		return nil
	}
	for i, s := range scale {
		floats.Scale(1/s, root.RawRowView(i))
	}
	return &covariance{root: root}
}

// matrix returns V.
func (c *covariance) matrix() *mat.SymDense {
	var v mat.SymDense
	v.SymOuterK(1, c.root)
	return &v
}

// times returns V·v.
func (c *covariance) times(v []float64) []float64 {
	if c.products != nil {
		return c.products.inverseTimes(v)
	}
	return mulVec(c.root, mulVec(c.root.T(), v))
}

// distance returns the length in standard errors of the Newton step for a gradient.
func (c *covariance) distance(gradient []float64) float64 {
	return floats.Norm(mulVec(c.root.T(), gradient), 2)
}

func (c *covariance) stdErrOfReal(i int) float64 { return floats.Norm(c.root.RawRowView(i), 2) }

// rootOf returns J·R, a root of the covariance of the quantities that have the Jacobian J.
func (c *covariance) rootOf(jacobian *mat.Dense) *mat.Dense {
	rows, _ := jacobian.Dims()
	product := mat.NewDense(rows, c.root.RawMatrix().Cols, nil)
	for i := range rows {
		for k, v := range jacobian.RawRowView(i) {
			if v != 0 { // most are, for the entries of a large model
				floats.AddScaled(product.RawRowView(i), v, c.root.RawRowView(k))
			}
		}
	}
	return product
}

// stdErrs returns the standard errors of the quantities that have the given Jacobian.
func (c *covariance) stdErrs(jacobian *mat.Dense) []float64 {
	stdErrs := make([]float64, jacobian.RawMatrix().Rows)
	if c.products != nil {
		for i := range stdErrs {
			row := jacobian.RawRowView(i)
			stdErrs[i] = math.Sqrt(floats.Dot(row, c.times(row)))
		}
		return stdErrs
	}
	root := c.rootOf(jacobian)
	for i := range stdErrs {
		stdErrs[i] = floats.Norm(root.RawRowView(i), 2)
	}
	return stdErrs
}

func mulVec(a mat.Matrix, v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}
