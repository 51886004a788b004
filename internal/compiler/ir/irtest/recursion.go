package irtest

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// DrawRecursion returns a case that is one recursion. The entries of its state read each
// other at random: some copy, some only record, and the cycles among the rest may be affine.
func DrawRecursion(seed uint64) Case {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1)), graph: new(ir.Graph)}
	g.rows = []int{32, 45, 70, 270}[g.IntN(4)]
	const parameters = 4
	c := Case{X: g.graph.Input(parameters), At: g.numbers(parameters), Along: g.numbers(parameters)}
	size, affine := 1+g.IntN(10), g.IntN(2) == 0
	entry := func(x *ir.Node) *ir.Node {
		i := g.IntN(x.Size())
		return ir.Slice(x, -1, i, i+1)
	}
	init := g.data(ir.Shape{size})
	if g.IntN(2) == 0 {
		init = g.mix(c.X, init.Shape)
	}
	series := []*ir.Node{g.mix(c.X, ir.Shape{g.rows, 2}), g.data(ir.Shape{g.rows, 3})}
	c.Array = ir.Scan(init, series, g.rows, g.IntN(2) == 0, func(s *ir.Node, row []*ir.Node) *ir.Node {
		given := func() *ir.Node { return entry([]*ir.Node{c.X, row[0], row[1]}[g.IntN(3)]) }
		next := make([]*ir.Node, size)
		for i := range next {
			switch next[i] = given(); g.IntN(8) {
			case 0:
			case 1:
				next[i] = entry(s)
			case 2:
				next[i] = next[g.IntN(i+1)]
			default:
				for range 1 + g.IntN(3) {
					next[i] = next[i].Sub(entry(s).Mul(given().Scale(0.2)))
				}
			}
			switch choice := g.IntN(5); {
			case affine:
			case choice == 0:
				next[i] = ir.Tanh.Of(next[i].Mul(entry(s)).Scale(0.5))
			case choice == 1:
				next[i] = ir.Where.Of(ir.Less.Of(entry(row[1]), s.Num(0)), next[i], entry(s).Scale(0.5))
			case choice == 2:
				next[i] = next[i].Div(ir.Exp.Of(entry(s)).Shift(2))
			}
		}
		return ir.Concat(-1, next...)
	})
	used := c.Array
	if g.IntN(3) == 0 {
		start := g.IntN(g.rows)
		used = ir.Slice(used, -2, start, start+1+g.IntN(2)*g.IntN(g.rows-start))
	}
	if g.IntN(2) == 0 {
		i := g.IntN(size)
		used = ir.Slice(used, -1, i, i+1)
	}
	c.Scalar = mean(ir.Sin.Of(used.Add(g.data(used.Shape))))
	return c
}
