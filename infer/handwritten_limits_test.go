package infer_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

// naiveLogistics returns logistic regressions of y on x whose formulas, taken literally, overflow.
func naiveLogistics() map[string]infer.Model {
	chance := func(eta *graph.Node) *graph.Node { return graph.Div(1, graph.Add(1, graph.Exp(graph.Neg(eta)))) }
	models := map[string]infer.Model{}
	for name, term := range map[string]func(y, eta *graph.Node) *graph.Node{
		"Log": func(y, eta *graph.Node) *graph.Node {
			return graph.Add(graph.Mul(y, graph.Log(chance(eta))), graph.Mul(graph.Sub(1, y), graph.Log(graph.Sub(1, chance(eta)))))
		},
		"XLogY": func(y, eta *graph.Node) *graph.Node {
			return graph.Add(graph.XLogY(y, chance(eta)), graph.XLogY(graph.Sub(1, y), graph.Sub(1, chance(eta))))
		},
		"Exp": func(y, eta *graph.Node) *graph.Node {
			return graph.Sub(graph.Mul(y, eta), graph.Log(graph.Add(1, graph.Exp(eta))))
		},
	} {
		models[name] = infer.Model{
			Params: param.NamedTuple(param.Field("a", param.Real()), param.Field("b", param.Real())),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				return term(d.Get("y"), graph.Add(p.Get("a"), graph.Mul(p.Get("b"), d.Get("x"))))
			},
		}
	}
	return models
}

// separated returns n rows, evenly spaced around 0, in which y is 1 where x is positive.
func separated(n int) (x, y []float64) {
	for i := range n {
		x, y = append(x, float64(i-n/2)+0.5), append(y, float64(2*i/n))
	}
	return x, y
}

func TestSeparationBehindAnOverflow(t *testing.T) {
	for name, m := range naiveLogistics() {
		for _, n := range []int{30, 100, 1000} {
			t.Run(fmt.Sprint(name, n), func(t *testing.T) {
				x, y := separated(n)
				fit, err := infer.MLE(t.Context(), m, infer.Data{"x": x, "y": y}, nil)
				require.ErrorIs(t, err, infer.ErrBoundary)
				assert.ErrorContains(t, err, "b tends to +Inf")
				assert.NotContains(t, err.Error(), "without limit")
				assert.InDelta(t, 0, fit.LogLik(), 0.01)

				// Three observations tie at x = 0, and one of them is a success.
				weights := append(slices.Repeat([]float64{1}, n), 1, 2)
				fit, err = infer.MLE(t.Context(), m, infer.Data{"x": append(x, 0, 0), "y": append(y, 1, 0), "w": weights}, &infer.Options{FrequencyWeights: "w"})
				require.ErrorIs(t, err, infer.ErrBoundary)
				assert.ErrorContains(t, err, "b tends to +Inf")
				assert.InDelta(t, math.Log(4.0/27), fit.LogLik(), 0.01)
				estimates, err := fit.Estimates(0.95)
				require.NoError(t, err)
				assert.InDelta(t, -math.Ln2, estimates[0].Value, 0.01)
				assert.InDelta(t, math.Sqrt(1.5), estimates[0].StdErr, 0.01)
				assert.True(t, math.IsNaN(estimates[1].StdErr))

				// Only the three that tie bear on the intercept.
				robust, err := fit.Sandwich()
				require.NoError(t, err)
				assert.InDelta(t, math.Sqrt(1.5), degenerateDelta(t, robust, fieldOf("a")).StdErr, 1e-6)
				ties := func(a float64) float64 { return a - 3*math.Log1p(math.Exp(a)) }
				top := ties(-math.Ln2)
				profileEnds(t, fit, fieldOf("a"), profileRoot(ties, top, 0, -20), profileRoot(ties, top, 0, 20), 1e-6)
			})
		}
	}
}

func TestMaximumBehindAnOverflowIsNoBoundary(t *testing.T) {
	x, y := separated(2000)
	y[999], y[1000] = 1, 0 // the slope is 1.3
	data := infer.Data{"x": x, "y": y}
	_, want := mustFit(t, huntLogistic(2), infer.Data{"x": huntMatrix(slices.Repeat([]float64{1}, 2000), x), "y": y}, nil)
	for _, m := range naiveLogistics() {
		_, got := mustFit(t, m, data, nil)
		assertEstimate(t, want[1].Value, want[1].StdErr, got[1])
	}
	_, err := infer.MLE(t.Context(), tanhLogistic, data, nil)
	assert.ErrorIs(t, err, infer.ErrNotConverged)
}

// tanhLogistic spells its probability in a way that the compiler does not stabilise.
var tanhLogistic = infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
	y, chance := d.Get("y"), graph.Div(graph.Add(1, graph.Tanh(graph.Div(graph.Mul(p.Node(), d.Get("x")), 2))), 2)
	return graph.Add(graph.Mul(y, graph.Log(chance)), graph.Mul(graph.Sub(1, y), graph.Log(graph.Sub(1, chance))))
}}

func TestGammaOnConstantData(t *testing.T) {
	m := infer.Model{
		Params: param.NamedTuple(param.Field("shape", param.RealPositive()), param.Field("scale", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			k, rate, y := p.Get("shape"), graph.Div(1, p.Get("scale")), d.Get("y")
			return graph.Sub(graph.Add(graph.Mul(k, graph.Log(rate)), graph.Mul(graph.Sub(k, 1), graph.Log(y))), graph.Add(graph.Mul(rate, y), graph.Lgamma(k)))
		},
	}
	for _, y := range [][]float64{{2.5, 2.5, 2.5}, {1000, 1000, 1000}, slices.Repeat([]float64{1}, 100)} {
		_, err := infer.MLE(t.Context(), m, infer.Data{"y": y}, nil)
		require.ErrorIs(t, err, infer.ErrBoundary)
		assert.ErrorContains(t, err, "shape tends to +Inf")
	}
}

func TestShallowMaximumIsRegular(t *testing.T) {
	// Lanczos's sum of three exponentials, fitted exactly.
	want := []float64{0.0951, 1, 0.8607, 3, 1.5576, 5}
	x, y := make([]float64, 24), make([]float64, 24)
	for i := range x {
		x[i] = 0.05 * float64(i)
		for k := 0; k < 6; k += 2 {
			y[i] += want[k] * math.Exp(-want[k+1]*x[i])
		}
	}
	for _, factor := range []float64{1e6, 1, 1e-4} {
		fit, err := infer.MLE(t.Context(), infer.Model{Params: param.Real(param.Shape(6)), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			residual := d.Get("y")
			for k := 0; k < 6; k += 2 {
				decay := graph.Exp(graph.Neg(graph.Mul(graph.Index(p.Node(), 0, k+1), d.Get("x"))))
				residual = graph.Sub(residual, graph.Mul(graph.Index(p.Node(), 0, k), decay))
			}
			return graph.Mul(-factor/2, graph.Square(residual))
		}}, infer.Data{"x": x, "y": y}, &infer.Options{Start: []float64{0.5, 0.7, 3.6, 4.2, 4, 6.3}})
		require.NoError(t, err, "factor %v", factor)
		assert.InEpsilonSlice(t, want, fit.Reals(), 1e-5)
	}
}

func TestNilContextOrMethod(t *testing.T) {
	var none context.Context
	m, data := meanModel(param.Real(), param.Nodes.Node), oneToFour()
	chunks := func(yield func(infer.Data, error) bool) { yield(data, nil) }
	fit, _ := mustFit(t, m, data, nil)
	for _, err := range []error{
		second(infer.MLE(none, m, data, nil)), second(infer.MLEChunks(none, m, chunks, nil)),
		second(m.Contribution(none, data, []float64{0}, nil)), second(fit.Bootstrap(none, nil)),
		second(fit.Profile(none, param.Nodes.Node, 0.95)), second(fit.ProfileCurve(none, param.Nodes.Node, 0.95)),
	} {
		assert.ErrorContains(t, err, "the context is nil")
	}
	opts := &infer.Options{Method: (*optim.Newton)(nil)}
	assert.ErrorContains(t, second(infer.MLE(t.Context(), m, data, opts)), "Method is a nil *optim.Newton")
	assert.ErrorContains(t, second(infer.MLEChunks(t.Context(), m, chunks, opts)), "Method is a nil *optim.Newton")
}
