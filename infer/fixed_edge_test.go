package infer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func fixing(parts ...any) *infer.Options {
	fixed := map[string]any{}
	for pair := range slices.Chunk(parts, 2) {
		fixed[pair[0].(string)] = pair[1]
	}
	return &infer.Options{Fixed: fixed}
}

func TestFixedAtAnEdgeIsTheSimplerModel(t *testing.T) {
	y := huntRand{rand.New(rand.NewPCG(1, 1))}.normals(50)
	data := infer.Data{"y": y}
	mean, variance := stat.PopMeanVariance(y, nil)
	student := modelFamily{params: []declared{declareReal("m"), declarePositive("s"), declarePositive("df")}, logLik: func(v lookup) *graph.Node {
		return dist.StudentsT(v("y"), v("m"), v("s"), v("df"))
	}}.on(data, 0).model()

	t.Run("infinite", func(t *testing.T) {
		fit, e := mustFit(t, student, data, fixing("df", math.Inf(1)))
		assert.InDelta(t, normalMaximum(50, variance), fit.LogLik(), smoothTolerance)
		assertEstimate(t, mean, math.Sqrt(variance/50), e[0])
		assert.Equal(t, math.Inf(1), fit.Params().Field("df").Float())
	})
	t.Run("a corner of a simplex", func(t *testing.T) {
		mixture := modelFamily{params: []declared{declare("w", param.VectorSimplex(1)), declareArray("mu", param.Real, 2), declarePositive("sd")}, logLik: twoNormalsFamily.logLik}
		fit, err := infer.MLE(t.Context(), mixture.on(data, 0).model(), data, fixing("w", []float64{1, 0}))
		var failure *infer.Failure
		require.ErrorAs(t, err, &failure)
		assert.Equal(t, "mu[1]", concerns(failure))
		assert.InDelta(t, normalMaximum(50, variance), fit.LogLik(), smoothTolerance)
		assert.Equal(t, []float64{1, 0}, fit.Params().Field("w").Floats())
	})
	t.Run("no finite limit", func(t *testing.T) {
		_, err := infer.MLE(t.Context(), student, data, fixing("s", 0))
		assert.ErrorContains(t, err, `Options.Fixed["s"]: the value is at the edge of its set, where the log-likelihood must have a finite limit`)
	})
}

func TestLikelihoodRatioAtAnEdge(t *testing.T) {
	fits := func(y []float64, restrictions ...any) (full, restricted *infer.Fit) {
		p := varianceComponentFamily.on(infer.Data{"y": y, "se": slices.Repeat([]float64{1}, len(y))}, 0)
		full, _ = infer.MLE(t.Context(), p.model(), p.data, nil)
		restricted, _ = mustFit(t, p.model(), p.data, fixing(append(restrictions, p.params[1].name, 0)...))
		return full, restricted
	}
	t.Run("with an interior restriction", func(t *testing.T) {
		full, restricted := fits([]float64{1, 4, 2, 6, 3, 2}, varianceComponentFamily.params[0].name, 2)
		statistic := 2 * (normalMaximum(6, 16.0/6) + 3*math.Log(2*math.Pi) + 11)
		test := hypothesisIs(t, statistic, 2)(full.LikelihoodRatioTest(restricted))
		assert.InEpsilon(t, (distuv.ChiSquared{K: 1}.Survival(statistic)+math.Exp(-statistic/2))/2, test.PValue, quotedTolerance)
	})
	t.Run("the estimate is there too", func(t *testing.T) {
		full, restricted := fits([]float64{1, 1.5, 0.5})
		test, err := full.LikelihoodRatioTest(restricted)
		require.NoError(t, err)
		assert.Equal(t, infer.Test{DF: 1, PValue: 1}, test)
	})
}
