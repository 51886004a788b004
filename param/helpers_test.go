package param_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// kinds holds one constructor for every set. Scalars ignore dim, and correlations and orthonormal matrices add 1 to it.
var kinds = map[string]func(dim int, opts ...param.Option) param.Param{
	"Real":          func(_ int, o ...param.Option) param.Param { return param.Real(o...) },
	"RealPositive":  func(_ int, o ...param.Option) param.Param { return param.RealPositive(o...) },
	"RealNegative":  func(_ int, o ...param.Option) param.Param { return param.RealNegative(o...) },
	"RealBounded01": func(_ int, o ...param.Option) param.Param { return param.RealBounded01(o...) },

	"RealLowerBounded": func(_ int, o ...param.Option) param.Param { return param.RealLowerBounded(-3, o...) },
	"RealUpperBounded": func(_ int, o ...param.Option) param.Param { return param.RealUpperBounded(0.5, o...) },
	"RealBounded":      func(_ int, o ...param.Option) param.Param { return param.RealBounded(-1, 4, o...) },

	"VectorSimplex":    param.VectorSimplex,
	"VectorSphere":     param.VectorSphere,
	"VectorHalfSphere": param.VectorHalfSphere,
	"VectorBall":       param.VectorBall,
	"VectorBallExact":  func(n int, o ...param.Option) param.Param { return param.VectorBall(n, append(o, param.Exact())...) },

	"VectorOrdered":         param.VectorOrdered,
	"VectorOrderedPositive": param.VectorOrderedPositive,
	"VectorOrderedBounded":  func(n int, o ...param.Option) param.Param { return param.VectorOrderedBounded(n, -2, 5, o...) },
	"VectorSumZero":         param.VectorSumZero,
	"VectorStationary":      param.VectorStationary,

	"MatrixDiag":              param.MatrixDiag,
	"MatrixDiagPosDef":        param.MatrixDiagPosDef,
	"MatrixSym":               param.MatrixSym,
	"MatrixSymPosDef":         param.MatrixSymPosDef,
	"MatrixSymPosDefCholesky": param.MatrixSymPosDefCholesky,

	"MatrixCorrelation":         func(n int, o ...param.Option) param.Param { return param.MatrixCorrelation(n+1, o...) },
	"MatrixCorrelationCholesky": func(n int, o ...param.Option) param.Param { return param.MatrixCorrelationCholesky(n+1, o...) },
	"MatrixCorrelationToeplitz": func(n int, o ...param.Option) param.Param { return param.MatrixCorrelationToeplitz(n+1, o...) },

	"MatrixLoadings":    func(n int, o ...param.Option) param.Param { return param.MatrixLoadings(n, min(n, 2), o...) },
	"MatrixOrthonormal": func(n int, o ...param.Option) param.Param { return param.MatrixOrthonormal(n+1, min(n, 3), o...) },
	"MatrixRotation":    func(n int, o ...param.Option) param.Param { return param.MatrixOrthonormal(n+1, n+1, o...) },
}

func constrain(t testing.TB, p param.Param, x ...float64) param.Values {
	t.Helper()
	y, err := param.Constrain(p, x)
	require.NoError(t, err)
	return y
}

func unconstrain(t testing.TB, p param.Param, y any) []float64 {
	t.Helper()
	x, err := param.Unconstrain(p, y)
	require.NoError(t, err)
	return x
}

// compileValue compiles f of the value of p, which is one set.
func compileValue(t testing.TB, p param.Param, f func(y *graph.Node) *graph.Node) *graph.Program {
	t.Helper()
	program, err := graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		y, err := p.Reals1dToParams(x)
		require.NoError(t, err)
		return f(y.Node())
	})
	require.NoError(t, err)
	return program
}

// logDet returns the log-Jacobian of p at x, and its gradient.
func logDet(t testing.TB, p param.Param, x ...float64) (float64, []float64) {
	t.Helper()
	program, err := graph.Compile(p.Size(), func(x *graph.Node) *graph.Node {
		logDet, err := param.LogDetJacobian(p, x)
		require.NoError(t, err)
		return logDet
	})
	require.NoError(t, err)
	gradient := make([]float64, len(x))
	value, err := program.Gradient(gradient, x)
	require.NoError(t, err)
	return value, gradient
}

// assertClose compares entry by entry, to within relative·|want| + absolute.
func assertClose(t testing.TB, want, got []float64, relative, absolute float64, what string) {
	t.Helper()
	require.Len(t, got, len(want), what)
	for i, w := range want {
		if got[i] != w && !(math.Abs(got[i]-w) <= relative*math.Abs(w)+absolute) {
			assert.Failf(t, "not close", "%s[%d] is %v, want %v", what, i, got[i], w)
			return
		}
	}
}

// uniform returns n seeded reals within ±limit.
func uniform(n int, limit float64) []float64 {
	random := rand.New(rand.NewPCG(7, uint64(n)))
	x := make([]float64, n)
	for i := range x {
		x[i] = limit * (2*random.Float64() - 1)
	}
	return x
}
