package dense

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestThreadsChangeNoBit(t *testing.T) {
	const n = 601 // large enough for every operation to share its work
	results := func(threads int) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		s := seeded()
		a, b, c := dominant(s.byRows(n, n, 1.0/n)), s.matrix(n, n, 1), s.byRows(n, n, 1)
		require.True(t, Cholesky(a))
		Solve(a.Lower().T(), b)
		InvertCholesky(a)
		Mul(c, a, b)
		LU(c, make([]float64, n))
		return c.data
	}
	want := results(1)
	for _, threads := range []int{2, 5} {
		require.True(t, sameBits(want, results(threads)), "%d threads", threads)
	}
}
