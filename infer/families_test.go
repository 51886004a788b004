package infer_test

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// An outcome is what the error of a fit says of the likelihood.
type outcome string

const (
	isRegular       outcome = "regular maximum"
	isBoundary      outcome = "boundary"
	isUnbounded     outcome = "unbounded"
	isNotIdentified outcome = "not identified"
	isNotConverged  outcome = "not converged"
)

func outcomeOf(err error) outcome {
	switch {
	case err == nil:
		return isRegular
	case errors.Is(err, infer.ErrBoundary) && strings.Contains(err.Error(), "grows without limit"):
		return isUnbounded
	case errors.Is(err, infer.ErrBoundary):
		return isBoundary
	case errors.Is(err, infer.ErrNotIdentified):
		return isNotIdentified
	case errors.Is(err, infer.ErrNotConverged):
		return isNotConverged
	}
	return outcome(err.Error())
}

// A modelFamily is a model with a generator of data on which its verdict is known.
//
// A column's name says how it changes with the units. y and y2 are continuous
// responses, and se and width are in their units; x, x2 and dose are covariates,
// of which x can be shifted. seen is 0 where y is censored. No other column has units.
type modelFamily struct {
	name    string
	want    outcome
	serial  bool // the rows are dependent
	spikes  bool // the likelihood is unbounded far from the maximum, which is the highest regular one
	cancels bool // its terms grow without limit on the way to the boundary, and cancel
	params  []declared
	logLik  func(v lookup) *graph.Node
	// draw returns data and the supremum of their log-likelihood, found without this module.
	draw func(r huntRand) (infer.Data, float64)
}

// A lookup gives a parameter or a column by name.
type lookup = func(name string) *graph.Node

// declared is a named parameter. For an array of n scalars, entry is the set of one of them.
type declared struct {
	name       string
	set, entry param.Param
	n          int
}

func declare(name string, set param.Param) declared { return declared{name: name, set: set} }
func declareReal(name string) declared              { return declare(name, param.Real()) }
func declarePositive(name string) declared          { return declare(name, param.RealPositive()) }
func declareArray(name string, set func(...param.Option) param.Param, n int) declared {
	return declared{name, set(param.Shape(n)), set(), n}
}

// nelderMead returns the maximum near start of the sum of logLik over n rows, and where it is.
func nelderMead(n int, logLik func(p []float64, i int) float64, start ...float64) (float64, []float64) {
	problem := optimize.Problem{Func: func(p []float64) float64 {
		if total := sumOver(n, func(i int) float64 { return logLik(p, i) }); !math.IsNaN(total) {
			return -total
		}
		return math.Inf(1)
	}}
	for range 2 { // a simplex can collapse early, so start again where it ends
		result, err := optimize.Minimize(problem, start, nil, &optimize.NelderMead{})
		if err != nil {
			panic(err)
		}
		start = result.X
	}
	return -problem.Func(start), start
}

// maximised returns data with the maximum that nelderMead finds over their rows.
func maximised(data infer.Data, logLik func(p []float64, i int) float64, start ...float64) (infer.Data, float64) {
	top, _ := nelderMead(rowCount(data), logLik, start...)
	return data, top
}

func rowCount(data infer.Data) int {
	for _, column := range data {
		return len(column.([]float64))
	}
	return 0
}

func sumOver(n int, f func(i int) float64) (total float64) {
	for i := range n {
		total += f(i)
	}
	return total
}

func normalPDF(x, mu, sd float64) float64 { return math.Exp(normalLogPDF(x, mu, sd)) }
func normalLogPDF(x, mu, sd float64) float64 {
	return distuv.Normal{Mu: mu, Sigma: sd}.LogProb(x)
}
func poissonLogPMF(k, mean float64) float64 { return distuv.Poisson{Lambda: mean}.LogProb(k) }

// normalMaximum is the highest log-likelihood of n normal residuals with this mean square.
func normalMaximum(n int, variance float64) float64 {
	return -float64(n) / 2 * (math.Log(2*math.Pi*variance) + 1)
}

// poissonMaximum is the highest log-likelihood of counts with one mean, which is not 0.
func poissonMaximum(k []float64) float64 {
	mean := stat.Mean(k, nil)
	return sumOver(len(k), func(i int) float64 { return poissonLogPMF(k[i], mean) })
}

func (r huntRand) count(mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: r}.Rand() }

// dyadics returns normal draws rounded to multiples of 2⁻¹⁰, so that their sums and shifts are exact.
func (r huntRand) dyadics(n int) []float64 {
	return huntColumn(n, func(int) float64 { return math.Round(1024*r.NormFloat64()) / 1024 })
}

// exponentials returns one draw from each of n equally likely intervals, so that every sample is well skewed.
func (r huntRand) exponentials(n int) []float64 {
	return huntColumn(n, func(i int) float64 { return -math.Log1p(-(float64(i) + r.Float64()) / float64(n)) })
}

var lineCoefficients = declareArray("b", param.Real, 2)

// linearPredictor is b[0] + b[1]·x.
func linearPredictor(v lookup) *graph.Node {
	return graph.Add(graph.Index(v("b"), 0, 0), graph.Mul(graph.Index(v("b"), 0, 1), v("x")))
}

// forwardAlgorithm is the log-likelihood of a normal hidden Markov model whose first state is uniform.
func forwardAlgorithm(v lookup) *graph.Node {
	g, k := v("y").Graph(), v("mu").Shape()[0]
	start := []*graph.Node{graph.Scalar(g, 0), graph.BroadcastTo(graph.Scalar(g, 1/float64(k)), k)}
	densities := dist.Normal(graph.Reshape(v("y"), -1, 1), v("mu"), v("sd"))
	return graph.Scan(start, []*graph.Node{densities}, func(state, x []*graph.Node) []*graph.Node {
		joint := graph.Add(graph.Log(state[1]), x[0])
		logLik := graph.LogSumExp(joint)
		return []*graph.Node{logLik, graph.MatMul(graph.Exp(graph.Sub(joint, logLik)), v("P"))}
	})[0]
}

var (
	twoNormalsFamily = modelFamily{
		name: "two normals", want: isRegular, spikes: true,
		params: []declared{declare("w", param.VectorSimplex(1)), declareArray("mu", param.Real, 2), declareArray("sd", param.RealPositive, 2)},
		logLik: func(v lookup) *graph.Node {
			return dist.Mixture(dist.Normal(graph.Reshape(v("y"), -1, 1), v("mu"), v("sd")), v("w"))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			y := huntColumn(200, func(int) float64 { return 55 + 25*r.bernoulli(0.5) + 6*r.NormFloat64() })
			return maximised(infer.Data{"y": y}, func(p []float64, i int) float64 {
				return math.Log(p[0]*normalPDF(y[i], p[1], p[3]) + (1-p[0])*normalPDF(y[i], p[2], p[4]))
			}, 0.4, 55, 80, 6, 6)
		},
	}
	peakFamily = modelFamily{
		name: "peak on a background", want: isRegular, spikes: true,
		params: []declared{declare("f", param.RealBounded01()), declareReal("m"), declarePositive("s")},
		logLik: func(v lookup) *graph.Node {
			signal := graph.Mul(v("f"), graph.Exp(dist.Normal(v("y"), v("m"), v("s"))))
			return graph.Log(graph.Add(signal, graph.Div(graph.Sub(1, v("f")), v("width"))))
		},
		draw: func(r huntRand) (infer.Data, float64) { // the peak gains far more than one on a close pair of rows can
			m := 110 + 40*r.Float64()
			y := append(huntAffine(r.normals(50), m, 1), huntColumn(100, func(int) float64 { return 100 + 60*r.Float64() })...)
			return maximised(infer.Data{"y": y, "width": slices.Repeat([]float64{60}, len(y))}, func(p []float64, i int) float64 {
				return math.Log(p[0]*normalPDF(y[i], p[1], p[2]) + (1-p[0])/60)
			}, 0.33, m, 1)
		},
	}
	skewNormalFamily = modelFamily{
		name: "skew normal", want: isBoundary,
		params: []declared{declareReal("loc"), declarePositive("scale"), declareReal("shape")},
		logLik: func(v lookup) *graph.Node {
			skew := graph.LogNormalCDF(graph.Mul(v("shape"), graph.Div(graph.Sub(v("y"), v("loc")), v("scale"))))
			return graph.Add(graph.Add(math.Ln2, dist.Normal(v("y"), v("loc"), v("scale"))), skew)
		},
		draw: func(r huntRand) (infer.Data, float64) { // the limit is a half normal from the least value
			y := r.exponentials(20)
			return infer.Data{"y": y}, 20*math.Ln2 + normalMaximum(20, stat.MomentAbout(2, y, y[0], nil))
		},
	}
	varianceComponentFamily = modelFamily{
		name: "zero variance component", want: isBoundary,
		params: []declared{declareReal("mu"), declarePositive("variance")},
		logLik: func(v lookup) *graph.Node {
			return dist.Normal(v("y"), v("mu"), graph.Sqrt(graph.Add(graph.Square(v("se")), v("variance"))))
		},
		draw: func(r huntRand) (infer.Data, float64) { // every residual is below its standard error
			y, se := huntColumn(12, func(int) float64 { return 3 + r.Float64() }), huntColumn(12, func(int) float64 { return 1 + r.Float64() })
			return maximised(infer.Data{"y": y, "se": se}, func(p []float64, i int) float64 { return normalLogPDF(y[i], p[0], se[i]) }, 3.5)
		},
	}
	zeroInflationFamily = modelFamily{
		name: "no zero inflation", want: isBoundary,
		params: []declared{declare("extra", param.RealBounded01()), declarePositive("mean")},
		logLik: func(v lookup) *graph.Node {
			poisson := graph.Mul(graph.Sub(1, v("extra")), graph.Exp(dist.Poisson(v("k"), v("mean"))))
			return graph.Log(graph.Add(graph.Mul(v("extra"), graph.Equal(v("k"), 0)), poisson))
		},
		draw: func(r huntRand) (infer.Data, float64) { // one zero, where a Poisson has about eight
			k := append(huntColumn(59, func(int) float64 { return 1 + r.count(1) }), 0)
			return infer.Data{"k": k}, poissonMaximum(k)
		},
	}
	shiftedExponentialFamily = modelFamily{
		name: "shifted exponential", want: isNotConverged,
		params: []declared{declareReal("m"), declarePositive("rate")},
		logLik: func(v lookup) *graph.Node { return dist.Exponential(graph.Sub(v("y"), v("m")), v("rate")) },
		draw: func(r huntRand) (infer.Data, float64) {
			y := huntAffine(r.exponentials(5), 0.5, 1)
			return infer.Data{"y": y}, -5 * (math.Log(stat.Mean(y, nil)-y[0]) + 1)
		},
	}
	shiftedWeibullFamily = modelFamily{
		name: "shifted Weibull", want: isUnbounded,
		params: []declared{declareReal("m"), declarePositive("shape"), declarePositive("scale")},
		logLik: func(v lookup) *graph.Node { return dist.Weibull(graph.Sub(v("y"), v("m")), v("shape"), v("scale")) },
		draw:   drawShapeBelowOne,
	}
)

// drawShapeBelowOne draws from a shifted Weibull of shape ½, whose density is infinite at the shift.
func drawShapeBelowOne(r huntRand) (infer.Data, float64) {
	e := r.exponentials(30)
	return infer.Data{"y": huntColumn(30, func(i int) float64 { return 2 + e[i]*e[i] })}, math.Inf(1)
}

func drawExactLine(r huntRand) (infer.Data, float64) {
	x := r.dyadics(12)
	return infer.Data{"x": x, "y": huntAffine(x, 1.5, 0.75)}, math.Inf(1)
}

func drawNormal(r huntRand) (infer.Data, float64) {
	y := huntAffine(r.normals(30), 3, 1)
	return infer.Data{"y": y}, normalMaximum(30, stat.PopVariance(y, nil))
}

// binarySpellings are log-likelihoods of a response k of 0 or 1, as users write them.
var binarySpellings = map[string]func(k, eta *graph.Node) *graph.Node{
	"logit": dist.BernoulliLogit[*graph.Node, *graph.Node],
	"log(1+exp)": func(k, eta *graph.Node) *graph.Node {
		return graph.Sub(graph.Mul(k, eta), graph.Log(graph.Add(1, graph.Exp(eta))))
	},
	"log(1-p)": func(k, eta *graph.Node) *graph.Node {
		p := graph.Div(1, graph.Add(1, graph.Exp(graph.Neg(eta))))
		return graph.Add(graph.Mul(k, graph.Log(p)), graph.Mul(graph.Sub(1, k), graph.Log(graph.Sub(1, p))))
	},
	"probit": func(k, eta *graph.Node) *graph.Node {
		return graph.LogNormalCDF(graph.Mul(graph.Sub(graph.Mul(2, k), 1), eta))
	},
}

// separationFamily has k = 1 just where x > ¼. Quasi-complete separation adds five rows at ¼, three with k = 1.
func separationFamily(spelling string, quasi bool) modelFamily {
	return modelFamily{
		name: map[bool]string{false: "complete", true: "quasi"}[quasi] + " separation " + spelling, want: isBoundary,
		params: []declared{lineCoefficients},
		logLik: func(v lookup) *graph.Node { return binarySpellings[spelling](v("k"), linearPredictor(v)) },
		draw: func(r huntRand) (infer.Data, float64) {
			k := huntColumn(24, func(i int) float64 { return float64(i % 2) })
			x := huntColumn(24, func(i int) float64 { return 0.25 + (2*k[i]-1)*(0.01+r.ExpFloat64()) })
			if !quasi {
				return infer.Data{"x": x, "k": k}, 0
			}
			return infer.Data{"x": append(x, 0.25, 0.25, 0.25, 0.25, 0.25), "k": append(k, 1, 0, 1, 0, 1)}, 3*math.Log(0.6) + 2*math.Log(0.4)
		},
	}
}

var modelFamilies = []modelFamily{
	// One regular maximum.
	{
		name: "Student", want: isRegular,
		params: []declared{declareReal("mu"), declarePositive("scale")},
		logLik: func(v lookup) *graph.Node { return dist.StudentsT(v("y"), v("mu"), v("scale"), 4) },
		draw: func(r huntRand) (infer.Data, float64) {
			y := huntColumn(40, func(int) float64 { return distuv.StudentsT{Mu: 10, Sigma: 2, Nu: 4, Src: r}.Rand() })
			return maximised(infer.Data{"y": y}, func(p []float64, i int) float64 {
				return distuv.StudentsT{Mu: p[0], Sigma: p[1], Nu: 4}.LogProb(y[i])
			}, 10, 2)
		},
	}, {
		name: "logistic regression", want: isRegular,
		params: []declared{lineCoefficients},
		logLik: func(v lookup) *graph.Node { return binarySpellings["log(1+exp)"](v("k"), linearPredictor(v)) },
		draw: func(r huntRand) (infer.Data, float64) {
			x := r.normals(60)
			k := huntColumn(60, func(i int) float64 { return r.bernoulli(x[i]) })
			return maximised(infer.Data{"x": x, "k": k}, func(p []float64, i int) float64 {
				return -math.Log1p(math.Exp((1 - 2*k[i]) * (p[0] + p[1]*x[i])))
			}, 0, 1)
		},
	}, {
		name: "gamma regression", want: isRegular,
		params: []declared{lineCoefficients, declarePositive("shape")},
		logLik: func(v lookup) *graph.Node {
			return dist.Gamma(v("y"), v("shape"), graph.Div(v("shape"), graph.Exp(linearPredictor(v))))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			x := r.normals(40)
			at := func(p []float64, i int) distuv.Gamma {
				return distuv.Gamma{Alpha: p[2], Beta: p[2] / math.Exp(p[0]+p[1]*x[i]), Src: r}
			}
			truth := []float64{1, 0.5, 3}
			y := huntColumn(40, func(i int) float64 { return at(truth, i).Rand() })
			return maximised(infer.Data{"x": x, "y": y}, func(p []float64, i int) float64 { return at(p, i).LogProb(y[i]) }, truth...)
		},
	}, {
		name: "censored regression", want: isRegular,
		params: []declared{lineCoefficients, declarePositive("sd")},
		logLik: func(v lookup) *graph.Node {
			mean := linearPredictor(v)
			return graph.Where(v("seen"), dist.Normal(v("y"), mean, v("sd")), dist.NormalLogSurvival(v("y"), mean, v("sd")))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			x := r.normals(50)
			y := huntColumn(50, func(i int) float64 { return min(2+x[i]+r.NormFloat64(), 2.5) })
			seen := huntColumn(50, func(i int) float64 { return min(1, math.Ceil(2.5-y[i])) })
			return maximised(infer.Data{"x": x, "y": y, "seen": seen}, func(p []float64, i int) float64 {
				if seen[i] == 0 {
					return math.Log(distuv.UnitNormal.CDF((p[0] + p[1]*x[i] - y[i]) / p[2]))
				}
				return normalLogPDF(y[i], p[0]+p[1]*x[i], p[2])
			}, 2, 1, 1)
		},
	}, {
		name: "Michaelis-Menten", want: isRegular,
		params: []declared{declareReal("top"), declarePositive("half"), declarePositive("sd")},
		logLik: func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Div(graph.Mul(v("top"), v("dose")), graph.Add(v("half"), v("dose"))), v("sd"))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			dose := huntColumn(24, func(i int) float64 { return float64(i + 1) })
			y := huntColumn(24, func(i int) float64 { return 20*dose[i]/(5+dose[i]) + r.NormFloat64() })
			return maximised(infer.Data{"dose": dose, "y": y}, func(p []float64, i int) float64 {
				return normalLogPDF(y[i], p[0]*dose[i]/(p[1]+dose[i]), p[2])
			}, 20, 5, 1)
		},
	}, {
		name: "GEV", want: isRegular, spikes: true, // where xi < −1
		params: []declared{declareReal("mu"), declarePositive("scale"), declareReal("xi")},
		logLik: func(v lookup) *graph.Node { return dist.GEV(v("y"), v("mu"), v("scale"), v("xi")) },
		draw: func(r huntRand) (infer.Data, float64) {
			y := huntColumn(60, func(int) float64 { return 10 + 2*(math.Pow(r.ExpFloat64(), -0.15)-1)/0.15 })
			return maximised(infer.Data{"y": y}, func(p []float64, i int) float64 {
				logT := -math.Log1p(p[2]*(y[i]-p[0])/p[1]) / p[2]
				return (1+p[2])*logT - math.Exp(logT) - math.Log(p[1])
			}, 10, 2, 0.15)
		},
	}, {
		name: "ARMA", want: isRegular, serial: true, // given a first prediction equal to the mean
		params: []declared{declareReal("mu"), declare("ar", param.RealBounded(-1, 1)), declare("ma", param.RealBounded(-1, 1)), declarePositive("sd")},
		logLik: func(v lookup) *graph.Node {
			zero := graph.Scalar(v("y").Graph(), 0)
			residuals := graph.Scan([]*graph.Node{zero, zero}, []*graph.Node{graph.Sub(v("y"), v("mu"))}, func(state, y []*graph.Node) []*graph.Node {
				e := graph.Sub(y[0], state[1])
				return []*graph.Node{e, graph.Add(graph.Mul(v("ar"), y[0]), graph.Mul(v("ma"), e))}
			})[0]
			return dist.Normal(residuals, 0, v("sd"))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			next := 0.0
			y := huntColumn(100, func(int) float64 {
				e := r.NormFloat64()
				y := next + e
				next = 0.5*y + 0.3*e
				return 10 + y
			})
			return maximised(infer.Data{"y": y}, func(p []float64, i int) float64 {
				if i == 0 {
					next = 0
				}
				e := y[i] - p[0] - next
				next = p[1]*(y[i]-p[0]) + p[2]*e
				return normalLogPDF(e, 0, p[3])
			}, 10, 0.5, 0.3, 1)
		},
	}, {
		name: "ordered probit", want: isRegular,
		params: []declared{declare("cuts", param.VectorOrdered(2)), declareReal("slope")},
		logLik: func(v lookup) *graph.Node {
			z := graph.Sub(v("cuts"), graph.Reshape(graph.Mul(v("slope"), v("x")), -1, 1))
			low, high := graph.Index(z, 1, 0), graph.Index(z, 1, 1)
			middle := graph.Log(graph.Sub(graph.Exp(graph.LogNormalCDF(high)), graph.Exp(graph.LogNormalCDF(low))))
			return graph.Where(graph.Equal(v("k"), 1), middle, graph.LogNormalCDF(graph.Where(v("k"), graph.Neg(high), low)))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			x := r.normals(60)
			k := huntColumn(60, func(i int) float64 { return min(2, max(0, math.Round(1+x[i]+r.NormFloat64()))) })
			return maximised(infer.Data{"x": x, "k": k}, func(p []float64, i int) float64 {
				cuts, latent := [...]float64{math.Inf(-1), p[0], p[1], math.Inf(1)}, distuv.Normal{Mu: p[2] * x[i], Sigma: 1}
				return math.Log(latent.CDF(cuts[int(k[i])+1]) - latent.CDF(cuts[int(k[i])]))
			}, -0.5, 0.5, 1)
		},
	}, {
		name: "bivariate normal", want: isRegular,
		params: []declared{declareArray("mu", param.Real, 2), declare("Sigma", param.MatrixSymPosDef(2))},
		logLik: func(v lookup) *graph.Node {
			return dist.MultiNormal(graph.Stack(-1, v("y"), v("y2")), v("mu"), v("Sigma"))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			y := huntAffine(r.normals(30), 5, 2)
			y2 := huntColumn(30, func(i int) float64 { return r.NormFloat64() - y[i] })
			return infer.Data{"y": y, "y2": y2}, normalMaximum(30, stat.PopVariance(y, nil)) + regressionMaximum(y, y2)
		},
	},

	// Several maxima, one far above the rest.
	twoNormalsFamily, peakFamily,
	{
		name: "two Poissons", want: isRegular,
		params: []declared{declare("w", param.VectorSimplex(1)), declareArray("mean", param.RealPositive, 2)},
		logLik: func(v lookup) *graph.Node {
			return dist.Mixture(dist.Poisson(graph.Reshape(v("k"), -1, 1), v("mean")), v("w"))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			k := huntColumn(60, func(int) float64 { return r.count(4 + 16*r.bernoulli(0)) })
			return maximised(infer.Data{"k": k}, func(p []float64, i int) float64 {
				return math.Log(p[0]*math.Exp(poissonLogPMF(k[i], p[1])) + (1-p[0])*math.Exp(poissonLogPMF(k[i], p[2])))
			}, 0.5, 4, 20)
		},
	}, {
		name: "hidden Markov", want: isRegular, serial: true,
		params: []declared{declareArray("mu", param.Real, 2), declarePositive("sd"), declare("P", param.VectorSimplex(1, param.Shape(2)))},
		logLik: forwardAlgorithm,
		draw: func(r huntRand) (infer.Data, float64) {
			state, first := 0.0, 0.0 // first is the probability that the next state is the first
			y := huntColumn(80, func(int) float64 {
				state = r.bernoulli(2*state - 1)
				return 10 + 5*state + r.NormFloat64()
			})
			return maximised(infer.Data{"y": y}, func(p []float64, i int) float64 {
				if i == 0 {
					first = 0.5
				}
				a, b := first*normalPDF(y[i], p[0], p[2]), (1-first)*normalPDF(y[i], p[1], p[2])
				first = (a*p[3] + b*p[4]) / (a + b)
				return math.Log(a + b)
			}, 10, 15, 1, 0.7, 0.3)
		},
	},

	// A finite supremum at a boundary.
	separationFamily("logit", false), separationFamily("log(1+exp)", false), separationFamily("log(1-p)", false), separationFamily("probit", false),
	separationFamily("logit", true), separationFamily("log(1+exp)", true), separationFamily("log(1-p)", true), separationFamily("probit", true),
	skewNormalFamily, varianceComponentFamily, zeroInflationFamily,
	{
		name: "all-zero Poisson groups", want: isBoundary,
		params: []declared{declareArray("level", param.Real, 4)},
		logLik: func(v lookup) *graph.Node { return dist.PoissonLog(v("k"), graph.Gather(v("level"), 0, v("group"))) },
		draw: func(r huntRand) (infer.Data, float64) {
			group := huntColumn(24, func(i int) float64 { return float64(i / 6) })
			k := huntColumn(24, func(i int) float64 { return float64(i/6%2) * r.count(5) })
			return infer.Data{"group": group, "k": k}, poissonMaximum(k[6:12]) + poissonMaximum(k[18:])
		},
	}, {
		name: "Poisson limit", want: isBoundary, cancels: true,
		params: []declared{declarePositive("mean"), declarePositive("size")},
		logLik: func(v lookup) *graph.Node { // the negative binomial, with log-gammas that cancel
			k, size, total := v("k"), v("size"), graph.Add(v("size"), v("mean"))
			choose := graph.Sub(graph.Sub(graph.Lgamma(graph.Add(k, size)), graph.Lgamma(size)), graph.Lgamma(graph.Add(k, 1)))
			return graph.Add(choose, graph.Add(graph.Mul(size, graph.Log(graph.Div(size, total))), graph.Mul(k, graph.Log(graph.Div(v("mean"), total)))))
		},
		draw: func(r huntRand) (infer.Data, float64) { // the variance is below the mean
			k := huntColumn(40, func(int) float64 { return float64(2 + r.IntN(4)) })
			return infer.Data{"k": k}, poissonMaximum(k)
		},
	},

	// A ridge.
	{
		name: "collinear columns", want: isNotIdentified,
		params: []declared{lineCoefficients, declareReal("c"), declarePositive("sd")},
		logLik: func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Add(linearPredictor(v), graph.Mul(v("c"), v("x2"))), v("sd"))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			x := r.dyadics(30)
			y := huntColumn(30, func(i int) float64 { return 1 + x[i] + r.NormFloat64() })
			return infer.Data{"x": x, "x2": huntAffine(x, 32, 1.75), "y": y}, regressionMaximum(x, y)
		},
	}, {
		name: "product", want: isNotIdentified, draw: drawNormal,
		params: []declared{declareArray("factor", param.Real, 2), declarePositive("sd")},
		logLik: func(v lookup) *graph.Node {
			return dist.Normal(v("y"), graph.Mul(graph.Index(v("factor"), 0, 0), graph.Index(v("factor"), 0, 1)), v("sd"))
		},
	}, {
		name: "sum of variances", want: isNotIdentified, draw: drawNormal,
		params: []declared{declareReal("mu"), declareArray("variance", param.RealPositive, 2)},
		logLik: func(v lookup) *graph.Node { return dist.Normal(v("y"), v("mu"), graph.Sqrt(graph.Sum(v("variance")))) },
	},

	// No finite supremum.
	shiftedWeibullFamily,
	{
		name: "shifted gamma", want: isUnbounded, draw: drawShapeBelowOne,
		params: []declared{declareReal("m"), declarePositive("shape"), declarePositive("rate")},
		logLik: func(v lookup) *graph.Node { return dist.Gamma(graph.Sub(v("y"), v("m")), v("shape"), v("rate")) },
	}, {
		name: "exact line", want: isUnbounded, draw: drawExactLine,
		params: []declared{lineCoefficients, declarePositive("sd")},
		logLik: func(v lookup) *graph.Node { return dist.Normal(v("y"), linearPredictor(v), v("sd")) },
	}, {
		name: "exact line with log sd", want: isUnbounded, draw: drawExactLine,
		params: []declared{lineCoefficients, declareReal("logSD")},
		logLik: func(v lookup) *graph.Node { return dist.Normal(v("y"), linearPredictor(v), graph.Exp(v("logSD"))) },
	}, {
		name: "all times zero", want: isUnbounded,
		params: []declared{declarePositive("rate")},
		logLik: func(v lookup) *graph.Node { return dist.Exponential(v("time"), v("rate")) },
		draw: func(r huntRand) (infer.Data, float64) {
			return infer.Data{"time": make([]float64, 2+r.IntN(30))}, math.Inf(1)
		},
	},

	// A maximum on a kink or at the edge of the support.
	shiftedExponentialFamily,
	{
		name: "Laplace", want: isNotConverged,
		params: []declared{declareReal("median"), declarePositive("scale")},
		logLik: func(v lookup) *graph.Node {
			distance := graph.Abs(graph.Sub(v("y"), v("median")))
			return graph.Neg(graph.Add(graph.Log(graph.Mul(2, v("scale"))), graph.Div(distance, v("scale"))))
		},
		draw: func(r huntRand) (infer.Data, float64) { // an odd number of rows has one median
			y := huntAffine(r.normals(21), 3, 1)
			median := slices.Sorted(slices.Values(y))[10]
			return infer.Data{"y": y}, -21 * (math.Log(2*floats.Norm(huntAffine(y, -median, 1), 1)/21) + 1)
		},
	},
}

// regressionMaximum is the highest log-likelihood of y as a line in x with normal errors.
func regressionMaximum(x, y []float64) float64 {
	rho := stat.Correlation(x, y, nil)
	return normalMaximum(len(y), stat.PopVariance(y, nil)*(1-rho*rho))
}
