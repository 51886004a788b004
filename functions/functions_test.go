package functions_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
)

type mapping = func(*graph.Node) *graph.Node

// pairs holds every vector and matrix pair. Package param's tests compare their values with references.
var pairs = map[string][2]mapping{
	"Simplex":         {functions.RealsToSimplex, functions.SimplexToReals},
	"Sphere":          {functions.RealsToSphere, functions.SphereToReals},
	"HalfSphere":      {functions.RealsToHalfSphere, functions.HalfSphereToReals},
	"Ball":            {functions.RealsToBall, functions.BallToReals},
	"ExactBall":       {functions.RealsToExactBall, functions.ExactBallToReals},
	"Ordered":         {functions.RealsToOrdered, functions.OrderedToReals},
	"OrderedPositive": {functions.RealsToOrderedPositive, functions.OrderedPositiveToReals},
	"OrderedBounded": {
		func(x *graph.Node) *graph.Node { return functions.RealsToOrderedBounded(x, -1, 2.5) },
		func(y *graph.Node) *graph.Node { return functions.OrderedBoundedToReals(y, -1, 2.5) },
	},
	"SumZero":      {functions.RealsToSumZero, functions.SumZeroToReals},
	"Stationary":   {functions.RealsToStationary, functions.StationaryToReals},
	"DiagMatrix":   {functions.RealsToDiagMatrix, functions.DiagMatrixToReals},
	"DiagPDMatrix": {functions.RealsToDiagPDMatrix, functions.DiagPDMatrixToReals},
	"SymMatrix":    {functions.RealsToSymMatrix, functions.SymMatrixToReals},
	"SPDMatrix":    {functions.RealsToSPDMatrix, functions.SPDMatrixToReals},
	"SPDCholesky":  {functions.RealsToSPDCholesky, functions.SPDCholeskyToReals},
	"CorrMatrix":   {functions.RealsToCorrMatrix, functions.CorrMatrixToReals},
	"CorrCholesky": {functions.RealsToCorrCholesky, functions.CorrCholeskyToReals},
	"CorrToeplitz": {functions.RealsToCorrToeplitz, functions.CorrToeplitzToReals},
	"Loadings":     {func(x *graph.Node) *graph.Node { return functions.RealsToLoadings(x, 1) }, functions.LoadingsToReals},
	"Orthonormal":  {func(x *graph.Node) *graph.Node { return functions.RealsToOrthonormal(x, 1) }, functions.OrthonormalToReals},
}

func apply(t *testing.T, f mapping, x any) *tensor.Dense {
	t.Helper()
	y, err := functions.Numeric(f)(x)
	require.NoError(t, err)
	return y
}

func span(limit float64, shape ...int) *tensor.Dense {
	data := floats.Span(make([]float64, tensor.Shape(shape).TotalSize()), -limit, limit)
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(data))
}

func TestLeadingAxesAreABatch(t *testing.T) {
	for name, pair := range pairs {
		for _, n := range []int{1, 6} {
			x := span(1.5, 2, 1, 3, n)
			y := apply(t, pair[0], x)
			one := functions.Numeric(pair[0])
			var want []float64
			for row := range slices.Chunk(x.Float64s(), n) {
				element, err := one(row)
				require.NoError(t, err)
				require.Equal(t, append([]int{2, 1, 3}, element.Shape()...), []int(y.Shape()), name)
				want = append(want, element.Float64s()...)
			}
			assert.InDeltaSlice(t, want, y.Float64s(), 1e-14, name)
			back := apply(t, pair[1], y)
			assert.Equal(t, []int(x.Shape()), []int(back.Shape()), name)
			assert.InDeltaSlice(t, x.Float64s(), back.Float64s(), 1e-11, name)
		}
	}
}

// A map followed by its inverse has the derivatives of the identity, also where a formula changes branch.
func TestRoundTripsHaveNoCurvature(t *testing.T) {
	for name, pair := range pairs {
		program, err := graph.Compile(3, func(x *graph.Node) *graph.Node { return graph.Sum(pair[1](pair[0](x))) })
		require.NoError(t, err)
		negativeZero := math.Copysign(0, -1)
		for _, x := range [][]float64{{0, 0, 0}, {1, negativeZero, negativeZero}, {0, -1, 1}, {-3, 2.5, 3}} {
			if name == "Ball" && floats.Norm(x, 1) == 0 {
				continue // the one point where it is not regular
			}
			gradient := make([]float64, 3)
			_, err := program.Gradient(gradient, x)
			require.NoError(t, err)
			assert.InDeltaSlice(t, []float64{1, 1, 1}, gradient, 1e-9, "%s at %v", name, x)
			var hessian mat.SymDense
			require.NoError(t, program.Hessian(&hessian, x))
			assert.InDelta(t, 0, mat.Norm(&hessian, 1), 1e-7, "%s at %v", name, x)
		}
	}
}

func TestScalars(t *testing.T) {
	softplus := func(x *graph.Node) *graph.Node { return functions.Softplus(x, 3) }
	softplusInv := func(y *graph.Node) *graph.Node { return functions.SoftplusInv(y, 3) }
	for i, c := range []struct {
		forward, inverse mapping
		x, y             []float64
	}{
		{functions.Log1pExp, functions.LogExpm1, []float64{-700, 17, 800}, []float64{9.85967654375977e-305, 17.000000041399376, 800}},
		{softplus, softplusInv, []float64{2}, []float64{3 * 2.1269280110429727}},
		{functions.Expit, functions.Logit, []float64{-700, -1, 0x1p-30}, []float64{9.85967654375977e-305, 0.2689414213699951, 0.5 + 0x1p-32}},
		{functions.Tanh, functions.Arctanh, []float64{1e-200, -1}, []float64{1e-200, -0.7615941559557649}},
	} {
		assert.InEpsilonSlice(t, c.y, apply(t, c.forward, c.x).Float64s(), 1e-15, i)
		assert.InEpsilonSlice(t, c.x, apply(t, c.inverse, c.y).Float64s(), 1e-15, i)
	}
	assert.Equal(t, 0.5, apply(t, functions.Expit, 0).ScalarValue())
}

// The cookbook prints these to four places, or in single precision.
func TestWorkedExamples(t *testing.T) {
	assert.InDelta(t, 2.3049001693725586, apply(t, functions.LogExpm1, 2.4).ScalarValue(), 3e-7)
	assert.InDelta(t, 2.1269280910491943, apply(t, functions.Log1pExp, [][]int{{-3, -2}, {2, 1}}).Float64s()[2], 3e-7)
	assert.InDeltaSlice(t, []float64{0.04, 0.9163}, apply(t, functions.SimplexToReals, []float64{0.3, 0.5, 0.2}).Float64s(), 5e-5)
	assert.InDeltaSlice(t, []float64{0.6547, 0.2524, 0.0929}, apply(t, functions.RealsToSimplex, [][]int{{-3, -2}, {2, 1}}).Float64s()[3:], 5e-5)
	assert.InDeltaSlice(t, []float64{1.5373, 1.9485, 0.1972, 0.8165, 1.5, -1.765},
		apply(t, functions.SPDMatrixToReals, [][]float64{{3, 1, 1.5}, {1, 2.5, -1}, {1.5, -1, 2}}).Float64s(), 5e-5)
	assert.InDeltaSlice(t, []float64{0.7224, 0.2312, 0.2038, 0.2312, 0.4504, 0.2233, 0.2038, 0.2233, 0.3853},
		apply(t, functions.RealsToSPDMatrix, span(1, 11, 6)).Float64s()[63:72], 5e-5)
}

func TestMisuseNamesTheFunction(t *testing.T) {
	for name, pair := range pairs {
		for i, op := range []string{"RealsTo" + name, name + "ToReals"} {
			_, err := functions.Numeric(pair[i])(1.0)
			assert.ErrorContains(t, err, op)
			assert.ErrorContains(t, graph.Try(func() { pair[i](nil) }), op)
		}
	}
	for want, c := range map[string]struct {
		f mapping
		x any
	}{
		"fills a triangle":          {functions.RealsToSPDMatrix, []float64{1, 2}},
		"plus 2 for each row":       {func(x *graph.Node) *graph.Node { return functions.RealsToLoadings(x, 2) }, []float64{1, 2, 3, 4}},
		"cols is 0":                 {func(x *graph.Node) *graph.Node { return functions.RealsToOrthonormal(x, 0) }, []float64{1}},
		"no more columns than rows": {functions.LoadingsToReals, [][]float64{{1, 2}}},
		"got shape (1, 2)":          {functions.SymMatrixToReals, [][]float64{{1, 2}}},
		"at least one number":       {functions.Expit, []float64{}},
		"got string":                {functions.Expit, "1"},
		"the map is nil":            {nil, 1},
	} {
		_, err := functions.Numeric(c.f)(c.x)
		assert.ErrorContains(t, err, want)
	}
}

func TestNumericBuildsOnceForEachShape(t *testing.T) {
	builds := 0
	f := functions.Numeric(func(x *graph.Node) *graph.Node {
		builds++
		return graph.Neg(x)
	})
	for _, x := range [][]float64{{1}, {2}, {3, 4}, {5, 6}} {
		y, err := f(x)
		require.NoError(t, err)
		assert.Equal(t, floats.ScaleTo(make([]float64, len(x)), -1, x), y.Float64s())
	}
	assert.Equal(t, 2, builds)
}
