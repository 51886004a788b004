package rowwise_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
)

func TestExplainTellsOverflowFromDomain(t *testing.T) {
	type node = *graph.Node
	data, err := table.Read(t.Context(), map[string]any{"x": []float64{2, 800}, "w": []float64{1, math.Inf(1)}})
	require.NoError(t, err)
	tiny := func(z node) node { return graph.Exp(graph.Neg(z)) }
	twice := func(z node, step func(node) node) node {
		waves := graph.Const(z.Graph(), []float64{1, 2})
		return graph.Sum(graph.Scan([]node{z}, []node{waves}, func(s, _ []node) []node { return []node{step(s[0])} })[0], 0)
	}
	for name, c := range map[string]struct {
		overflow bool
		logLik   func(z, w node) node // z is the column x plus a parameter at 0
	}{
		"Exp":                     {true, func(z, _ node) node { return graph.Exp(z) }},
		"a ratio of overflows":    {true, func(z, _ node) node { return graph.Div(graph.Exp(z), graph.Add(1, graph.Exp(z))) }},
		"a product":               {true, func(z, _ node) node { return graph.Mul(z, 1e306) }},
		"a power":                 {true, func(z, _ node) node { return graph.Pow(z, z) }},
		"a sum":                   {true, func(z, _ node) node { return graph.Sum(graph.BroadcastTo(graph.Mul(z, 2e305), 3, 2), 0) }},
		"Log of an underflow":     {true, func(z, _ node) node { return graph.Log(graph.Mul(3, tiny(z))) }},
		"Expit rounds to 1":       {true, func(z, _ node) node { return graph.Div(1, graph.Sub(1, functions.Expit(graph.Div(z, 20)))) }},
		"a term is lost":          {true, func(z, _ node) node { return graph.Div(1, graph.Sub(1, graph.Div(1, graph.Add(1, tiny(z))))) }},
		"a scale underflows":      {true, func(z, _ node) node { return dist.Normal(z, 0, tiny(z)) }},
		"a mean underflows":       {true, func(z, _ node) node { return dist.Poisson(3, tiny(z)) }},
		"a probability of 1":      {true, func(z, _ node) node { return dist.Bernoulli(0, functions.Expit(z)) }},
		"within a density":        {true, func(z, _ node) node { return dist.PoissonLog(3, z) }},
		"within Scan":             {true, func(z, _ node) node { return twice(z, graph.Exp) }},
		"in the derivative":       {true, func(z, _ node) node { return graph.Sqrt(tiny(z)) }},
		"Log of a negative":       {false, func(z, _ node) node { return graph.Log(graph.Sub(5, z)) }},
		"Log of an exact 0":       {false, func(z, _ node) node { return graph.Log(graph.Sub(z, 2)) }},
		"division by 0":           {false, func(z, _ node) node { return graph.Div(1, graph.Sub(z, 2)) }},
		"a pole":                  {false, func(z, _ node) node { return graph.Lgamma(graph.Neg(z)) }},
		"a harmless underflow":    {false, func(z, _ node) node { return graph.Sqrt(graph.Sub(tiny(graph.Mul(z, 400)), 1)) }},
		"a negative scale":        {false, func(z, _ node) node { return dist.Normal(z, tiny(z), graph.Sub(5, z)) }},
		"outside the support":     {false, func(z, _ node) node { return dist.Exponential(graph.Sub(5, z), 1) }},
		"a domain within Scan":    {false, func(z, _ node) node { return twice(graph.Neg(z), graph.Sqrt) }},
		"an infinite slope":       {false, func(z, _ node) node { return graph.Sqrt(graph.Sub(z, 2)) }},
		"an infinity in the data": {false, func(z, w node) node { return graph.Add(z, w) }},
	} {
		l, err := rowwise.Trace(t.Context(), 1, data, func(p node, column func(string) node) (node, error) {
			return c.logLik(graph.Add(column("x"), p), column("w")), nil
		})
		require.NoError(t, err, name)
		require.NoError(t, l.Independent(), name)
		start := []float64{0}
		fault := l.Explain(t.Context(), rowwise.Split(t.Context(), data, data.Rows, rowwise.Weights{}, data.Rows, nil), start)
		assert.NotEmpty(t, fault.Text, name)
		assert.Equal(t, c.overflow, fault.Overflow, "%s: %s", name, fault.Text)
		assert.Equal(t, fault, l.ExplainWhole(t.Context(), start), name)
	}
}
