package plan_test

import (
	"math/rand/v2"
	"testing"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Sums of products, of vectors with numbers or with vectors, have kernels for several lengths.
// A part of such a sum may be wanted for its own sake. The longest rows are prefetched.
func TestSumsOfProductsMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(120) {
		random, g := rand.New(rand.NewPCG(seed, 2)), new(ir.Graph)
		rows := 100
		if seed%40 == 0 {
			rows = 140_000
		}
		x, data := g.Input(20), g.Const(uniform(random, rows), rows)
		number := func() *ir.Node { at := random.IntN(x.Size()); return ir.Slice(x, -1, at, at+1) }
		vector := func() *ir.Node { return ir.Tanh.Of(data.Add(number())) }
		var sum *ir.Node
		var outputs []*ir.Node
		for range 2 + random.IntN(9) {
			factor := []func() *ir.Node{number, vector}[seed%2]
			if random.IntN(10) == 0 {
				factor = []func() *ir.Node{vector, number}[seed%2]
			}
			term := factor().Mul(vector())
			if sum == nil {
				sum = term
			} else {
				sum = sum.Add(term)
			}
			if random.IntN(8) == 0 {
				outputs = append(outputs, []*ir.Node{sum, term}[random.IntN(2)])
			}
		}
		checkPlan(t, append(outputs, sum, number().Div(vector().Shift(3))), []*ir.Node{x}, uniform(random, x.Size()))
	}
}
