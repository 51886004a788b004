package plan

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
)

func TestKernelsKeepAbsentEntries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		n := 9 + random.IntN(8) // from the first order that may go to a kernel to the last that may be spelt out
		g := new(ir.Graph)
		x, at := g.Input(n, n), make([]float64, n*n)
		for i := range at {
			at[i] = random.Float64() - 0.5
		}
		y := x
		for range 3 {
			part := []*ir.Node{x, x.T(), ir.Triangle(x, false), ir.Triangle(x, true), g.Identity(n)}[random.IntN(5)]
			if y = ir.Triangle(y, random.IntN(2) == 0); random.IntN(2) == 0 {
				y = ir.MatMul(y, part)
			} else {
				y = ir.TriSolve(ir.Tanh.Of(y).Div(x.Num(float64(n))).Add(g.Identity(n)), part, random.IntN(2) == 0)
			}
		}
		outputs := []*ir.Node{y, y.Add(x)} // stored as it is, and read entry by entry
		p, err := New(t.Context(), []*ir.Node{x}, outputs, Constants{})
		require.NoError(t, err)
		m, err := p.Machine(t.Context())
		require.NoError(t, err)
		m.Bind(0, at)
		require.NoError(t, m.Run(t.Context()))
		for i, output := range outputs {
			want, err := ir.Eval(output, map[*ir.Node][]float64{x: at})
			require.NoError(t, err)
			irtest.Agree(t, want, m.Output(i), "the result")
		}
	}

	const n = 16
	inverse := ir.Inverse(ir.Cholesky(new(ir.Graph).Input(n, n)))
	u := newUnroller(t.Context(), []*ir.Node{inverse}, Constants{})
	for i, r := range u.entries(inverse, noRows) {
		require.Equal(t, i%n > i/n, r == absent)
		require.True(t, r == absent || u.terms[r].kind == kindLoad)
	}
}
