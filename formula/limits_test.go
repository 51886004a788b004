package formula_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// repeated returns a formula that applies a step to its last result, V, so many times.
func repeated(first, step string, times int) string {
	lines := []string{"v0 := " + first}
	for i := range times {
		lines = append(lines, fmt.Sprintf("v%d := %s", i+1, strings.ReplaceAll(step, "V", fmt.Sprint("v", i))))
	}
	return strings.Join(append(lines, fmt.Sprintf("Sum(v%d)", times)), "\n")
}

// fitText fits a formula in a, s > 0, and 3,000 rows of y > 0, codes g and large counts k.
func fitText(ctx context.Context, text string) error {
	const rows = 3000
	y, g, k := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		y[i], g[i], k[i] = 1+float64(i)/rows, float64(i%5), float64(400_000+i)
	}
	m := infer.Model{
		Params: param.NamedTuple(param.Field("a", param.Real()), param.Field("s", param.RealPositive())),
		LogLik: formula.LogLik(text),
	}
	_, err := infer.MLE(ctx, m, infer.Data{"y": y, "g": g, "k": k}, nil)
	return err
}

func TestAFormulaThatIsTooLargeIsRefused(t *testing.T) {
	const wide = "Reshape(y, 3000, 1) * CumSum(BroadcastTo(a, 1000), 0)"
	for text, want := range map[string]string{
		repeated("y*s", "Concat(0, V, V)", 30):          "for one evaluation passes the limit",
		repeated("y*s", "Concat(0, V, V)", 40):          "has more than 70368744177664 entries",
		"Sum(MatInverse(Eye(1e6)*s))":                   "for one evaluation passes the limit",
		"Sum(Normal(MatInverse(Eye(1e6)), a, s))":       "for one evaluation passes the limit",
		repeated("Reshape(a, 1, 1)", "V[V]", 40):        "axes, but may have at most 64",
		repeated(wide, "Flip(CumSum(V, 1), 1)", 300):    "chain of over 200000 operations",
		"Sum(RealsToSumZero(BroadcastTo(a, 2e9)))":      "with a table of 2000000000 numbers",
		"Sum(RealsToCorrToeplitz(BroadcastTo(a, 1e5)))": "with a table of 10000200001 numbers",
		"Sum(SymMatrixToReals(Eye(1e6)*s))":             "with a table of 500000500000 numbers",
		"Sum(BroadcastTo(a, 2e9, 1000)[g, g])":          "with a table of 2000000000 numbers",
		"Sum(StationaryToReals(BroadcastTo(a, 2e9)))":   "over 32768 operations",
	} {
		assert.ErrorContains(t, fitText(t.Context(), text), want, "%.60s", text)
	}
}

// Each formula would take from many seconds to hours. The allowance is for a busy machine.
func TestASlowFormulaEndsWithItsDeadline(t *testing.T) {
	const deadline, allowance = 150 * time.Millisecond, 3 * time.Second
	for _, text := range []string{
		"BetaBinomialLogCDF(k, 1e6, s, s+1)",
		"Normal(BetaBinomialLogCDF(k, 1e6, 0.5, 1), a, s)",
		"Sum(MatExp(Eye(1000)*s + 1e300))",
		"Sum(MatExp(CumSum(BroadcastTo(a, 1e5, 4, 4), 0) + 1e300))",
		"Det(Eye(2500)*s + 1)",
		"Sum(Exp(Eye(40000)*a))",
		repeated("Eye(500)*s + 1", "MatMul(V, V)", 100),
		repeated("Reshape(y, 3000, 1, 1)*Eye(30)*s + 1", "Cholesky(V)", 600),
	} {
		ctx, cancel := context.WithTimeout(t.Context(), deadline)
		start := time.Now()
		assert.ErrorIs(t, fitText(ctx, text), context.DeadlineExceeded, "%.60s", text)
		assert.Less(t, time.Since(start), deadline+allowance, "%.60s", text)
		cancel()
	}
}
