package mapparts

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// TallIndex returns the place of entry (i, j) among those below the diagonal of a matrix with cols columns, row by row.
func TallIndex(i, j, cols int) int { return Triangular(min(i, cols)-1) + max(i-cols, 0)*cols + j }

// UnpackTall is Unpack for rows×cols matrices.
func UnpackTall(x *graph.Node, rows, cols int, from func(i, j int) int) *graph.Node {
	batch, _ := Split(x)
	ir.Shape{rows, cols}.Check()
	index := Table(x, rows*cols, func(k int) float64 { return float64(from(k/cols, k%cols)) })
	return graph.Reshape(graph.Gather(x, -1, index), append(batch, rows, cols)...)
}

// PackTall returns the entries below the diagonal of each matrix, in the order of TallIndex.
func PackTall(m *graph.Node) *graph.Node {
	leading, cols := Split(m)
	rows := leading[len(leading)-1]
	index := expr.Table(m.Graph(), TallIndex(rows, 0, cols), func(yield func(float64) bool) {
		for i := range rows {
			for j := range min(i, cols) {
				if !yield(float64(i*cols + j)) {
					return
				}
			}
		}
	})
	return graph.Gather(Flat(m), -1, index)
}

// Cayley reads x/2 as the entries below the diagonal of a rows×cols matrix, whose top
// is a skew-symmetric square B. It returns the rest, A, which is nil if there is none,
// and the divisor I − B + AᵀA of the Cayley transform, whose determinant is at least 1.
func Cayley(x *graph.Node, rows, cols int) (below, divisor *graph.Node) {
	_, size := Split(x)
	lower := UnpackTall(Append(graph.Mul(0.5, x), 0), rows, cols, func(i, j int) int {
		if i > j {
			return TallIndex(i, j, cols)
		}
		return size
	})
	top := graph.Slice(lower, -2, 0, cols)
	divisor = graph.Add(graph.Eye(x.Graph(), cols), graph.Sub(graph.Transpose(top), top))
	if rows == cols {
		return nil, divisor
	}
	below = graph.Slice(lower, -2, cols, rows)
	return below, graph.Add(divisor, graph.MatMul(graph.Transpose(below), below))
}
