package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// tolerance is some hundreds of rounding errors in entries of order 1.
const tolerance = 1e-12

type source struct{ *rand.Rand }

func seeded() source { return source{rand.New(rand.NewPCG(1, 2))} }

// size favours small sizes, and passes every block size now and then.
func (s source) size() int { return 1 + s.IntN([]int{4, 12, 40, 100, 400}[s.IntN(5)]) }

// byRows returns a matrix with gaps between its rows, whose entries have the given spread.
func (s source) byRows(rows, cols int, spread float64) Matrix {
	stride := cols + s.IntN(2)*s.IntN(5)
	data := make([]float64, rows*stride)
	for i := range data {
		data[i] = spread * (2*s.Float64() - 1)
	}
	return Strided(data, rows, cols, stride)
}

func (s source) matrix(rows, cols int, spread float64) Matrix {
	if s.IntN(2) == 0 {
		return s.byRows(cols, rows, spread).T()
	}
	return s.byRows(rows, cols, spread)
}

func (s source) anyPart(m Matrix) Matrix { return []Matrix{m, m, m, m.Lower(), m.Upper()}[s.IntN(5)] }

// dominant adds 2 to the diagonal.
func dominant(m Matrix) Matrix {
	for i := range m.Rows {
		*m.at(i, i) += 2
	}
	return m
}

// poisoned fills the entries outside the view with NaN.
func poisoned(m Matrix) Matrix {
	for at := range m.Rows * m.Cols {
		if i, j := at/m.Cols, at%m.Cols; !m.covers(i, j, 1, 1) {
			*m.at(i, j) = math.NaN()
		}
	}
	return m
}

func reference(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	d.Apply(func(i, j int, _ float64) float64 {
		if j-i < m.low || j-i > m.high {
			return 0
		}
		return *m.at(i, j)
	}, d)
	return d
}

// changes checks that do sets the view m to want, and touches nothing else in its memory.
func changes(t *testing.T, m Matrix, want mat.Matrix, do func()) {
	t.Helper()
	before := m
	before.data = slices.Clone(m.data)
	do()
	for at := range m.Rows * m.Cols {
		if i, j := at/m.Cols, at%m.Cols; m.covers(i, j, 1, 1) {
			if got := *m.at(i, j); !(math.Abs(got-want.At(i, j)) <= tolerance) {
				t.Fatalf("entry (%d, %d) of %d×%d is %v, want %v", i, j, m.Rows, m.Cols, got, want.At(i, j))
			}
			*before.at(i, j) = *m.at(i, j)
		}
	}
	require.True(t, sameBits(before.data, m.data), "memory outside the view has changed")
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func TestProducts(t *testing.T) {
	s := seeded()
	for range 600 {
		rows, depth, cols := s.size(), s.size(), s.size()
		a, b := poisoned(s.anyPart(s.matrix(rows, depth, 1))), poisoned(s.anyPart(s.matrix(depth, cols, 1)))
		c := s.anyPart(s.matrix(rows, cols, 1))
		var want mat.Dense
		want.Mul(reference(a), reference(b))
		run := Mul
		switch s.IntN(3) {
		case 0:
			run = AddMul
			want.Add(reference(c), &want)
		case 1:
			run = SubMul
			want.Sub(reference(c), &want)
		}
		changes(t, c, &want, func() { run(c, a, b) })
	}
}

func TestEmptyMatrices(t *testing.T) {
	c, none := seeded().byRows(9, 9, 1), New(nil, 0, 0)
	changes(t, c, mat.NewDense(9, 9, nil), func() { Mul(c, New(nil, 9, 0), New(nil, 0, 9)) })
	Solve(none.Lower(), New(nil, 0, 3))
	InvertCholesky(none)
	LU(none, nil)
	require.True(t, Cholesky(none))
	require.PanicsWithValue(t, mismatch, func() { Mul(c, c, none) })
}

func TestCopyAndMirror(t *testing.T) {
	s := seeded()
	for range 100 {
		rows, cols := s.size(), s.size()
		dst, src := s.matrix(rows, cols, 1), poisoned(s.anyPart(s.matrix(rows, cols, 1)))
		changes(t, dst, reference(src), func() { Copy(dst, src) })
		a := s.matrix(rows, rows, 1)
		changes(t, a, mat.NewSymDense(rows, reference(a.T()).RawMatrix().Data), func() { Mirror(a) })
	}
}

func TestTriangles(t *testing.T) {
	s := seeded()
	for range 150 {
		n := s.size()
		m := dominant(s.matrix(n, n, 1/math.Sqrt(float64(n))))
		triangle, b := poisoned([]Matrix{m.Lower(), m.Upper()}[s.IntN(2)]), s.matrix(n, s.size(), 1)
		var solution, inverse mat.Dense
		require.NoError(t, inverse.Inverse(reference(triangle)))
		solution.Mul(&inverse, reference(b))
		changes(t, b, &solution, func() { Solve(triangle, b) })
		changes(t, triangle, &inverse, func() { InvertTriangle(triangle) })
	}
}

func TestCholesky(t *testing.T) {
	s := seeded()
	for range 60 {
		n := s.size()
		a := poisoned(dominant(s.byRows(n, n, 1/math.Sqrt(float64(n)))).Lower())
		var want mat.Cholesky
		var l mat.TriDense
		var inverse mat.SymDense
		require.True(t, want.Factorize(mat.NewSymDense(n, reference(a.T()).RawMatrix().Data)))
		want.LTo(&l)
		require.NoError(t, want.InverseTo(&inverse))
		changes(t, a, &l, func() { require.True(t, Cholesky(a)) })
		changes(t, a.whole(), &inverse, func() { InvertCholesky(a) })

		bad := s.IntN(n)
		*a.at(bad, bad) = []float64{0, -1, math.NaN()}[s.IntN(3)]
		require.False(t, Cholesky(a))
	}
}

func TestLU(t *testing.T) {
	s := seeded()
	for range 60 {
		n := s.size()
		a, swaps := dominant(s.byRows(n, n, 1/math.Sqrt(float64(n)))), make([]float64, n)
		s.Shuffle(n, a.swapRows)
		var inverse mat.Dense
		require.NoError(t, inverse.Inverse(reference(a)))
		LU(a, swaps)
		for i, applied := range []mat.Matrix{&inverse, inverse.T()} {
			var want mat.Dense
			b := s.matrix(n, s.size(), 1)
			want.Mul(applied, reference(b))
			changes(t, b, &want, func() { SolveLU(a, swaps, b, i == 1) })
		}
		dst := s.matrix(n, n, 1)
		changes(t, dst, &inverse, func() { InvertLU(dst, a, swaps) })
	}
}

func TestWarmOperationsAllocateNothing(t *testing.T) {
	s := seeded()
	for _, n := range []int{3, 20, 160} {
		a, b, c := dominant(s.byRows(n, n, 1/float64(n))), s.byRows(n, n, 1), s.byRows(n, n, 1)
		swaps := make([]float64, n)
		require.Zero(t, testing.AllocsPerRun(50, func() { // many, since a collection may empty the pools once
			Mul(c, a, b.T())
			Copy(c, a)
			Cholesky(c)
			InvertCholesky(c)
			LU(c, swaps)
		}))
	}
}
