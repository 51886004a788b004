package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/fittest"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

func TestMatchesReference(t *testing.T) {
	want := fittest.Load(t, "eustock")
	for _, method := range []optim.Method{optim.Newton{}, optim.GradientDescent{}, optim.LBFGS{}} {
		t.Run(fmt.Sprintf("%T", method), func(t *testing.T) {
			fit, err := fitReturns(t.Context(), &infer.Options{Method: method})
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
