package infer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/functions"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// concerns writes each as its name, an arrow for its direction, and its limit if it has one.
func concerns(f *infer.Failure) string {
	var words []string
	for _, c := range f.Parameters {
		word := c.Name + []string{"↓", "", "↑"}[c.Direction+1]
		if !math.IsNaN(c.Limit) {
			word += fmt.Sprint(c.Limit)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// In each case the verdict follows from the model and the way the data were made.
func TestFailureNamesTheParametersAndTheirDirections(t *testing.T) {
	r := huntRand{rand.New(rand.NewPCG(5, 99))}
	ones, a, noise, waits := slices.Repeat([]float64{1}, 200), r.normals(200), r.normals(200), r.exponentials(40)
	x, split := separated(60)
	dose := huntColumn(30, func(i int) float64 { return float64(i) })
	rare := huntColumn(200, func(i int) float64 { return float64(i / 195) })
	even := huntColumn(40, func(i int) float64 { return float64(3 + i%3) }) // less varied than any count model allows
	convex := huntColumn(30, func(i int) float64 { return dose[i] + 0.01*dose[i]*dose[i] + noise[i]/3 })

	free, positive := declareReal, declarePositive
	unit := func(name string) declared { return declare(name, param.RealBounded01()) }
	coefficients := func(n int) declared { return declareArray("b", param.Real, n) }
	logistic := func(v lookup) *graph.Node { return dist.BernoulliLogit(v("k"), graph.MatMul(v("X"), v("b"))) }
	linear := func(v lookup) *graph.Node { return dist.Normal(v("y"), graph.MatMul(v("X"), v("b")), v("s")) }
	laplace := func(v lookup) *graph.Node {
		return graph.Neg(graph.Add(graph.Log(v("s")), graph.Div(graph.Abs(graph.Sub(v("y"), v("m"))), v("s"))))
	}
	// The first column is the factor itself, and the errors of the others are negatively correlated.
	indicators := huntMatrix(a, huntColumn(200, func(i int) float64 { return a[i] + 0.8*noise[i] }),
		huntColumn(200, func(i int) float64 { return a[i] - 0.5*noise[i] + 0.5*r.NormFloat64() }))

	for name, c := range map[string]struct {
		params   []declared
		logLik   func(v lookup) *graph.Node
		data     infer.Data
		want     outcome
		concerns string // not checked if empty
	}{
		"separation on timestamps": {[]declared{coefficients(2)}, logistic,
			infer.Data{"X": huntMatrix(ones[:60], huntAffine(x, 1.7e9, 60)), "k": split}, isBoundary, "b[0]↓-Inf b[1]↑+Inf"},
		"separation at 0 needs no intercept": {[]declared{coefficients(2)}, logistic,
			infer.Data{"X": huntMatrix(ones[:60], x), "k": split}, isBoundary, "b[1]↑+Inf b[0]"},
		"separation with a Cauchy link": {[]declared{lineCoefficients}, func(v lookup) *graph.Node {
			return dist.Bernoulli(v("k"), graph.Add(0.5, graph.Div(graph.Atan(linearPredictor(v)), math.Pi)))
		}, infer.Data{"x": huntAffine(x, 7, 1), "k": split}, isBoundary, "b[0]↓-Inf b[1]↑+Inf"},
		"quasi-separation beside timestamps": {[]declared{coefficients(3)}, logistic,
			infer.Data{"X": huntMatrix(ones, huntAffine(a, 1.7e9, 1000), rare), "k": huntColumn(200, func(i int) float64 { return r.bernoulli(a[i] + 1e9*rare[i]) })},
			isBoundary, "b[2]↑+Inf"},
		"a step in a sigmoid": {[]declared{free("a"), free("c"), positive("k"), positive("s")}, func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Mul(v("a"), functions.Expit(graph.Mul(v("k"), graph.Sub(v("x"), v("c"))))), v("s"))
		}, infer.Data{"x": dose, "y": huntColumn(30, func(i int) float64 { return 5*float64(i/15) + 0.2*float64(i%2*2-1) })}, isBoundary, "k↑+Inf c"},
		"saturation that never comes": {[]declared{positive("a"), positive("k"), positive("s")}, func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Div(graph.Mul(v("a"), v("x")), graph.Add(v("k"), v("x"))), v("s"))
		}, infer.Data{"x": dose, "y": convex}, isBoundary, "a↑+Inf k↑+Inf"},
		"a plateau that never comes": {[]declared{free("a"), free("k"), positive("s")}, func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Mul(v("a"), graph.Sub(1, graph.Exp(graph.Neg(graph.Mul(graph.Exp(v("k")), v("x")))))), v("s"))
		}, infer.Data{"x": dose, "y": convex}, isBoundary, "a↑+Inf k↓-Inf"},
		"Lomax with light tails": {[]declared{positive("s"), positive("a")}, func(v lookup) *graph.Node {
			return graph.Sub(graph.Log(graph.Div(v("a"), v("s"))), graph.Mul(graph.Add(v("a"), 1), graph.Log(graph.Add(1, graph.Div(v("y"), v("s"))))))
		}, infer.Data{"y": huntAffine(waits, 1, 1)}, isBoundary, "s↑+Inf a↑+Inf"},
		"Weibull skewed to the left": {shiftedWeibullFamily.params, shiftedWeibullFamily.logLik,
			infer.Data{"y": huntAffine(waits, 100, -1)}, isBoundary, "m↓-Inf shape↑+Inf scale↑+Inf"},
		"neither zero inflation nor overdispersion": {[]declared{unit("pi"), positive("m"), positive("size")}, func(v lookup) *graph.Node {
			return graph.LogAddExp(graph.Where(v("k"), math.Inf(-1), graph.Log(v("pi"))), graph.Add(graph.Log(graph.Sub(1, v("pi"))), dist.NegativeBinomial(v("k"), v("m"), v("size"))))
		}, infer.Data{"k": append(huntAffine(even, -2, 1), 0)}, isBoundary, "pi↓0 size↑+Inf"},
		"Heywood case": {[]declared{declareArray("l", param.Real, 3), declareArray("psi", param.RealPositive, 3)}, factorAnalysis,
			infer.Data{"X": indicators}, isBoundary, "psi[0]↓0"},

		"collinear beside timestamps": {[]declared{coefficients(4), positive("s")}, linear,
			infer.Data{"X": huntMatrix(ones, huntAffine(a, 1.7e9, 1000), rare, huntAffine(rare, 1, -1)), "y": noise}, isNotIdentified, "b[0] b[2] b[3]"},
		"collinear with tiny noise": {[]declared{coefficients(3), positive("s")}, linear,
			infer.Data{"X": huntMatrix(ones, a, huntAffine(a, 1, 2)), "y": huntColumn(200, func(i int) float64 { return 1 + a[i] + 1e-10*noise[i] })},
			isNotIdentified, "b[0] b[1] b[2]"},
		"abundance times detection": {[]declared{positive("n"), unit("p")}, func(v lookup) *graph.Node {
			return dist.Poisson(v("k"), graph.Mul(v("n"), v("p")))
		}, infer.Data{"k": even}, isNotIdentified, "n p"},
		"a product of three": {[]declared{free("a"), free("b"), free("c")}, func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Mul(v("a"), graph.Mul(v("b"), v("c"))), 1)
		}, infer.Data{"y": even}, isNotIdentified, "a b c"},
		"softmax with no reference": {[]declared{coefficients(3)}, func(v lookup) *graph.Node { return dist.CategoricalLogit(v("k"), v("b")) },
			infer.Data{"k": huntAffine(even, -3, 1)}, isNotIdentified, "b[0] b[1] b[2]"},
		"median of an even number": {[]declared{free("m"), positive("s")}, laplace, infer.Data{"y": []float64{-3, -1, 2, 7}}, isNotIdentified, "m"},

		"as many coefficients as rows": {[]declared{coefficients(2), positive("s")}, linear,
			infer.Data{"X": mat.NewDense(2, 2, []float64{1, 0.3, 1, 1.7}), "y": noise[:2]}, isUnbounded, "s↓0"},
		"no noise, with a log sd": {[]declared{free("s")}, func(v lookup) *graph.Node { return dist.Normal(v("y"), 0, graph.Exp(v("s"))) },
			infer.Data{"y": make([]float64, 5)}, isUnbounded, "s↓-Inf"},
		"a straight line": {[]declared{free("s")}, func(v lookup) *graph.Node { return graph.Mul(v("y"), v("s")) },
			infer.Data{"y": ones}, isUnbounded, "s↑+Inf"},
		"Student with many ties": {[]declared{free("m"), positive("s"), positive("df")}, func(v lookup) *graph.Node {
			return dist.StudentsT(v("y"), v("m"), v("s"), v("df"))
		}, infer.Data{"y": append(make([]float64, 20), noise[:15]...)}, isUnbounded, "s↓0"},
		"GEV piled up at its upper end": {[]declared{free("m"), positive("s"), free("xi")}, func(v lookup) *graph.Node {
			return dist.GEV(v("y"), v("m"), v("s"), v("xi"))
		}, infer.Data{"y": huntColumn(40, func(i int) float64 { return 10 - waits[i]*waits[i] })}, isUnbounded, ""},

		"median of an odd number": {[]declared{free("m"), positive("s")}, laplace, infer.Data{"y": []float64{-3, -1, 2, 7, 8}}, isNotConverged, ""},
		"Pareto's least value": {[]declared{positive("m"), positive("a")}, func(v lookup) *graph.Node {
			return graph.Where(graph.Less(v("y"), v("m")), math.Inf(-1), dist.Exponential(graph.Log(graph.Div(v("y"), v("m"))), v("a")))
		}, infer.Data{"y": huntAffine(waits, 5000, 1000)}, isNotConverged, "m↑"},
		"nanoseconds with too few digits": {[]declared{free("m"), positive("s")}, func(v lookup) *graph.Node { return dist.Normal(v("y"), v("m"), v("s")) },
			infer.Data{"y": huntAffine(noise, 1.7e18, 1000)}, isNotConverged, ""},
	} {
		t.Run(name, func(t *testing.T) {
			fit, err := infer.MLE(t.Context(), modelFamily{params: c.params, logLik: c.logLik}.on(c.data, 0).model(), c.data, nil)
			require.Equal(t, c.want, outcomeOf(err), "%v\n%v", err, fit)
			var failure *infer.Failure
			require.ErrorAs(t, err, &failure)
			assert.ErrorIs(t, err, failure.Verdict)
			assert.Equal(t, c.want == isUnbounded, failure.Unbounded)
			assert.NotEmpty(t, failure.Parameters)
			if c.concerns != "" {
				assert.Equal(t, c.concerns, concerns(failure), "%v", err)
			}
		})
	}
}

// These regular maxima lie in valleys so narrow and curved, or under so little noise, that rounding
// error shows in the gradient. The reference is the Gauss–Newton covariance at the true coefficients.
func TestIllConditionedCurvesAreRegular(t *testing.T) {
	for name, c := range map[string]struct {
		truth, start []float64
		from, step   float64
		sd           float64
		mean         func(b func(int) *graph.Node, x *graph.Node) *graph.Node
		row          func(b []float64, x float64) (mean float64, slopes []float64)
	}{
		"shifted power": {[]float64{-2500, 47, 0.93}, []float64{-2000, 50, 0.8}, 7.5, 0.03, 2e-3,
			func(b func(int) *graph.Node, x *graph.Node) *graph.Node {
				return graph.Mul(b(0), graph.Pow(graph.Add(b(1), x), graph.Div(-1, b(2))))
			},
			func(b []float64, x float64) (float64, []float64) {
				m := b[0] * math.Pow(b[1]+x, -1/b[2])
				return m, []float64{m / b[0], -m / b[2] / (b[1] + x), m * math.Log(b[1]+x) / b[2] / b[2]}
			}},
		"two decays, all but exact": {[]float64{0.9, 3, 1.6, 5}, []float64{1, 2, 1, 6}, 0, 0.008, 1e-12,
			func(b func(int) *graph.Node, x *graph.Node) *graph.Node {
				decay := func(k int) *graph.Node { return graph.Mul(b(k), graph.Exp(graph.Neg(graph.Mul(b(k+1), x)))) }
				return graph.Add(decay(0), decay(2))
			},
			func(b []float64, x float64) (float64, []float64) {
				e, f := math.Exp(-b[1]*x), math.Exp(-b[3]*x)
				return b[0]*e + b[2]*f, []float64{e, -x * b[0] * e, f, -x * b[2] * f}
			}},
	} {
		hunt(t, name, func(t *testing.T, r huntRand) {
			const n = 150
			x, y, k := huntColumn(n, func(i int) float64 { return c.from + c.step*float64(i) }), make([]float64, n), len(c.truth)
			jacobian := mat.NewDense(n, k, nil)
			for i := range n {
				mean, slopes := c.row(c.truth, x[i])
				y[i] = mean + c.sd*r.NormFloat64()
				jacobian.SetRow(i, slopes)
			}
			p := modelFamily{params: []declared{declareArray("b", param.Real, k), declarePositive("s")}, logLik: func(v lookup) *graph.Node {
				return dist.Normal(v("y"), c.mean(func(j int) *graph.Node { return graph.Index(v("b"), 0, j) }, v("x")), v("s"))
			}}.on(infer.Data{"x": x, "y": y}, 0)
			_, e := mustFit(t, p.model(), p.data, &infer.Options{Start: map[string]any{"b": c.start}})

			var inverse mat.Dense // of the Jacobian, by least squares
			require.NoError(t, inverse.Solve(jacobian, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))))
			for j, truth := range c.truth {
				stdErr := c.sd * mat.Norm(inverse.RowView(j), 2)
				assert.InDelta(t, truth, e[j].Value, 5*stdErr, e[j].Name)
				assert.InDelta(t, 0, math.Log(e[j].StdErr/stdErr), math.Ln2, "the standard error of %s differs by more than chance allows", e[j].Name)
			}
		})
	}
}

// Two factors of three variables leave three ridges, which fold back and reach variances of 0.
// Every covariance is attained in the interior, so there is no boundary to report.
func TestRidgesThatFoldAreNoBoundary(t *testing.T) {
	test := func(t *testing.T, r huntRand) {
		a, b := r.normals(200), r.normals(200)
		data := infer.Data{"X": huntMatrix(a, huntColumn(200, func(i int) float64 { return a[i] + b[i] }), r.normals(200))}
		p := modelFamily{params: []declared{declareArray("l", param.Real, 6), declareArray("psi", param.RealPositive, 3)}, logLik: factorAnalysis}.on(data, 0)
		_, err := infer.MLE(t.Context(), p.model(), data, nil)
		require.ErrorIs(t, err, infer.ErrNotIdentified)
	}
	hunt(t, "factor analysis", test)
	for _, seed := range []uint64{3, 22, 62} { // on these a path ends at a fold, or is lost far along a ridge that it has turned into
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, huntRand{rand.New(rand.NewPCG(seed, 7))}) })
	}
}

// factorAnalysis is the log-likelihood of three centred variables with loadings l and specific variances psi.
func factorAnalysis(v lookup) *graph.Node {
	l := graph.Reshape(v("l"), 3, -1)
	return dist.MultiNormal(v("X"), []float64{0, 0, 0}, graph.Add(graph.MatMul(l, graph.Transpose(l)), graph.Diag(v("psi"))))
}
