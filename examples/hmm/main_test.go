package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The reference is a forward algorithm in NumPy, maximised over the natural
// parameters with complex-step gradients.
func TestMatchesReference(t *testing.T) {
	fit, err := fitRegimes(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, -2121.369856551608, fit.LogLik(), 1e-8)
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	want := map[string][2]float64{
		"mu[0]": {6.394509956e-02, 0.019051832}, "mu[1]": {-2.952460318e-04, 0.046734076},
		"sigma[0]": {6.160595597e-01, 0.017029247}, "sigma[1]": {1.077646617, 0.042542274},
		"P[0,0]": {1 - 1.076844558e-02, 0.004015513}, "P[0,1]": {1.076844558e-02, 0.004015513},
		"P[1,0]": {2.119118472e-02, 0.008379147}, "P[1,1]": {1 - 2.119118472e-02, 0.008379147},
	}
	require.Len(t, estimates, len(want))
	for _, e := range estimates {
		assert.InEpsilon(t, want[e.Name][0], e.Value, 1e-6, e.Name)
		assert.InEpsilon(t, want[e.Name][1], e.StdErr, 1e-6, e.Name)
	}
}
