package infer_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func TestColumnsOfTruths(t *testing.T) {
	model := infer.Model{Params: param.RealBounded01(), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		assert.Equal(t, []string{"one", "two"}, d.Names())
		return formula.LogLik(`Bernoulli(one, value) + Sum(Bernoulli(two, value), 1)`)(p, d)
	}}
	data := infer.Data{"two": [][]bool{{true, false}, {false, false}, {false, false}}, "one": []bool{true, false, true}}
	fit, err := infer.MLE(t.Context(), model, data, nil)
	require.NoError(t, err)
	assert.InDelta(t, 3.0/9, fit.Params().Floats()[0], 1e-9)
}

// Array operations within a row leave the rows independent, so the fit is the same in chunks. Across rows they are refused.
func TestArrayOperationsAndIndependentRows(t *testing.T) {
	const rows, width = 20, 32
	random := rand.New(rand.NewPCG(1, 2))
	x, group, own := mat.NewDense(rows, width, nil), make([]int, rows), make([]int, rows)
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	for i := range rows {
		group[i], own[i] = i%3, i
	}
	data := infer.Data{"x": x, "group": group, "own": own}
	chunks := func(yield func(infer.Data, error) bool) {
		_ = yield(infer.Data{"x": x.Slice(0, 7, 0, width), "group": group[:7], "own": own[:7]}, nil) &&
			yield(infer.Data{"x": x.Slice(7, rows, 0, width), "group": group[7:], "own": own[7:]}, nil)
	}
	smoothed := func(p param.Nodes, d infer.Columns) *graph.Node {
		waves := graph.Transpose(d.Get("x"))
		return graph.Sum(graph.Scan([]*graph.Node{graph.Index(waves, 0, 0)}, []*graph.Node{waves}, func(level, y []*graph.Node) []*graph.Node {
			v := map[string]*graph.Node{"level": level[0], "y": y[0], "w": p.Node()}
			return []*graph.Node{formula.Over(`level + Expit(w)*(y-level)`, v), formula.Over(`Normal(y, level, 1) - w*w`, v)}
		})[1], 0)
	}
	for name, c := range map[string]struct {
		logLik func(param.Nodes, infer.Columns) *graph.Node
		why    string
	}{
		"short rankings":    {logLik: formula.LogLik(`e := value*x[:, :4]; Sum(e - LogCumSumExp(e, 1), 1)`)},
		"long rankings":     {logLik: formula.LogLik(`e := value*x; Sum(e - LogCumSumExp(e, 1), 1)`)},
		"groups of columns": {logLik: formula.LogLik(`e := Transpose(value*x[:, :4]); e[0] - SegmentLogSumExp(e, []int{0, 1, 0, 0}, 2)[0]`)},
		"exponentials":      {logLik: formula.LogLik(`Normal(x[:, 5], MatExp(value*Reshape(x[:, :4], -1, 2, 2))[:, 0, 1], 1)`)},
		"two subscripts":    {logLik: formula.LogLik(`Normal(x[:, 0], (value*Eye(3))[group, 2-group], 1)`)},
		"outputs of a step": {logLik: smoothed},

		"running over rows": {formula.LogLik(`e := value*x[:, 0]; e - LogCumSumExp(e, 0)`), "LogCumSumExp crosses rows"},
		"sums taken back":   {formula.LogLik(`Normal(x[:, 0], SegmentSum(value*x[:, 1], group, 3)[group], 1)`), "SegmentSum crosses rows"},
		"a group per row":   {formula.LogLik(`Normal(x[:, 0], SegmentSum(value*x[:, 1], own, len(own)), 1)`), "SegmentSum crosses rows"},
		"a count per group": {formula.LogLik(`Normal(x[:, 0], SegmentSum(BroadcastTo(value, len(x)), group, 3)[group], 1)`), "SegmentSum crosses rows"},
	} {
		t.Run(name, func(t *testing.T) {
			model := infer.Model{Params: param.Real(), LogLik: c.logLik}
			whole, err := infer.MLE(t.Context(), model, data, nil)
			require.NoError(t, err)
			if _, err = whole.Sandwich(); c.why != "" {
				require.ErrorContains(t, err, c.why)
				_, err = infer.MLEChunks(t.Context(), model, chunks, nil)
				require.ErrorContains(t, err, c.why)
				return
			}
			require.NoError(t, err)
			inChunks, err := infer.MLEChunks(t.Context(), model, chunks, nil)
			require.NoError(t, err)
			assert.InDelta(t, whole.LogLik(), inChunks.LogLik(), 1e-12*math.Abs(whole.LogLik()))
		})
	}
}
