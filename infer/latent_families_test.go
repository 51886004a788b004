package infer_test

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// The grouped families have so many groups of so many rows.
const familyGroups, rowsInGroup = 10, 4

func groupCodes(size int) []float64 {
	return huntColumn(familyGroups*size, func(i int) float64 { return float64(i / size) })
}

// interceptsFamily is a normal response with a random intercept for each group.
func interceptsFamily(name string, want outcome, draw func(r huntRand) (infer.Data, float64)) modelFamily {
	return modelFamily{
		name: name, want: want, serial: true, draw: draw,
		params: []declared{declareReal("mu"), declarePositive("spread"), declarePositive("sd"), declare("u", latentReals(familyGroups))},
		logLik: func(v lookup) *graph.Node {
			rows := dist.Normal(v("y"), graph.Add(v("mu"), graph.Gather(v("u"), 0, v("group"))), v("sd"))
			return graph.Add(graph.Sum(rows), graph.Sum(dist.Normal(v("u"), 0, v("spread"))))
		},
	}
}

// groupMeans returns the mean of each group of y, and y less those means.
func groupMeans(y []float64) (means, residuals []float64) {
	means = huntColumn(familyGroups, func(g int) float64 { return stat.Mean(y[g*rowsInGroup:][:rowsInGroup], nil) })
	return means, huntColumn(len(y), func(i int) float64 { return y[i] - means[i/rowsInGroup] })
}

var latentFamilies = []modelFamily{
	interceptsFamily("random intercepts", isRegular, func(r huntRand) (infer.Data, float64) {
		const n, contrasts = familyGroups * rowsInGroup, familyGroups * (rowsInGroup - 1)
		y := huntColumn(n, func(i int) float64 { return 20 + float64(i/rowsInGroup) + r.NormFloat64() })
		// In a balanced design the groups' means and the contrasts within them are independent, each with a variance of its own.
		means, residuals := groupMeans(y)
		between, within := rowsInGroup*stat.PopVariance(means, nil), stat.PopVariance(residuals, nil)*n/contrasts
		return infer.Data{"y": y, "group": groupCodes(rowsInGroup)}, normalMaximum(familyGroups, between) + normalMaximum(contrasts, within)
	}),
	interceptsFamily("groups that do not differ", isBoundary, func(r huntRand) (infer.Data, float64) {
		_, residuals := groupMeans(r.normals(familyGroups * rowsInGroup))
		y := huntColumn(len(residuals), func(i int) float64 { return 5 + residuals[i] + float64(i/rowsInGroup)/100 })
		return infer.Data{"y": y, "group": groupCodes(rowsInGroup)}, normalMaximum(len(y), stat.PopVariance(y, nil))
	}),
	interceptsFamily("one row in each group", isNotIdentified, func(r huntRand) (infer.Data, float64) {
		y := huntAffine(r.normals(familyGroups), 3, 2)
		return infer.Data{"y": y, "group": groupCodes(1)}, normalMaximum(len(y), stat.PopVariance(y, nil))
	}),
	interceptsFamily("groups of equal values", isUnbounded, func(r huntRand) (infer.Data, float64) {
		levels := r.normals(familyGroups)
		y := huntColumn(familyGroups*rowsInGroup, func(i int) float64 { return 5 + levels[i/rowsInGroup] })
		return infer.Data{"y": y, "group": groupCodes(rowsInGroup)}, math.Inf(1)
	}),
	{
		name: "Poisson intercepts", want: isRegular, serial: true,
		params: []declared{lineCoefficients, declarePositive("spread"), declare("u", latentReals(familyGroups))},
		logLik: func(v lookup) *graph.Node {
			rows := dist.PoissonLog(v("k"), graph.Add(linearPredictor(v), graph.Gather(v("u"), 0, v("group"))))
			return graph.Add(graph.Sum(rows), graph.Sum(dist.Normal(v("u"), 0, v("spread"))))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			x := r.normals(familyGroups * rowsInGroup)
			k := huntColumn(len(x), func(i int) float64 { return r.count(math.Exp(float64(i/rowsInGroup)/3 + x[i]/2)) })
			laplace := func(p []float64, g int) float64 {
				overRows := func(f func(i int) float64) float64 {
					return sumOver(rowsInGroup, func(j int) float64 { return f(g*rowsInGroup + j) })
				}
				var u, curvature float64
				mean := func(i int) float64 { return math.Exp(p[0] + p[1]*x[i] + u) }
				for range 30 { // Newton's method, with steps of at most 1
					curvature = overRows(mean) + 1/(p[2]*p[2])
					u += min(1, (overRows(func(i int) float64 { return k[i] - mean(i) })-u/(p[2]*p[2]))/curvature)
				}
				joint := normalLogPDF(u, 0, p[2]) + overRows(func(i int) float64 { return poissonLogPMF(k[i], mean(i)) })
				return joint + math.Log(2*math.Pi/curvature)/2
			}
			top, _ := nelderMead(familyGroups, laplace, 1.5, 0.5, 1)
			return infer.Data{"x": x, "k": k, "group": groupCodes(rowsInGroup)}, top
		},
	}, {
		name: "positive true values", want: isRegular, serial: true,
		params: []declared{declareReal("mu"), declarePositive("spread"), declare("z", infer.Latent(param.RealPositive(param.Shape(30))))},
		logLik: func(v lookup) *graph.Node {
			return graph.Add(dist.LogNormal(v("y"), graph.Log(v("z")), 0.25), dist.LogNormal(v("z"), v("mu"), v("spread")))
		},
		draw: func(r huntRand) (infer.Data, float64) {
			logs := huntAffine(r.normals(30), 2, 1)
			y := huntColumn(30, func(i int) float64 { return math.Exp(logs[i]) })
			return infer.Data{"y": y}, normalMaximum(30, stat.PopVariance(logs, nil)) - 30*stat.Mean(logs, nil)
		},
	},
}
