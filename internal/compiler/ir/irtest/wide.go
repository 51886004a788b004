package irtest

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// DrawWide is like [Draw], but its arrays begin with two long axes, and its matrices are large.
func DrawWide(seed uint64) Case {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1)), graph: new(ir.Graph)}
	g.rows = 33 + g.IntN(9)
	const size = 5
	c := Case{X: g.graph.Input(size), At: g.numbers(size), Along: g.numbers(size)}
	n := g.rows
	shape := []ir.Shape{{n, n}, {n, n}, {n, 50}, {n, n, 3}, {2, n, n}, {n, 2, 37}}[g.IntN(6)]
	g.pool = []*ir.Node{g.mix(c.X, ir.Shape{n}), g.mix(c.X, shape), g.mix(c.X, shape)}
	c.Scalar = g.graph.Num(0)
	for range 3 + g.IntN(8) {
		if c.Array = g.wideStep(g.any()); c.Array == nil {
			c.Array = g.grow()
		} else {
			g.pool = append(g.pool, c.Array)
		}
		c.Scalar = c.Scalar.Add(mean(c.Array.Mul(g.data(c.Array.Shape))))
	}
	c.Scalar = ir.Sin.Of(c.Scalar)
	return c
}

// wideStep returns, at times, an array made from the square matrices x by an operation that has a form for large ones.
func (g *generator) wideStep(x *ir.Node) *ir.Node {
	n := x.Shape.Len(-1)
	if n != g.rows || x.Shape.Len(-2) != n {
		return nil
	}
	part := func(x *ir.Node) *ir.Node {
		return []*ir.Node{x, x.T(), ir.Triangle(x, false), ir.Triangle(x.T(), true), ir.Triangle(x, true).T()}[g.IntN(5)]
	}
	small := ir.Tanh.Of(x).Div(x.Num(float64(2 * n)))
	switch g.IntN(12) {
	case 0:
		return ir.MatMul(part(small), part(x))
	case 1:
		y := part(x)
		return ir.MatMul(y, y.T()).Div(x.Num(float64(n)))
	case 2:
		return ir.TriSolve(part(small.Add(g.graph.Identity(n))), part(x), g.IntN(2) == 0)
	case 3:
		inner := 1 + g.IntN(3)
		return ir.MatMul(g.mix(x, ir.Shape{n, inner}), g.mix(x, ir.Shape{inner, n})).Mul(x.T())
	case 4:
		symmetric, _ := ir.Eval(ir.SymmetricPart(g.data(ir.Shape{n, n})), nil)
		return x.Mul(g.graph.Const(symmetric, n, n)).T().Add(ir.Diag(ir.Diagonal(x))).Scale(0.5)
	case 5:
		for range 20 { // a chain too long to be fused whole
			x = ir.Tanh.Of(x.T().Add(small))
		}
		return x
	case 6:
		l := ir.Cholesky(ir.SymmetricPart(small.Add(g.graph.Identity(n))))
		z := ir.TriSolve(l, g.mix(x, ir.Shape{n, 1 + g.IntN(2)}), false)
		return x.Mul(ir.Tanh.Of(mean(z.Mul(z)).Add(mean(ir.Log.Of(ir.Diagonal(l))))))
	}
	return nil
}
