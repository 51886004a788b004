package param_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/param"
)

// large returns the sets whose cost is measured, at a share 1/divisor of their full dim or batch.
func large(divisor int) []param.Param {
	return []param.Param{
		param.VectorSimplex(10_000 / divisor),
		param.VectorBall(1000 / divisor),
		param.VectorBall(1000/divisor, param.Exact()),
		param.MatrixCorrelation(200 / divisor),
		param.MatrixSymPosDef(3, param.Shape(10_000/divisor)),
	}
}

func TestLargeRoundTrips(t *testing.T) {
	for _, p := range append(large(1), param.MatrixCorrelationCholesky(200)) {
		x := uniform(p.Size(), 2)
		if fmt.Sprint(p) == "MatrixCorrelation(200)" {
			// Within ±2 its condition number passes 1e30: only the factor still holds the reals.
			x = uniform(p.Size(), 1)
		}
		assertClose(t, x, unconstrain(t, p, constrain(t, p, x...)), 0, 1e-9, fmt.Sprint(p))
	}
}

func TestGraphsDoNotGrow(t *testing.T) {
	nodes := func(p param.Param) int {
		g := gorgonia.NewGraph()
		x := graph.Const(g, make([]float64, p.Size()))
		y, err := p.Reals1dToParams(x)
		require.NoError(t, err)
		_, err = p.ParamsToReals1d(y)
		require.NoError(t, err)
		_, err = param.LogDetJacobian(p, x)
		require.NoError(t, err)
		return len(g.AllNodes())
	}
	for name, kind := range kinds {
		assert.Equal(t, nodes(kind(4, param.Shape(2))), nodes(kind(4, param.Shape(500))), name)
		if name != "VectorStationary" {
			assert.Equal(t, nodes(kind(4)), nodes(kind(40)), name)
		}
	}
}

// BenchmarkRoundTrip times Constrain and Unconstrain: "first" with their compilation, "warm" without.
func BenchmarkRoundTrip(b *testing.B) {
	for i := range large(1) {
		for _, divisor := range []int{4, 2, 1} {
			p := large(divisor)[i]
			x := uniform(p.Size(), 1)
			b.Run(fmt.Sprint(p, "/first"), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					p := large(divisor)[i]
					unconstrain(b, p, constrain(b, p, x...))
				}
			})
			b.Run(fmt.Sprint(p, "/warm"), func(b *testing.B) {
				b.ReportAllocs()
				unconstrain(b, p, constrain(b, p, x...))
				for b.Loop() {
					unconstrain(b, p, constrain(b, p, x...))
				}
			})
		}
	}
}
