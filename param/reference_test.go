package param_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/testkit/fixture"
	"github.com/paramcook/paramcook/param"
)

// mapCase is a value of a map, computed by mpmath from its defining equations.
type mapCase struct {
	Kind, Point string
	Args        struct {
		Dim, Cols           int
		Bound, Lower, Upper float64
		Loc, Scale, Radius  any
		Exact               bool
	}
	Reals, Value      []float64
	Jacobian, Hessian [][]float64
	LogDetJacobian    *float64
}

func (c mapCase) param(t *testing.T) param.Param {
	var opts []param.Option
	add := func(option func(...float64) param.Option, arg any) {
		if arg != nil {
			v, _, err := numbers.Read(arg)
			require.NoError(t, err)
			opts = append(opts, option(v...))
		}
	}
	add(param.Loc, c.Args.Loc)
	add(param.Scale, c.Args.Scale)
	add(param.Radius, c.Args.Radius)
	if c.Args.Exact {
		opts = append(opts, param.Exact())
	}
	switch c.Kind {
	case "RealLowerBounded":
		return param.RealLowerBounded(c.Args.Bound, opts...)
	case "RealUpperBounded":
		return param.RealUpperBounded(c.Args.Bound, opts...)
	case "RealBounded":
		return param.RealBounded(c.Args.Lower, c.Args.Upper, opts...)
	case "MatrixCorrelation":
		return param.MatrixCorrelation(c.Args.Dim, opts...)
	case "MatrixCorrelationCholesky":
		return param.MatrixCorrelationCholesky(c.Args.Dim, opts...)
	case "MatrixCorrelationToeplitz":
		return param.MatrixCorrelationToeplitz(c.Args.Dim, opts...)
	case "MatrixLoadings":
		return param.MatrixLoadings(c.Args.Dim, c.Args.Cols, opts...)
	case "MatrixOrthonormal":
		return param.MatrixOrthonormal(c.Args.Dim, c.Args.Cols, opts...)
	case "VectorOrderedBounded":
		return param.VectorOrderedBounded(c.Args.Dim, c.Args.Lower, c.Args.Upper, opts...)
	}
	return kinds[c.Kind](c.Args.Dim, opts...)
}

func TestReferenceCases(t *testing.T) {
	var cases []mapCase
	fixture.JSON(t, "maps.json", &cases)
	require.Len(t, cases, 252)
	checkCases(t, cases)
}

// These have several reals in the tails at once, and cover the sets that the cookbook lacks.
func TestFurtherCases(t *testing.T) {
	text, err := os.ReadFile("testdata/further.json")
	require.NoError(t, err)
	var cases []mapCase
	require.NoError(t, json.Unmarshal(text, &cases))
	require.NotEmpty(t, cases)
	checkCases(t, cases)
}

func checkCases(t *testing.T, cases []mapCase) {
	for _, c := range cases {
		p := c.param(t)
		t.Run(fmt.Sprint(p, "/", c.Point), func(t *testing.T) {
			y := constrain(t, p, c.Reals...)
			floor := 0.0
			if c.Kind == "VectorStationary" || c.Kind == "MatrixCorrelationToeplitz" { // their entries are differences of terms near 1
				floor = 1e-15
			}
			assertClose(t, c.Value, y.Floats(), 1e-11, floor, "value")

			var jacobian mat.Dense
			require.NoError(t, compileValue(t, p, func(y *graph.Node) *graph.Node { return y }).Jacobian(&jacobian, c.Reals))
			assertClose(t, slices.Concat(c.Jacobian...), mat.DenseCopyOf(&jacobian).RawMatrix().Data, 1e-9, 1e-12, "Jacobian")

			var hessian mat.SymDense
			require.NoError(t, compileValue(t, p, weightedSum).Hessian(&hessian, c.Reals))
			assertClose(t, slices.Concat(c.Hessian...), mat.DenseCopyOf(&hessian).RawMatrix().Data, 1e-7, 1e-12, "Hessian")

			want := math.Inf(-1)
			if c.LogDetJacobian != nil {
				want = *c.LogDetJacobian
			}
			got, slope := logDet(t, p, c.Reals...)
			assertClose(t, []float64{want}, []float64{got}, 0, 1e-10, "log-Jacobian")
			require.False(t, floats.HasNaN(slope))

			if c.Point != "tail" {
				exact := numbers.Tensor(c.Value, y.Shape())
				assertClose(t, c.Reals, unconstrain(t, p, exact), 0, 1e-9, "reals")
			}
		})
	}
}

// weightedSum returns Σ(i+1)·yᵢ.
func weightedSum(y *graph.Node) *graph.Node {
	weights := make([]float64, numbers.Count(y.Shape()))
	for i := range weights {
		weights[i] = float64(i + 1)
	}
	return graph.Sum(graph.Mul(graph.Reshape(y, len(weights)), graph.Const(y.Graph(), weights)))
}

// The cookbook prints these in single precision.
func TestWorkedExamples(t *testing.T) {
	span := func(n int, limit float64) []float64 { return floats.Span(make([]float64, n), -limit, limit) }
	for _, c := range []struct {
		p    param.Param
		x, y []float64
	}{
		{param.RealPositive(), []float64{-1.05022561}, []float64{0.3}},
		{param.RealBounded(0, 12), []float64{-1.2}, []float64{2.777702569961548}},
		{param.RealBounded01(param.Shape(3, 3)), span(9, 4), []float64{
			0.01798621, 0.04742587, 0.11920292, 0.26894143, 0.5, 0.7310586, 0.880797, 0.95257413, 0.98201376}},
		{param.VectorSimplex(3), []float64{-0.5, 0.5, 1}, []float64{0.14617212, 0.32919896, 0.38353443, 0.14109443}},
		{param.VectorSimplex(2, param.Shape(5)), span(10, 4), []float64{
			0.00903391, 0.04226595, 0.9487002, 0.05014347, 0.19814818, 0.7517083, 0.21941198, 0.475626, 0.30496198,
			0.54326326, 0.41208047, 0.04465634, 0.7934782, 0.20280725, 0.00371455}},
		{param.MatrixSymPosDef(3), []float64{-0.5, 0.5, 1, -1, 0, 1.5}, []float64{
			0.22474898, -0.33522305, 0, -0.33522305, 0.9744129, 0.5964979, 0, 0.5964979, 1.3248855}},
		{param.Tuple(param.RealBounded01(), param.RealPositive()), []float64{-0.5, 0.5}, []float64{0.3775406777858734, 0.9740769863128662}},
	} {
		y := constrain(t, c.p, c.x...)
		assertClose(t, c.y, y.Floats(), 0, 3e-7, fmt.Sprint(c.p))
		if y.Len() == 0 {
			assertClose(t, c.x, unconstrain(t, c.p, numbers.Tensor(c.y, y.Shape())), 0, 1e-5, fmt.Sprint(c.p))
		}
	}

	batch := constrain(t, param.MatrixSymPosDef(3, param.Shape(4)), span(24, 3)...)
	require.Equal(t, []int{4, 3, 3}, batch.Shape())
	var least []float64
	for m := range slices.Chunk(batch.Floats(), 9) {
		var eigen mat.EigenSym
		require.True(t, eigen.Factorize(mat.NewSymDense(3, m), false))
		least = append(least, eigen.Values(nil)[0])
	}
	assertClose(t, []float64{3.703959361445186e-09, 0.0035347489174455404, 0.10191547125577927, 0.5219957828521729}, least, 0, 1e-6, "least eigenvalue")
}
