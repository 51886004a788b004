package docs

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// The models of gallery.md, which quotes them.

func TestOrdinalRegression(t *testing.T) {
	data := read(t, "housing.csv", dataset.Selection{
		"y":     dataset.Codes("Sat", "Low", "Medium", "High"),
		"infl":  dataset.Contrasts("Infl", "Low", "Low", "Medium", "High"),
		"types": dataset.Contrasts("Type", "Tower"),
		"cont":  dataset.Contrasts("Cont", "Low"),
	}, "Freq")
	model := infer.Model{
		Params: param.NamedTuple(param.Field("beta", param.Real(param.Shape(6))), param.Field("cuts", param.VectorOrdered(2))),
		LogLik: formula.LogLik(`OrderedLogit(y, MatMul(Concat(1, infl, types, cont), beta), cuts)`),
	}
	opts := &infer.Options{FrequencyWeights: "Freq"}
	requireReference(t, "ordinal", model, data, opts)
}

func TestCoxRegression(t *testing.T) {
	data := read(t, "veteran.csv", dataset.Selection{"x": dataset.Matrix("trt", "karno", "age"), "day": dataset.Codes("time")}, "status")
	model := infer.Model{
		Params: param.NamedTuple(param.Field("beta", param.Real(param.Shape(3)))),
		LogLik: formula.LogLik(`
			eta, n := MatMul(x, beta), len(day)
			atRisk := Flip(LogCumSumExp(Flip(SegmentLogSumExp(eta, day, n), 0), 0), 0)
			dying  := SegmentLogSumExp(Where(status, eta, -Inf), day, n)
			deaths := SegmentSum(status, day, n)
			share  := (CumSum(deaths, 0)[day] - CumSum(status, 0)) / deaths[day] // 0, 1/d, … among d tied deaths
			Sum(Where(status, eta - LogDiffExp(atRisk[day], dying[day] + Log(share)), 0))`),
	}
	requireReference(t, "efron", model, data, nil)

	model.LogLik = formula.LogLik(`
		eta, n := MatMul(x, beta), len(day)
		atRisk := Flip(LogCumSumExp(Flip(SegmentLogSumExp(eta, day, n), 0), 0), 0)
		Sum(status * (eta - atRisk[day]))`)
	requireReference(t, "breslow", model, data, nil)
}

func TestConditionalLogit(t *testing.T) {
	data := read(t, "matched.csv", nil, "y", "set", "x1", "x2", "age")
	model := infer.Model{
		Params: param.NamedTuple(param.Field("beta", param.Real(param.Shape(2)))),
		LogLik: formula.LogLik(`
			eta := beta[0]*x1 + beta[1]*x2
			y * (eta - SegmentLogSumExp(eta, set, len(y))[set])`),
	}
	fit := requireReference(t, "clogit", model, data, nil)
	_, err := fit.Sandwich()
	assert.ErrorContains(t, err, "SegmentLogSumExp crosses rows")

	// The members of a set have one age, so it drops out.
	x1 := data["x1"].([]float64)
	for _, multiple := range []float64{0.65, 10, 1e4} {
		data["x1"] = floats.AddScaledTo(make([]float64, len(x1)), x1, multiple, data["age"].([]float64))
		requireReference(t, "clogit", model, data, nil)
	}
}

func TestCensoredGamma(t *testing.T) {
	data := read(t, "veteran.csv", nil, "time", "status")
	model := infer.Model{
		Params: param.NamedTuple(param.Field("shape", param.RealPositive()), param.Field("rate", param.RealPositive())),
		LogLik: formula.LogLik(`Where(status, Gamma(time, shape, rate), GammaLogSurvival(time, shape, rate))`),
	}
	requireReference(t, "gamma", model, data, nil)
}

func TestHeckmanSelection(t *testing.T) {
	data := read(t, "mroz.csv", dataset.Selection{
		"x": dataset.Matrix("education", "experience"), "z": dataset.Matrix("education", "experience", "age", "kids"),
	}, "works", "wage")
	model := infer.Model{
		Params: param.NamedTuple(
			param.Field("beta", param.Real(param.Shape(3))), param.Field("gamma", param.Real(param.Shape(5))),
			param.Field("s", param.RealPositive()), param.Field("rho", param.RealBounded(-1, 1))),
		LogLik: formula.LogLik(`
			y, mu := Log(wage), beta[0] + MatMul(x, beta[1:])
			a := gamma[0] + MatMul(z, gamma[1:])
			Where(works, Normal(y, mu, s) + LogNormalCDF((a + rho*(y-mu)/s) / Sqrt(1 - rho*rho)), LogNormalCDF(-a))`),
	}
	requireReference(t, "heckman", model, data, nil)
}

func TestStudentCopula(t *testing.T) {
	data := read(t, "ranks.csv", dataset.Selection{"ranks": dataset.Matrix("DAX", "CAC")})
	model := infer.Model{
		Params: param.NamedTuple(param.Field("R", param.MatrixCorrelation(2)), param.Field("nu", param.RealPositive())),
		LogLik: formula.LogLik(`
			z := StudentsTQuantile(ranks/501, 0, 1, nu)
			MultiStudentsT(z, []float64{0, 0}, R, nu) - Sum(StudentsT(z, 0, 1, nu), 1)`),
	}
	requireReference(t, "copula", model, data, nil)
}

func TestPeaksOverAThreshold(t *testing.T) {
	data := read(t, "losses.csv", nil, "loss")
	model := infer.Model{
		Params: param.NamedTuple(param.Field("sigma", param.RealPositive()), param.Field("xi", param.Real())),
		LogLik: formula.LogLik(`GeneralizedPareto(loss, 1.5, sigma, xi)`),
	}
	requireReference(t, "peaks", model, data, nil)
}

func TestFactorAnalysis(t *testing.T) {
	data := read(t, "mtcars.csv", dataset.Selection{"y": dataset.Matrix("mpg", "qsec", "disp", "hp", "drat", "wt")})
	model := infer.Model{
		Params: param.NamedTuple(
			param.Field("mu", param.Real(param.Shape(6))),
			param.Field("L", param.MatrixLoadings(6, 2)),
			param.Field("sd", param.RealPositive(param.Shape(6)))),
		LogLik: formula.LogLik(`MultiNormal(y, mu, MatMul(L, Transpose(L)) + Diag(sd*sd))`),
	}
	requireReference(t, "factors", model, data, nil)
}

func TestMaternProcess(t *testing.T) {
	data := read(t, "topo.csv", dataset.Selection{"site": dataset.Matrix("x", "y")}, "z")
	model := infer.Model{
		Params: param.NamedTuple(
			param.Field("mu", param.Real()), param.Field("sd", param.RealPositive()),
			param.Field("range", param.RealPositive()), param.Field("nu", param.RealPositive())),
		LogLik: formula.LogLik(`
			d := Sqrt(Sum(Square(Reshape(site, -1, 1, 2) - site), -1))
			r := Exp((1-nu)*Log(2) - Lgamma(nu) + nu*Log(d/range) + LogBesselK(nu, d/range))
			MultiNormal(z, BroadcastTo(mu, len(z)), sd*sd*Where(d > 0, r, 1))`),
	}
	requireReference(t, "matern", model, data, nil)
}

func TestMultiStateMarkovModel(t *testing.T) {
	data := read(t, "psor.csv", nil, "from", "to", "gap")
	model := infer.Model{
		Params: param.NamedTuple(param.Field("q", param.RealPositive(param.Shape(3)))),
		LogLik: formula.LogLik(`
			Q := Reshape(Stack(0,
				-q[0], q[0],  0,     0,
				0,     -q[1], q[1],  0,
				0,     0,     -q[2], q[2],
				0,     0,     0,     0), 4, 4)
			P := MatExp(Q * Reshape(gap, -1, 1, 1))
			Categorical(to, Sum(P * Reshape(Eye(4)[from], -1, 4, 1), 1)) // row "from" of each P`),
	}
	fit := requireReference(t, "markov", model, data, nil)
	_, err := fit.Sandwich()
	require.NoError(t, err, "the rows are independent")
}
