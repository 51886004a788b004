package graph_test

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/graph"
)

// logistic returns a logistic regression's log-likelihood, with its design and responses.
func logistic(t testing.TB, rows, size int) (*graph.Program, *mat.Dense, []float64) {
	design := series(rows*size, func(i float64) float64 { return math.Sin(i * i) })
	y := series(rows, func(i float64) float64 { return math.Round(math.Abs(math.Cos(i))) })
	return compile(t, size, func(beta node) node {
		eta := graph.MatMul(graph.Const(beta.Graph(), design, rows, size), beta)
		return graph.Sum(graph.Sub(graph.Mul(graph.Const(beta.Graph(), y), eta), graph.Log1pExp(eta)))
	}), mat.NewDense(rows, size, design), y
}

func TestRegressionMatchesItsClosedForms(t *testing.T) {
	for _, size := range []int{1, 3, 22, 70} {
		const rows = 3001
		p, design, y := logistic(t, rows, size)
		beta := series(size, func(i float64) float64 { return math.Cos(i) / 3 })
		gradient, hessian := mat.NewVecDense(size, nil), mat.NewSymDense(size, nil)
		for i := range rows {
			row := design.RowView(i)
			mean := 1 / (1 + math.Exp(-mat.Dot(row, mat.NewVecDense(size, beta))))
			gradient.AddScaledVec(gradient, y[i]-mean, row)
			hessian.SymRankOne(hessian, -mean*(1-mean), row)
		}
		_, got, _ := derivatives(t, p, beta)
		near(t, gradient.RawVector().Data, got, 1e-13, rows, "gradient")
		var gotHessian mat.SymDense
		require.NoError(t, p.Hessian(&gotHessian, beta))
		require.True(t, mat.EqualApprox(hessian, &gotHessian, 1e-11), "Hessian of size %d", size)
	}
}

func TestAMeanUsedAgainInEveryRow(t *testing.T) {
	data := series(10007, func(i float64) float64 { return 1e6 + math.Sin(i) })
	p := compile(t, 1, func(x node) node {
		scaled := graph.Mul(x, graph.Const(x.Graph(), data))
		return graph.Mean(graph.Square(graph.Sub(scaled, graph.Mean(scaled))))
	})
	value, gradient, hessian := derivatives(t, p, []float64{2})
	v := stat.PopVariance(data, nil)
	near(t, []float64{4 * v, 4 * v, 2 * v}, slices.Concat([]float64{value}, gradient, hessian), 1e-9, 0, "variance")
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	beta := series(5, math.Sin)
	results := func(threads int) []float64 {
		runtime.GOMAXPROCS(threads)
		p, _, _ := logistic(t, 100003, 5)
		value, gradient, hessian := derivatives(t, p, beta)
		return slices.Concat([]float64{value}, gradient, hessian)
	}
	want := results(1)
	for _, threads := range []int{2, 3, 16} {
		require.Equal(t, want, results(threads))
	}
}

func TestConcurrentUse(t *testing.T) {
	shared, _, _ := logistic(t, 20000, 4)
	var group sync.WaitGroup
	for i := range 6 {
		group.Go(func() {
			own, _, _ := logistic(t, 20000, 4)
			beta := series(4, func(j float64) float64 { return math.Sin(float64(i) + j) })
			wantValue, wantGradient, wantHessian := derivatives(t, own, beta)
			value, gradient, hessian := derivatives(t, shared, beta)
			assert.Equal(t, slices.Concat([]float64{wantValue}, wantGradient, wantHessian), slices.Concat([]float64{value}, gradient, hessian))
		})
	}
	group.Wait()
}

func TestAWarmGradientAllocatesNothing(t *testing.T) {
	regression, _, _ := logistic(t, 50000, 4)
	matrix := compile(t, 4, func(x node) node { return graph.LogDet(graph.Exp(graph.Reshape(x, 2, 2))) })
	for _, p := range []*graph.Program{regression, matrix, garch(t, series(500, math.Sin))} {
		x, gradient := []float64{0.3, 0.1, 0.1, 0.8}, make([]float64, 4)
		var err error
		require.Zero(t, testing.AllocsPerRun(5, func() { _, err = p.Gradient(gradient, x) }))
		require.NoError(t, err)
	}
}

func TestInputsAreNeitherChangedNorKept(t *testing.T) {
	data, x := []float64{1, 2}, []float64{3, 4}
	p := compile(t, 2, func(x node) node { return graph.MatMul(x, graph.Const(x.Graph(), data)) })
	data[0] = 100
	value, gradient, _ := derivatives(t, p, x)
	require.Equal(t, []float64{11, 1, 2, 3, 4}, slices.Concat([]float64{value}, gradient, x))

	same, err := compile(t, 2, func(x node) node { return x }).Eval(x)
	require.NoError(t, err)
	same[0] = 0
	require.Equal(t, []float64{3, 4}, x)
}

func TestAnArrayTakenApartEntryByEntry(t *testing.T) {
	const n = 1500
	p := compile(t, n, func(x node) node {
		sum := graph.Scalar(x.Graph(), 0)
		for i := range n {
			sum = graph.Add(sum, graph.Square(at(x, i)))
		}
		return sum
	})
	gradient := make([]float64, n)
	_, err := p.Gradient(gradient, series(n, func(i float64) float64 { return i }))
	require.NoError(t, err)
	require.Equal(t, series(n, func(i float64) float64 { return 2 * i }), gradient)
}
