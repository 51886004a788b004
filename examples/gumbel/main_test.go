package main

import (
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/plotter"

	"github.com/paramcook/paramcook/examples/internal/cli"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/testkit/fittest"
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
	assert.NoError(t, run(t.Context(), &cli.Input{Path: "portpirie.csv", Columns: []string{"level"}}, ""))
	assert.ErrorContains(t, run(t.Context(), &cli.Input{Path: "portpirie.csv"}, ""), `choose it from ["year" "level"] with -columns`)
}

func TestReturnLevels(t *testing.T) {
	assert.Equal(t, plotter.XYs{{X: 4.0 / 3, Y: 1}, {X: 2, Y: 5}, {X: 4, Y: 9}}, observed([]float64{9, 1, 5}))

	levels, err := readLevels(new(cli.Input))
	require.NoError(t, err)
	fit, err := infer.MLE(t.Context(), model, infer.Data{"level": levels}, nil)
	require.NoError(t, err)
	want, err := fit.Delta(level100, 0.95) // which TestMatchesReference checks
	require.NoError(t, err)
	curve, band, err := returnLevels(fit, 2, 100)
	require.NoError(t, err)
	last := len(curve) - 1
	assert.InDeltaSlice(t, []float64{2, 100, want[0].Value, want[0].Lower, want[0].Upper},
		[]float64{curve[0].X, curve[last].X, curve[last].Y, band[last].Y, band[last+1].Y}, 1e-10)
}

func TestPlotFile(t *testing.T) {
	own, err := filepath.Abs("portpirie.csv")
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	require.NoError(t, run(t.Context(), new(cli.Input), ""))
	assert.ErrorContains(t, run(t.Context(), new(cli.Input), "levels.doc"), "end the name with .png")
	assert.ErrorIs(t, run(t.Context(), new(cli.Input), "absent/levels.svg"), os.ErrNotExist)
	written, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Empty(t, written)

	require.NoError(t, run(t.Context(), &cli.Input{Path: own, Columns: []string{"level"}}, "levels.png"))
	file, err := os.Open("levels.png")
	require.NoError(t, err)
	defer file.Close()
	image, err := png.DecodeConfig(file)
	require.NoError(t, err)
	assert.Equal(t, [2]int{1152, 720}, [2]int{image.Width, image.Height})
}
