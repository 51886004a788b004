package infer_test

import (
	"context"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

type peak struct {
	name          string
	value, stdErr float64
}

// summaryOfPeaks fits independent parameters with the given estimates and standard errors.
func summaryOfPeaks(t *testing.T, opts infer.Options, peaks ...peak) string {
	var fields []param.NamedParam
	start := map[string]any{}
	for _, k := range peaks {
		fields, start[k.name] = append(fields, param.Field(k.name, param.Real())), k.value
	}
	opts.Start = start
	return summaryOf(t.Context(), infer.Model{Params: param.NamedTuple(fields...), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
		var z []*graph.Node
		for _, k := range peaks {
			z = append(z, graph.Div(graph.Sub(p.Get(k.name), k.value), k.stdErr))
		}
		return graph.Mul(-0.5, graph.Sum(graph.Square(graph.Stack(0, z...))))
	}}, nil, &opts)
}

func summaryOf(ctx context.Context, m infer.Model, data infer.Data, opts *infer.Options) string {
	fit, err := infer.MLE(ctx, m, data, opts)
	if fit == nil {
		return err.Error()
	}
	return fit.String()
}

func TestSummaryOfSharpEstimates(t *testing.T) {
	assert.Contains(t, summaryOfPeaks(t, infer.Options{}, peak{"a", 1e8, 1e-3}, peak{"b", 0.5, 0.1}, peak{"c", 1.7e9, 2.5}, peak{"d", 1.5576, 2.5e-13}), `
           Estimate  Std. error              2.5%             97.5%
a   100000000.00000     0.00100    99999999.99804   100000000.00196
b             0.500       0.100             0.304             0.696
c     1700000000.00        2.50     1699999995.10     1700000004.90
d  1.55760000000000    2.50e-13  1.55759999999951  1.55760000000049
`)
}

func TestSummaryAlignsAnyName(t *testing.T) {
	fixed := infer.Options{Fixed: map[string]any{"held": 1234567.891}}
	assert.Contains(t, summaryOfPeaks(t, fixed, peak{"β", -1e-9, 0.1}, peak{"平均", 2, 0.1}, peak{"m\u0302", 3, 0.1}, peak{"a\nb", 4, 0.1}, peak{"held", 0, 1e6}), `
           Estimate  Std. error    2.5%  97.5%
β             0.000       0.100  -0.196  0.196
平均          2.000       0.100   1.804  2.196
m̂             3.000       0.100   2.804  3.196
"a\nb"        4.000       0.100   3.804  4.196
held    1234567.891   fixed
`)
}

func TestSummaryListsEachFreeEntryOnce(t *testing.T) {
	for want, matrix := range map[string]param.Param{
		"[0,0] [0,1] [1,1]": param.MatrixSymPosDef(2),
		"[0,0] [1,0] [1,1]": param.MatrixSymPosDefCholesky(2),
		"[0,0] [1,1]":       param.MatrixDiag(2),
		"[0,1]":             param.MatrixCorrelation(2),
	} {
		summary := summaryOf(t.Context(), infer.Model{Params: matrix, LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
			return graph.Neg(graph.Sum(graph.Square(graph.Sub(p.Node(), graph.Const(p.Node().Graph(), []float64{2, 0.5, 0.5, 2}, 2, 2)))))
		}}, nil, nil)
		assert.Equal(t, want, strings.Join(regexp.MustCompile(`\[\d,\d\]`).FindAllString(summary, -1), " "))
	}
}

func TestSummarySaysWhatHappened(t *testing.T) {
	data := infer.Data{"x": []float64{1, 2, 3, 5}, "w": []float64{1, 0, 2, 4}}
	say := func(ctx context.Context, opts infer.Options) string { return summaryOf(ctx, normalModel, data, &opts) }
	assert.Contains(t, say(t.Context(), infer.Options{FrequencyWeights: "w"}), "4 rows\nFrequency weights: \"w\", summing to 7\nLog-likelihood: ")
	assert.Contains(t, say(t.Context(), infer.Options{SamplingWeights: "w"}), "4 rows\nSampling weights: \"w\"\nPseudo-log-likelihood: ")
	assert.Contains(t, say(t.Context(), infer.Options{Fixed: map[string]any{"mu": 0, "sigma": 1}}), "Log-likelihood: -19.500\n\n")

	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	summary := say(canceled, infer.Options{Fixed: map[string]any{"sigma": 0.3}})
	assert.Contains(t, summary, "Log-likelihood: -211.851\nNo standard errors, because the fit did not converge: the search was interrupted (context canceled).\n")
	assert.Regexp(t, `sigma +0\.3  fixed\n`, summary)
	late, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	assert.Contains(t, say(late, infer.Options{}), "the search ran out of time")
}
