package param_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/param"
)

func TestScalarTails(t *testing.T) {
	assert.Equal(t, []float64{800}, unconstrain(t, param.RealPositive(), 800))
	assert.InDelta(t, -46.0517018599, unconstrain(t, param.RealPositive(), 1e-20)[0], 1e-10)
	for _, x := range []float64{40, 800} {
		value, slope := logDet(t, param.RealBounded01(), x)
		assert.InDelta(t, -x, value, 1e-14)
		assert.InDelta(t, -1, slope[0], 1e-15)
	}
}

// Each of these values is lost by the plain formulas.
func TestTinyEntriesSurviveTheRoundTrip(t *testing.T) {
	for _, c := range []struct {
		p param.Param
		y any
	}{
		{param.RealBounded([]float64{-3, -2, 0, -1e-30}, []float64{0, 2, 5, 1}), []float64{-1e-200, 1e-200, 1e-200, 1e-29}},
		{param.VectorSimplex(2), []float64{0.5, 0.5, 1e-20}},
		{param.VectorSimplex(3), []float64{1e-300, 1, 1e-20, 1e-305}},
		{param.VectorSphere(1), []float64{-1e-250, -1}},
		{param.VectorSphere(3), []float64{1e-30, -1, 3e-200, -4e-200}},
		{param.VectorHalfSphere(2), []float64{1, -1e-170, 1e-300}},
		{param.VectorBall(50), append([]float64{0.3, 1e-30}, make([]float64, 48)...)},
		{param.VectorBall(1000), append([]float64{1e-3, -1e-3}, make([]float64, 998)...)},
		{param.VectorBall(3), []float64{1e-200, 0, -2e-200}},
		{param.VectorBall(2), []float64{1e-200, -2e-200}},
		{param.VectorBall(50, param.Exact()), append([]float64{0.3, 1e-30}, make([]float64, 48)...)},
		{param.VectorOrderedBounded(2, -1, 0), []float64{-1e-30, -1e-60}},
		{param.VectorOrderedPositive(2), []float64{1e-300, 1e-100}},
		{param.MatrixCorrelationCholesky(4), [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0.6, 0.8, 1e-9, 1e-9}}},
		{param.MatrixSymPosDef(2), [][]float64{{1e-300, 1e-10}, {1e-10, 1e300}}},
	} {
		want, ok := c.y.([]float64)
		if !ok {
			want = slices.Concat(c.y.([][]float64)...)
		}
		assertClose(t, want, constrain(t, c.p, unconstrain(t, c.p, c.y)...).Floats(), 1e-11, 0, fmt.Sprint(c.p))
	}
}

func TestFarRealsGiveFiniteLogJacobians(t *testing.T) {
	for name, kind := range kinds {
		p := kind(3)
		for _, far := range []float64{-1e4, -800, 40, 800, 1e4} {
			x := slices.Repeat([]float64{far}, p.Size())
			value, slope := logDet(t, p, x...)
			for _, v := range slices.Concat([]float64{value}, slope, constrain(t, p, x...).Floats()) {
				require.False(t, math.IsNaN(v) || math.IsInf(v, 0), "%s at %v", name, far)
			}
		}
	}
}

func TestNaNRealsGiveNaN(t *testing.T) {
	for name, kind := range kinds {
		p := kind(3)
		assert.True(t, floats.HasNaN(constrain(t, p, slices.Repeat([]float64{math.NaN()}, p.Size())...).Floats()), name)
	}
}

func TestLargeCorrelationStaysRegular(t *testing.T) {
	for _, n := range []int{40, 200} {
		x := slices.Repeat([]float64{2}, n*(n-1)/2)
		factor := constrain(t, param.MatrixCorrelationCholesky(n), x...).Matrix()
		for i := range n {
			require.Positive(t, factor.At(i, i))
			require.InDelta(t, 1, mat.Norm(factor.RowView(i), 2), 1e-14)
		}
		for _, p := range []param.Param{param.MatrixCorrelation(n), param.MatrixCorrelationCholesky(n)} {
			value, _ := logDet(t, p, x...)
			assert.False(t, math.IsNaN(value) || math.IsInf(value, 0))
		}
	}
}

func TestSymmetry(t *testing.T) {
	p := param.MatrixSymPosDef(2)
	assertClose(t, unconstrain(t, p, [][]float64{{2, 0.3}, {0.3, 1}}),
		unconstrain(t, p, [][]float64{{2, math.Nextafter(0.3, 1)}, {0.3, 1}}), 0, 1e-15, "reals")
	for _, p := range []param.Param{param.MatrixSymPosDef(37, param.Scale(floats.Span(make([]float64, 37), 0.1, 9)...)), param.MatrixCorrelation(37)} {
		m := constrain(t, p, uniform(p.Size(), 2)...).Matrix()
		assert.True(t, mat.Equal(m, m.T()))
	}
}
