package program_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

// structured makes models of 6 shared coefficients, 240 effects u and 120 effects v, on 500 rows.
type structured struct {
	*rand.Rand
	x, shared, u, v *ir.Node
}

const rows = 500

func newStructured(seed uint64) structured {
	x := new(ir.Graph).Input(366)
	return structured{rand.New(rand.NewPCG(seed, 0)), x, ir.Slice(x, -1, 0, 6), ir.Slice(x, -1, 6, 246), ir.Slice(x, -1, 246, 366)}
}

func (s structured) numbers(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = 2*s.Float64() - 1
	}
	return values
}

func (s structured) data(shape ...int) *ir.Node {
	return s.x.Graph.Const(s.numbers(ir.Shape(shape).Size()), shape...)
}

func (s structured) index(count, length int) *ir.Node {
	return s.x.Graph.Ints(count, func(int) int { return s.IntN(length) })
}

func (s structured) pick(a *ir.Node, count int) *ir.Node {
	return ir.Gather(a, -len(a.Shape), s.index(count, a.Shape[0]))
}

func (s structured) scalar(i int) *ir.Node { return ir.Reshape(ir.Slice(s.shared, -1, i, i+1)) }

// slopes returns the effects of correlated, standardised intercepts and slopes.
func (s structured) slopes(effects *ir.Node) *ir.Node {
	scaled := ir.MatMul(ir.Reshape(effects, effects.Size()/2, 2), ir.Reshape(ir.Slice(s.shared, -1, 0, 4), 2, 2))
	return ir.Sum(s.pick(scaled, rows).Mul(s.data(rows, 2)), -1)
}

func lag(a *ir.Node, axis int) *ir.Node {
	n := a.Shape.Len(axis)
	return ir.Slice(a, axis, 1, n).Sub(ir.Slice(a, axis, 0, n-1))
}

// requireDerivatives compares the sparse derivatives of y and its total with the plain evaluator's,
// and returns the number of entries in the Hessian, or 0 if that is dense.
func (s structured) requireDerivatives(t *testing.T, y *ir.Node) int {
	total, at := ir.Total(ir.Log1pExp.Of(y)), s.numbers(366)
	along := s.numbers(366)
	forward := ir.NewForward([]*ir.Node{s.x}, []*ir.Node{s.x.Graph.Const(along, 366)})
	plain := func(y *ir.Node) []float64 {
		want, err := ir.Eval(forward.Tangent(y), map[*ir.Node][]float64{s.x: at})
		require.NoError(t, err)
		return want
	}
	p, err := program.New(t.Context(), y, s.x)
	require.NoError(t, err)
	jacobian, err := p.JacobianRows(at)
	require.NoError(t, err)
	var product []float64
	for _, row := range jacobian {
		product = append(product, row.Dot(along))
	}
	irtest.Agree(t, plain(y), product, "Jacobian times a vector")

	p, err = program.New(t.Context(), total, s.x)
	require.NoError(t, err)
	requireJoint(t, total, s.x, at, along)
	h, err := p.SparseHessian(at)
	if require.NoError(t, err); h == nil {
		return 0
	}
	irtest.Agree(t, plain(ir.Gradient(total, s.x)), h.Times(along), "Hessian times a vector")
	return len(h.Values)
}

func TestSparseHessiansOfCommonStructures(t *testing.T) {
	const diagonal = 366
	for name, c := range map[string]struct {
		y    func(s structured) *ir.Node
		most int // entries; 0 for a dense Hessian
	}{
		"groups and a border": {func(s structured) *ir.Node {
			return ir.Reshape(ir.MatMul(s.data(rows, 6), ir.Reshape(s.shared, 6, 1)), rows).Add(s.pick(s.u, rows))
		}, 7 * diagonal},
		"standardised": {func(s structured) *ir.Node { return s.pick(s.u.Mul(ir.Exp.Of(s.scalar(2))), rows) }, 2 * diagonal},
		"one flat vector": {func(s structured) *ir.Node {
			return s.pick(s.x, rows).Add(ir.Reshape(ir.Gather(s.x, -1, s.x.Graph.Const([]float64{365}, 1))))
		}, 2 * diagonal},
		"crossed":        {func(s structured) *ir.Node { return s.pick(s.u, rows).Mul(s.pick(ir.Tanh.Of(s.v), rows)) }, diagonal + rows},
		"paired":         {func(s structured) *ir.Node { return s.pick(s.u, rows).Sub(s.pick(s.u, rows)) }, diagonal + rows},
		"nested":         {func(s structured) *ir.Node { return s.pick(s.u.Add(s.pick(s.v, 240)), rows) }, diagonal + 240},
		"crossed slopes": {func(s structured) *ir.Node { return s.slopes(s.u).Add(s.slopes(s.v)) }, 6*diagonal + 4*rows},
		"second lags":    {func(s structured) *ir.Node { return lag(lag(s.u, -1).Mul(s.scalar(0)), -1) }, 4 * diagonal},
		"a reference level": {func(s structured) *ir.Node {
			return s.pick(ir.Concat(-1, s.x.Graph.Const([]float64{0}, 1), s.u), rows).Add(s.pick(s.v, rows)).Add(s.scalar(1))
		}, 2*diagonal + rows},
		"a grid": {func(s structured) *ir.Node { return lag(lag(ir.Reshape(s.u, 15, 16), -1), -2) }, 5 * diagonal},
		"a table by broadcasting": {func(s structured) *ir.Node {
			return ir.Reshape(s.u, 240, 1).Mul(s.data(240, 3)).Add(ir.Slice(s.shared, -1, 0, 3))
		}, 4 * diagonal},
		"softmax by group": {func(s structured) *ir.Node { return ir.LogSumExp(s.pick(ir.Reshape(s.u, 80, 3), rows), -1) }, 2 * diagonal},
		"sums by set": {func(s structured) *ir.Node {
			set, eta := s.index(rows, 250), s.pick(s.u, rows)
			return eta.Sub(ir.Log.Of(ir.Gather(ir.Scatter(ir.Exp.Of(eta), -1, set, 250), -1, set)))
		}, diagonal + 2*rows},
		"a chain's first state": {func(s structured) *ir.Node {
			return ir.Concat(-1, ir.Tanh.Of(ir.Slice(s.u, -1, 0, 1)), lag(s.u, -1))
		}, diagonal + 239},
		"log-sums by set": {func(s structured) *ir.Node {
			set, eta := s.index(rows, 250), s.pick(s.u, rows).Add(s.data(rows).Mul(s.scalar(0)))
			return eta.Sub(ir.Gather(ir.SegmentLogSumExp(eta, -1, set, 250), -1, set))
		}, 2*diagonal + 2*rows},
		"an effect for each set": {func(s structured) *ir.Node {
			set := s.index(rows, 240)
			return ir.SegmentLogSumExp(ir.Gather(s.u, -1, set).Mul(s.data(rows)), -1, set, 240)
		}, diagonal},
		"rankings":       {func(s structured) *ir.Node { return ir.LogCumSumExp(ir.Reshape(s.pick(s.u, 600), 200, 3), -1) }, diagonal + 600},
		"rates by group": {func(s structured) *ir.Node { return ir.MatExp(s.pick(ir.Reshape(s.u, 60, 2, 2), rows)) }, 2 * diagonal},
		"a running sum":  {func(s structured) *ir.Node { return ir.CumSum(s.u, -1, false) }, 0},
		"centred":        {func(s structured) *ir.Node { return s.u.Sub(ir.Total(s.u).Scale(1.0 / 240)) }, 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStructured(1)
			entries := s.requireDerivatives(t, c.y(s))
			assert.LessOrEqual(t, entries, c.most)
			assert.Equal(t, c.most > 0, entries > 0, "whether it is sparse")
		})
	}
}

func TestSparseDerivativesOfRandomGraphs(t *testing.T) {
	const cases = 120
	var sparse int
	for seed := range uint64(cases) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := newStructured(seed)
			pool := []*ir.Node{ir.Reshape(s.u, 240, 1), ir.Reshape(s.u, 120, 2), ir.Reshape(s.v, 120, 1), ir.Reshape(s.v, 40, 3)}
			for range 2 + s.IntN(6) {
				a, b := pool[len(pool)-1-s.IntN(4)], pool[s.IntN(len(pool))]
				n, k := a.Shape[0], a.Shape[1]
				other := ir.Sum(s.pick(b, n), -1)
				steps := []*ir.Node{
					ir.Tanh.Of(a.Mul(s.scalar(s.IntN(6)))), a.Mul(other), ir.Maximum(a, other), a.Mul(a),
					s.pick(a, 70+s.IntN(200)), ir.Scatter(a, -2, s.index(n, 90), 90), lag(a, -2), ir.CumSum(a, -1, false),
					ir.Concat(-1, a, other), ir.Concat(-2, a, s.pick(a, 9)), ir.Reshape(a.T(), n*k, 1), ir.Reshape(a, n*k, 1),
					ir.MatMul(a, s.data(k, 2)), ir.LogSumExp(a, -1), ir.Slice(a, -1, 0, 1).Mul(ir.Reshape(ir.Slice(s.shared, -1, 2, 4), 1, 2)),
					ir.TriSolve(s.data(k, k).Shift(3), a.T(), false).T(), a.Add(ir.Slice(ir.Slice(b, -2, 3, 4), -1, 0, 1)),
				}
				pool = append(pool, steps[s.IntN(len(steps))])
			}
			sparse += min(1, s.requireDerivatives(t, pool[len(pool)-1]))
		})
	}
	assert.Greater(t, sparse, cases*9/10, "all of these Hessians are sparse")
}
