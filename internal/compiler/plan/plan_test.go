package plan_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/plan"
)

func TestPlansMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(200) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.Draw(seed)
			gradient := ir.Gradient(c.Scalar, c.X)
			direction := c.X.Graph.Const(c.Along, len(c.Along))
			outputs := []*ir.Node{c.Array, c.Scalar, gradient, ir.NewForward([]*ir.Node{c.X}, []*ir.Node{direction}).Tangent(gradient)}
			p, err := plan.New(t.Context(), []*ir.Node{c.X}, outputs, plan.Constants{})
			require.NoError(t, err)
			m, err := p.Machine(t.Context())
			require.NoError(t, err)
			for _, x := range [][]float64{c.Along, c.At} { // the first run must leave no trace
				m.Bind(0, x)
				require.NoError(t, m.Run(t.Context()))
			}
			for i, y := range outputs {
				want, err := ir.Eval(y, map[*ir.Node][]float64{c.X: c.At})
				require.NoError(t, err)
				irtest.Agree(t, want, m.Output(i), fmt.Sprint("output ", i))
			}
		})
	}
}
