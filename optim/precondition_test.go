package optim_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/optim"
)

// sharedMean is the least-squares objective of covariates that all have mean 1
// and the given variances. Its minimum is at (1, …, 1).
type sharedMean []float64

func (f sharedMean) Size() int { return len(f) }

func (f sharedMean) HessianVec(dst, _, v []float64) error {
	floats.AddConst(floats.Sum(v), floats.MulTo(dst, f, v))
	return nil
}

func (f sharedMean) Gradient(dst, x []float64) (float64, error) {
	miss := append([]float64(nil), x...)
	floats.AddConst(-1, miss)
	err := f.HessianVec(dst, x, miss)
	return floats.Dot(dst, miss) / 2, err
}

func TestUncentredCovariatesNeedFewProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	f, start := make(sharedMean, 2000), make([]float64, 2000)
	for i := range f {
		f[i], start[i] = math.Pow(10, 8*rng.Float64()-6), rng.NormFloat64()
	}
	for _, method := range []optim.Method{optim.Newton{}, optim.LBFGS{}} {
		result, err := optim.Minimize(t.Context(), f, start, &optim.Settings{Method: method, MaxIterations: 1500})
		require.NoError(t, err)
		assert.Less(t, result.HessianVecs, len(f), "fewer than one Hessian takes")
		assert.InDelta(t, 1, floats.Min(result.X), 1e-5)
		assert.InDelta(t, 1, floats.Max(result.X), 1e-5)
	}
}

func TestPoleEndsTheSearchPromptly(t *testing.T) {
	// The negative log-likelihood of one normal observation at 0, over its mean and log standard deviation.
	f := optim.Func(2, func(dst, x []float64) float64 {
		z := x[0] * math.Exp(-x[1])
		dst[0], dst[1] = z*math.Exp(-x[1]), 1-z*z
		return x[1] + z*z/2
	}, func(dst *mat.SymDense, x []float64) {
		precision := math.Exp(-2 * x[1])
		dst.SetSym(0, 0, precision)
		dst.SetSym(0, 1, -2*x[0]*precision)
		dst.SetSym(1, 1, 2*x[0]*x[0]*precision)
	})
	result, err := optim.Minimize(t.Context(), f, []float64{0, 0}, nil)
	require.ErrorIs(t, err, optim.ErrNotConverged)
	assert.Equal(t, optim.Diverged, result.Status)
	assert.Less(t, result.Iterations, 50)
}
