package layout

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/paramtree"
	"github.com/paramcook/paramcook/param"
)

type (
	// Layout is the leaves of a Param, in declared order.
	Layout = paramtree.Layout
	// Leaf describes one array of a Param's value.
	Leaf = paramtree.Leaf
)

// tuple is what param.Tuple returns. Any Param, a custom one too, can be a part of one.
type tuple interface {
	DescribePart(i int) (Layout, error)
	UnconstrainPart(i int, y any, defaults []float64) (x []float64, set []bool, err error)
	LatentPart(i int) param.Param
	LatentLogDet(x *graph.Node) (*graph.Node, error)
}

// Of describes p, or returns the error that its construction kept.
func Of(p param.Param) (Layout, error) { return param.Tuple(p).(tuple).DescribePart(0) }

// Unconstrain is param.Unconstrain for a y that may leave things out: a map
// may name only some fields, and any part, or y itself, may be nil. What is
// left out keeps its reals from defaults, which is not changed. set tells
// which reals came from y.
func Unconstrain(p param.Param, y any, defaults []float64) (x []float64, set []bool, err error) {
	return param.Tuple(p).(tuple).UnconstrainPart(0, y, defaults)
}

// Latent returns p with all its leaves marked as latent.
func Latent(p param.Param) param.Param { return param.Tuple(p).(tuple).LatentPart(0) }

// LatentLogDet returns the log-Jacobian of the latent parts of p, of which there must be some, at its reals x.
func LatentLogDet(p param.Param, x *graph.Node) (*graph.Node, error) {
	return param.Tuple(p).(tuple).LatentLogDet(x)
}

// Flatten returns the leaves of param.Nodes or param.Values and their paths, in the order of the Layout.
func Flatten[T paramtree.Tree[T]](tree T) (leaves []T, paths []string) {
	return paramtree.Flatten(tree)
}

// Step returns the path of part i of a tuple, whose names are nil if it has none.
func Step(names []string, i int) string { return paramtree.Step(names, i) }

// Join returns the path of inner within outer.
func Join(outer, inner string) string { return paramtree.Join(outer, inner) }
