package infer_test

import (
	"math/rand/v2"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func TestALongArrayIsAbridged(t *testing.T) {
	fit, err := panel{groups: 4100}.draw(huntRand{rand.New(rand.NewPCG(1, 1))}, nil).fit(t, nil)
	require.NoError(t, err)
	text := fit.String()
	assert.Regexp(t, `\nb .*\nu\[0\] (.*\n){9}u\[9\] .*\n… 4080 more\nu\[4090\] (.*\n){9}u\[4099\] .*\n$`, text)
	e, err := fit.Estimates(0.95)
	require.NoError(t, err)
	last := strings.Fields(text[strings.LastIndex(text, "u[4099]"):])
	for k, want := range []float64{e[4100].Value, e[4100].StdErr} {
		assert.InDelta(t, want, parsed(t, last[1+k]), 0.005*e[4100].StdErr)
	}
}

func TestGOMEMLIMITLowersTheLimits(t *testing.T) {
	fit, err := panel{groups: 6000}.draw(huntRand{rand.New(rand.NewPCG(1, 1))}, nil).fit(t, nil)
	require.NoError(t, err)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 30))
	_, err = fit.Covariance() // 288 MB
	assert.ErrorContains(t, err, "a Hessian of 6001 reals passes the memory limit of 256 MiB, which follows from GOMEMLIMIT")
	_, err = fit.Estimates(0.95)
	assert.NoError(t, err)
	_, err = infer.MLE(t.Context(), infer.Model{Params: param.Real(param.Shape(1e8)), LogLik: chunksModel.LogLik}, nil, nil)
	assert.ErrorContains(t, err, "has 100000000 reals, and 16 vectors of them pass the memory limit")
}

func parsed(t *testing.T, number string) float64 {
	v, err := strconv.ParseFloat(number, 64)
	require.NoError(t, err)
	return v
}
