package functions

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/mapparts"
)

// RealsToLoadings maps n·k − k(k−1)/2 reals to an n×k matrix of factor loadings, with
// k = cols ≤ n: it is 0 above the diagonal and positive on it, which rules out rotations
// (Geweke and Zhou, 1996). Log1pExp of the first k reals makes the diagonal, and the
// others fill the entries below it row by row.
func RealsToLoadings(x *graph.Node, cols int) *graph.Node {
	rows := height("RealsToLoadings", x, cols, true)
	_, size := mapparts.Split(x)
	entries := Log1pExp(graph.Slice(x, -1, 0, cols))
	if size > cols {
		entries = graph.Concat(-1, entries, graph.Slice(x, -1, cols, size))
	}
	return mapparts.UnpackTall(mapparts.Append(entries, 0), rows, cols, func(i, j int) int {
		switch {
		case i == j:
			return i
		case i > j:
			return cols + mapparts.TallIndex(i, j, cols)
		}
		return size
	})
}

// LoadingsToReals inverts RealsToLoadings. It reads nothing above the diagonal.
func LoadingsToReals(m *graph.Node) *graph.Node {
	rows, cols := tall("LoadingsToReals", m, 1)
	diagonal := LogExpm1(graph.Diagonal(graph.Slice(m, -2, 0, cols)))
	if rows == 1 {
		return diagonal
	}
	return graph.Concat(-1, diagonal, mapparts.PackTall(m))
}
