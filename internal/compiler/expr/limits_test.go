package expr_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

func TestBuildingAndLoweringEndWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	g := gorgonia.NewGraph()
	x := expr.Input(g, "x")
	y, made := x, 0
	err := expr.Under(ctx, g, func() {
		for made < 100 {
			require.NoError(t, ir.Try(func() { y = expr.Map("Sin", &ir.Sin, y) }))
			made++
			if made == 10 {
				cancel()
			}
		}
	})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 10, made)

	y = expr.Map("Sin", &ir.Sin, y) // the limits are gone
	l := expr.NewLowering(new(ir.Graph))
	l.Nodes[x] = l.Graph.Input()
	assert.ErrorIs(t, l.Graph.Under(ctx, func() { l.Lower(y) }), context.Canceled)
	assert.Len(t, ir.Sorted(l.Lower(y)), 12)
}
