package optim

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// secondDifferences returns the matrix with 2 on its diagonal and −1 beside it.
func secondDifferences(n int) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		a.SetSym(i, i, 2)
		if i > 0 {
			a.SetSym(i, i-1, -1)
		}
	}
	return a
}

func TestSolversOfAllSizes(t *testing.T) {
	for _, n := range []int{largeOrder - 1, largeOrder, hugeOrder} {
		g := &guard.Guard{Ctx: t.Context()}
		v := vector.Fill(make([]float64, n), 1)
		choleskySolver(g, secondDifferences(n))(v)
		for i, got := range v { // a parabola, to within the condition number n² times the rounding error
			assert.InEpsilon(t, float64((i+1)*(n-i))/2, got, float64(n*n)*eps)
		}
		nearlySingular := secondDifferences(n)
		nearlySingular.SetSym(0, 0, 1)
		nearlySingular.SetSym(n-1, n-1, 1+flat)
		assert.Nil(t, choleskySolver(g, nearlySingular), n)
		assert.NoError(t, g.Err)
	}
}

// wells is Σ cos xᵢ, whose Hessian at a small x is negative definite. It calls done after each Hessian.
func wells(n int, done func()) (f Objective, start []float64) {
	return Func(n, func(dst, x []float64) (value float64) {
		for i, v := range x {
			dst[i] = -math.Sin(v)
			value += math.Cos(v)
		}
		return value
	}, func(dst *mat.SymDense, x []float64) {
		for i, v := range x {
			dst.SetSym(i, i, -math.Cos(v))
		}
		done()
	}), floats.Span(make([]float64, n), 0.5, 1)
}

func TestDenseStepsAreUnderTheLimitsOfTheCall(t *testing.T) {
	const n, matrix = 512, 2 << 20
	f, start := wells(n, func() {})
	for _, matrices := range []int64{0, 1, 2, 3} {
		result, err := Minimize(memory.WithLimit(t.Context(), matrices*matrix), f, start, nil)
		assert.True(t, memory.Refused(err), "%v", err)
		assert.Equal(t, Failed, result.Status)
	}
	result, err := Minimize(memory.WithLimit(t.Context(), 8*matrix), f, start, nil)
	require.NoError(t, err)
	assert.Equal(t, -float64(n), result.Value)

	ctx, cancel := context.WithCancel(t.Context())
	f, start = wells(n, cancel)
	result, err = Minimize(ctx, f, start, nil)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, start, result.X)
}
