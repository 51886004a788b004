package optim_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/paramcook/paramcook/optim"
)

var errBroken = errors.New("broken")

// failing is Rosenbrock's function until it has been called a number of times.
type failing struct{ gradients, hessians int }

func (*failing) Size() int { return 2 }

func (f *failing) Gradient(dst, x []float64) (float64, error) {
	if f.gradients--; f.gradients < 0 {
		return 0, errBroken
	}
	return rosenbrock.gradient(dst, x), nil
}

func (f *failing) Hessian(dst *mat.SymDense, x []float64) error {
	if f.hessians--; f.hessians < 0 {
		return errBroken
	}
	return rosenbrock.objective(2).(optim.HessianObjective).Hessian(dst, x)
}

func TestObjectiveErrorsArePassedOn(t *testing.T) {
	for name, method := range methods {
		for _, f := range []*failing{{0, 1e6}, {1, 1e6}, {9, 1e6}, {1e6, 0}} {
			result, err := optim.Minimize(t.Context(), f, []float64{-1.2, 1}, &optim.Settings{Method: method})
			require.ErrorIs(t, err, errBroken, name)
			assert.Equal(t, optim.Failed, result.Status)
			assert.Equal(t, -1, min(f.gradients, f.hessians), "no call follows the error")
		}
	}
}

func TestCancellationKeepsTheBestPoint(t *testing.T) {
	for name, method := range methods {
		ctx, cancel := context.WithCancel(t.Context())
		var seen []optim.Progress
		start := []float64{-1.2, 1}
		result, err := optim.Minimize(ctx, rosenbrock.objective(2), start, &optim.Settings{
			Method: method,
			Progress: func(p optim.Progress) {
				if seen = append(seen, p); len(seen) == 3 {
					cancel()
				}
			},
		})
		cancel()
		require.ErrorIs(t, err, context.Canceled, name)
		assert.Equal(t, optim.Canceled, result.Status)
		assert.Equal(t, seen[2], result.Progress)
		assert.Less(t, seen[2].Value, seen[0].Value)
		assert.Equal(t, 3, result.Iterations)
		assert.Equal(t, []float64{-1.2, 1}, start)
	}
}

func TestIterationLimitIsAnError(t *testing.T) {
	for name, method := range methods {
		result, err := optim.Minimize(t.Context(), rosenbrock.objective(2), []float64{-1.2, 1}, &optim.Settings{Method: method, MaxIterations: 2})
		require.ErrorIs(t, err, optim.ErrNotConverged, name)
		assert.Equal(t, optim.IterationLimit, result.Status)
		assert.Equal(t, 2, result.Iterations)
	}
}

func TestNewtonWastesNoEvaluations(t *testing.T) {
	bowl := scalar(func(x float64) (_, _, _ float64) { return (x - 3) * (x - 3), 2 * (x - 3), 2 })
	result := minimum(t, bowl.objective(1), nil, 0)
	assert.Equal(t, 2, result.Hessians, "one to step and one to confirm")
	assert.LessOrEqual(t, result.Gradients, 3)

	result = minimum(t, rosenbrock.objective(2), nil, -1.2, 1)
	_, _, want := rosenbrock(result.X)
	assert.True(t, mat.Equal(mat.NewSymDense(2, want), result.Hessian), "the last Hessian is at the result")
}

func TestBadArguments(t *testing.T) {
	f, start := rosenbrock.objective(2), []float64{0, 0}
	for want, c := range map[string]struct {
		f        optim.Objective
		start    []float64
		settings optim.Settings
	}{
		"objective is nil":       {optim.Func(2, nil, nil), start, optim.Settings{}},
		"has 0 variables":        {rosenbrock.objective(0), nil, optim.Settings{}},
		"length 1, want 2":       {f, start[:1], optim.Settings{}},
		"start[1] is NaN":        {f, []float64{0, math.NaN()}, optim.Settings{}},
		"Tolerance is -1":        {f, start, optim.Settings{Tolerance: -1}},
		"MaxIterations is -1":    {f, start, optim.Settings{MaxIterations: -1}},
		"DenseLimit is -1":       {f, start, optim.Settings{Method: optim.Newton{DenseLimit: -1}}},
		"Store is -1":            {f, start, optim.Settings{Method: optim.LBFGS{Store: -1}}},
		"Rate is -1":             {f, start, optim.Settings{Method: optim.Adam{Rate: -1}}},
		"BatchSize is -1":        {f, start, optim.Settings{Method: &optim.Adam{BatchSize: -1}}},
		"Newton needs an object": {optim.Func(2, rosenbrock.gradient, nil), start, optim.Settings{Method: optim.Newton{}}},
	} {
		result, err := optim.Minimize(t.Context(), c.f, c.start, &c.settings)
		assert.ErrorContains(t, err, want)
		assert.Nil(t, result)
	}

	result, err := optim.Minimize(t.Context(), f, []float64{1e200, 0}, nil)
	require.ErrorIs(t, err, optim.ErrStart)
	assert.Equal(t, optim.Failed, result.Status)
}

func TestProblem(t *testing.T) {
	result, err := optimize.Minimize(optim.Problem(rosenbrock.objective(2)), []float64{-1.2, 1}, nil, &optimize.Newton{})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{1, 1}, result.X, 1e-8)

	assert.Nil(t, optim.Problem(optim.Func(2, rosenbrock.gradient, nil)).Hess)

	_, err = optimize.Minimize(optim.Problem(&failing{gradients: 7}), []float64{-1.2, 1}, nil, &optimize.BFGS{})
	assert.ErrorIs(t, err, errBroken)
}
