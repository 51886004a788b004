package param

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/graph"
)

// table is numbers that repeat along the elements of an array: one for all, or one for each.
type table []float64

func (t table) at(i int) float64 { return t[i%len(t)] }

func (t table) all(v float64) bool {
	return !slices.ContainsFunc(t, func(w float64) bool { return w != v })
}

// node returns t in the graph of x: a scalar, or one row for each element of a batch.
func (t table) node(x *graph.Node) *graph.Node {
	if len(t) == 1 {
		return graph.Scalar(x.Graph(), t[0])
	}
	shape := []int{len(t), 1, 1}
	return graph.Const(x.Graph(), t, shape[:max(x.Dims(), 1)]...)
}

// combine returns op(x, t), or x itself if t holds only the neutral value.
func (t table) combine(op func(a, b *graph.Node) *graph.Node, x *graph.Node, neutral float64) *graph.Node {
	if t.all(neutral) {
		return x
	}
	return op(x, t.node(x))
}

func (t table) add(x *graph.Node) *graph.Node      { return t.combine(graph.Add, x, 0) }
func (t table) subtract(x *graph.Node) *graph.Node { return t.combine(graph.Sub, x, 0) }
func (t table) multiply(x *graph.Node) *graph.Node { return t.combine(graph.Mul, x, 1) }
func (t table) divide(x *graph.Node) *graph.Node   { return t.combine(graph.Div, x, 1) }

// meanLog returns the mean of the logarithms of t.
func (t table) meanLog() float64 {
	sum := 0.0
	for _, v := range t {
		fraction, exponent := math.Frexp(v) // math.Log is off on subnormals
		sum += math.Log(2*fraction) + float64(exponent-1)*math.Ln2
	}
	return sum / float64(len(t))
}

// widths returns upper − lower.
func widths(lower, upper table) table {
	w := make(table, max(len(lower), len(upper)))
	for i := range w {
		w[i] = upper.at(i) - lower.at(i)
	}
	return w
}
