package infer_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// assertEstimate compares a value to a small part of its standard error, and that to four digits.
func assertEstimate(t *testing.T, value, stdErr float64, got infer.Estimate) {
	t.Helper()
	assert.InDelta(t, value, got.Value, 1e-4*stdErr+1e-15*math.Abs(value), got.Name)
	assert.InEpsilon(t, stdErr, got.StdErr, 1e-4, "standard error of "+got.Name)
}

// place returns a unit, and a shift up to 1e8 that leaves the data six digits.
func (r huntRand) place() (shift, unit float64) {
	unit = r.unit()
	return r.sign() * min(r.unit(), 1e8*unit), unit
}

func TestLocationAndScaleInAnyUnits(t *testing.T) {
	for name, m := range map[string]infer.Model{"normal": normalModel, "gumbel": gumbelModel, "student": huntStudent} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			x := huntColumn(200, func(int) float64 { return r.NormFloat64() / math.Sqrt(r.ExpFloat64()+r.ExpFloat64()/3) })
			shift, unit := r.place()
			t.Log(shift, unit)
			_, want := mustFit(t, m, infer.Data{"x": x}, nil)
			_, got := mustFit(t, m, infer.Data{"x": huntAffine(x, shift, unit)}, nil)
			assertEstimate(t, shift+unit*want[0].Value, unit*want[0].StdErr, got[0])
			assertEstimate(t, unit*want[1].Value, unit*want[1].StdErr, got[1])
		})
	}
}

func TestExtremeValuesInAnyUnits(t *testing.T) {
	m := infer.Model{Params: huntParams("mu", param.Real(), "sigma", param.RealPositive(), "xi", param.Real()), LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.GEV(d.Get("x"), p.Get("mu"), p.Get("sigma"), p.Get("xi"))
	}}
	hunt(t, "gev", func(t *testing.T, r huntRand) {
		x := huntColumn(200, func(int) float64 { return -math.Log(r.ExpFloat64()) })
		shift, unit := r.place()
		t.Log(shift, unit)
		_, want := mustFit(t, m, infer.Data{"x": x}, nil)
		_, got := mustFit(t, m, infer.Data{"x": huntAffine(x, shift, unit)}, nil)
		assertEstimate(t, want[2].Value, want[2].StdErr, got[2])
	})
}

func TestShapeAndScaleInAnyUnits(t *testing.T) {
	for name, density := range map[string]huntDensity{
		"gamma rate":  dist.Gamma[*graph.Node, *graph.Node, *graph.Node],
		"gamma scale": func(x, a, b *graph.Node) *graph.Node { return dist.Gamma(x, a, graph.Div(1, b)) },
		"weibull":     dist.Weibull[*graph.Node, *graph.Node, *graph.Node],
	} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			m := huntFamily(param.RealPositive(), param.RealPositive(), density)
			gamma := distuv.Gamma{Alpha: math.Pow(10, 4*r.Float64()-0.7), Beta: 1, Src: r}
			x := huntColumn(60, func(int) float64 { return gamma.Rand() / gamma.Alpha })
			_, want := mustFit(t, m, infer.Data{"x": x}, nil)
			_, got := mustFit(t, m, infer.Data{"x": huntAffine(x, 0, r.unit())}, nil)
			assertEstimate(t, want[0].Value, want[0].StdErr, got[0])
		})
	}
}

func TestCovarianceInAnyUnits(t *testing.T) {
	draw := func(r huntRand) (columns [][]float64) {
		common, same := r.normals(50), r.IntN(2) == 0
		shift, unit := r.place()
		for range 2 + r.IntN(3) {
			if !same {
				shift, unit = r.place()
			}
			loading := 2 * r.NormFloat64()
			columns = append(columns, huntColumn(50, func(i int) float64 { return shift + unit*(loading*common[i]+r.NormFloat64()) }))
		}
		return columns
	}
	hunt(t, "matrix", func(t *testing.T, r huntRand) {
		x := draw(r)
		k := len(x)
		_, got := mustFit(t, huntMultiNormal(k), infer.Data{"x": huntMatrix(x...)}, nil)
		cov := func(i, j int) float64 { return stat.Covariance(x[i], x[j], nil) * 49 / 50 }
		for i := range k {
			assertEstimate(t, stat.Mean(x[i], nil), math.Sqrt(cov(i, i)/50), got[i])
			for j := range k {
				assertEstimate(t, cov(i, j), math.Sqrt((cov(i, i)*cov(j, j)+cov(i, j)*cov(i, j))/50), got[k+i*k+j])
			}
		}
	})
	hunt(t, "correlation", func(t *testing.T, r huntRand) {
		x := draw(r)
		_, got := mustFit(t, huntCorrelated(len(x)), infer.Data{"x": huntMatrix(x...)}, nil)
		rho := stat.Correlation(x[0], x[1], nil)
		assertEstimate(t, rho, (1-rho*rho)/math.Sqrt(50), got[2*len(x)+1])
	})
}

// leastSquares returns the coefficients and their standard errors at the maximum likelihood, by QR.
func leastSquares(t *testing.T, columns [][]float64, y []float64) (beta, stdErr []float64) {
	n, k := len(y), len(columns)
	x, norms := mat.NewDense(n, k, nil), make([]float64, k)
	for j, c := range columns {
		norms[j] = mat.Norm(mat.NewVecDense(n, c), 2)
		x.SetCol(j, huntAffine(c, 0, 1/norms[j]))
	}
	var qr mat.QR
	var b, residual mat.VecDense
	var upper, inverse mat.Dense
	qr.Factorize(x)
	require.NoError(t, qr.SolveVecTo(&b, false, mat.NewVecDense(n, y)))
	qr.RTo(&upper)
	require.NoError(t, inverse.Inverse(upper.Slice(0, k, 0, k)))
	residual.MulVec(x, &b)
	residual.SubVec(&residual, mat.NewVecDense(n, y))
	for j := range k {
		beta = append(beta, b.AtVec(j)/norms[j])
		stdErr = append(stdErr, residual.Norm(2)/math.Sqrt(float64(n))*mat.Norm(inverse.RowView(j), 2)/norms[j])
	}
	return beta, stdErr
}

func TestRawAndNearlyCollinearCovariates(t *testing.T) {
	const n = 120
	ones := slices.Repeat([]float64{1}, n)
	hunt(t, "linear", func(t *testing.T, r huntRand) {
		a, b := r.normals(n), r.normals(n)
		gap := math.Pow(10, -3-1.7*r.Float64()) // condition numbers up to 1e10
		twin := huntColumn(n, func(i int) float64 { return a[i] + gap*r.NormFloat64() })
		y := huntAffine(huntColumn(n, func(i int) float64 { return 3 + a[i] - b[i] + r.NormFloat64() }), 0, r.unit())
		columns := [][]float64{ones, huntAffine(a, 0, r.unit()), huntAffine(twin, 0, r.unit()), huntAffine(b, 2000, 1)}
		_, got := mustFit(t, huntLinear(4), infer.Data{"x": huntMatrix(columns...), "y": y}, nil)
		beta, stdErr := leastSquares(t, columns, y)
		for j := range beta {
			assertEstimate(t, beta[j], stdErr[j], got[j])
		}
	})
	for name, m := range map[string]infer.Model{"logistic": huntLogistic(4), "poisson": huntPoisson(4)} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			a, b, c := r.normals(n), r.normals(n), r.normals(n)
			y := huntColumn(n, func(i int) float64 { return r.bernoulli(a[i] - b[i]) })
			if name == "poisson" {
				y = huntAffine(y, 0, math.Ceil(r.unit()))
			}
			_, want := mustFit(t, m, infer.Data{"x": huntMatrix(ones, a, b, c), "y": y}, nil)
			u, v, gap := r.unit(), r.unit(), math.Pow(10, -3-1.7*r.Float64())
			twin := huntColumn(n, func(i int) float64 { return v * (a[i] + gap*c[i]) })
			_, got := mustFit(t, m, infer.Data{"x": huntMatrix(ones, huntAffine(a, 0, u), huntAffine(b, 2000, 1), twin), "y": y}, nil)
			assertEstimate(t, want[2].Value, want[2].StdErr, got[2])
			assertEstimate(t, want[3].Value/v/gap, want[3].StdErr/v/gap, got[3])
		})
	}
}

// Each entry is observed once with a known error, far from the default start.
func TestEveryKindOfParamInAnyUnits(t *testing.T) {
	for name, c := range map[string]struct {
		p     param.Param
		value func(u float64) []float64
	}{
		"negative":         {param.RealNegative(), func(u float64) []float64 { return []float64{-u} }},
		"above":            {param.RealLowerBounded(-3), func(u float64) []float64 { return []float64{max(u, 1e-3) - 3} }},
		"wide":             {param.RealBounded(0, 1e9), func(u float64) []float64 { return []float64{u} }},
		"probability":      {param.RealBounded01(), func(u float64) []float64 { return []float64{u / (1 + 2*u)} }},
		"simplex":          {param.VectorSimplex(2), func(u float64) []float64 { return []float64{u / (2 + u), 1 / (2 + u), 1 / (2 + u)} }},
		"ordered":          {param.VectorOrdered(3), func(u float64) []float64 { return []float64{-u, u, 3 * u} }},
		"ordered positive": {param.VectorOrderedPositive(3), func(u float64) []float64 { return []float64{u, 2 * u, 1e9} }},
		"sum zero":         {param.VectorSumZero(2), func(u float64) []float64 { return []float64{u, 2 * u, -3 * u} }},
		"ball":             {param.VectorBall(3), func(u float64) []float64 { u /= 1 + 4*u; return []float64{u, -2 * u, u} }},
		"half sphere":      {param.VectorHalfSphere(1), func(u float64) []float64 { return []float64{1 / math.Hypot(1, u), u / math.Hypot(1, u)} }},
		"sphere":           {param.VectorSphere(1), func(u float64) []float64 { return []float64{-1 / math.Hypot(1, u), u / math.Hypot(1, u)} }},
		"cholesky":         {param.MatrixSymPosDefCholesky(2), func(u float64) []float64 { return []float64{u, 0, -1 / u, 1 / u} }},
		"covariance":       {param.MatrixSymPosDef(2), func(u float64) []float64 { return []float64{u, -u / 2, -u / 2, 2 * u} }},
	} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			want := c.value(r.unit())
			t.Log(want)
			sd := huntColumn(len(want), func(i int) float64 { return math.Abs(want[i])/100 + 1e-30 })
			m := infer.Model{Params: c.p, LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				return dist.Normal(d.Get("x"), graph.Reshape(p.Node(), len(want)), d.Get("sd"))
			}}
			_, got := mustFit(t, m, infer.Data{"x": want, "sd": sd}, nil)
			for i, e := range got {
				assert.InDelta(t, want[i], e.Value, 1e-4*sd[i])
			}
		})
	}
}

func TestOverflowAtTheDefaultStart(t *testing.T) {
	x := []float64{0.3, -1.2, 2.5, 0.8, 4.1, -0.4, 1.3}
	_, want := mustFit(t, gumbelModel, infer.Data{"x": x}, nil)
	for _, shift := range []float64{-480, -1e4, -1e8} {
		data := infer.Data{"x": huntAffine(x, shift, 1)}
		_, got := mustFit(t, gumbelModel, data, nil)
		assertEstimate(t, want[0].Value+shift, want[0].StdErr, got[0])
	}
	_, got := mustFit(t, gumbelModel, infer.Data{"x": huntAffine(x, -1e4, 1)}, &infer.Options{Start: []any{0, 1}})
	assertEstimate(t, want[0].Value-1e4, want[0].StdErr, got[0])
}

func TestLeavesFlatTails(t *testing.T) {
	hunt(t, "variance", func(t *testing.T, r huntRand) {
		unit := r.unit()
		x := huntAffine(r.normals(40), 0, 3*unit)
		data := infer.Data{"x": x, "v": slices.Repeat([]float64{unit * unit}, 40)}
		total := stat.PopVariance(x, nil)
		for _, start := range []any{nil, 1e-12, 1e-40, 1e-300, 1e100} {
			_, got := mustFit(t, huntMeta(param.RealPositive(), false), data, &infer.Options{Start: map[string]any{"tau": start}})
			assertEstimate(t, total-unit*unit, total*math.Sqrt(2.0/40), got[1])
			_, got = mustFit(t, huntMeta(param.RealPositive(), true), data, &infer.Options{Start: map[string]any{"tau": start}})
			assert.InEpsilon(t, math.Sqrt(total-unit*unit), got[1].Value, 1e-6)
		}
	})
	for name, m := range map[string]infer.Model{"df": huntStudent, "plain df": huntPlainStudent} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			data := infer.Data{"x": huntColumn(200, func(int) float64 { return r.NormFloat64() / math.Sqrt(r.ExpFloat64()+r.ExpFloat64()/3) })}
			_, want := mustFit(t, m, data, nil)
			for _, start := range []float64{1e-10, 1e6, 1e9, 1e12} {
				_, got := mustFit(t, m, data, &infer.Options{Start: map[string]any{"df": start}})
				assertEstimate(t, want[2].Value, want[2].StdErr, got[2])
			}
		})
	}
	product := meanModel(huntParams("a", param.RealBounded01(), "b", param.RealBounded(0, 10)), func(p param.Nodes) *graph.Node {
		return graph.Mul(p.Get("b"), graph.Stack(0, p.Get("a"), graph.Square(p.Get("a"))))
	})
	for _, start := range [][]float64{{1e-200, 1e-200}, {1 - 1e-16, 1e-30}, {1e-30, 10 - 1e-14}} {
		_, got := mustFit(t, product, infer.Data{"x": []float64{2, 1}}, &infer.Options{Start: start})
		assert.InDeltaSlice(t, []float64{0.5, 4}, []float64{got[0].Value, got[1].Value}, 1e-6)
	}
}

func TestSmallEstimatesCanBeInterior(t *testing.T) {
	for _, tau := range []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-5} {
		s := math.Sqrt(1 + tau)
		_, got := mustFit(t, huntMeta(param.RealPositive(), false), infer.Data{"x": []float64{s, -s, s, -s}, "v": []int{1, 1, 1, 1}}, nil)
		assertEstimate(t, tau, (1+tau)*math.Sqrt(0.5), got[1])
	}
	for _, n := range []float64{1e3, 1e9, 1e15} {
		m := infer.Model{Params: param.RealBounded01(), LogLik: func(p param.Nodes, _ infer.Columns) *graph.Node {
			return dist.Binomial(1, n, p.Node())
		}}
		_, got := mustFit(t, m, nil, nil)
		assertEstimate(t, 1/n, math.Sqrt(1-1/n)/n, got[0])
	}
}

func TestMixturesLeaveTheSymmetricStart(t *testing.T) {
	for name, c := range map[string][2]int{"two": {2, 2}, "two alike": {2, 1}, "three": {3, 3}, "three alike": {3, 1}} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			k := c[0]
			shift, unit := r.place()
			t.Log(shift, unit)
			x := huntColumn(150, func(i int) float64 { return shift + unit*(r.NormFloat64()+6*float64(i%5%k)) })
			m := huntMixture(k, c[1])
			truth := map[string]any{"mu": huntColumn(k, func(i int) float64 { return shift + 6*unit*float64(i) }), "sd": slices.Repeat([]float64{unit}, c[1])}
			want, _ := mustFit(t, m, infer.Data{"x": x}, &infer.Options{Start: truth})
			got, _ := mustFit(t, m, infer.Data{"x": x}, nil)
			if k > 2 { // there are other local maxima
				got, _ = mustFit(t, m, infer.Data{"x": x}, &infer.Options{Starts: 10, Seed: r.Uint64()})
			}
			assert.InDelta(t, want.LogLik(), got.LogLik(), 1e-5)
		})
	}
}
