package mapparts

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
)

// Split returns the leading axes of x and the length of its last.
func Split(x *graph.Node) (batch []int, n int) {
	shape := []int(x.Shape())
	return slices.Clone(shape[:len(shape)-1]), shape[len(shape)-1]
}

// Table returns the constant vector f(0) … f(n−1) in the graph of x.
func Table(x *graph.Node, n int, f func(k int) float64) *graph.Node {
	return expr.Table(x.Graph(), n, func(yield func(float64) bool) {
		for k := range n {
			if !yield(f(k)) {
				return
			}
		}
	})
}

// Prepend puts v before the first entry of each vector.
func Prepend(v float64, x *graph.Node) *graph.Node { return graph.Concat(-1, column(x, v), x) }

// Append puts v after the last entry of each vector.
func Append(x *graph.Node, v float64) *graph.Node { return graph.Concat(-1, x, column(x, v)) }

func column(x *graph.Node, v float64) *graph.Node {
	batch, _ := Split(x)
	one := graph.Const(x.Graph(), []float64{v})
	if len(batch) == 0 {
		return one
	}
	return graph.BroadcastTo(one, append(batch, 1)...)
}

// Init drops the last entry of each vector.
func Init(x *graph.Node) *graph.Node {
	_, n := Split(x)
	return graph.Slice(x, -1, 0, n-1)
}

// Rest drops the first entry of each vector.
func Rest(x *graph.Node) *graph.Node {
	_, n := Split(x)
	return graph.Slice(x, -1, 1, n)
}

// Last keeps only the last entry of each vector, on an axis of length 1.
func Last(x *graph.Node) *graph.Node {
	_, n := Split(x)
	return graph.Slice(x, -1, n-1, n)
}

// Total returns the sum of each vector, on an axis of length 1.
func Total(x *graph.Node) *graph.Node {
	batch, _ := Split(x)
	return graph.Reshape(graph.Sum(x, -1), append(batch, 1)...)
}

// SuffixSum returns, for each entry, its sum with all later ones.
func SuffixSum(x *graph.Node) *graph.Node {
	return graph.Flip(graph.CumSum(graph.Flip(x, -1), -1), -1)
}
