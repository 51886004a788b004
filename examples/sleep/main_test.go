package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The numbers are those of TMB 1.9.2, with which lme4 agrees.
func TestMatchesReference(t *testing.T) {
	fit, slopes, err := fitSlopes(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, -875.969672232, fit.LogLik(), 1e-8)
	assert.Equal(t, "Subject 308", slopes[0].Name)
	assert.InDelta(t, 10.4672859596+9.07553396274, slopes[0].Value, 1e-5)

	picture := filepath.Join(t.TempDir(), "slopes.svg")
	require.NoError(t, run(t.Context(), picture))
	assert.FileExists(t, picture)
}
