package infer_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// line is a regression on (1, t) with unit variance and a scalar total, whose information is XᵀX.
func line(t *testing.T) (*infer.Fit, []infer.Estimate) {
	m := infer.Model{Params: param.Real(param.Shape(2)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Mul(-0.5, graph.Sum(graph.Square(graph.Sub(d.Get("y"), graph.MatMul(d.Get("x"), p.Node())))))
	}}
	return mustFit(t, m, infer.Data{"x": [][]float64{{1, 0}, {1, 1}, {1, 2}}, "y": []int{1, 2, 6}}, nil)
}

func TestInformationAndCovariance(t *testing.T) {
	fit, _ := line(t)
	for range 2 { // what is returned is the caller's to change
		information, err := fit.Information()
		require.NoError(t, err)
		assert.True(t, mat.EqualApprox(mat.NewSymDense(2, []float64{3, 3, 3, 5}), information, 1e-12))
		covariance, err := fit.Covariance()
		require.NoError(t, err)
		assert.True(t, mat.EqualApprox(mat.NewSymDense(2, []float64{5.0 / 6, -0.5, -0.5, 0.5}), covariance, 1e-12))
		assert.InDeltaSlice(t, []float64{0.5, 2.5}, fit.Reals(), 1e-12)
		information.Zero()
		covariance.Zero()
		clear(fit.Reals())
	}
}

func TestDeltaOfAnArray(t *testing.T) {
	fit, _ := line(t)
	estimates, err := fit.Delta(func(p param.Nodes) *graph.Node {
		return graph.Mul(graph.Reshape(p.Node(), 2, 1), p.Node())
	}, 0.95)
	require.NoError(t, err)
	require.Len(t, estimates, 4)
	stdErr := math.Sqrt(2.5*2.5*5/6 - 2*2.5*0.5*0.5 + 0.5*0.5*0.5)
	e := estimates[1]
	assert.Equal(t, "value[0,1]", e.Name)
	assert.InDeltaSlice(t, []float64{1.25, stdErr, 1.25 - z95*stdErr, 1.25 + z95*stdErr}, []float64{e.Value, e.StdErr, e.Lower, e.Upper}, 1e-10)
}

func TestBadRequests(t *testing.T) {
	fit, _ := line(t)
	for _, level := range []float64{0, 1, 95, -0.5, math.NaN()} {
		_, err := fit.Estimates(level)
		assert.ErrorContains(t, err, "the level is")
	}
	for want, of := range map[string]func(param.Nodes) *graph.Node{
		"is nil":            nil,
		"the result is nil": func(param.Nodes) *graph.Node { return nil },
		"Index":             func(p param.Nodes) *graph.Node { return graph.Index(p.Node(), 0, 2) },
		"value[0] is NaN":   func(p param.Nodes) *graph.Node { return graph.Log(graph.Sub(p.Node(), 1)) },
		"no finite derivative": func(p param.Nodes) *graph.Node {
			return graph.Sqrt(graph.Sub(graph.Index(p.Node(), 0, 0), fit.Reals()[0]))
		},
	} {
		_, err := fit.Delta(of, 0.95)
		assert.ErrorContains(t, err, want)
	}
}

func TestCorrelationIsListedInFullAndSummarisedOnce(t *testing.T) {
	// Ten pairs of unit variance and correlation 0.9, given by their sums of products.
	m := infer.Model{
		Params: param.NamedTuple(
			param.Field("sd", param.RealPositive(param.Shape(2))),
			param.Field("R", param.MatrixCorrelation(2)),
		),
		LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
			sd := p.Get("sd")
			sigma := graph.Mul(p.Get("R"), graph.Mul(graph.Reshape(sd, 2, 1), sd))
			scatter := graph.Const(sd.Graph(), []float64{1, 0.9, 0.9, 1}, 2, 2)
			return graph.Mul(-5, graph.Add(graph.LogDet(sigma), graph.Sum(graph.Mul(graph.MatInverse(sigma), scatter))))
		},
	}
	fit, estimates := mustFit(t, m, nil, nil)
	var names []string
	for _, e := range estimates {
		names = append(names, e.Name)
	}
	assert.Equal(t, []string{"sd[0]", "sd[1]", "R[0,0]", "R[0,1]", "R[1,0]", "R[1,1]"}, names)
	assert.InDelta(t, (1-0.81)/math.Sqrt(10), estimates[3].StdErr, 1e-9)
	assert.InDelta(t, 0, estimates[2].StdErr, 1e-15)
	ranged, err := fit.RangeEstimates(0.95)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0.692334, 0.969983}, []float64{ranged[3].Lower, ranged[3].Upper}, 1e-6)
	assert.Greater(t, estimates[3].Upper, 1.0)
	assert.InDelta(t, 1, ranged[2].Lower, 1e-15)
	assert.Regexp(t, `sd\[1\] .*\nR\[0,1\] +0\.9000 +0\.0601 .*\n$`, fit.String())
}

func TestDeltaCovariance(t *testing.T) {
	fit, _ := line(t)
	v, err := fit.DeltaCovariance(func(p param.Nodes) *graph.Node { return graph.Square(p.Node()) })
	require.NoError(t, err)
	assert.True(t, mat.EqualApprox(mat.NewSymDense(2, []float64{5.0 / 6, -2.5, -2.5, 12.5}), v, 1e-10))

	sum := func(p param.Nodes) *graph.Node { return graph.Add(p.At(0).Node(), p.At(1).Node()) }
	both := func(p param.Nodes) *graph.Node { return graph.Stack(0, sum(p), p.At(0).Node()) }
	fit, _ = infer.MLE(t.Context(), meanModel(param.Tuple(param.Real(), param.Real()), sum), oneToFour(), nil)
	v, err = fit.DeltaCovariance(sum)
	require.NoError(t, err)
	assert.InDelta(t, 0.25, v.At(0, 0), 1e-12)
	_, err = fit.DeltaCovariance(both)
	assert.ErrorIs(t, err, infer.ErrNotIdentified)
	estimates, err := fit.Delta(both, 0.95)
	require.NoError(t, err)
	assert.InDelta(t, 0.5, estimates[0].StdErr, 1e-12)
	assert.True(t, math.IsNaN(estimates[1].StdErr))
}

func TestRangeEstimatesWithOneBoundOrNone(t *testing.T) {
	m := meanModel(param.Tuple(param.Real(), param.RealLowerBounded(1), param.RealNegative()), func(p param.Nodes) *graph.Node {
		return graph.Stack(0, p.At(0).Node(), p.At(1).Node(), p.At(2).Node())
	})
	fit, _ := mustFit(t, m, infer.Data{"x": []float64{1, 3, -4}}, nil)
	e, err := fit.RangeEstimates(0.95)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{1 - z95, 1 + z95, 1 + 2*math.Exp(-z95/2), 1 + 2*math.Exp(z95/2), -4 * math.Exp(z95/4), -4 * math.Exp(-z95/4)},
		[]float64{e[0].Lower, e[0].Upper, e[1].Lower, e[1].Upper, e[2].Lower, e[2].Upper}, 1e-8)
}
