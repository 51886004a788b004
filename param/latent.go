package param

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// latent is what infer.Latent returns: the same map, with its leaves marked.
type latent struct{ part }

// latentName is that of the operation by which usesLatent knows the reals of a latent part. It does nothing.
const latentName = "infer.Latent"

func (l *latent) Reals1dToParams(x *graph.Node) (Nodes, error) { return reals1dToParams(l, x) }
func (l *latent) ParamsToReals1d(y Nodes) (*graph.Node, error) { return paramsToReals1d(l, y) }
func (l *latent) String() string                               { return "Latent(" + l.part.String() + ")" }

func (l *latent) forward(x *graph.Node) (Nodes, error) {
	return l.part.forward(expr.Apply(latentName, func(_ *ir.Graph, args []*ir.Node) *ir.Node { return args[0] }, x))
}

func (l *latent) describe(path string, offset int) (paramtree.Layout, error) {
	leaves, err := l.part.describe(path, offset)
	for i := range leaves {
		leaves[i].Latent = true
	}
	return leaves, err
}

// usesLatent reports whether y is computed from the reals x by way of a latent part.
func usesLatent(y, x *graph.Node) bool {
	seen := map[*graph.Node]bool{x: true}
	var uses func(n *graph.Node) bool
	uses = func(n *graph.Node) bool {
		if seen[n] || n.Op() == nil {
			return false
		}
		seen[n] = true
		operands := expr.Operands(n)
		return len(operands) == 1 && n.Op().String() == latentName || slices.ContainsFunc(operands, uses)
	}
	return uses(y)
}

// latentLogDet returns the log-Jacobian of the latent parts within p, or nil if there are none.
func latentLogDet(p part, x *graph.Node) (sum *graph.Node, err error) {
	switch p := p.(type) {
	case *latent:
		return p.logDet(x)
	case *tuple:
		_, err = eachPart(p, func(_ int, p part, start, end int) (*graph.Node, error) {
			term, err := latentLogDet(p, graph.Slice(x, 0, start, end))
			if term != nil && sum != nil {
				sum = graph.Add(sum, term)
			} else if term != nil {
				sum = term
			}
			return term, err
		})
	}
	return sum, err
}
