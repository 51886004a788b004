package plan_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/ir/irtest"
	"github.com/paramcook/paramcook/internal/compiler/plan"
)

func uniform(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.Float64() - 0.5
	}
	return values
}

// checkPlan compares a plan with the plain evaluator, and its bits on one thread with those on three.
func checkPlan(t *testing.T, outputs, inputs []*ir.Node, values ...[]float64) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p, err := plan.New(t.Context(), inputs, outputs, plan.Constants{})
	require.NoError(t, err)
	m, err := p.Machine(t.Context())
	require.NoError(t, err)
	bound := make(map[*ir.Node][]float64)
	for i, n := range inputs {
		m.Bind(i, values[i])
		bound[n] = values[i]
	}
	var first [][]float64
	for _, threads := range []int{1, 3} {
		runtime.GOMAXPROCS(threads)
		require.NoError(t, m.Run(t.Context()))
		for i, y := range outputs {
			if threads > 1 {
				require.True(t, slices.Equal(first[i], m.Output(i)), "output %d depends on the threads", i)
				continue
			}
			want, err := ir.Eval(y, bound)
			require.NoError(t, err)
			irtest.Agree(t, want, m.Output(i), fmt.Sprint("output ", i))
			first = append(first, slices.Clone(m.Output(i)))
		}
	}
}

// The index is sorted or not, data or an input, and may leave groups empty anywhere. There are enough rows for many chunks.
func TestGroupEffectsMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(24) {
		random, g := rand.New(rand.NewPCG(seed, 0)), new(ir.Graph)
		rows, groups, width := 40_000+random.IntN(1000), []int{5, 700, 9000}[seed%3], 1+random.IntN(2)
		positions, from := make([]float64, rows), random.IntN(3)
		for i := range positions {
			positions[i] = float64(from + random.IntN(groups/2-1)*2)
		}
		if seed%4 > 0 {
			slices.Sort(positions)
		}
		x, given, index := g.Input(groups, width), g.Input(rows), g.Const(positions, rows)
		if seed%8 == 1 {
			index = given
		}
		y := ir.Total(ir.Log1pExp.Of(ir.Gather(x, -2, index).Add(g.Const(uniform(random, rows), rows, 1))))
		checkPlan(t, []*ir.Node{y, ir.Gradient(y, x)}, []*ir.Node{x, given}, uniform(random, x.Size()), positions)
	}
}

func TestABadPositionInSortedDataIsReported(t *testing.T) {
	for _, bad := range []float64{99, 4.5} {
		g, positions := new(ir.Graph), append(make([]float64, 2000), bad)
		x, index := g.Input(2001), g.Const(positions, 2001)
		for _, y := range []*ir.Node{ir.Gather(ir.Slice(x, -1, 0, 99), -1, index), ir.Scatter(x, -1, index, 99)} {
			p, err := plan.New(t.Context(), []*ir.Node{x}, []*ir.Node{y}, plan.Constants{})
			require.NoError(t, err)
			m, err := p.Machine(t.Context())
			require.NoError(t, err)
			m.Bind(0, positions)
			require.ErrorContains(t, m.Run(t.Context()), fmt.Sprintf("index[2000] is %v", bad))
		}
	}
}

func TestJoinedSlicesMatchThePlainEvaluator(t *testing.T) {
	for seed := range uint64(40) {
		random, g := rand.New(rand.NewPCG(seed, 1)), new(ir.Graph)
		x := g.Input(3000)
		var parts []*ir.Node
		for range 2 + random.IntN(8) {
			length := []int{1, 5, 200, 1500, 2999}[random.IntN(5)]
			start := random.IntN(x.Size() - length + 1)
			part := ir.Slice(x, -1, start, start+length)
			parts = append(parts, []*ir.Node{part, ir.Tanh.Of(part), g.Zeros(length), part.Sub(ir.Total(part))}[random.IntN(4)])
		}
		joined := ir.Concat(-1, append(parts, x)...)
		y := ir.Total(ir.Tanh.Of(joined.Mul(g.Const(uniform(random, joined.Size()), joined.Size()))))
		checkPlan(t, []*ir.Node{joined, y, ir.Gradient(y, x)}, []*ir.Node{x}, uniform(random, x.Size()))
	}
}
