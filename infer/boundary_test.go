package infer_test

import (
	"fmt"
	"math"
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

// In these models the data decide whether the maximum is interior, and a closed form tells.
func TestVerdictFollowsTheData(t *testing.T) {
	hunt(t, "one-way random effects", func(t *testing.T, r huntRand) {
		const groups, size = 8, 3
		m := infer.Model{Params: huntParams("mu", param.Real(), "tau", param.RealPositive(), "sigma", param.RealPositive()), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			within := graph.Diag(graph.BroadcastTo(graph.Square(p.Get("sigma")), size))
			return dist.MultiNormal(d.Get("x"), graph.BroadcastTo(p.Get("mu"), size), graph.Add(within, graph.Square(p.Get("tau"))))
		}}
		shift, unit := r.place()
		t.Log(shift, unit)
		var x [][]float64
		var means []float64
		var within float64
		for range groups {
			row := huntAffine(r.normals(size), shift+0.3*unit*r.NormFloat64(), unit)
			x, means, within = append(x, row), append(means, stat.Mean(row, nil)), within+stat.Variance(row, nil)/groups
		}
		if between := stat.PopVariance(means, nil); between > within/size {
			_, e := mustFit(t, m, infer.Data{"x": x}, nil)
			assert.InEpsilon(t, math.Sqrt(between-within/size), e[1].Value, 1e-4)
			return
		}
		_, e := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "tau")
		sd := stat.PopStdDev(slices.Concat(x...), nil)
		assertEstimate(t, sd, sd/math.Sqrt(2*groups*size), e[2])
	})
	hunt(t, "zero inflation", func(t *testing.T, r huntRand) {
		m := huntFamily(param.RealPositive(), param.RealBounded01(), func(x, rate, extra *graph.Node) *graph.Node {
			return graph.Log(graph.Add(graph.Mul(extra, graph.Equal(x, 0)), graph.Mul(graph.Sub(1, extra), graph.Exp(dist.Poisson(x, rate)))))
		})
		poisson := distuv.Poisson{Lambda: 0.5 + 3*r.Float64(), Src: r}
		x := huntColumn(100, func(int) float64 { return poisson.Rand() })
		mean, zeros := stat.Mean(x, nil), stat.Mean(huntColumn(100, func(i int) float64 { return 1 - min(x[i], 1) }), nil)
		if zeros > math.Exp(-mean) {
			_, e := mustFit(t, m, infer.Data{"x": x}, nil)
			assert.InEpsilon(t, mean, e[0].Value*(1-e[1].Value), 1e-7)
			return
		}
		_, e := degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "b")
		assertEstimate(t, mean, math.Sqrt(mean/100), e[0])
	})
	hunt(t, "overdispersion", func(t *testing.T, r huntRand) {
		m := huntFamily(param.RealPositive(), param.RealPositive(), dist.NegativeBinomial)
		poisson := distuv.Poisson{Lambda: math.Pow(10, 5*r.Float64()), Src: r}
		x := huntColumn(50+r.IntN(1000), func(int) float64 { return poisson.Rand() })
		if mean, variance := stat.PopMeanVariance(x, nil); variance > mean {
			mustFit(t, m, infer.Data{"x": x}, nil)
		} else {
			degenerateFit(t, m, infer.Data{"x": x}, nil, infer.ErrBoundary, "b")
		}
	})
	hunt(t, "nearly separated", func(t *testing.T, r huntRand) {
		x := r.normals(12)
		y := huntColumn(12, func(i int) float64 { return r.bernoulli(5 * x[i]) })
		x, y = append(x, -3, 3), append(y, 0, 1)
		highest, lowest := -3.0, 3.0 // of the failures, and of the successes
		for i, v := range x {
			if y[i] == 0 {
				highest = max(highest, v)
			} else {
				lowest = min(lowest, v)
			}
		}
		data := infer.Data{"x": huntMatrix(slices.Repeat([]float64{1}, 14), huntAffine(huntAffine(x, 10, 1), 0, r.unit())), "y": y}
		if highest > lowest {
			mustFit(t, huntLogistic(2), data, nil)
		} else {
			degenerateFit(t, huntLogistic(2), data, nil, infer.ErrBoundary, "beta[0]", "beta[1]")
		}
	})
	hunt(t, "excess covariance", func(t *testing.T, r huntRand) {
		m := infer.Model{Params: huntMultiNormal(2).Params, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.MultiNormal(d.Get("x"), p.Get("mu"), graph.Add(p.Get("Sigma"), graph.Const(p.Get("mu").Graph(), []float64{1, 0, 0, 1}, 2, 2)))
		}}
		a, b := huntAffine(r.normals(30), 1, 1.15), huntAffine(r.normals(30), 2, 1.15)
		aa, bb, ab := stat.PopVariance(a, nil)-1, stat.PopVariance(b, nil)-1, stat.Covariance(a, b, nil)*29/30
		fit, err := infer.MLE(t.Context(), m, infer.Data{"x": huntMatrix(a, b)}, nil)
		if aa > 0 && aa*bb > ab*ab {
			assert.NoError(t, err)
			return
		}
		require.ErrorIs(t, err, infer.ErrBoundary)
		assert.Regexp(t, `boundary: Sigma`, err)
		assert.NotContains(t, err.Error(), "mu")
		e, err := fit.Estimates(0.95)
		require.NoError(t, err)
		assert.InDelta(t, stat.Mean(a, nil), e[0].Value, 1e-6)
		assert.InEpsilon(t, math.Sqrt((1+e[2].Value)/30), e[0].StdErr, 1e-4)
		assert.True(t, math.IsNaN(e[2].StdErr) || math.IsNaN(e[5].StdErr))
	})
}

func TestManyGroupsAtTheBoundary(t *testing.T) {
	const groups, size = 80, 6
	m := infer.Model{Params: huntParams("p", param.RealBounded01(param.Shape(groups))), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Binomial(d.Get("x"), size, p.Get("p"))
	}}
	x := huntColumn(groups, func(i int) float64 { return float64(i % 10 % (size + 1)) })
	fit, err := infer.MLE(t.Context(), m, infer.Data{"x": x}, nil)
	require.ErrorIs(t, err, infer.ErrBoundary)
	assert.ErrorContains(t, err, "p[0] tends to 0, p[6] tends to 1, p[7] tends to 0")
	assert.ErrorContains(t, err, " and 4 more")
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	for i, e := range estimates {
		if p := x[i] / size; p == 0 || p == 1 {
			assert.True(t, math.IsNaN(e.StdErr), e.Name)
		} else {
			assertEstimate(t, p, math.Sqrt(p*(1-p)/size), e)
		}
	}
}

func TestOtherEdges(t *testing.T) {
	direct := func(p param.Param, x ...float64) (infer.Model, infer.Data) {
		return meanModel(huntParams("v", p), func(p param.Nodes) *graph.Node { return graph.Reshape(p.Get("v"), len(x)) }), infer.Data{"x": x}
	}
	for i, c := range []struct {
		p    param.Param
		x    []float64
		want string
	}{
		{param.RealNegative(), []float64{2}, "v tends to 0"},
		{param.RealPositive(), []float64{0}, "v tends to 0"},
		{param.RealLowerBounded(1e3), []float64{2}, "v tends to 1000"},
		{param.RealUpperBounded(5), []float64{1e6}, "v tends to 5"},
		{param.RealBounded(-1, 3, param.Shape(2)), []float64{2, 4}, ": v[1] tends to 3"},
		{param.VectorOrdered(3), []float64{1, 3, 2}, "v reaches the edge of its set"},
		{param.VectorBall(2), []float64{1, 3}, "v reaches the edge of its set"},
		{param.VectorBall(3), []float64{1, 3, 1}, "v reaches the edge of its set"},
		{param.VectorHalfSphere(2), []float64{1, 3, -1}, ": v[2] tends to 0"},
		{param.VectorStationary(2), []float64{0.9, 0.5}, "v reaches the edge of its set"},
		{param.VectorSimplex(3), []float64{-1, 0.5, -1, 0.4}, ": v[0] tends to 0 and v[2] tends to 0"},
		{param.VectorSimplex(3), []float64{0.5, 0.6, -1, -1}, ": v[2] tends to 0 and v[3] tends to 0"},
		{param.MatrixCorrelation(2), []float64{1, -2, -2, 1}, ": v[0,1] tends to -1"},
		{param.MatrixCorrelation(3), []float64{1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1}, "v reaches the edge of its set"},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			m, data := direct(c.p, c.x...)
			_, err := infer.MLE(t.Context(), m, data, nil)
			assert.ErrorIs(t, err, infer.ErrBoundary)
			assert.ErrorContains(t, err, c.want)
			assert.NotContains(t, fmt.Sprint(err), "determine")
		})
	}
}

// The saturating curve a·(1 − exp(−b·x)) fits convex data best as a line.
func TestCurveThatStraightens(t *testing.T) {
	m := infer.Model{Params: huntParams("a", param.RealPositive(), "b", param.RealPositive(), "sigma", param.RealPositive()), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Normal(d.Get("y"), graph.Mul(p.Get("a"), graph.Neg(graph.Expm1(graph.Neg(graph.Mul(p.Get("b"), d.Get("x")))))), p.Get("sigma"))
	}}
	hunt(t, "line", func(t *testing.T, r huntRand) {
		x := huntColumn(20, func(i int) float64 { return float64(i) / 10 })
		y := huntColumn(20, func(i int) float64 { return x[i] + 0.3*x[i]*x[i] + 0.05*r.NormFloat64() })
		fit, _ := degenerateFit(t, m, infer.Data{"x": x, "y": y}, nil, infer.ErrBoundary, "a", "b")
		slope, stdErr := leastSquares(t, [][]float64{x}, y)
		assertEstimate(t, slope[0], stdErr[0], degenerateDelta(t, fit, func(p param.Nodes) *graph.Node { return graph.Mul(p.Get("a"), p.Get("b")) }))
	})
}

func TestSeamOfASphereIsNoBoundary(t *testing.T) {
	m := meanModel(param.VectorSphere(1), func(p param.Nodes) *graph.Node { return p.Node() })
	_, e := mustFit(t, m, infer.Data{"x": []float64{-0.28, -0.96}}, &infer.Options{Start: []float64{0.6, -0.8}})
	assert.InDelta(t, -0.28, e[0].Value, 1e-8)
}

// With many rows, the rounding error of the log-gammas reaches 0.01 before the tail ends.
func TestBoundaryThroughHeavyRounding(t *testing.T) {
	const n = 200_000
	x := huntColumn(n, func(i int) float64 { return float64(i) / n })
	_, e := degenerateFit(t, huntPlainStudent, infer.Data{"x": x}, nil, infer.ErrBoundary, "df")
	assert.InEpsilon(t, math.Sqrt(1.0/12/(2*n)), e[1].StdErr, 1e-4)
}
