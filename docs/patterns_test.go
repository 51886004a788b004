package docs

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// The patterns of likelihoods.md, which quotes them.

func TestMissingValuesInASeries(t *testing.T) {
	logLik := func(p param.Nodes, d infer.Columns) *graph.Node {
		v := map[string]*graph.Node{"mu": p.Get("mu"), "phi": p.Get("phi"), "sd": p.Get("sd")}
		start := []*graph.Node{p.Get("mu"), formula.Over(`sd*sd / (1 - phi*phi)`, v)}
		return graph.Scan(start, []*graph.Node{d.Get("y"), d.Get("seen")}, func(state, row []*graph.Node) []*graph.Node {
			v["mean"], v["var"], v["y"], v["seen"] = state[0], state[1], row[0], row[1]
			return []*graph.Node{
				formula.Over(`mu + phi*(Where(seen, y, mean) - mu)`, v),
				formula.Over(`sd*sd + phi*phi*Where(seen, 0, var)`, v),
				formula.Over(`Where(seen, Normal(y, mean, Sqrt(var)), 0)`, v), // an output
			}
		})[2]
	}
	params := param.NamedTuple(param.Field("mu", param.Real()), param.Field("phi", param.RealBounded(-1, 1)), param.Field("sd", param.RealPositive()))
	requireReference(t, "gaps", infer.Model{Params: params, LogLik: logLik}, read(t, "presidents.csv", nil, "y", "seen"), nil)
}

func TestGroupLevelData(t *testing.T) {
	logLik := formula.LogLik(`
		logNone := SegmentSum(BernoulliLogit(0, MatMul(x, beta)), pool, len(positive))
		Sum(Where(positive, LogDiffExp(0, logNone), logNone))`)
	data := infer.Data{
		"pool":     []int{0, 1, 2, 3, 4, 4, 3, 2, 1, 0},
		"x":        slices.Repeat([][]float64{{1}}, 10),
		"positive": infer.Constant([]float64{1, 0, 0, 1, 0}), // one for each pool
	}
	fit, err := infer.MLE(t.Context(), infer.Model{Params: param.NamedTuple(param.Field("beta", param.Real(param.Shape(1)))), LogLik: logLik}, data, nil)
	require.NoError(t, err)
	healthy := math.Sqrt(3.0 / 5) // three of the five pairs are
	assert.InDelta(t, math.Log((1-healthy)/healthy), fit.Params().Floats()[0], 1e-8)
}

func TestAFixedNumberOfSteps(t *testing.T) {
	anomaly := func(m, e *graph.Node) *graph.Node {
		steps := []*graph.Node{graph.Const(m.Graph(), make([]float64, 8))}
		iterates := graph.Scan([]*graph.Node{m}, steps, func(x, _ []*graph.Node) []*graph.Node {
			return []*graph.Node{formula.Over(`x - (x - e*Sin(x) - m) / (1 - e*Cos(x))`, map[string]*graph.Node{"x": x[0], "e": e, "m": m})}
		})[0]
		return graph.Index(iterates, 0, -1)
	}
	// Observed without error, the roots x of x − 0.4·sin x = m give e = 0.4, with the information Σ (∂x/∂e)².
	x, m, information := []float64{0.5, 1, 2, 3}, make([]float64, 4), 0.0
	for i, v := range x {
		m[i] = v - 0.4*math.Sin(v)
		information += math.Pow(math.Sin(v)/(1-0.4*math.Cos(v))/0.1, 2)
	}
	fit, err := infer.MLE(t.Context(), infer.Model{Params: param.RealBounded01(), LogLik: func(e param.Nodes, d infer.Columns) *graph.Node {
		return dist.Normal(d.Get("x"), anomaly(d.Get("m"), e.Node()), 0.1)
	}}, infer.Data{"x": x, "m": m}, nil)
	require.NoError(t, err)
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	assert.InDelta(t, 0.4, estimates[0].Value, 1e-8)
	assert.InEpsilon(t, 1/math.Sqrt(information), estimates[0].StdErr, 1e-7)
	_, err = fit.Sandwich()
	assert.NoError(t, err, "the rows are independent")
}

// The search first merges two of the variances. Their axes are then free to turn, and at another angle they part again.
func TestPrincipalComponents(t *testing.T) {
	data := read(t, "mtcars.csv", dataset.Selection{"y": dataset.Matrix("mpg", "disp", "hp", "drat", "wt", "qsec")})
	fit, err := infer.MLE(t.Context(), infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real(param.Shape(6))), param.Field("U", param.MatrixOrthonormal(6, 6)), param.Field("l", param.VectorOrderedPositive(6))),
		LogLik: formula.LogLik(`MultiNormal(y, mu, MatMul(U*Flip(l, 0), Transpose(U)))`),
	}, data, nil)
	require.NoError(t, err)
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, data["y"].(*mat.Dense), nil)
	covariance.ScaleSym(31.0/32, &covariance)
	require.InDelta(t, -16*(6*(1+math.Log(2*math.Pi))+math.Log(mat.Det(&covariance))), fit.LogLik(), 1e-6)
}
