package program

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
)

// chained returns the program of y, made to take its Hessian through the intermediates, or nil if it has none or very many.
func chained(t *testing.T, y, x *ir.Node) (*Program, *chain) {
	p, err := New(t.Context(), y, x)
	require.NoError(t, err)
	u, err := p.intermediates(t.Context())
	require.NoError(t, err)
	if u.size == 0 || u.size > 100 {
		return nil, nil
	}
	c := p.newChain(u)
	p.hessian.chain = newOnce(func(context.Context) (*chain, error) { return c, nil })
	return p, c
}

// checkHessian compares the product of the Hessian and a vector with the plain evaluator's.
func checkHessian(t *testing.T, p *Program, at, along []float64) {
	var h mat.SymDense
	require.NoError(t, p.Hessian(&h, at))
	forward := ir.NewForward([]*ir.Node{p.x}, []*ir.Node{p.x.Graph.Const(along, len(along))})
	want, err := ir.Eval(forward.Tangent(ir.Gradient(p.y, p.x)), map[*ir.Node][]float64{p.x: at})
	require.NoError(t, err)
	var got mat.VecDense
	got.MulVec(&h, mat.NewVecDense(len(along), along))
	irtest.Agree(t, want, got.RawVector().Data, "Hessian times a vector")
}

func TestChainedHessiansMatchThePlainEvaluator(t *testing.T) {
	trusted := 0
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := irtest.Draw(3000 + seed)
			if p, chain := chained(t, c.Scalar, c.X); p != nil {
				checkHessian(t, p, c.At, c.Along)
				if _, doubtful, _ := p.chainedHessian(chain, c.At); doubtful == nil {
					trusted++
				}
			}
		})
	}
	require.Greater(t, trusted, 30, "most cases must test the chain rule, not the products that replace it")
}

func normals(n int) []float64 {
	random, values := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func TestChainIsChosenForATriangularInverseButNotForARegression(t *testing.T) {
	const rows, dim = 3000, 8
	g := new(ir.Graph)
	x, data := g.Input(dim*dim), g.Const(normals(rows*dim), rows, dim)
	factor := ir.Triangle(ir.Tanh.Of(ir.Reshape(x, dim, dim)).Scale(0.2), false).Add(g.Identity(dim))
	z := ir.MatMul(data, ir.TriSolve(factor, g.Identity(dim), false).T())
	p, err := New(t.Context(), ir.Total(ir.Log1p.Of(ir.Sum(z.Mul(z), -1))), x)
	require.NoError(t, err)
	c, err := p.hessian.chain.get(t.Context())
	require.NoError(t, err)
	require.NotNil(t, c)
	require.Equal(t, dim*(dim+1)/2, c.size, "the zeros above the triangle are no intermediates")
	checkHessian(t, p, normals(x.Size()), normals(2 * x.Size())[x.Size():])

	design := g.Const(normals(rows*x.Size()), rows, x.Size())
	p, err = New(t.Context(), ir.Total(ir.Log1pExp.Of(ir.MatMul(design, ir.Reshape(x, x.Size(), 1)))), x)
	require.NoError(t, err)
	c, err = p.hessian.chain.get(t.Context())
	require.NoError(t, err)
	require.Nil(t, c)
}

// The second coordinate takes the offset off a covariate. The chain rule would square that cancellation.
func TestChainLeavesCancellationToTheRows(t *testing.T) {
	const rows, offset = 100, 1 << 26
	g, raw, squares := new(ir.Graph), make([]float64, rows), 0.0
	for i := range raw {
		centred := math.Round(1024*math.Sin(float64(i))) / 1024
		raw[i], squares = offset+centred, squares+centred*centred
	}
	x := g.Input(2)
	slope := ir.Slice(x, -1, 1, 2)
	eta := ir.Slice(x, -1, 0, 1).Sub(slope.Scale(offset)).Add(slope.Mul(g.Const(raw, rows)))
	p, _ := chained(t, ir.Total(eta.Mul(eta)), x)
	var h mat.SymDense
	require.NoError(t, p.Hessian(&h, []float64{0, 0}))
	require.Equal(t, 2.0*rows, h.At(0, 0))
	require.InEpsilon(t, 2*squares, h.At(1, 1), 1e-6) // offset·2⁻⁵³ is 1e-8, and offset²·2⁻⁵³ is ½
}

// An intermediate that no row selects may be NaN.
func TestChainLeavesUnusedNaNToTheRows(t *testing.T) {
	const rows = 100
	g := new(ir.Graph)
	x, data := g.Input(2), g.Const(normals(rows), rows)
	first, second := ir.Slice(x, -1, 0, 1), ir.Slice(x, -1, 1, 2)
	eta := ir.Where.Of(ir.Less.Of(data, second), ir.Sqrt.Of(second).Mul(data), first.Mul(second).Mul(data))
	p, _ := chained(t, ir.Total(ir.Sin.Of(eta)), x)
	checkHessian(t, p, []float64{0.1, -20}, []float64{1, 2})
}
