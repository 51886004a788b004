package infer_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/optim"
	"github.com/paramcook/paramcook/param"
)

func TestBadStartNamesItsRowAndOperation(t *testing.T) {
	type node = *graph.Node
	data := infer.Data{
		"x": []float64{4, 2, 0, -1.5, -7},
		"m": [][]float64{{1, 2}, {3, 4}, {5, -6}, {7, 8}, {9, math.Inf(1)}},
	}
	recursion := func(init, xs node, step func(s, x node) node) node {
		return graph.Scan([]node{init}, []node{xs}, func(s, x []node) []node { return []node{step(s[0], x[0])} })[0]
	}
	for _, c := range []struct {
		want   string
		logLik func(p, x, m node) node // p is 0
	}{
		{"in row 3, Log of -1.5 gives NaN", func(p, x, m node) node { return graph.Mul(2, graph.Log(graph.Add(x, p))) }},
		{"in row 3, Log of -1.5 gives NaN", func(p, x, m node) node { return graph.Sum(graph.Log(graph.Add(x, p))) }},
		{"in row 3, Log of -1.5 gives NaN", func(p, x, m node) node { return graph.Add(x, graph.Mean(graph.Log(graph.Add(x, p)))) }},
		{"in row 2, Log of 0 gives -Inf", func(p, x, m node) node { return graph.Add(p, graph.Log(graph.Abs(x))) }},
		{"in row 2, Div of 1 and 0 gives +Inf", func(p, x, m node) node { return graph.Add(p, graph.Div(1, x)) }},
		{"in row 0, Exp of 800 gives +Inf", func(p, x, m node) node { e := graph.Exp(graph.Mul(200, x)); return graph.Sub(e, graph.Add(e, p)) }},
		{"in row 4, Sqrt of -2 gives NaN", func(p, x, m node) node {
			return graph.Where(graph.Greater(x, 0), graph.Log(graph.Add(x, p)), graph.Sqrt(graph.Add(x, 5)))
		}},
		{"in row 2, Log of -6 gives NaN", func(p, x, m node) node { return graph.Sum(graph.Log(graph.Add(m, p)), 1) }},
		{`column "m" has +Inf in row 4, at m[4,1]`, func(p, x, m node) node { return graph.Sum(graph.Add(m, p), 1) }},
		{"in row 3, dist.Exponential of -1.5 and 1 gives -Inf", func(p, x, m node) node { return dist.Exponential(x, graph.Exp(p)) }},
		{"in row 0, dist.Normal of 4, 0 and -1 gives NaN", func(p, x, m node) node { return dist.Normal(x, p, graph.Sub(p, 1)) }},
		{"in row 3, Sqrt of -1.5 gives NaN", func(p, x, m node) node { return dist.Normal(x, graph.Sqrt(graph.Add(x, p)), 1) }},
		{"in row 0, Cholesky of [-1 0 0 -1] gives NaN", func(p, x, m node) node {
			return graph.Add(x, graph.Sum(graph.Cholesky(graph.Diag(graph.BroadcastTo(graph.Sub(p, 1), 2)))))
		}},
		{"(Log of -1 gives NaN)", func(p, x, m node) node { return graph.Log(graph.Sub(p, 1)) }},
		{"in row 4, Log of -2.5 gives NaN", func(p, x, m node) node { return graph.Log(recursion(p, x, graph.Add[node, node])) }},
		{"in row 3, Sqrt of -0.5 within Scan gives NaN", func(p, x, m node) node {
			return recursion(p, x, func(s, x node) node { return graph.Div(graph.Sqrt(graph.Add(s, x)), graph.Sqrt(graph.Add(s, x))) })
		}},
		{"in row 3, Sqrt of -1.5 within Scan gives NaN", func(p, x, m node) node {
			waves := graph.Const(p.Graph(), []float64{1, 2})
			return graph.Sum(graph.Scan([]node{x, p}, []node{waves}, func(s, _ []node) []node { return []node{graph.Sqrt(graph.Add(s[0], s[1])), s[1]} })[0], 0)
		}},
		{"in row 2, Sqrt of 0 has no finite derivative", func(p, x, m node) node { return graph.Sqrt(graph.Add(graph.Square(x), p)) }},
		{"in row 2, Sqrt of 0 has no finite derivative", func(p, x, m node) node { return graph.Sum(graph.Sqrt(graph.Add(graph.Square(x), p))) }},
	} {
		m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) node { return c.logLik(p.Node(), d.Get("x"), d.Get("m")) }}
		fit, err := infer.MLE(t.Context(), m, data, nil)
		assert.ErrorIs(t, err, optim.ErrStart)
		assert.ErrorContains(t, err, c.want)
		assert.Nil(t, fit)
	}
}

func TestBadStartSkipsRowsWithoutWeight(t *testing.T) {
	m := infer.Model{Params: param.Real(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return graph.Sub(graph.Log(d.Get("x")), graph.Square(p.Node()))
	}}
	x, f := slices.Repeat([]float64{1}, 90_000), slices.Repeat([]float64{1}, 90_000)
	x[5], f[5], x[70_001], x[80_000] = -1, 0, -2, -3
	data, opts := infer.Data{"x": x, "f": f}, &infer.Options{FrequencyWeights: "f"}
	_, err := infer.MLE(t.Context(), m, data, opts)
	assert.ErrorContains(t, err, "in row 70001, Log of -2 gives NaN")
	_, err = infer.MLEChunks(t.Context(), m, chunksOf(data, 999), opts)
	assert.ErrorContains(t, err, "in row 70001, Log of -2 gives NaN")
}
