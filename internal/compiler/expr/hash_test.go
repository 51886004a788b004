package expr

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

func TestNodeHashIsGorgonias(t *testing.T) {
	g := gorgonia.NewGraph()
	x, c := Input(g, "x"), Const(g, "Const", []float64{1, 2}, ir.Shape{1, 2})
	for _, n := range []*gorgonia.Node{c, Map("Exp", &ir.Exp, x), Map("Add", &ir.Add, x, c)} {
		require.Equal(t, n.Hashcode(), n.Op().(*op).nodeHash(Operands(n)))
	}
}

func TestASerialWhoseHashIsTakenIsSkipped(t *testing.T) {
	x := Input(gorgonia.NewGraph(), "x")
	first := Map("Exp", &ir.Exp, x)
	serials.Add(^uint32(0)) // the next node would hash exactly as the first
	require.NotEqual(t, first.Hashcode(), Map("Log", &ir.Log, x).Hashcode())
}
