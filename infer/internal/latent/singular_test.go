package latent_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// faintSlopes draws few subjects whose lines differ little or not at all, with a covariate in any units and far from 0.
func faintSlopes(seed uint64) (subjects int, days, reaction []float64, subject []int) {
	rng := rand.New(rand.NewPCG(seed, 3))
	oneOf := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	subjects, rows := 6+rng.IntN(15), 3+rng.IntN(4)
	shift, xUnit, yUnit := oneOf(0, 5, 5, 30), oneOf(1, 1, 60, 0.01), oneOf(1, 1, 100, 0.01)
	sdIntercept, sdSlope := oneOf(0, 0.5, 1), oneOf(0, 0, 0.3)
	for i := range subjects {
		a, b := sdIntercept*rng.NormFloat64(), sdSlope*rng.NormFloat64()
		for range rows {
			x := rng.NormFloat64()
			days, reaction, subject = append(days, xUnit*(x+shift)), append(reaction, yUnit*(3+a+(1+b)*x+rng.NormFloat64())), append(subject, i)
		}
	}
	return subjects, days, reaction, subject
}

// In these samples the correlation is ±1. Beside it, a standard deviation is far below its standard
// error (58, 349), rounding blurs its curvature (4, 137), the search overshoots into rounding
// error (353), or it ends where the covariance matrix can only be factorised by chance (35).
func TestOnlyTheCorrelationIsAtTheBoundary(t *testing.T) {
	const rows = "line := beta + %s[subject]; Sum(Normal(reaction, line[:, 0] + line[:, 1]*days, sigma)) + %s"
	const standard = "Sum(Normal(u, 0, 1))"
	for _, seed := range []uint64{4, 35, 58, 137, 349, 353} {
		subjects, days, reaction, subject := faintSlopes(seed)
		data := infer.Data{"days": days, "reaction": reaction, "subject": subject}
		model := func(text string, others ...any) infer.Model {
			return infer.Model{Params: fields(append([]any{"beta", param.Real(param.Shape(2)), "sigma", param.RealPositive()}, others...)...), LogLik: formula.LogLik(text)}
		}
		// In the model of rank one the same maximum is an ordinary point.
		rankOne := mustFit(t, model(fmt.Sprintf(rows, "(l*u)", standard), "l", param.Real(param.Shape(2)), "u", effects(subjects, 1)), data, &infer.Options{Starts: 8})
		want := estimatesOf(t, rankOne)["beta[1]"]
		for name, m := range map[string]infer.Model{
			"corr": model(fmt.Sprintf(rows, "u", "Sum(Normal(u[:, 0], 0, sd[0])) + Sum(Normal(u[:, 1], corr*sd[1]/sd[0]*u[:, 0], sd[1]*Sqrt(1-corr*corr)))"),
				"sd", param.RealPositive(param.Shape(2)), "corr", param.RealBounded(-1, 1), "u", effects(subjects, 2)),
			"centred":      model(fmt.Sprintf(rows, "u", "Sum(MultiNormal(u, []float64{0, 0}, centred))"), "centred", param.MatrixSymPosDef(2), "u", effects(subjects, 2)),
			"standardised": model(fmt.Sprintf(rows, "MatMul(u, Transpose(Cholesky(standardised)))", standard), "standardised", param.MatrixSymPosDef(2), "u", effects(subjects, 2)),
		} {
			t.Run(fmt.Sprint(seed, name), func(t *testing.T) {
				fit, err := infer.MLE(t.Context(), m, data, nil)
				require.ErrorIs(t, err, infer.ErrBoundary)
				assert.Regexp(t, "boundary: "+name+" (tends to -?1|reaches the edge of its set)$", err)
				// These are the errors that docs/latent.md states for a centred correlation of ±1.
				assert.InDelta(t, rankOne.LogLik(), fit.LogLik(), 1e-5)
				assert.InEpsilon(t, want.StdErr, estimatesOf(t, fit)["beta[1]"].StdErr, 0.01)
			})
		}
	}
}
