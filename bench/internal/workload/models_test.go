package workload

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer"
)

func TestDigits(t *testing.T) {
	for want, v := range map[string]float64{"0.123": 0.1234, "10.0": 9.996, "1,230": 1234, "1,230,000": 1234567} {
		require.Equal(t, want, Digits(v, ""))
	}
}

// BenchmarkModels is for profiling; the comparison with other tools is the command compare.
func BenchmarkModels(b *testing.B) {
	for _, c := range []struct {
		family    Family
		rows, dim int
	}{
		{Gumbel, 1e3, 1}, {Gumbel, 1e6, 1}, {Student, 1e3, 3}, {Student, 1e5, 3},
		{Logistic, 1e5, 20}, {Logistic, 1e5, 200}, {Mixture, 1e5, 4}, {GARCH, 1e4, 1},
		{Kalman, 1e4, 1}, {HiddenMarkov, 1e4, 1}, {HiddenMarkov, 300, 1},
		{NegativeBinomial, 1e5, 5}, {Beta, 1e5, 5}, {Probit, 1e5, 5},
	} {
		b.Run(c.family.Label(c.rows, c.dim), func(b *testing.B) {
			problem := c.family.Problem(c.rows, c.dim)
			p, err := problem.Model.Compile(problem.Data)
			require.NoError(b, err)
			gradient, hessian := make([]float64, p.Size()), new(mat.SymDense)
			repeat(b, "gradient", func() error {
				_, err := p.Gradient(gradient, problem.Point)
				return err
			})
			repeat(b, "hessian", func() error { return p.Hessian(hessian, problem.Point) })
			if c.family.Name != "mixture" { // which has no single maximum
				repeat(b, "fit", func() error {
					_, err := infer.MLE(b.Context(), problem.Model, problem.Data, nil)
					return err
				})
			}
		})
	}
}

func repeat(b *testing.B, name string, f func() error) {
	b.Run(name, func(b *testing.B) {
		require.NoError(b, f())
		b.ReportAllocs()
		for b.Loop() {
			if err := f(); err != nil {
				b.Fatal(err)
			}
		}
	})
}
