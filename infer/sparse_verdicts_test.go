package infer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// In chunks a Hessian is dense, so the two fits share neither a factorisation nor the judging of their weak reals.
func TestSparseVerdictsAgreeWithDenseOnes(t *testing.T) {
	const groups, each = 100, 6
	effects, slope, sd := declareArray("u", param.Real, groups), declareReal("b"), declarePositive("s")
	of := func(v lookup, name string) *graph.Node { return graph.Gather(v(name), 0, v("g")) }
	eta := func(v lookup) *graph.Node { return graph.Add(of(v, "u"), graph.Mul(v("b"), v("x"))) }
	normal := func(v lookup) *graph.Node { return dist.Normal(v("y"), eta(v), v("s")) }
	noise := func(r huntRand, _ int, x float64) float64 { return x + r.NormFloat64() }
	for name, c := range map[string]struct {
		params []declared
		logLik func(v lookup) *graph.Node
		y      func(r huntRand, row int, x float64) float64
		shift  float64 // of x
		want   outcome
	}{
		"raw timestamps": {[]declared{effects, slope, sd}, normal, noise, 1e7, isRegular},
		"large units":    {[]declared{effects, slope, sd}, normal, func(r huntRand, i int, x float64) float64 { return 1e7 * noise(r, i, x+9) }, 0, isRegular},
		"not concave": {[]declared{effects, slope, sd}, func(v lookup) *graph.Node { return dist.StudentsT(v("y"), eta(v), v("s"), 30) },
			func(r huntRand, i int, x float64) float64 { return noise(r, i, x+float64(i/each)) }, 0, isRegular},
		"a scale for each group": {[]declared{effects, slope, declareArray("s", param.RealPositive, groups)},
			func(v lookup) *graph.Node { return dist.Normal(v("y"), eta(v), of(v, "s")) }, noise, 0, isRegular},
		"probabilities at both edges": {[]declared{declareArray("p", param.RealBounded01, groups)},
			func(v lookup) *graph.Node { return dist.Bernoulli(v("y"), of(v, "p")) },
			func(r huntRand, _ int, _ float64) float64 { return r.bernoulli(0.7) }, 0, isBoundary},
		"the Poisson limit": {[]declared{effects, slope, sd}, func(v lookup) *graph.Node { return dist.NegativeBinomial(v("y"), graph.Exp(eta(v)), v("s")) },
			func(r huntRand, _ int, _ float64) float64 { return float64(3 + r.IntN(3)) }, 0, isBoundary},
		"a textbook logistic": {[]declared{effects, slope}, func(v lookup) *graph.Node {
			p := functions.Expit(eta(v))
			return graph.Add(graph.Mul(v("y"), graph.Log(p)), graph.Mul(graph.Sub(1, v("y")), graph.Log(graph.Sub(1, p))))
		}, func(r huntRand, _ int, x float64) float64 { return r.bernoulli(x + 0.5) }, 0, isBoundary},
		"a scale times effects": {[]declared{effects, slope, sd}, func(v lookup) *graph.Node { return dist.Normal(v("y"), graph.Mul(v("b"), of(v, "u")), v("s")) },
			noise, 0, isNotIdentified},
		"an exact fit": {[]declared{effects, slope, sd}, normal, func(_ huntRand, i int, _ float64) float64 { return float64(i / each) }, 0, isUnbounded},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := huntRand{rand.New(rand.NewPCG(1, 1))}
			x := r.normals(groups * each)
			data := infer.Data{"x": huntAffine(x, c.shift, 1), "y": huntColumn(len(x), func(i int) float64 { return c.y(r, i, x[i]) }),
				"g": huntColumn(len(x), func(i int) float64 { return float64(i / each) })}
			model := modelFamily{params: c.params, logLik: c.logLik}.on(data, 0).model()
			fit, err := infer.MLE(t.Context(), model, data, nil)
			require.Equal(t, c.want, outcomeOf(err), "%v", err)
			if c.want == isUnbounded {
				return
			}
			dense, denseErr := infer.MLEChunks(t.Context(), model, chunksOf(data, len(x)), nil)
			require.Equal(t, fmt.Sprint(denseErr), fmt.Sprint(err))
			assert.InDelta(t, dense.LogLik(), fit.LogLik(), limitTolerance)
			want, err := dense.Estimates(0.95)
			require.NoError(t, err)
			got, err := fit.Estimates(0.95)
			require.NoError(t, err)
			for i, e := range want {
				if require.Equal(t, math.IsNaN(e.StdErr), math.IsNaN(got[i].StdErr), e.Name); !math.IsNaN(e.StdErr) {
					assertEstimate(t, e.Value, e.StdErr, got[i])
				}
			}
		})
	}
}
