package dist_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestParametersMeanWhatGonumsDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5 {
		a, b, c, p := 0.5+3*rng.Float64(), 0.5+3*rng.Float64(), 0.5+9*rng.Float64(), rng.Float64()
		for name, d := range map[string]struct {
			gonum  distuv.RandLogProber
			params []any
		}{
			"Normal":      {distuv.Normal{Mu: a, Sigma: b, Src: rng}, []any{a, b}},
			"LogNormal":   {distuv.LogNormal{Mu: a, Sigma: b, Src: rng}, []any{a, b}},
			"StudentsT":   {distuv.StudentsT{Mu: a, Sigma: b, Nu: c, Src: rng}, []any{a, b, c}},
			"Exponential": {distuv.Exponential{Rate: a, Src: rng}, []any{a}},
			"Gamma":       {distuv.Gamma{Alpha: a, Beta: b, Src: rng}, []any{a, b}},
			"Weibull":     {distuv.Weibull{K: a, Lambda: b, Src: rng}, []any{a, b}},
			"Beta":        {distuv.Beta{Alpha: a, Beta: b, Src: rng}, []any{a, b}},
			"Gumbel":      {distuv.GumbelRight{Mu: a, Beta: b, Src: rng}, []any{a, b}},
			"Bernoulli":   {distuv.Bernoulli{P: p, Src: rng}, []any{p}},
			"Binomial":    {distuv.Binomial{N: 20, P: p, Src: rng}, []any{20, p}},
			"Poisson":     {distuv.Poisson{Lambda: 100 * a, Src: rng}, []any{100 * a}},
			"Categorical": {distuv.NewCategorical(unit, rng), []any{unit}},
		} {
			x, want := make(vec, 50), make(vec, 50)
			for i := range x {
				x[i] = d.gonum.Rand()
				want[i] = d.gonum.LogProb(x[i])
			}
			args := append([]any{x}, d.params...)
			assert.InDeltaSlice(t, want, eval(t, families[name], args...), 1e-11, name)
			if survival, ok := families[name+"LogSurvival"]; ok {
				for i := range x {
					want[i] = math.Log(d.gonum.(interface{ Survival(float64) float64 }).Survival(x[i]))
				}
				assert.InDeltaSlice(t, want, eval(t, survival, args...), 1e-11, name)
			}
		}
	}
}

func TestRowsAgainstComponentsMatchGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	draw := func(shape ...int) array {
		n := 1
		for _, length := range shape {
			n *= length
		}
		a := array{shape, make(vec, n)}
		for i := range a.Data {
			a.Data[i] = rng.NormFloat64()
		}
		return a
	}
	for _, s := range []struct{ n, k, d int }{{1, 1, 1}, {3, 3, 3}, {70, 2, 3}, {2, 70, 2}, {50, 2, 40}} {
		x, mu, nu := draw(s.n, 1, s.d), draw(s.k, s.d), draw(s.k)
		sigma, chol := array{Shape: []int{s.k, s.d, s.d}}, array{Shape: []int{s.k, s.d, s.d}}
		normal, student := make(vec, s.n*s.k), make(vec, s.n*s.k)
		for k := range s.k {
			var cov mat.SymDense
			var factor mat.Cholesky
			var l mat.TriDense
			cov.SymOuterK(1, mat.NewDense(s.d, 2*s.d, draw(s.d, 2*s.d).Data))
			factor.Factorize(&cov)
			factor.LTo(&l)
			sigma.Data = append(sigma.Data, mat.DenseCopyOf(&cov).RawMatrix().Data...)
			chol.Data = append(chol.Data, mat.DenseCopyOf(&l).RawMatrix().Data...)
			nu.Data[k] = math.Exp(nu.Data[k])
			centre := mu.Data[k*s.d:][:s.d]
			gaussian, _ := distmv.NewNormal(centre, &cov, nil)
			heavy, _ := distmv.NewStudentsT(centre, &cov, nu.Data[k], nil)
			for i := range s.n {
				row := x.Data[i*s.d:][:s.d]
				normal[i*s.k+k], student[i*s.k+k] = gaussian.LogProb(row), heavy.LogProb(row)
			}
		}
		assert.InEpsilonSlice(t, normal, eval(t, families["MultiNormal"], x, mu, sigma), 1e-11, s)
		assert.InEpsilonSlice(t, normal, eval(t, families["MultiNormalChol"], x, mu, chol), 1e-11, s)
		assert.InEpsilonSlice(t, student, eval(t, families["MultiStudentsT"], x, mu, sigma, nu), 1e-11, s)
		assert.InEpsilonSlice(t, student, eval(t, families["MultiStudentsTChol"], x, mu, chol, nu), 1e-11, s)
	}
	alpha := vec{0.4, 2, 7}
	assert.InDelta(t, distmv.NewDirichlet(alpha, nil).LogProb(unit), eval(t, families["Dirichlet"], unit, alpha)[0], 1e-13)
}
