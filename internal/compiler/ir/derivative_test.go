package ir_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
)

// The two modes have separate rules, so on random graphs each checks the other;
// a difference quotient checks both.
func TestForwardAndReverseModesAgree(t *testing.T) {
	for seed := range uint64(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.Draw(seed)
			at := func(y *ir.Node, step float64) []float64 {
				value, err := ir.Eval(y, map[*ir.Node][]float64{c.X: floats.AddScaledTo(make([]float64, len(c.At)), c.At, step, c.Along)})
				require.NoError(t, err)
				return value
			}
			forward := ir.NewForward([]*ir.Node{c.X}, []*ir.Node{c.X.Graph.Const(c.Along, len(c.Along))})
			gradient, slope := ir.Gradient(c.Scalar, c.X), forward.Tangent(c.Scalar)
			irtest.Agree(t, at(slope, 0), []float64{floats.Dot(at(gradient, 0), c.Along)}, "slope")
			irtest.Agree(t, at(ir.Gradient(slope, c.X), 0), at(forward.Tangent(gradient), 0), "curvature")

			const h = 1e-7
			require.InDelta(t, (at(c.Scalar, h)[0]-at(c.Scalar, -h)[0])/(2*h), at(slope, 0)[0], 1e-7)

			curvature := forward.Tangent(forward.Tangent(c.Scalar))
			third := at(ir.Gradient(ir.Total(forward.Tangent(gradient).Mul(c.X.Graph.Const(c.Along, len(c.Along)))), c.X), 0)
			irtest.Agree(t, at(forward.Tangent(curvature), 0), []float64{floats.Dot(third, c.Along)}, "third derivative")
			require.InDelta(t, (at(curvature, h)[0]-at(curvature, -h)[0])/(2*h), floats.Dot(third, c.Along), 1e-6)
		})
	}
}
