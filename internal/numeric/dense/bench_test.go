package dense

import (
	"fmt"
	"testing"
)

func BenchmarkOperations(b *testing.B) {
	for _, n := range []int{4, 16, 64, 400, 1000} {
		s, swaps := seeded(), make([]float64, n)
		a, c := dominant(s.byRows(n, n, 1/float64(n))), New(make([]float64, n*n), n, n)
		for _, op := range []struct {
			name  string
			flops float64 // over n³
			run   func()
		}{
			{"Mul", 2, func() { Mul(c, a, a) }},
			{"Solve", 1, func() { Copy(c, a); Solve(a.Lower(), c) }},
			{"Cholesky", 1.0 / 3, func() { Copy(c, a.Lower()); Cholesky(c) }},
			{"InvertCholesky", 2.0 / 3, func() { Copy(c, a.Lower()); InvertCholesky(c) }},
			{"LU", 2.0 / 3, func() { Copy(c, a); LU(c, swaps) }},
		} {
			b.Run(fmt.Sprint(op.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					op.run()
				}
				b.ReportMetric(op.flops*float64(n*n*n)*float64(b.N)/float64(b.Elapsed()), "Gflop/s")
			})
		}
	}
}
