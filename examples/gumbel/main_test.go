package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/examples/internal/cli"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/fittest"
)

func TestMatchesReference(t *testing.T) {
	levels, err := readLevels(new(cli.Input))
	require.NoError(t, err)
	fit, err := infer.MLE(t.Context(), model, infer.Data{"level": levels}, nil)
	require.NoError(t, err)
	want := fittest.Load(t, "portpirie")
	want.Check(t, fit)
	want.CheckDelta(t, fit, "level100", level100)

	summary := fit.String()
	assert.Regexp(t, `^Maximum-likelihood fit of 2 free parameters to 65 rows\nLog-likelihood: 4.218\nConverged in \d+ iterations`, summary)
	assert.Contains(t, summary, `
      Estimate  Std. error    2.5%   97.5%
mu      3.8694      0.0255  3.8195  3.9194
beta    0.1949      0.0189  0.1579  0.2318
`)
}

func TestOwnFile(t *testing.T) {
	assert.NoError(t, run(t.Context(), &cli.Input{Path: "portpirie.csv", Columns: []string{"level"}}))
	assert.ErrorContains(t, run(t.Context(), &cli.Input{Path: "portpirie.csv"}), `choose it from ["year" "level"] with -columns`)
}
