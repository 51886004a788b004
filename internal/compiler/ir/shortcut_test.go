package ir

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// Behind Distinct a factor is not recognised, so the general rules check the closed forms.
func TestClosedFormsMatchTheGeneralRules(t *testing.T) {
	const n = maxSmallOrder + 3
	squares := func(z *Node) *Node { return z.Mul(z) }
	logs := func(l *Node) *Node { return Log.Of(Diagonal(l)) }
	type spelling struct {
		f      func(l, b *Node) *Node
		closed bool // no derivative goes through L
	}
	spellings := map[string]spelling{
		"normal": {func(l, b *Node) *Node { return Total(Sum(squares(TriSolve(l, b, false)), -2)).Add(Total(logs(l))) }, true},
		"Student": {func(l, b *Node) *Node {
			return Total(Log1p.Of(Sum(squares(TriSolve(l, b, false)), -2))).Mul(Total(Sum(logs(l), -1)))
		}, true},
		"a value per row": {func(l, b *Node) *Node {
			return Total(squares(Squeeze(TriSolve(l, Slice(Reshape(b, b.Size(), 1), -2, 0, n), false), -1)).Scale(0.5).Add(logs(l)))
		}, true},
		"an inner product": {func(l, b *Node) *Node {
			z := TriSolve(l, Slice(b, -1, 0, 1), false)
			return Total(Log1p.Of(MatMul(z.T(), z)))
		}, true},
		"two solves": {func(l, b *Node) *Node { return Total(b.Mul(Solve(l.T(), Solve(l, b)))).Add(Total(LogDet(l))) }, true},
		"unequal weights": {func(l, b *Node) *Node {
			weights := Sin.Of(l.Graph.Range(n, 0, 1))
			return Total(squares(TriSolve(l, b, false)).Mul(Unsqueeze(weights, -1))).Add(Total(logs(l).Mul(weights)))
		}, false},
	}
	shapes := [][2]Shape{{{n, n}, {n, 1}}, {{n, n}, {n, 3}}, {{2, n, n}, {n, 2}}, {{n, n}, {2, n, 2}}}
	for name, s := range spellings {
		for seed := range 2 * len(shapes) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				c := newMatrixCase(uint64(seed))
				a, b := c.array(shapes[seed/2][0]).Scale(0.5/n).Add(c.x.Graph.Identity(n)), c.array(shapes[seed/2][1])
				if seed%2 == 0 {
					a = SymmetricPart(a)
				}
				l := Cholesky(a)
				got := c.derivatives(s.f(l, b))
				c.agree(t, c.derivatives(s.f(Distinct(l), b)), got)
				throughL := slices.ContainsFunc(Sorted(got[0]), func(m *Node) bool { return m.Op == TriSolveOp{Upper: true} && m.Shape.Len(-1) == n })
				require.Equal(t, s.closed, !throughL)
			})
		}
	}
}

func TestClosedFormsPassOverAFailedFactor(t *testing.T) {
	const n = maxSmallOrder + 1
	c := newMatrixCase(1)
	g := c.x.Graph
	signs := g.Const([]float64{1, -1}, 2, 1, 1)
	l, b := Cholesky(c.array(Shape{n, n}).Scale(0.5/n).Add(g.Identity(n)).Mul(signs)), c.array(Shape{n, 1})
	density := func(l *Node) *Node {
		z := TriSolve(l, b, false)
		both := Reshape(Sum(z.Mul(z), -2), l.Shape[0]).Add(LogDet(l))
		return Total(Where.Of(g.Const([]float64{1, 0}, 2), both, g.Num(0)))
	}
	c.agree(t, c.derivatives(density(Slice(l, -3, 0, 1))), c.derivatives(density(l)))
}

// matrixCase is an input with a value and a direction.
type matrixCase struct {
	*rand.Rand
	x, along *Node
	at       []float64
}

func newMatrixCase(seed uint64) *matrixCase {
	const size = 4
	c := &matrixCase{Rand: rand.New(rand.NewPCG(seed, 0)), x: new(Graph).Input(size)}
	c.at, c.along = c.numbers(size), c.x.Graph.Const(c.numbers(size), size)
	return c
}

func (c *matrixCase) numbers(n int) []float64 {
	data := make([]float64, n)
	for i := range data {
		data[i] = 2*c.Float64() - 1
	}
	return data
}

// array returns entries between −1 and 1 that depend on the input.
func (c *matrixCase) array(shape Shape) *Node {
	weights := c.x.Graph.Const(c.numbers(shape.Size()*c.x.Size()), shape.Size(), c.x.Size())
	return Reshape(Sin.Of(MatMul(weights, Unsqueeze(c.x, -1))), shape...)
}

// derivatives returns the gradient of y, and its derivatives up to the third in both modes.
func (c *matrixCase) derivatives(y *Node) []*Node {
	forward := NewForward([]*Node{c.x}, []*Node{c.along})
	gradient, slope := Gradient(y, c.x), forward.Tangent(y)
	curvature := forward.Tangent(gradient)
	return []*Node{gradient, y, slope, curvature, Gradient(slope, c.x), forward.Tangent(curvature), Gradient(Total(curvature), c.x)}
}

func (c *matrixCase) agree(t *testing.T, want, got []*Node) {
	t.Helper()
	for i := range want {
		inputs := map[*Node][]float64{c.x: c.at}
		w, err := Eval(want[i], inputs)
		require.NoError(t, err)
		g, err := Eval(got[i], inputs)
		require.NoError(t, err)
		require.False(t, slices.ContainsFunc(w, math.IsNaN))
		require.InDeltaSlice(t, w, g, 1e-12*max(1, slices.Max(w), -slices.Min(w)), "derivative %d", i)
	}
}
