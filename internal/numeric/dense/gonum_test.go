package dense_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// manyRoundings is some hundreds of rounding errors, as in a sum of that many terms.
const manyRoundings = 1e-13

func normalMatrix(rows, cols int) *mat.Dense {
	rng, m := rand.New(rand.NewPCG(uint64(rows), uint64(cols))), mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() / math.Sqrt(float64(cols)) }, m)
	return m
}

func symmetricOf(n int, entry func(i, j int) float64) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			a.SetSym(i, j, entry(i, j))
		}
	}
	return a
}

func TestProductsAgreeWithGonum(t *testing.T) {
	a, b := normalMatrix(70, 90).Slice(3, 60, 5, 85), normalMatrix(40, 80)
	var want mat.Dense
	want.Mul(a, b.T())
	product, err := dense.Product(t.Context(), a, b.T())
	require.NoError(t, err)
	assert.True(t, mat.EqualApprox(&want, product, manyRoundings))

	want.Reset()
	want.Mul(a.T(), a)
	gram, err := dense.Gram(t.Context(), a.T())
	require.NoError(t, err)
	assert.True(t, mat.EqualApprox(&want, gram, manyRoundings))

	_, err = dense.Gram(memory.WithLimit(t.Context(), 16<<20), normalMatrix(1000, 2))
	assert.ErrorContains(t, err, "a 1000×1000 matrix passes the memory limit of 4 MiB")
}

func TestInverseCholeskyWhitens(t *testing.T) {
	const n = 100
	a, err := dense.Gram(t.Context(), normalMatrix(n, 3*n))
	require.NoError(t, err)
	l := mat.DenseCopyOf(a)
	positive, err := dense.InverseCholesky(t.Context(), l)
	require.NoError(t, err)
	require.True(t, positive)
	inverse := mat.NewTriDense(n, mat.Lower, l.RawMatrix().Data)
	var white mat.Dense
	white.Product(inverse, a, inverse.T())
	assert.True(t, mat.EqualApprox(identity(n), &white, manyRoundings))

	positive, err = dense.InverseCholesky(t.Context(), mat.NewDense(2, 2, []float64{1, 2, 2, 1}))
	assert.NoError(t, err)
	assert.False(t, positive)
}

func identity(n int) *mat.SymDense {
	return symmetricOf(n, func(i, j int) float64 { return float64(1 - min(j-i, 1)) })
}

func TestSymEigenAgreesWithGonum(t *testing.T) {
	const n = 211
	random, thin := normalMatrix(n, n), normalMatrix(n, 3)
	for name, entry := range map[string]func(i, j int) float64{
		"random":    random.At,
		"huge":      func(i, j int) float64 { return 1e300 * random.At(i, j) },
		"tiny":      func(i, j int) float64 { return 1e-300 * random.At(i, j) },
		"zero":      func(int, int) float64 { return 0 },
		"identity":  identity(n).At,
		"ones":      func(int, int) float64 { return 1 },
		"rank 3":    func(i, j int) float64 { return floats.Dot(thin.RawRowView(i), thin.RawRowView(j)) },
		"Hilbert":   func(i, j int) float64 { return 1 / float64(i+j+1) },
		"falling":   func(i, j int) float64 { return random.At(i, j) * math.Exp2(-float64(i+j)) },
		"rising":    func(i, j int) float64 { return random.At(i, j) * math.Exp2(float64(i+j)) },
		"chain":     func(i, j int) float64 { return []float64{0, 1, 0}[min(j-i, 2)] },
		"Wilkinson": func(i, j int) float64 { return []float64{math.Abs(float64(i - n/2)), 1, 0}[min(j-i, 2)] },
	} {
		a := symmetricOf(n, entry)
		values, vectors, err := dense.SymEigen(t.Context(), a)
		require.NoError(t, err, name)
		var want mat.EigenSym
		require.True(t, want.Factorize(a, true), name)
		tolerance := manyRoundings * floats.Norm(values, math.Inf(1))
		assert.InDeltaSlice(t, want.Values(nil), values, tolerance, name)
		var again, gram mat.Dense
		again.Product(vectors, mat.NewDiagDense(n, values), vectors.T())
		again.Sub(&again, a)
		assert.LessOrEqual(t, floats.Norm(again.RawMatrix().Data, math.Inf(1)), tolerance, name)
		gram.Mul(vectors.T(), vectors)
		assert.True(t, mat.EqualApprox(identity(n), &gram, manyRoundings), name)
	}
	for _, order := range []int{2, n} {
		a := identity(order)
		a.SetSym(0, 1, math.NaN())
		_, _, err := dense.SymEigen(t.Context(), a)
		assert.ErrorIs(t, err, dense.ErrNoEigenvalues)
	}
}

func TestACancelledContextIsReported(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := identity(300)
	_, productErr := dense.Product(ctx, a, a)
	_, gramErr := dense.Gram(ctx, a)
	_, choleskyErr := dense.InverseCholesky(ctx, mat.DenseCopyOf(a))
	_, _, eigenErr := dense.SymEigen(ctx, a)
	for _, err := range []error{productErr, gramErr, choleskyErr, eigenErr} {
		assert.ErrorIs(t, err, context.Canceled)
	}
}
