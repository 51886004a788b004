package main

import (
	"context"
	_ "embed"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/optim"
)

//go:embed gumbel.csv
var gumbelSample string

// betaOf maps the reals θ to the scale β > 0. The location μ is θ[0] itself.
func betaOf(theta *graph.Node) *graph.Node { return functions.Softplus(graph.Index(theta, 0, 1), 1) }

// gumbel fits a Gumbel distribution and returns the 95% interval for its scale,
// doing by hand what package infer would do.
func gumbel(ctx context.Context, method optim.Method) (lower, upper float64, err error) {
	data, err := read(gumbelSample, dataset.Vector("x"))
	if err != nil {
		return 0, 0, err
	}
	negLogLik, err := graph.Compile(2, func(theta *graph.Node) *graph.Node {
		x := graph.Const(theta.Graph(), data["x"].([]float64))
		mu, beta := graph.Index(theta, 0, 0), betaOf(theta)
		z := graph.Div(graph.Sub(mu, x), beta)
		return graph.Sum(graph.Add(graph.Sub(graph.Exp(z), z), graph.Log(beta)))
	})
	if err != nil {
		return 0, 0, err
	}
	result, err := optim.Minimize(ctx, negLogLik, []float64{0, 0}, &optim.Settings{Method: method})
	if err != nil {
		return 0, 0, err
	}
	beta, stdErr, err := deltaMethod(negLogLik, result.X, betaOf)
	margin := distuv.UnitNormal.Quantile(0.975) * stdErr
	return beta - margin, beta + margin, err
}

// deltaMethod returns f(θ) and its standard error √(δ·I⁻¹δ), where δ is the
// gradient of f and I is the observed information.
func deltaMethod(negLogLik *graph.Program, theta []float64, f func(*graph.Node) *graph.Node) (value, stdErr float64, err error) {
	var information mat.SymDense
	if err := negLogLik.Hessian(&information, theta); err != nil {
		return 0, 0, err
	}
	var factor mat.Cholesky
	if !factor.Factorize(&information) {
		return 0, 0, errors.New("the information is not positive definite")
	}
	program, err := graph.Compile(len(theta), f)
	if err != nil {
		return 0, 0, err
	}
	delta := mat.NewVecDense(len(theta), nil)
	if value, err = program.Gradient(delta.RawVector().Data, theta); err != nil {
		return 0, 0, err
	}
	var solved mat.VecDense
	err = factor.SolveVecTo(&solved, delta)
	return value, math.Sqrt(mat.Dot(delta, &solved)), err
}
