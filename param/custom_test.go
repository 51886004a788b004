package param_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/param"
	"github.com/paramcook/paramcook/param/paramtest"
)

// counted is a Param that counts the graphs built from it. It has no log-Jacobian.
type counted struct {
	param.Param
	builds int
}

func (c *counted) Reals1dToParams(x *graph.Node) (param.Nodes, error) {
	c.builds++
	return c.Param.Reals1dToParams(x)
}

func TestLoopsBuildOneGraph(t *testing.T) {
	bare, inner := &counted{Param: param.RealPositive()}, &counted{Param: param.RealPositive()}
	for _, p := range []param.Param{bare, param.Tuple(inner)} {
		for i := range 5 {
			assert.InDelta(t, i, unconstrain(t, p, constrain(t, p, float64(i)))[0], 1e-14)
		}
	}
	assert.Equal(t, 1, bare.builds)
	assert.Equal(t, 1, inner.builds)
}

// shifted cannot be compared with ==.
type shifted struct {
	angle
	by []float64
}

func (s shifted) Reals1dToParams(x *graph.Node) (param.Nodes, error) {
	return param.Leaf(graph.Add(x, graph.Const(x.Graph(), s.by))), nil
}

func TestCustomParamsAreNotConfused(t *testing.T) {
	by := []float64{0}
	for i := range 3 {
		by[0] = float64(i)
		assert.Equal(t, by[0], constrain(t, shifted{by: by}, 0).Float())
	}
}

func TestCustomTuple(t *testing.T) {
	inner := param.NamedTuple(param.Field("r", param.RealPositive()), param.Field("w", param.VectorSimplex(2)))
	p := param.NamedTuple(param.Field("a", angle{}), param.Field("c", &counted{Param: inner}))
	require.NoError(t, paramtest.Check(p))

	_, err := param.LogDetJacobian(p, graph.Const(gorgonia.NewGraph(), make([]float64, 4)))
	assert.ErrorIs(t, err, errors.ErrUnsupported)
	assert.ErrorContains(t, err, "param: c: ")

	x, set, err := layout.Unconstrain(p, map[string]any{"c": map[string]any{"r": math.Ln2}}, []float64{1, 2, 0.3, 0.4})
	require.NoError(t, err)
	assertClose(t, []float64{1, 0, 0.3, 0.4}, x, 0, 1e-14, "reals")
	assert.Equal(t, []bool{false, true, true, true}, set)

	_, err = param.Unconstrain(p, []any{0, []any{-1, []float64{0.2, 0.3, 0.5}}})
	assert.ErrorContains(t, err, "reals are not finite")
	_, err = param.Unconstrain(p, []any{0, []any{1, []float64{0.2, 0.3, 0.6}}})
	assert.ErrorContains(t, err, "c.w[0]: 0.2 is outside the set")
}

// faulty is a Param whose forward map is a given function.
type faulty struct {
	angle
	forward func(x *graph.Node) (param.Nodes, error)
}

func (f faulty) Reals1dToParams(x *graph.Node) (param.Nodes, error) { return f.forward(x) }

func TestFaultsOfCustomParamsHaveAPath(t *testing.T) {
	own := errors.New("out of order")
	for want, forward := range map[string]func(*graph.Node) (param.Nodes, error){
		"out of order":     func(*graph.Node) (param.Nodes, error) { return param.Nodes{}, own },
		"returned no node": func(*graph.Node) (param.Nodes, error) { return param.Nodes{}, nil },
		"Reshape":          func(x *graph.Node) (param.Nodes, error) { return param.Leaf(graph.Reshape(x, 2)), nil },
	} {
		_, err := param.Constrain(param.NamedTuple(param.Field("f", faulty{forward: forward})), []float64{0})
		assert.ErrorContains(t, err, "param: f: ")
		assert.ErrorContains(t, err, want)
	}
}
