package nantrace_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/nantrace"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
)

type node = *graph.Node

// faultOf returns the fault of a log-likelihood of the column y and of one parameter, at 0.
func faultOf(t *testing.T, logLik func(a, y node) node) nantrace.Fault {
	data, err := table.Read(t.Context(), map[string]any{"y": []float64{1, 2.5, -1, 7}})
	require.NoError(t, err)
	l, err := rowwise.Trace(t.Context(), 1, data, func(p node, column func(string) node) (node, error) {
		return logLik(graph.Reshape(p), column("y")), nil
	})
	require.NoError(t, err)
	fault := l.ExplainWhole(t.Context(), []float64{0})
	if l.Independent() == nil {
		assert.Equal(t, fault, l.Explain(t.Context(), rowwise.Split(t.Context(), data, data.Rows, rowwise.Weights{}, data.Rows, nil), []float64{0}))
	}
	return fault
}

func TestBrokenRequirements(t *testing.T) {
	const count = "x is 2.5, but must be a whole number from 0 up"
	for text, want := range map[string]struct {
		ending string
		inData bool
	}{
		"Poisson(y, Exp(a))":                                    {"in row 1, dist.Poisson of 2.5 and 1 gives -Inf: " + count, true},
		"Poisson(y, Exp(BroadcastTo(a, 4)))":                    {count, true},
		"Sum(Poisson(y[1:], Exp(a + y[:-1])))":                  {count, true},
		"ZeroInflated(Poisson(y, Exp(a)), 0.5)":                 {count, true},
		"Hurdle(Poisson(y, Exp(a)), 0.5)":                       {count, true},
		"Hurdle(Normal(y, 0, 1), a - 1)":                        {"p is -1, but must be between 0 and 1", false},
		"Truncated(Normal(y, a, 1), 0, Inf)":                    {"x is -1, but must be at least lower", true},
		"Truncated(Normal(y, a, 1), 8, 7)":                      {"8, but must leave some probability between it and upper", false},
		"RightCensored(Normal(y, a, 1), y)":                     {"censored is 2.5, but must be 0 or 1", true},
		"Tweedie(Abs(y), 1, 1, a)":                              {"power is 0, but must be strictly between 1 and 2", false},
		"BernoulliLogit(y, a)":                                  {"x is 2.5, but must be 0 or 1", true},
		"BinomialLogit(Where(Less(y, 3), 1, y), 5, a)":          {"x is 7, but must be at most n", true},
		"BinomialLogit(1, y, a)":                                {"n is 2.5, but must be a whole number from 0 up", true},
		"Bernoulli(1, a + 1.0000001)":                           {"p is 1.0000001, but must be between 0 and 1", false},
		"Beta(y - 0.5, Exp(a), 2)":                              {"x is 2, but must be between 0 and 1", true},
		"Normal(y, a, a)":                                       {"sigma is 0, but must be positive", false},
		"Normal(y, 0, Exp(a + 800))":                            {"sigma is +Inf, but must be finite", false},
		"Normal(a, 0, y)":                                       {"sigma is -1, but must be positive", true},
		"Normal(y, a, 1) + Gamma(y, 2, Exp(a))":                 {"x is -1, but must be at least 0", true},
		"Gamma(y + 1, 2 + a, 1)":                                {"x is 0, but must be positive unless alpha is 1", false},
		"Weibull(y - a, 2, 1)":                                  {"x is -1, but must be at least 0", false},
		"GEV(y, a, 1, 2)":                                       {"x is -1, but must keep 1 + xi·(x − mu)/sigma positive", false},
		"GammaLogCDF(y, Exp(a), 1)":                             {"x is -1, but must leave some probability at or below it", true},
		"WeibullLogSurvival(y, a, 1)":                           {"k is 0, but must be positive", false},
		"Categorical(0, Stack(-1, a, y))":                       {"p must hold probabilities that add up to 1", false},
		"MultiNormal(Stack(-1, y, y), Stack(0, a, a), -Eye(2))": {"sigma must be symmetric and positive definite", true},
		"Where(Less(a, 1), Poisson(y, 1), 0)":                   {count, false},
		"Where(Less(y, 2), a, Poisson(y, Exp(a)))":              {count, true},
		"Mixture(Poisson(Reshape(y, -1, 1), Exp(a + []float64{0, 1})), []float64{0.5, 0.5})": {count, false},
	} {
		fault := faultOf(t, func(a, y node) node { return formula.Over(text, map[string]node{"a": a, "y": y}) })
		assert.True(t, strings.HasSuffix(fault.Text, want.ending), "%s: %s", text, fault.Text)
		assert.True(t, fault.Requirement, text)
		assert.Equal(t, want.inData, fault.InData, text)
	}
}

func TestTheDensityThatFailsIsNamed(t *testing.T) {
	fault := faultOf(t, func(a, y node) node {
		return formula.Over("Normal(y, a, 1) + Exponential(y, Exp(a))", map[string]node{"a": a, "y": y})
	})
	assert.Contains(t, fault.Text, "dist.Exponential of -1 and 1")
}

func TestNoRequirementIsBlamedForOtherFaults(t *testing.T) {
	for _, text := range []string{"Normal(y, 0, Sqrt(y + a))", "Poisson(3, a) + y", "Normal(y, a, 1) + Log(y)"} {
		fault := faultOf(t, func(a, y node) node { return formula.Over(text, map[string]node{"a": a, "y": y}) })
		assert.NotEmpty(t, fault.Text, text)
		assert.False(t, fault.Requirement || fault.InData, fault.Text)
	}
}

func TestRequirementsWithinScan(t *testing.T) {
	for text, want := range map[string]nantrace.Fault{
		"Poisson(y, Exp(s))":  {Text: "dist.Poisson within Scan gives -Inf: x is 2.5, but must be a whole number from 0 up", InData: true},
		"Exponential(y, 1)":   {Text: "dist.Exponential within Scan gives -Inf: x is -1, but must be at least 0", InData: true},
		"Normal(y, 0, 2 - s)": {Text: "dist.Normal within Scan gives NaN: sigma is -1.5, but must be positive"},
		"Normal(y, s, a)":     {Text: "dist.Normal within Scan gives NaN: sigma is 0, but must be positive"},
		"Where(Less(y, 2), Gamma(y, 2, Exp(s)), Poisson(y - 0.5, 1))": {
			Text: "dist.Gamma within Scan gives -Inf: x is -1, but must be at least 0", InData: true},
	} {
		fault := faultOf(t, func(a, y node) node {
			return graph.Scan([]node{a}, []node{y}, func(s, y []node) []node {
				return []node{graph.Add(s[0], y[0]), formula.Over(text, map[string]node{"a": a, "s": s[0], "y": y[0]})}
			})[1]
		})
		assert.Contains(t, fault.Text, want.Text, text)
		assert.True(t, fault.Requirement, text)
		assert.Equal(t, want.InData, fault.InData, text)
	}
}
