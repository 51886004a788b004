package infer_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func TestACovarianceBeyondTheMemoryLimitNamesASmallerOne(t *testing.T) {
	const groups = 1500
	r := huntRand{rand.New(rand.NewPCG(1, 2))}
	effects := r.normals(groups)
	data := infer.Data{
		"x": r.normals(6 * groups),
		"g": huntColumn(6*groups, func(i int) float64 { return float64(i % groups) }),
		"y": huntColumn(6*groups, func(i int) float64 { return r.bernoulli(effects[i%groups]) }),
	}
	fit, estimates := mustFit(t, logisticIntercepts(groups), data, nil)
	limited := fit.WithContext(infer.WithMemoryLimit(t.Context(), 32<<20))

	_, err := limited.Covariance()
	assert.ErrorContains(t, err, "memory limit of 8 MiB")
	assert.ErrorContains(t, err, "DeltaCovariance")

	v, err := limited.DeltaCovariance(formula.Of("sd"))
	require.NoError(t, err)
	stdErr := estimates[len(estimates)-1].StdErr
	assert.InEpsilon(t, stdErr*stdErr, v.At(0, 0), 1e-9)

	_, err = fit.Covariance()
	assert.NoError(t, err, "the refusal is not kept")
}

func TestMaxStartsLimitsTheSearches(t *testing.T) {
	ridge := written("Normal(x, a*b, 1)", "a", param.Real(), "b", param.RealPositive())
	iterations := func(maxStarts int) (count int) {
		opts := &infer.Options{MaxStarts: maxStarts, Progress: func(p infer.Progress) { count = p.Iterations }}
		_, err := infer.MLE(t.Context(), ridge, oneToFour(), opts)
		require.ErrorIs(t, err, infer.ErrNotIdentified)
		return count
	}
	assert.IsIncreasing(t, []int{iterations(1), iterations(4), iterations(0)})

	_, err := infer.MLE(t.Context(), ridge, oneToFour(), &infer.Options{Starts: 5, MaxStarts: 2})
	assert.EqualError(t, err, "infer: Options.MaxStarts is 2, want 0 or at least Starts, which is 5")
}
