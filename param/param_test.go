package param_test

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/param"
)

func TestPrintsAsItsCall(t *testing.T) {
	assert.Equal(t,
		`NamedTuple(Field("a", Tuple(Real(), RealBounded(0, 0.5, Shape(2, 3)), angle{})), `+
			`Field("b", RealLowerBounded([]float64{1, 2}, Scale(1e-09))), Field("c", VectorBall(3, Radius(2), Exact())))`,
		fmt.Sprint(param.NamedTuple(
			param.Field("a", param.Tuple(param.Real(), param.RealBounded(0, 0.5, param.Shape(2, 3)), angle{})),
			param.Field("b", param.RealLowerBounded([]float64{1, 2}, param.Scale(1e-9))),
			param.Field("c", param.VectorBall(3, param.Radius(2), param.Exact())))))
}

func TestNothingIsShared(t *testing.T) {
	bounds, scales, dims := []float64{1, 2}, []float64{3, 4}, []int{2}
	opts := []param.Option{param.Scale(scales...), param.Shape(dims...)}
	fields := []param.NamedParam{param.Field("a", param.RealLowerBounded(bounds, opts...))}
	p := param.NamedTuple(fields...)
	printed := fmt.Sprint(p)
	bounds[0], scales[0], dims[0], opts[0], fields[0] = 9, 9, 9, param.Exact(), param.NamedParam{}

	x := []float64{0, 0}
	y := constrain(t, p, x...)
	x[0], y.Names()[0], y.At(0).Floats()[0], y.At(0).Shape()[0] = 9, "z", 9, 9
	y.At(0).Matrix().Set(0, 0, 9)
	y.At(0).Tensor().Set(0, 9.0)
	constrain(t, p, 5, 5)
	assertClose(t, []float64{1 + 3*math.Ln2, 2 + 4*math.Ln2}, y.Field("a").Floats(), 1e-15, 0, "value")
	assert.Equal(t, []int{2}, y.Field("a").Shape())
	assert.Equal(t, printed, fmt.Sprint(p))
}

func TestFormsOfAValue(t *testing.T) {
	p := param.NamedTuple(param.Field("mu", param.Real(param.Shape(2))), param.Field("S", param.MatrixSym(2)))
	want := []float64{1, 2, 3, 4, 5}
	y := constrain(t, p, want...)
	assert.Equal(t, "{mu: [1 2], S: [[3 4] [4 5]]}", fmt.Sprint(y))
	for _, form := range []any{
		y,
		[]any{y.At(0).Tensor(), y.At(1).Matrix()},
		[]param.Values{y.At(0), y.At(1)},
		map[string]any{"S": [][]int{{3, 4}, {4, 5}}, "mu": []float32{1, 2}},
		map[string]any{"mu": mat.NewVecDense(2, []float64{1, 2}), "S": mat.NewSymDense(2, []float64{3, 4, 0, 5})},
	} {
		assert.Equal(t, want, unconstrain(t, p, form))
	}
}

func TestConcurrentUse(t *testing.T) {
	p := param.Tuple(param.MatrixSymPosDef(3), param.VectorBall(3), angle{})
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			for _, p := range []param.Param{p, angle{}} {
				x := uniform(p.Size(), 1+float64(i)/10)
				y, err := param.Constrain(p, x)
				assert.NoError(t, err)
				back, err := param.Unconstrain(p, y)
				assert.NoError(t, err)
				assert.InDeltaSlice(t, x, back, 1e-9)
			}
		})
	}
	group.Wait()
}

func TestLayout(t *testing.T) {
	p := param.NamedTuple(
		param.Field("a", param.NamedTuple(param.Field("b", param.RealLowerBounded([]float64{1, 2})))),
		param.Field("R", param.MatrixCorrelation(3, param.Shape(2))),
		param.Field("t", param.Tuple(param.VectorBall(3), angle{})))
	leaves, err := layout.Of(p)
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 0, 0, 0, 0, 0, 0, 0, 0.5, 0.5, 0.5, 0}, leaves.Start())
	_, paths := layout.Flatten(constrain(t, p, leaves.Start()...))
	assert.Equal(t, []string{"a.b", "R", "t[0]", "t[1]"}, paths)

	describe := func(leaf layout.Leaf, entry int) string {
		start, end := leaf.Reals(entry)
		lower, upper := leaf.Range(entry)
		return fmt.Sprintln(leaf.Name(entry), start, end, lower, upper, leaf.Constant(entry), leaf.Symmetric)
	}
	assert.Equal(t, "a.b[1] 1 2 2 +Inf false false\n", describe(leaves[0], 1))
	assert.Equal(t, "R[0,1,1] 2 5 1 1 true true\n", describe(leaves[1], 4))
	assert.Equal(t, "R[1,0,1] 5 8 -1 1 false true\n", describe(leaves[1], 10))
	assert.Equal(t, "t[1] 11 12 -Inf +Inf false false\n", describe(leaves[3], 0))

	defaults := leaves.Start()
	x, set, err := layout.Unconstrain(p, map[string]any{"t": []any{nil, math.Pi / 4}}, defaults)
	require.NoError(t, err)
	assert.InDeltaSlice(t, append(leaves.Start()[:11], 1), x, 1e-15)
	assert.Equal(t, append(make([]bool, 11), true), set)
	assert.Equal(t, leaves.Start(), defaults)
	_, _, err = layout.Unconstrain(p, map[string]any{"r": 1}, defaults)
	assert.EqualError(t, err, `param: no field "r" in a tuple of "a", "R", "t"`)
}

// Every set can be used in a Gorgonia network, and has there the gradient that the compiler finds.
func TestUnderGorgonia(t *testing.T) {
	for name, kind := range kinds {
		p := kind(3, param.Shape(2))
		at := uniform(p.Size(), 2)
		for _, cost := range []func(x *graph.Node) *graph.Node{
			func(x *graph.Node) *graph.Node {
				y, err := p.Reals1dToParams(x)
				require.NoError(t, err)
				return weightedSum(y.Node())
			},
			func(x *graph.Node) *graph.Node {
				logDet, err := param.LogDetJacobian(p, x)
				require.NoError(t, err)
				return logDet
			},
		} {
			program, err := graph.Compile(p.Size(), cost)
			require.NoError(t, err)
			want := make([]float64, p.Size())
			_, err = program.Gradient(want, at)
			require.NoError(t, err)

			g := gorgonia.NewGraph()
			x := gorgonia.NewVector(g, tensor.Float64, gorgonia.WithShape(p.Size()), gorgonia.WithName("x"), gorgonia.WithValue(numbers.Tensor(at, []int{len(at)}).Clone()))
			gradient, err := gorgonia.Grad(cost(x), x)
			require.NoError(t, err, name)
			machine := gorgonia.NewTapeMachine(g)
			require.NoError(t, machine.RunAll(), name)
			assertClose(t, want, gradient[0].Value().Data().([]float64), 1e-12, 1e-13, name)
			require.NoError(t, machine.Close())
		}
	}
}

func TestUnconstrainTakesWhatMatrixGives(t *testing.T) {
	for _, p := range []param.Param{param.Real(), param.VectorSumZero(2), param.Real(param.Shape(3, 1)), param.MatrixSym(2)} {
		x := []float64{1, 2, 3}[:p.Size()]
		y, err := param.Constrain(p, x)
		require.NoError(t, err)
		back, err := param.Unconstrain(p, y.Matrix())
		require.NoError(t, err)
		require.InDeltaSlice(t, x, back, 1e-14)
	}
}
