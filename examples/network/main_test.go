package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/paramcook/paramcook/param"
)

// trained trains a network, and checks the loss and the covariance
// against residuals worked out here from the weights.
func trained(t *testing.T, hidden int, tolerance float64) (x, y *mat.Dense, weights [][]float64, loss float64) {
	x, y, err := readReturns()
	require.NoError(t, err)
	net, err := newNetwork(x, y, hidden)
	require.NoError(t, err)
	loss, err = net.train(600)
	require.NoError(t, err)
	for _, node := range net.learnables {
		weights = append(weights, floats(node))
	}

	var residuals, products mat.Dense
	residuals.Apply(func(i, j int, y float64) float64 {
		y -= x.At(i, 0)*weights[0][j] + weights[1][j]
		for k := range hidden {
			y -= math.Tanh(x.At(i, 0)*weights[2][k]+weights[3][k])*weights[4][3*k+j] + weights[5][j]/float64(hidden)
		}
		return y
	}, y)
	products.Mul(residuals.T(), &residuals)
	days, _ := y.Dims()
	products.Scale(1/float64(days), &products)
	sigma, err := param.Constrain(net.covariance, floats(net.reals))
	require.NoError(t, err)
	assert.InDeltaSlice(t, products.RawMatrix().Data, sigma.Floats(), tolerance, "the best covariance for these weights")

	normal, ok := distmv.NewNormal(make([]float64, 3), mat.NewSymDense(3, sigma.Floats()), nil)
	require.True(t, ok)
	want := 0.0
	for i := range days {
		want -= normal.LogProb(residuals.RawRowView(i)) / float64(days)
	}
	assert.InDelta(t, want, loss, 1e-12)
	return x, y, weights, loss
}

func TestTraining(t *testing.T) {
	x, y, weights, linear := trained(t, 0, 1e-8)
	for j := range 3 {
		intercept, slope := stat.LinearRegression(mat.Col(nil, 0, x), mat.Col(nil, j, y), nil, false)
		assert.InDelta(t, slope, weights[0][j], 1e-8)
		assert.InDelta(t, intercept, weights[1][j], 1e-8)
	}
	_, _, _, loss := trained(t, 2, 1e-4) // its weights still drift, and the covariance follows them
	assert.Less(t, loss, linear)
}
