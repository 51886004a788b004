package param_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// From its default start, a fit over each set finds the point of the set that it is drawn to.
func TestEverySetCanBeFitted(t *testing.T) {
	for name, kind := range kinds {
		p := kind(3, param.Shape(2))
		target := constrain(t, p, uniform(p.Size(), 1)...)
		model := infer.Model{Params: p, LogLik: func(y param.Nodes, d infer.Columns) *graph.Node {
			return graph.Mul(-500, graph.Sum(graph.Square(graph.Sub(y.Node(), d.Get("target")))))
		}}
		fit, err := infer.MLE(t.Context(), model, infer.Data{"target": target.Tensor()}, nil)
		if assert.NoError(t, err, name) {
			assertClose(t, target.Floats(), fit.Params().Floats(), 0, 1e-7, name)
		}
	}
}
