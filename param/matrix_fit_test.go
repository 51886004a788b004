package param_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// drawnTo fits p to a target that has normal errors of standard deviation 0.1.
func drawnTo(t *testing.T, p param.Param, target any) (*infer.Fit, error) {
	model := infer.Model{Params: p, LogLik: func(y param.Nodes, d infer.Columns) *graph.Node {
		return graph.Mul(-50, graph.Sum(graph.Square(graph.Sub(y.Node(), d.Get("target")))))
	}}
	return infer.MLE(t.Context(), model, infer.Data{"target": target}, nil)
}

// The nearest matrix with orthonormal columns to U·S·Vᵀ is U·Vᵀ, wherever that lies against the seam.
func TestOrthonormalFitsReachTheWholeSet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, side := range [][2]int{{2, 1}, {3, 1}, {2, 2}, {3, 2}, {3, 3}, {5, 2}, {6, 4}, {20, 3}} {
		for range 6 {
			target := mat.NewDense(side[0], side[1], nil)
			target.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, target)
			if side[0] == side[1] && mat.Det(target) < 0 {
				row := target.RowView(0).(*mat.VecDense)
				row.ScaleVec(-1, row)
			}
			var svd mat.SVD
			var u, v, want mat.Dense
			svd.Factorize(target, mat.SVDThin)
			svd.UTo(&u)
			svd.VTo(&v)
			want.Mul(&u, v.T())
			fit, err := drawnTo(t, param.MatrixOrthonormal(side[0], side[1]), target)
			if assert.NoError(t, err, side) {
				assertClose(t, want.RawMatrix().Data, fit.Params().Floats(), 0, 1e-7, fmt.Sprint(side))
			}
		}
	}
}

// A unit vector fitted to a unit target has the errors of the target, less their part along it.
func TestOrthonormalErrorsNearTheSeam(t *testing.T) {
	for _, angle := range []float64{2, 0.1, 1e-2, 1e-3} {
		sin, cos := math.Sincos(angle)
		fit, err := drawnTo(t, param.MatrixOrthonormal(3, 1), [][]float64{{-cos}, {sin}, {0}})
		require.NoError(t, err, angle)
		estimates, err := fit.Estimates(0.95)
		require.NoError(t, err)
		assertClose(t, []float64{0.1 * sin, 0.1 * math.Abs(cos), 0.1}, []float64{estimates[0].StdErr, estimates[1].StdErr, estimates[2].StdErr}, 1e-4, 0, "errors")
	}
}

func TestEntriesAndEdgesOfStructuredMatrices(t *testing.T) {
	for _, c := range []struct {
		p      param.Param
		target [][]float64
		want   infer.Concern
	}{
		{param.MatrixLoadings(3, 2), [][]float64{{1, 0}, {2, -1}, {3, 4}}, infer.Concern{Name: "value[1,1]", Direction: -1, Limit: 0}},
		{param.MatrixCorrelationToeplitz(2), [][]float64{{1, 2}, {2, 1}}, infer.Concern{Name: "value[0,1]", Direction: 1, Limit: 1}},
	} {
		_, err := drawnTo(t, c.p, c.target)
		var failure *infer.Failure
		require.ErrorAs(t, err, &failure)
		assert.ErrorIs(t, err, infer.ErrBoundary)
		assert.Contains(t, failure.Parameters, c.want)
	}

	fit, err := drawnTo(t, param.MatrixLoadings(2, 2), [][]float64{{0.1, 7}, {2, 3}})
	require.NoError(t, err)
	estimates, err := fit.RangeEstimates(0.95)
	require.NoError(t, err)
	for _, e := range estimates {
		if e.Name == "value[0,1]" {
			assert.Zero(t, e.Upper-e.Lower, "the zero above the diagonal is no estimate")
		} else {
			assert.InDelta(t, 0.1, e.StdErr, 1e-7, e.Name)
			assert.Positive(t, e.Lower, e.Name)
		}
	}
}
