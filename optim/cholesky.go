package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

const (
	// largeOrder is the order from which blocked kernels pay.
	largeOrder = 100
	// hugeOrder is the order from which gonum's solves, which cannot be stopped, take over some 20 ms for a condition number.
	hugeOrder = 1000
)

// solver replaces v by A⁻¹v.
type solver func(v []float64)

// choleskySolver returns nil unless a is safely positive definite. It may overwrite a.
func choleskySolver(g *guard.Guard, a *mat.SymDense) solver {
	n := a.SymmetricDim()
	var c mat.Cholesky
	if n < largeOrder {
		if !c.Factorize(a) {
			return nil
		}
		return gonumSolver(&c)
	}
	data, upper := newSquare(g, n), a.RawSymmetric().Data
	if data == nil {
		return nil
	}
	l := dense.New(data, n, n).Until(g.Ctx)
	dense.Copy(l, dense.New(upper, n, n).Upper().T())
	if !dense.Cholesky(l) || !g.OK() {
		return nil
	}
	if n >= hugeOrder {
		return hugeSolver(g, data, n)
	}
	dense.Copy(dense.New(upper, n, n), l.T())
	c.SetFromU(mat.NewTriDense(n, mat.Upper, upper))
	return gonumSolver(&c)
}

func gonumSolver(c *mat.Cholesky) solver {
	if !(c.Cond() < 1/flat) {
		return nil
	}
	return func(v []float64) {
		x := mat.NewVecDense(len(v), v)
		_ = c.SolveVecTo(x, x) // its only error is a condition number that was ruled out
	}
}

// hugeSolver is gonumSolver for the factor L of order n, in steps that stop with the context.
// Like gonum, it takes ‖L‖₁·‖L‖∞·‖A⁻¹‖₁ for the condition number, and estimates the last as Hager (1984) does.
func hugeSolver(g *guard.Guard, factor []float64, n int) solver {
	l := dense.New(factor, n, n).Lower()
	solve := func(v []float64) {
		x := dense.New(v, n, 1).Until(g.Ctx)
		dense.Solve(l, x)
		dense.Solve(l.T(), x)
		if !g.OK() {
			v[0] = math.NaN()
		}
	}
	rowSums, columnSums := make([]float64, n), make([]float64, n)
	for i := 0; i < n && g.OK(); i++ {
		for j, v := range factor[i*n:][:i+1] {
			rowSums[i] += math.Abs(v)
			columnSums[j] += math.Abs(v)
		}
	}
	var (
		x, work, signs = make([]float64, n), make([]float64, n), make([]int, n)
		inverseNorm    float64
		request        int
		state          [3]int
	)
	for g.OK() {
		inverseNorm, request = gonum.Implementation{}.Dlacn2(n, work, x, signs, inverseNorm, request, &state)
		if request == 0 {
			break
		}
		solve(x)
	}
	if !g.OK() || !(floats.Max(rowSums)*floats.Max(columnSums)*inverseNorm < 1/flat) {
		return nil
	}
	return solve
}
