package irtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Case is a random function, with a point and a direction to evaluate it at.
// Its values stay of order 1, so that rounding errors do not grow.
type Case struct {
	X         *ir.Node // the input vector
	Array     *ir.Node // the last array made
	Scalar    *ir.Node // a function of all the arrays made
	At, Along []float64
}

type generator struct {
	*rand.Rand
	graph *ir.Graph
	rows  int
	pool  []*ir.Node
	depth int // of recursions
}

// Draw returns the case with the given seed. Its arrays have up to one long axis, or two if those are not very long.
func Draw(seed uint64) Case {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), graph: new(ir.Graph)}
	g.rows = []int{3, 32, 41, 300, 1100}[g.IntN(5)]
	size := []int{2, 5, 9, 40}[g.IntN(4)]
	c := Case{X: g.graph.Input(size), At: g.numbers(size), Along: g.numbers(size)}
	g.pool = []*ir.Node{c.X, g.mix(c.X, ir.Shape{g.rows, 1 + g.IntN(9)}), g.mix(c.X, ir.Shape{2, 2})}
	c.Scalar = g.graph.Num(0)
	for range 3 + g.IntN(10) {
		c.Array = g.grow()
		c.Scalar = c.Scalar.Add(mean(c.Array.Mul(g.data(c.Array.Shape))))
	}
	if g.IntN(2) == 0 {
		c.Scalar = ir.Sin.Of(c.Scalar)
	}
	return c
}

// Agree fails the test unless got is want but for rounding.
func Agree(t testing.TB, want, got []float64, what string) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d entries, want %d", what, len(got), len(want))
	}
	scale := max(1, slices.Max(want), -slices.Min(want))
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-11*scale) {
			t.Fatalf("%s[%d] = %v, want %v", what, i, got[i], want[i])
		}
	}
}

func mean(x *ir.Node) *ir.Node { return ir.Total(x).Div(x.Num(float64(x.Size()))) }

func (g *generator) numbers(n int) []float64 {
	data := make([]float64, n)
	for i := range data {
		data[i] = 2*g.Float64() - 1
	}
	return data
}

func (g *generator) data(shape ir.Shape) *ir.Node {
	if len(shape) == 2 && g.IntN(2) == 0 {
		return g.graph.Const(g.numbers(shape.Size()), shape[1], shape[0]).T()
	}
	return g.graph.Const(g.numbers(shape.Size()), shape...)
}

func (g *generator) index(count, length int) *ir.Node {
	return g.graph.Ints(count, func(int) int { return g.IntN(length) })
}

// mix returns an array of the given shape that depends on x.
func (g *generator) mix(x *ir.Node, shape ir.Shape) *ir.Node {
	narrow := slices.Clone(shape)
	for i := range narrow {
		if g.IntN(3) == 0 || narrow[i] == g.rows && g.IntN(4) > 0 {
			narrow[i] = 1
		}
	}
	picked := ir.Gather(ir.Reshape(x, x.Size()), -1, g.index(narrow.Size(), x.Size()))
	return ir.Reshape(picked, narrow...).Add(g.data(shape)).Scale(0.5)
}

func (g *generator) any() *ir.Node { return g.pool[len(g.pool)-1-g.IntN(min(len(g.pool), 5))] }

// like returns an array that broadcasts to shape, from the pool if one fits.
func (g *generator) like(shape ir.Shape) *ir.Node {
	for range 3 {
		if x := g.any(); ir.Try(func() { ir.Broadcast(x, shape) }) == nil {
			return x
		}
	}
	return g.mix(g.any(), shape)
}

func (g *generator) grow() *ir.Node {
	for {
		x := g.any()
		for len(x.Shape) < 2 {
			x = ir.Unsqueeze(x, -1-g.IntN(len(x.Shape)+1))
		}
		steps := []func(*ir.Node) *ir.Node{g.pointwise, g.pointwise, g.arrange, g.reduce, g.matrix, g.scan}
		if y := steps[g.IntN(len(steps))](x); y != nil && y.Size() <= 20000 && len(y.Shape) <= 4 {
			g.pool = append(g.pool, y)
			return y
		}
	}
}

func (g *generator) axis(x *ir.Node) int { return -1 - g.IntN(len(x.Shape)) }

func (g *generator) pointwise(x *ir.Node) *ir.Node {
	operand := func() *ir.Node {
		if g.IntN(3) == 0 {
			return mean(g.any())
		}
		return g.like(x.Shape)
	}
	a, b := operand(), operand()
	if g.IntN(2) == 0 {
		x, b = b, x
	}
	switch g.IntN(10) {
	case 0:
		return ir.Tanh.Of(x.Mul(a).Add(b))
	case 1:
		return ir.Sin.Of(x.Mul(a).Sub(b))
	case 2:
		return ir.Expit.Of(b.Sub(x.Mul(a)))
	case 3:
		return x.Neg().Div(ir.Exp.Of(b.Neg()).Shift(1))
	case 4: // the branch not taken is NaN
		x = x.Shift(0.123)
		return ir.Where.Of(ir.Less.Of(x.Num(0), x), ir.Sqrt.Of(x).Mul(x).Mul(x).Scale(0.5), b)
	case 5:
		return ir.LogAddExp(x, b).Scale(0.5)
	case 6:
		return x.Add(x).Sub(b.Neg()).Div(x.Num(4))
	case 7:
		return ir.Pow(ir.Expit.Of(x), b.Mul(b))
	case 8:
		return ir.Lgamma.Of(g.data(x.Shape).Shift(2)).Mul(x).Mul(b.Neg())
	}
	return ir.Log1p.Of(x.Mul(x)).Sub(b).Scale(0.5)
}

func (g *generator) arrange(x *ir.Node) *ir.Node {
	axis := g.axis(x)
	n := x.Shape.Len(axis)
	switch g.IntN(8) {
	case 0:
		return ir.Swap(x, axis, g.axis(x))
	case 1:
		return ir.Reshape(x, x.Shape.Without(-1).With(-1, x.Shape.Len(-2)*x.Shape.Len(-1))...)
	case 2:
		start := g.IntN(n)
		return ir.Slice(x, axis, start, start+1+g.IntN(n-start))
	case 3:
		if n > 1 {
			return ir.Slice(x, axis, 1, n).Mul(ir.Slice(x, axis, 0, n-1))
		}
	case 4:
		return ir.Concat(axis, x, g.mix(g.any(), x.Shape.With(axis, 1+g.IntN(2))))
	case 5:
		return ir.Gather(x, axis, g.index([]int{1, 4, g.rows}[g.IntN(3)], n))
	case 6:
		return ir.Tanh.Of(ir.Scatter(x, axis, g.index(n, 3), 3).Div(x.Num(float64(n))))
	}
	return ir.Broadcast(ir.Unsqueeze(x, axis), ir.Unsqueeze(x, axis).Shape.With(axis, 2))
}

func (g *generator) reduce(x *ir.Node) *ir.Node {
	axis := g.axis(x)
	n := x.Num(float64(x.Shape.Len(axis)))
	switch g.IntN(7) {
	case 0:
		return ir.Sum(x, axis).Div(n)
	case 1:
		return x.Sub(ir.Sum(x.Mul(x), axis).Div(n))
	case 2:
		return ir.Max(x.Add(g.data(x.Shape)), axis).Scale(0.5)
	case 3:
		return ir.LogSumExp(x, axis).Sub(ir.Log.Of(n))
	case 4:
		return ir.LogCumSumExp(x, axis).Sub(ir.Log.Of(n))
	case 5: // a group may be empty
		return ir.Expit.Of(ir.SegmentLogSumExp(x, axis, g.index(x.Shape.Len(axis), 3), 3))
	}
	return ir.CumSum(x, axis, g.IntN(2) == 0).Div(n)
}

func (g *generator) matrix(x *ir.Node) *ir.Node {
	if g.IntN(2) == 0 {
		x = x.T()
	}
	n := x.Shape.Len(-2)
	choice := g.IntN(9)
	if choice == 0 {
		return ir.MatMul(g.mix(g.any(), ir.Shape{1 + g.IntN(5), n}), x).Div(x.Num(float64(n)))
	}
	if choice == 1 && x.Size()*x.Shape.Len(-1) < 1e5 {
		return ir.MatMul(x.T(), ir.Tanh.Of(x)).Div(x.Num(float64(n)))
	}
	if n > 41 || x.Size()*n > 1e5 {
		return nil
	}
	shape := ir.Shape{n, n}
	if n < 5 && len(x.Shape) == 2 && x.Size() < 50 && g.IntN(2) == 0 {
		shape = ir.Shape{g.rows, n, n}
	}
	a := ir.Tanh.Of(g.mix(g.any(), shape)).Div(x.Num(float64(2 * n))).Add(g.graph.Identity(n))
	switch choice {
	case 2:
		return ir.TriSolve(a, x, g.IntN(2) == 0)
	case 3:
		return ir.Solve(ir.Gather(a, -2, g.graph.Ints(n, func(i int) int { return (i + 1) % n })), x)
	case 4:
		return ir.MatMul(ir.Cholesky(a), x)
	case 5:
		return ir.LogDet(a)
	case 6:
		if n < 10 {
			return ir.Det(a)
		}
	case 7:
		return ir.MatMul(ir.MatExp(a.Scale(-1.5)), x)
	}
	return ir.MatMul(x.T(), ir.Inverse(a))
}

// scan runs a recursion over the first axis of x, whose step is a random graph too.
func (g *generator) scan(x *ir.Node) *ir.Node {
	state := x.Shape[1:]
	if g.depth > 1 || x.Shape[0] > 300>>(4*g.depth) || state.Size() > 41 {
		return nil
	}
	outer := g.mix(g.any(), state)
	choices := ir.Unsqueeze(g.index(x.Shape[0], state.Len(-1)), -1)
	return ir.Scan(g.mix(g.any(), state), []*ir.Node{x, choices}, x.Shape[0], g.IntN(2) == 0, func(s *ir.Node, row []*ir.Node) *ir.Node {
		inner := &generator{Rand: g.Rand, graph: g.graph, rows: 3, pool: []*ir.Node{outer, s, row[0]}, depth: g.depth + 1}
		inner.pool = append(inner.pool, ir.Gather(inner.any(), -1, row[1]))
		for range g.IntN(3) {
			inner.grow()
		}
		return ir.Tanh.Of(s.Mul(outer).Add(inner.like(state)).Add(mean(inner.any()))).Scale(0.25)
	})
}
