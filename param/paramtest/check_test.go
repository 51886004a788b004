package paramtest_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
	"github.com/paramcook/paramcook/param/paramtest"
)

type mapping = func(*graph.Node) *graph.Node

// given is a Param of two reals, with the given maps.
type given struct{ forward, inverse, logDet mapping }

func (given) Size() int { return 2 }

func (g given) Reals1dToParams(x *graph.Node) (param.Nodes, error) {
	return param.Leaf(g.forward(x)), nil
}
func (g given) ParamsToReals1d(y param.Nodes) (*graph.Node, error) { return g.inverse(y.Node()), nil }
func (g given) LogDetJacobian(x *graph.Node) (*graph.Node, error)  { return g.logDet(x), nil }

func sum(x *graph.Node) *graph.Node { return graph.Sum(x) }

func ExampleCheck() {
	exponential := given{forward: graph.Exp, inverse: graph.Log, logDet: sum}
	fmt.Println(paramtest.Check(exponential, func(y param.Values) error {
		if entries := y.Floats(); entries[0] <= 0 || entries[1] <= 0 {
			return errors.New("an entry is not positive")
		}
		return nil
	}))
	// Output: <nil>
}

func TestFindsEachFault(t *testing.T) {
	shifted := func(f mapping, by float64) mapping {
		return func(x *graph.Node) *graph.Node { return graph.Add(f(x), by) }
	}
	// The slope of Abs at 0 is 0, so this softplus has the right values only.
	kinked := func(x *graph.Node) *graph.Node {
		return graph.Add(graph.Log1p(graph.Exp(graph.Neg(graph.Abs(x)))), graph.Mul(0.5, graph.Add(x, graph.Abs(x))))
	}
	for want, p := range map[string]param.Param{
		"size: param: VectorSimplex":       param.VectorSimplex(0),
		"want ParamsToReals1d to return":   given{graph.Exp, sum, sum},
		"membership: value[0] is -Inf":     given{graph.Log, graph.Exp, sum},
		"round trip is refused":            given{graph.Square, shifted(graph.Sqrt, 1), sum},
		"round trip: real 0":               given{graph.Exp, shifted(graph.Log, 1e-8), sum},
		"derivatives: second":              given{kinked, func(y *graph.Node) *graph.Node { return graph.Log(graph.Expm1(y)) }, sum},
		"log-Jacobian: it is 1e-06, where": given{graph.Exp, graph.Log, shifted(sum, 1e-6)},
	} {
		assert.ErrorContains(t, paramtest.Check(p), want)
	}
	own := errors.New("not a member")
	assert.ErrorIs(t, paramtest.Check(param.Real(), func(param.Values) error { return own }), own)
}

// wrapped hides which set a Param is.
type wrapped struct{ param.Param }

func (w wrapped) LogDetJacobian(x *graph.Node) (*graph.Node, error) {
	return param.LogDetJacobian(w.Param, x)
}

func TestCustomParamsChooseTheirMeasure(t *testing.T) {
	assert.NoError(t, paramtest.Check(param.Tuple(wrapped{param.VectorSphere(2)}, wrapped{param.VectorSimplex(2)}, wrapped{param.MatrixCorrelation(3)})))
}
