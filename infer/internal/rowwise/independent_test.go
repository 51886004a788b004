package rowwise_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/table"
)

// randomStep applies some operation to a and b. It may panic with a *graph.Error.
func randomStep(random *rand.Rand, a, b *graph.Node, rows int) *graph.Node {
	axis, length := -1-random.IntN(max(a.Dims(), 1)), []int{1, 2, rows}[random.IntN(3)]
	positive := func() *graph.Node {
		square := graph.MatMul(a, graph.Transpose(a))
		ones := graph.Add(1, graph.Mul(0, graph.Diagonal(square)))
		return graph.Add(square, graph.Diag(ones))
	}
	steps := []func() *graph.Node{
		func() *graph.Node { return graph.Add(a, b) },
		func() *graph.Node { return graph.Mul(a, b) },
		func() *graph.Node { return graph.Sin(graph.Sub(a, b)) },
		func() *graph.Node { return graph.Where(graph.Less(a, 0.1), a, b) },
		func() *graph.Node { return graph.LogAddExp(a, b) },
		func() *graph.Node { return graph.Sum(a, axis) },
		func() *graph.Node { return graph.Max(a, axis) },
		func() *graph.Node { return graph.LogSumExp(a, axis) },
		func() *graph.Node { return graph.CumSum(a, axis) },
		func() *graph.Node { return graph.LogCumSumExp(a, axis) },
		func() *graph.Node { return graph.SegmentSum(a, graph.Less(b, 0), max(length, 2)) },
		func() *graph.Node { return graph.Tanh(graph.SegmentLogSumExp(a, graph.Less(b, 0), max(length, 2))) },
		func() *graph.Node { return graph.MatExp(graph.Sin(a)) },
		func() *graph.Node { return graph.Kron(a, b) },
		func() *graph.Node { return graph.Flip(a, axis) },
		func() *graph.Node { return graph.Index(a, axis, -1) },
		func() *graph.Node { start := random.IntN(2) * length; return graph.Slice(a, axis, start, start+length) },
		func() *graph.Node { return graph.Transpose(a) },
		func() *graph.Node { return graph.Reshape(a, -1) },
		func() *graph.Node { return graph.Reshape(a, -1, length) },
		func() *graph.Node { return graph.Reshape(a, length, -1) },
		func() *graph.Node { return graph.Reshape(a, rows, length, -1) },
		func() *graph.Node { return graph.BroadcastTo(a, append([]int{length}, a.Shape()...)...) },
		func() *graph.Node { return graph.Concat(axis, a, b) },
		func() *graph.Node { return graph.Stack(axis, a, b) },
		func() *graph.Node { return graph.Gather(a, axis, graph.Less(b, 0)) },
		func() *graph.Node { return graph.MatMul(a, b) },
		func() *graph.Node { return graph.Solve(positive(), b) },
		func() *graph.Node { return graph.SolveLower(graph.Cholesky(positive()), b) },
		func() *graph.Node { return graph.LogDet(positive()) },
		func() *graph.Node { return graph.Det(a) },
		func() *graph.Node {
			return graph.Scan([]*graph.Node{graph.Index(a, 0, 0)}, []*graph.Node{a}, func(state, x []*graph.Node) []*graph.Node {
				return []*graph.Node{graph.Sin(graph.Add(graph.Mul(state[0], b), x[0]))}
			})[0]
		},
		func() *graph.Node {
			return graph.Scan([]*graph.Node{a, b}, []*graph.Node{graph.Const(a.Graph(), []float64{1, 2, 3, 4, 5})}, func(state, x []*graph.Node) []*graph.Node {
				link := state[1]
				if random.IntN(2) == 0 {
					link = graph.Sum(link, -1)
				}
				return []*graph.Node{graph.Sin(graph.Add(state[0], link)), graph.Sin(graph.Mul(state[1], x[0]))}
			})[random.IntN(2)]
		},
	}
	return steps[random.IntN(len(steps))]()
}

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// Whatever is accepted must give each row the same value and score in a block
// of other rows as in the whole table. Most axes here have the length of the rows.
func TestAcceptedGraphsFollowTheirRows(t *testing.T) {
	accepted, refused := 0, 0
	for seed := range uint64(2500) {
		random := rand.New(rand.NewPCG(seed, 0))
		rows := 2 + random.IntN(2)
		data, err := table.Read(t.Context(), map[string]any{
			"v": normals(random, rows), "square": mat.NewDense(rows, rows, normals(random, rows*rows)), "wide": mat.NewDense(rows, 4, normals(random, rows*4)),
		})
		require.NoError(t, err)
		l, err := rowwise.Trace(t.Context(), rows, data, func(x *graph.Node, column func(string) *graph.Node) (*graph.Node, error) {
			pool := []*graph.Node{x, graph.Index(x, 0, 0), graph.Const(x.Graph(), normals(random, rows)), column("v"), column("square"), column("wide")}
			y := pool[3+random.IntN(3)]
			for steps := 1 + random.IntN(5); steps > 0; {
				a, b := y, pool[random.IntN(len(pool))]
				if random.IntN(3) == 0 {
					a, b = b, a
				}
				if graph.Try(func() { y = randomStep(random, a, b, rows) }) == nil {
					pool, steps = append(pool, y), steps-1
				}
			}
			for y.Dims() > 1 {
				y = graph.Sum(graph.Sin(y), random.IntN(y.Dims()))
			}
			return graph.Sin(graph.Mul(y, pool[1])), nil
		})
		if err != nil || l.Independent() != nil {
			refused++
			continue
		}
		x := normals(random, rows)
		whole, err := graph.CompileGraph(l.Y, l.X)
		var values []float64
		if err == nil {
			values, err = whole.Eval(x)
		}
		if err != nil {
			require.ErrorContains(t, err, "Gather") // a position past an axis of length 1
			continue
		}
		accepted++
		var want, got mat.Dense
		require.NoError(t, whole.Jacobian(&want, x))

		size := []int{1, 5, 40}[seed%3]
		picked := []int{rows - 1, 0, rows - 1, 1}[:min(size, 4)]
		b, err := rowwise.NewBlock(data.Blank(size), rowwise.Weights{})
		require.NoError(t, err)
		b.Take(data, picked)
		scores := rowwise.Scores{Likelihood: l, Blocks: b.Alone(), X: x}
		require.NoError(t, scores.Each(t.Context(), func(_ *rowwise.Block, scores *mat.Dense) error {
			got.CloneFrom(scores)
			return nil
		}), seed)
		sum, err := l.NewSum(t.Context(), x, false)
		require.NoError(t, err)
		require.NoError(t, sum.Add(t.Context(), b))
		total := 0.0
		for i, row := range picked {
			require.InDeltaSlice(t, want.RawRowView(row), got.RawRowView(i), 1e-9*(1+mat.Norm(&want, 2)), "seed %d", seed)
			total += values[row]
		}
		require.InDelta(t, total, sum.Value(), 1e-10, "seed %d", seed)
	}
	require.Greater(t, accepted, 250)
	require.Greater(t, refused, 250)
}
