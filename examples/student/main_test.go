package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/examples/internal/cli"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/testkit/fittest"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

func TestMatchesReference(t *testing.T) {
	want := fittest.Load(t, "eustock")
	x, err := new(cli.Input).Read(eustock)
	require.NoError(t, err)
	for _, method := range []optim.Method{optim.Newton{}, optim.GradientDescent{}, optim.LBFGS{}} {
		t.Run(fmt.Sprintf("%T", method), func(t *testing.T) {
			fit, err := infer.MLE(t.Context(), model(4), infer.Data{"x": x}, &infer.Options{Method: method})
			require.NoError(t, err)
			want.Check(t, fit)
			want.CheckDelta(t, fit, "det(Sigma)", func(p param.Nodes) *graph.Node { return graph.Det(p.Get("Sigma")) })

			summary := fit.String()
			assert.Contains(t, summary, "Log-likelihood: -7873.318\n")
			assert.Regexp(t, `\ndf +6\.180 +0\.432 `, summary)
			assert.Contains(t, summary, "Sigma[0,1]")
			assert.NotContains(t, summary, "Sigma[1,0]")
		})
	}
}

func TestOwnFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "returns.csv")
	require.NoError(t, os.WriteFile(path, []byte(strings.NewReplacer(",", ";", ".", ",").Replace(eustock)), 0o600))
	in := &cli.Input{Path: path}
	x, err := in.Read("")
	require.NoError(t, err)
	fit, err := cli.Fit(t.Context(), model(len(in.Columns)), infer.Data{"x": x})
	require.NoError(t, err)
	fittest.Load(t, "eustock").Check(t, fit)

	assert.NoError(t, run(t.Context(), &cli.Input{Path: path, Columns: []string{"FTSE"}}))
	assert.ErrorContains(t, run(t.Context(), &cli.Input{Path: path, Columns: []string{"Dow"}}), `no column "Dow"`)
}
