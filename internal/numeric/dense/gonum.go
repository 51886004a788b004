package dense

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// Product returns a·b. Each is a [*mat.Dense] or the transpose of one.
func Product(ctx context.Context, a, b mat.Matrix) (*mat.Dense, error) {
	left, right := viewOf(a), viewOf(b)
	c, err := allocate(ctx, left.Rows, right.Cols)
	if err != nil {
		return nil, err
	}
	Mul(c, left, right)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(c.data) == 0 {
		return new(mat.Dense), nil
	}
	return mat.NewDense(c.Rows, c.Cols, c.data), nil
}

// Gram returns a·aᵀ, with both triangles stored, for an a as in [Product].
func Gram(ctx context.Context, a mat.Matrix) (*mat.SymDense, error) {
	left := viewOf(a)
	c, err := allocate(ctx, left.Rows, left.Rows)
	if err != nil {
		return nil, err
	}
	Mul(c.Lower(), left, left.T())
	Mirror(c)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(c.data) == 0 {
		return new(mat.SymDense), nil
	}
	return mat.NewSymDense(c.Rows, c.data), nil
}

// InverseCholesky replaces the lower triangle of a symmetric matrix by L⁻¹, where L·Lᵀ = a, and leaves the rest alone.
// After an error, or if a is not positive definite, the triangle holds anything.
func InverseCholesky(ctx context.Context, a *mat.Dense) (positive bool, err error) {
	l := viewOf(a).Until(ctx)
	positive = Cholesky(l)
	if positive {
		InvertTriangle(l.Lower())
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	return positive, nil
}

// allocate returns a matrix of any values, whose memory and work are under the limits of ctx.
func allocate(ctx context.Context, rows, cols int) (Matrix, error) {
	if err := ctx.Err(); err != nil {
		return Matrix{}, err
	}
	var data []float64
	err := memory.CheckMatrix(ctx, rows, cols)
	if err == nil {
		data, err = memory.UnclearedFloats(ctx, rows*cols)
	}
	if err != nil {
		return Matrix{}, fmt.Errorf("a %d×%d matrix %w", rows, cols, err)
	}
	return New(data, rows, cols).Until(ctx), nil
}

// viewOf reads a [*mat.Dense] or its transpose in place, and copies any other matrix.
func viewOf(a mat.Matrix) Matrix {
	switch a := a.(type) {
	case *mat.Dense:
		raw := a.RawMatrix()
		return Strided(raw.Data, raw.Rows, raw.Cols, raw.Stride)
	case mat.Transpose:
		return viewOf(a.Matrix).T()
	}
	return viewOf(mat.DenseCopyOf(a))
}
