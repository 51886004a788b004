package main

import (
	"context"
	_ "embed"
	"math"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

//go:embed student.csv
var studentSample string

// student fits a 3-variate Student distribution, and estimates its degrees of
// freedom and the determinant of its scale matrix.
func student(ctx context.Context, method optim.Method) (df, det infer.Estimate, err error) {
	data, err := read(studentSample, dataset.Matrix("x0", "x1", "x2"))
	if err != nil {
		return df, det, err
	}
	model := infer.Model{
		Params: param.NamedTuple(
			param.Field("mu", param.Real(param.Shape(3))),
			param.Field("Sigma", param.MatrixSymPosDef(3)),
			param.Field("df", param.RealPositive()),
		),
		LogLik: studentLogLik,
	}
	fit, err := infer.MLE(ctx, model, data, &infer.Options{Method: method})
	if err != nil {
		return df, det, err
	}
	estimates, err := fit.Delta(func(p param.Nodes) *graph.Node {
		return graph.Stack(0, p.Get("df"), graph.Det(p.Get("Sigma")))
	}, 0.95)
	if err != nil {
		return df, det, err
	}
	return estimates[0], estimates[1], nil
}

func studentLogLik(p param.Nodes, d infer.Columns) *graph.Node {
	sigma, df := p.Get("Sigma"), p.Get("df")
	r := graph.Sub(d.Get("x"), p.Get("mu"))
	distance := graph.Sum(graph.Mul(graph.MatMul(r, graph.MatInverse(sigma)), r), -1)

	power := graph.Div(graph.Add(df, 3), 2)
	constant := graph.Sub(graph.Lgamma(power), graph.Lgamma(graph.Div(df, 2)))
	constant = graph.Sub(constant, graph.Div(graph.LogDet(graph.Mul(graph.Mul(math.Pi, df), sigma)), 2))
	return graph.Sub(constant, graph.Mul(power, graph.Log1p(graph.Div(distance, df))))
}
