package mapparts

import (
	"iter"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
)

// Triangular returns 1 + 2 + … + n.
func Triangular(n int) int { return n * (n + 1) / 2 }

// StrictLower yields row and column of the entries below the diagonal of an n×n matrix, row by row.
func StrictLower(n int) iter.Seq2[int, int] {
	return func(yield func(i, j int) bool) {
		for i := range n {
			for j := range i {
				if !yield(i, j) {
					return
				}
			}
		}
	}
}

// StrictIndex returns the place of entry (i, j) in the order of StrictLower.
func StrictIndex(i, j int) int { return Triangular(i-1) + j }

// StrictTable returns the constant vector of f(i, j) over StrictLower(n), in the graph of x.
func StrictTable(x *graph.Node, n int, f func(i, j int) float64) *graph.Node {
	return expr.Table(x.Graph(), Triangular(n-1), func(yield func(float64) bool) {
		for i, j := range StrictLower(n) {
			if !yield(f(i, j)) {
				return
			}
		}
	})
}

// Unpack returns n×n matrices whose entry (i, j) is entry from(i, j) of each vector.
func Unpack(x *graph.Node, n int, from func(i, j int) int) *graph.Node {
	return UnpackTall(x, n, n, from)
}

// Flat returns each matrix as one row-major vector.
func Flat(m *graph.Node) *graph.Node {
	batch, cols := Split(m)
	batch[len(batch)-1] *= cols
	return graph.Reshape(m, batch...)
}

// PackStrict returns the entries of each matrix that lie shift columns to the right of those of StrictLower.
func PackStrict(m *graph.Node, shift int) *graph.Node {
	_, n := Split(m)
	index := StrictTable(m, n, func(i, j int) float64 { return float64(i*n + j + shift) })
	return graph.Gather(Flat(m), -1, index)
}
