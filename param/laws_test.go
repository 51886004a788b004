package param_test

import (
	"flag"
	"fmt"
	"maps"
	"math/cmplx"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/paramcook/paramcook/param"
	"github.com/paramcook/paramcook/param/paramtest"
)

// TestMain makes the property tests seeded and quick, unless the command line says otherwise.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "30", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func TestLawsOfEverySet(t *testing.T) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			for _, p := range []param.Param{kind(1), kind(2, param.Shape(1)), kind(5), kind(1, param.Shape(2)), kind(3, param.Shape(2, 1, 2))} {
				assert.NoError(t, paramtest.Check(p), p)
			}
		})
	}
}

func TestLawsWhenIllConditioned(t *testing.T) {
	for _, p := range []param.Param{
		param.Real(param.Loc(1e9), param.Scale(1e-3)), param.RealBounded(1e6, 1e6+1), param.RealPositive(param.Scale(1e-12, 1e12)),
		param.MatrixSymPosDef(3, param.Scale(1e-8, 1, 1e8)), param.MatrixSymPosDef(8), param.MatrixCorrelation(12),
		param.VectorStationary(15), param.VectorBall(40), param.VectorBall(40, param.Exact()), param.VectorSphere(40), param.VectorSimplex(40),
		param.MatrixCorrelationToeplitz(12), param.MatrixOrthonormal(15, 4), param.MatrixLoadings(3, 2, param.Scale(1e-8, 1, 1e8)),
	} {
		assert.NoError(t, paramtest.Check(p), p)
	}
}

func TestLawsOfRandomTrees(t *testing.T) {
	names := slices.Sorted(maps.Keys(kinds))
	var draw func(t *rapid.T, depth int) param.Param
	draw = func(t *rapid.T, depth int) param.Param {
		if depth == 0 || rapid.IntRange(0, 2).Draw(t, "leaf") == 2 {
			shape := rapid.SliceOfN(rapid.IntRange(1, 2), 0, 2).Draw(t, "shape")
			return kinds[rapid.SampledFrom(names).Draw(t, "kind")](rapid.IntRange(1, 4).Draw(t, "dim"), param.Shape(shape...))
		}
		var parts []param.Param
		var fields []param.NamedParam
		for i := range rapid.IntRange(1, 3).Draw(t, "parts") {
			parts = append(parts, draw(t, depth-1))
			fields = append(fields, param.Field(fmt.Sprint("f", 9-i), parts[i]))
		}
		if rapid.Bool().Draw(t, "named") {
			return param.NamedTuple(fields...)
		}
		return param.Tuple(parts...)
	}
	rapid.Check(t, func(t *rapid.T) {
		p := draw(t, 2)
		require.NoError(t, paramtest.Check(p), p)
	})
}

// An array with values for each element is its elements side by side.
func TestOptionsForEachElement(t *testing.T) {
	two, scale, radius, loc := param.Shape(2), param.Scale, param.Radius, param.Loc
	for _, c := range [][3]param.Param{
		{param.Real(loc(1, 2), scale(3, 4)), param.Real(loc(1), scale(3)), param.Real(loc(2), scale(4))},
		{param.RealNegative(scale(3, 4), param.Shape(1, 2)), param.RealNegative(scale(3)), param.RealNegative(scale(4))},
		{param.RealLowerBounded([]float64{1, 2}, scale(3)), param.RealLowerBounded(1, scale(3)), param.RealLowerBounded(2, scale(3))},
		{param.RealUpperBounded(1, scale(3, 4)), param.RealUpperBounded(1, scale(3)), param.RealUpperBounded(1, scale(4))},
		{param.RealBounded([]float64{-1}, []float64{1, 3}), param.RealBounded(-1, 1), param.RealBounded(-1, 3)},
		{param.RealBounded([]float64{0, 0}, []float64{1, 3}), param.RealBounded01(), param.RealBounded(0, 3)},
		{param.VectorSphere(1, two, radius(3, 4)), param.VectorSphere(1, radius(3)), param.VectorSphere(1, radius(4))},
		{param.VectorHalfSphere(2, two, radius(1, 4)), param.VectorHalfSphere(2), param.VectorHalfSphere(2, radius(4))},
		{param.VectorBall(3, two, radius(3, 4)), param.VectorBall(3, radius(3)), param.VectorBall(3, radius(4))},
		{param.VectorOrdered(2, two, loc(1, 2), scale(3, 1)), param.VectorOrdered(2, loc(1), scale(3)), param.VectorOrdered(2, loc(2))},
		{param.VectorOrderedPositive(2, two, scale(3, 1)), param.VectorOrderedPositive(2, scale(3)), param.VectorOrderedPositive(2)},
		{param.VectorOrderedBounded(2, []float64{0, 1}, []float64{3}, two), param.VectorOrderedBounded(2, 0, 3), param.VectorOrderedBounded(2, 1, 3)},
		{param.VectorSumZero(2, two, scale(3, 1)), param.VectorSumZero(2, scale(3)), param.VectorSumZero(2)},
		{param.MatrixDiagPosDef(2, two, scale(2, 3, 4, 4)), param.MatrixDiagPosDef(2, scale(2, 3)), param.MatrixDiagPosDef(2, scale(4))},
		{param.MatrixLoadings(3, 2, two, scale(2, 3, 5, 4, 4, 4)), param.MatrixLoadings(3, 2, scale(2, 3, 5)), param.MatrixLoadings(3, 2, scale(4))},
		{param.MatrixSymPosDef(1, two, scale(2, 3)), param.MatrixSymPosDef(1, scale(2)), param.MatrixSymPosDef(1, scale(3))},
		{param.MatrixSymPosDef(2, two, scale(2, 3)), param.MatrixSymPosDef(2, scale(2, 3)), param.MatrixSymPosDef(2, scale(2, 3))},
		{param.MatrixSymPosDef(2, two, scale(2, 3, 4, 4)), param.MatrixSymPosDef(2, scale(2, 3)), param.MatrixSymPosDef(2, scale(4))},
		{param.MatrixSymPosDefCholesky(2, two, scale(2, 3, 4, 4)), param.MatrixSymPosDefCholesky(2, scale(2, 3)), param.MatrixSymPosDefCholesky(2, scale(4))},
	} {
		whole, parts := c[0], param.Tuple(c[1], c[2])
		x := uniform(whole.Size(), 2)
		assertClose(t, constrain(t, parts, x...).Floats(), constrain(t, whole, x...).Floats(), 1e-14, 0, fmt.Sprint(whole))
		assert.NoError(t, paramtest.Check(param.Tuple(whole, parts)), whole)
	}
}

func TestFactorsShareTheirReals(t *testing.T) {
	for _, c := range [][2]param.Param{
		{param.MatrixSymPosDef(3, param.Scale(0.5, 2, 100)), param.MatrixSymPosDefCholesky(3, param.Scale(0.5, 2, 100))},
		{param.MatrixCorrelation(5), param.MatrixCorrelationCholesky(5)},
	} {
		x := uniform(c[0].Size(), 2)
		full := constrain(t, c[0], x...)
		var cholesky mat.Cholesky
		var want mat.TriDense
		require.True(t, cholesky.Factorize(mat.NewSymDense(full.Shape()[0], full.Floats())))
		cholesky.LTo(&want)
		assert.True(t, mat.EqualApprox(&want, constrain(t, c[1], x...).Matrix(), 1e-11), c[1])
	}
}

func TestStationaryRootsAreInside(t *testing.T) {
	for p := 1; p <= 8; p++ {
		companion := mat.NewDense(p, p, nil)
		companion.SetRow(0, constrain(t, param.VectorStationary(p), uniform(p, 4)...).Floats())
		for i := 1; i < p; i++ {
			companion.Set(i, i-1, 1)
		}
		var eigen mat.Eigen
		require.True(t, eigen.Factorize(companion, mat.EigenNone))
		for _, root := range eigen.Values(nil) {
			assert.Less(t, cmplx.Abs(root), 1.0)
		}
	}
	// For φ = (0.5, 0.2) the partial autocorrelations are 0.5/0.8 and 0.2.
	assertClose(t, unconstrain(t, param.RealBounded(-1, 1, param.Shape(2)), []float64{0.625, 0.2}),
		unconstrain(t, param.VectorStationary(2), []float64{0.5, 0.2}), 1e-14, 0, "reals")
}

func TestSumZeroKeepsLengths(t *testing.T) {
	x := uniform(9, 2)
	y := constrain(t, param.VectorSumZero(9), x...).Floats()
	assert.InDelta(t, 0, floats.Sum(y), 1e-14)
	assert.InDelta(t, floats.Norm(x, 2), floats.Norm(y, 2), 1e-14)
}
