package infer_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// These likelihoods are written as textbooks print them, without care for rounding.

func TestBoundaryWhereTermsCancelInAnExponentialTail(t *testing.T) {
	for name, c := range map[string]struct {
		set   param.Param
		size  func(*graph.Node) *graph.Node
		limit float64
		far   float64 // where no digit is left
	}{
		"logarithm":  {param.Real(), graph.Exp, math.Inf(1), 60},
		"dispersion": {param.RealPositive(), func(a *graph.Node) *graph.Node { return graph.Div(1, a) }, 0, 1e-25},
	} {
		m := infer.Model{
			Params: param.NamedTuple(param.Field("mean", param.RealPositive()), param.Field("k", c.set)),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				y, mean, r := d.Get("y"), p.Get("mean"), c.size(p.Get("k"))
				ways := graph.Sub(graph.Lgamma(graph.Add(y, r)), graph.Lgamma(r))
				powers := graph.Add(graph.Mul(r, graph.Log(r)), graph.Mul(y, graph.Log(mean)))
				return graph.Sub(graph.Add(ways, powers), graph.Mul(graph.Add(r, y), graph.Log(graph.Add(r, mean))))
			},
		}
		for _, y := range [][]float64{{2, 2, 3, 3}, {1, 1, 1}, {100, 101, 99, 103}} {
			total, n := floats.Sum(y), float64(len(y))
			fit, err := infer.MLE(t.Context(), m, infer.Data{"y": y}, nil)
			require.ErrorIs(t, err, infer.ErrBoundary, "%s %v", name, y)
			assert.InDelta(t, total*math.Log(total/n)-total, fit.LogLik(), 1e-3, "Poisson's")
			estimates, err := fit.Estimates(0.95)
			require.NoError(t, err)
			assert.InEpsilon(t, math.Sqrt(total)/n, estimates[0].StdErr, 1e-5)
			e, err := fit.Profile(t.Context(), func(p param.Nodes) *graph.Node { return p.Get("k") }, 0.95)
			require.NoError(t, err, "%s %v", name, y)
			assert.Contains(t, []float64{e.Lower, e.Upper}, c.limit)

			far, err := infer.MLE(t.Context(), m, infer.Data{"y": y}, &infer.Options{Start: map[string]any{"k": c.far}})
			require.ErrorIs(t, err, infer.ErrBoundary, "%s %v", name, y)
			assert.InDelta(t, fit.LogLik(), far.LogLik(), 1e-3)
		}
	}
}

func TestDefaultStartInAHoleOfTheDomain(t *testing.T) {
	// (2^λ − 1)/λ is 0/0 at the default start, and 1.5 at λ = 2.
	m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
		return graph.Neg(graph.Square(graph.Sub(graph.Div(graph.Sub(graph.Pow(2, p.Node()), 1), p.Node()), 1.5)))
	}}
	fit, err := infer.MLE(t.Context(), m, nil, nil)
	require.NoError(t, err)
	assert.InDelta(t, 2, fit.Reals()[0], 1e-8)
	_, err = infer.MLE(t.Context(), m, nil, &infer.Options{Start: 0})
	assert.ErrorContains(t, err, "NaN at the start")
}

func TestCorrelationThatRoundsToOne(t *testing.T) {
	m := infer.Model{Params: param.RealBounded(-1, 1), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		rho := p.Node() // of a normal pair (x, x)
		return graph.Sub(graph.Mul(-0.5, graph.Log(graph.Sub(1, graph.Square(rho)))), graph.Div(graph.Square(d.Get("x")), graph.Add(1, rho)))
	}}
	fit, err := infer.MLE(t.Context(), m, infer.Data{"x": []float64{1, -1, 0.5}}, nil)
	require.ErrorIs(t, err, infer.ErrBoundary)
	assert.ErrorContains(t, err, "value tends to 1")
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	assert.True(t, math.IsNaN(estimates[0].StdErr))
}

func TestSearchLeavesThePoleOfASphere(t *testing.T) {
	x, start := []float64{1.49, 0.686, 1.728}, []float64{0.103, -0.322, -0.941}
	floats.Scale(1/floats.Norm(start, 2), start)
	fit, _ := mustFit(t, meanModel(param.VectorSphere(2), param.Nodes.Node), infer.Data{"x": x}, &infer.Options{Start: start})
	floats.Scale(1/floats.Norm(x, 2), x)
	assert.InDeltaSlice(t, x, fit.Params().Floats(), 1e-8)
}

func TestAxesOfLengthOneInTheLogLik(t *testing.T) {
	square := func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Neg(graph.Square(graph.Sub(d.Get("x"), p.Node())))
	}
	fit, _ := mustFit(t, infer.Model{Params: param.Real(), LogLik: square}, infer.Data{"x": mat.NewDense(4, 1, []float64{1, 2, 3, 4})}, nil)
	robust, err := fit.Sandwich()
	require.NoError(t, err)
	estimates, err := robust.Estimates(0.95)
	require.NoError(t, err)
	assert.InDelta(t, math.Sqrt(5)/4, estimates[0].StdErr, 1e-9)

	fit, _ = mustFit(t, infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Reshape(graph.Sum(square(p, d)), 1)
	}}, oneToFour(), nil)
	assert.InDelta(t, -5, fit.LogLik(), 1e-12)
}

func TestFitThatIsNone(t *testing.T) {
	for _, fit := range []*infer.Fit{nil, {}} {
		assert.True(t, math.IsNaN(fit.LogLik()) && math.IsNaN(fit.AIC()) && math.IsNaN(fit.BIC()))
		assert.Empty(t, fit.Reals())
		for _, err := range []error{
			second(fit.Estimates(0.95)), second(fit.Delta(param.Nodes.Node, 0.95)), second(fit.Covariance()),
			second(fit.Profile(t.Context(), param.Nodes.Node, 0.95)), second(fit.OuterProduct()),
			second(fit.Bootstrap(t.Context(), nil)), second(fit.WaldTest(param.Nodes.Node)),
		} {
			assert.ErrorContains(t, err, "did not come from MLE")
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestFitCancelledBeforehandHasTheStartsLogLik(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	fit, err := infer.MLE(ctx, infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
		return graph.Neg(graph.Square(p.Node()))
	}}, nil, &infer.Options{Start: 3})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, -9.0, fit.LogLik())
}

func TestModelsTooLargeForAMatrix(t *testing.T) {
	poisson := func(n int, first float64) (*infer.Fit, error) {
		y := make([]float64, n)
		for i := range y {
			y[i] = float64(1 + i%9)
		}
		var centre float64
		for _, v := range y {
			centre += math.Log(v) / float64(n)
		}
		y[0] = first
		return infer.MLE(t.Context(), infer.Model{Params: param.Real(param.Shape(n)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			dense := graph.Div(graph.Square(graph.Sub(graph.Mean(p.Node()), centre)), n*n) // too slight to matter, but it fills the Hessian
			return graph.Sub(graph.Sub(graph.Mul(d.Get("y"), p.Node()), graph.Exp(p.Node())), graph.Mul(dense, first))
		}}, infer.Data{"y": y}, nil)
	}
	fit, err := poisson(20_000, 1)
	require.NoError(t, err)
	e, err := fit.Delta(func(p param.Nodes) *graph.Node { return graph.Index(p.Node(), 0, 3) }, 0.95)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{math.Log(4), 0.5}, []float64{e[0].Value, e[0].StdErr}, 1e-8)
	for _, err := range []error{second(fit.Estimates(0.95)), second(fit.Covariance()), second(fit.Sandwich())} {
		assert.ErrorContains(t, err, "memory limit of 2 GiB; Fit.Delta")
	}
	assert.Contains(t, fmt.Sprint(fit), "No standard errors")

	_, err = poisson(20_000, 0)
	assert.ErrorIs(t, err, infer.ErrNotConverged, "a boundary cannot be diagnosed, but is no success")
}

func TestSearchStuckWhereAProbabilityRoundsToOne(t *testing.T) {
	_, err := infer.MLE(t.Context(), tanhLogistic, infer.Data{"x": []float64{-1, 1, 100}, "y": []int{0, 1, 1}}, nil)
	require.ErrorIs(t, err, infer.ErrNotConverged)
	assert.ErrorContains(t, err, "in row 2, Log of 0")
}
