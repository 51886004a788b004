package infer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

const z95 = 1.959963984540054

var gumbelModel = infer.Model{
	Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("beta", param.RealPositive())),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		z := graph.Div(graph.Sub(p.Get("mu"), d.Get("x")), p.Get("beta"))
		return graph.Sub(graph.Sub(z, graph.Exp(z)), graph.Log(p.Get("beta")))
	},
}

// normalModel leaves out the constant of the density.
var normalModel = infer.Model{
	Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive())),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		z := graph.Div(graph.Sub(d.Get("x"), p.Get("mu")), p.Get("sigma"))
		return graph.Sub(graph.Mul(-0.5, graph.Square(z)), graph.Log(p.Get("sigma")))
	},
}

// meanModel is a normal of unit variance whose mean is a function of the parameters.
func meanModel(params param.Param, mean func(param.Nodes) *graph.Node) infer.Model {
	return infer.Model{Params: params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Mul(-0.5, graph.Square(graph.Sub(d.Get("x"), mean(p))))
	}}
}

func oneToFour() infer.Data { return infer.Data{"x": []float64{1, 2, 3, 4}} }

func mustFit(t *testing.T, m infer.Model, data infer.Data, opts *infer.Options) (*infer.Fit, []infer.Estimate) {
	t.Helper()
	fit, err := infer.MLE(t.Context(), m, data, opts)
	require.NoError(t, err)
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	return fit, estimates
}
