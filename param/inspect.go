package param

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/paramtree"
)

// These methods serve internal/layout, and are no part of the API. They treat
// part i as a whole Param, so their paths and errors do not mention the tuple.

// DescribePart implements layout.Of.
func (t *tuple) DescribePart(i int) (paramtree.Layout, error) {
	return run(remembered(t.parts[i]), func(p part) (paramtree.Layout, error) { return p.describe("", 0) })
}

// LatentPart implements layout.Latent.
func (t *tuple) LatentPart(i int) Param { return &latent{t.parts[i]} }

// LatentLogDet implements layout.LatentLogDet.
func (t *tuple) LatentLogDet(x *graph.Node) (*graph.Node, error) {
	return run(t.parts[0], func(p part) (*graph.Node, error) { return latentLogDet(p, x) })
}

// UnconstrainPart implements layout.Unconstrain.
func (t *tuple) UnconstrainPart(i int, y any, defaults []float64) (x []float64, set []bool, err error) {
	set = make([]bool, len(defaults))
	x, err = run(remembered(t.parts[i]), func(p part) ([]float64, error) {
		x := slices.Clone(defaults)
		if y == nil {
			return x, nil
		}
		return x, p.unconstrain(y, x, set)
	}, checkLength(defaults))
	return x, set, err
}
