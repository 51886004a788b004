package sparse

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// laplacian returns the matrix of a graph with random weights, which is singular, plus ridge·I.
func laplacian(n int, edges [][2]int, ridge float64, rng *rand.Rand) *Symmetric {
	var rows, columns []int32
	for _, e := range edges {
		rows, columns = append(rows, int32(e[0])), append(columns, int32(e[1]))
	}
	p, places := NewPattern(n, rows, columns)
	a := p.Matrix()
	for k, e := range edges {
		if w := 0.5 + rng.Float64(); e[0] != e[1] {
			a.Values[places[k]] -= w
			a.Values[p.starts[e[0]]] += w
			a.Values[p.starts[e[1]]] += w
		}
	}
	for i := range n {
		a.Values[p.starts[i]] += ridge
	}
	return a
}

// graphs returns the edges of connected graphs on n vertices, numbered at random.
func graphs(n int, rng *rand.Rand) map[string][][2]int {
	all, label, side := map[string][][2]int{}, rng.Perm(n), int(math.Sqrt(float64(n)))
	link := func(name string, i, j int) { all[name] = append(all[name], [2]int{label[i], label[j]}) }
	for i := 1; i < n; i++ {
		link("chain", i, i-1)
		link("tree", i, rng.IntN(i))
		link("border", i, 0)
		link("border", i, 1)
		if i%side > 0 {
			link("grid", i, i-1)
		}
		if i >= side {
			link("grid", i, i-side)
		}
		link("crossed", i, rng.IntN(min(i, n/2)))
		for range 6 {
			link("crossed", i, rng.IntN(n/2))
		}
	}
	return all
}

func TestAgainstTheDenseInverse(t *testing.T) {
	for seed, n := range []int{4, 37, 120, 420} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		all := graphs(n, rng)
		for _, name := range []string{"chain", "tree", "border", "grid", "crossed"} {
			t.Run(fmt.Sprint(name, n), func(t *testing.T) {
				a := laplacian(n, all[name], 0.1, rng).Subset(rng.Perm(n)[:n-seed])
				m := n - seed
				want := a.Dense()
				want.SetSym(0, m-1, want.At(0, m-1)+0.01)
				a = a.Plus([]Entry{{0, m - 1, 0.01}})
				require.True(t, mat.Equal(want, a))

				var inverse mat.Dense
				require.NoError(t, inverse.Inverse(want))
				f, err := a.Cholesky(t.Context(), Factoring{Scale: a.Scale(), Definite: true})
				require.NoError(t, err)
				v := make([]float64, m)
				var vectors []Vector
				for i := range v {
					v[i] = rng.NormFloat64()
					vectors = append(vectors, Vector{{i, 2}}, Vector{{i, 1}, {rng.IntN(m), -0.5}})
				}
				assert.InDeltaSlice(t, v, a.Times(f.Solve(v)), 1e-11)
				vectors = append(vectors, Compress(v))
				norms, err := f.Norms(t.Context(), vectors)
				require.NoError(t, err)
				for k, norm := range norms {
					x := mat.NewVecDense(m, vectors[k].Dense(m))
					require.InEpsilon(t, mat.Inner(x, &inverse, x), norm*norm, 1e-10, "%v", vectors[k])
				}
			})
		}
	}
}

// The crossed graph of 1,300 vertices ends in a dense block of several supernodes.
func TestDeterminantAndSelectedInverse(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n, names := range map[int][]string{150: {"chain", "tree", "border", "grid", "crossed"}, 1300: {"crossed"}} {
		for _, name := range names {
			a := laplacian(n, graphs(n, rng)[name], 0.1, rng)
			var want mat.Cholesky
			var inverse mat.SymDense
			require.True(t, want.Factorize(a.Dense()))
			require.NoError(t, want.InverseTo(&inverse))
			f, err := a.Cholesky(t.Context(), Factoring{Scale: a.Scale(), Definite: true})
			require.NoError(t, err)
			assert.InEpsilon(t, want.LogDet(), f.LogDet(), 1e-12, name)
			selected, err := f.InverseOn(t.Context(), a)
			require.NoError(t, err)
			assert.InDeltaSlice(t, a.Like(inverse.At).Values, selected.Values, 1e-12, name)
		}
	}
}

func TestBlocks(t *testing.T) {
	p, _ := NewPattern(7, []int32{6, 5, 4, 6}, []int32{3, 1, 5, 0})
	blockOf, count := p.Blocks()
	assert.Equal(t, []int32{0, 1, 2, 0, 1, 1, 0}, blockOf)
	assert.Equal(t, 3, count)
}

func TestASingularMatrixLosesOneRow(t *testing.T) {
	const n = 200
	rng := rand.New(rand.NewPCG(1, 1))
	for name, edges := range graphs(n, rng) {
		a := laplacian(n, edges, 0, rng)
		f, err := a.Cholesky(t.Context(), Factoring{Scale: a.Scale(), LeastPivot: 1e-9})
		require.NoError(t, err)
		require.Len(t, f.Kept, n-1, name)
		var inverse mat.Dense
		require.NoError(t, inverse.Inverse(a.Subset(f.Kept).Dense()))
		units := make([]Vector, n)
		for i := range units {
			units[i] = Vector{{i, 1}}
		}
		norms, err := f.Norms(t.Context(), units)
		require.NoError(t, err)
		for i, norm := range norms {
			if k := slices.Index(f.Kept, i); k >= 0 {
				require.InEpsilon(t, inverse.At(k, k), norm*norm, 1e-9, name)
			} else {
				require.Zero(t, norm, name)
			}
		}
		f, err = a.Cholesky(t.Context(), Factoring{Scale: a.Scale(), LeastPivot: 1e-9, Definite: true})
		assert.NoError(t, err)
		assert.Nil(t, f, name)
	}
}

// A tree needs no fill, and nested dissection gives a grid 7.75·n·log₂√n entries (George, 1973). Supernodes store a little more.
func TestTheOrderKeepsTheFactorSparse(t *testing.T) {
	const n = 10000
	rng := rand.New(rand.NewPCG(1, 1))
	all := graphs(n, rng)
	for name, perRow := range map[string]float64{"chain": 2.1, "tree": 2.1, "border": 3.1, "grid": 7.75 * math.Log2(100)} {
		s, err := laplacian(n, all[name], 1, rng).pattern.analyze(t.Context())
		require.NoError(t, err)
		assert.Less(t, float64(s.entries)/n, perRow, name)
		t.Log(name, float64(s.entries)/n)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := laplacian(3, [][2]int{{0, 1}}, 1, rand.New(rand.NewPCG(1, 1)))
	_, err := a.Cholesky(ctx, Factoring{Scale: a.Scale()})
	require.ErrorIs(t, err, context.Canceled)
	_, err = a.Cholesky(t.Context(), Factoring{Scale: a.Scale()})
	assert.NoError(t, err, "a cancelled analysis must not be remembered")
}
