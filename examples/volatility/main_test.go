package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The numbers are those of TMB 1.9.2, on returns that were rounded to six decimals after their mean was taken off.
func TestMatchesReference(t *testing.T) {
	fit, _, logSDs, err := fitReturns(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, -2503.78659525, fit.LogLik(), 1e-4)
	assert.InDelta(t, (-0.246561561339+1.10828819314)/2, logSDs[len(logSDs)-1].Value, 1e-5)

	picture := filepath.Join(t.TempDir(), "volatility.svg")
	require.NoError(t, run(t.Context(), picture))
	assert.FileExists(t, picture)
}
