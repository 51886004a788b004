package graph_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/testkit/partials"
)

var specials = map[string]partials.Formula{
	"LogBesselI":            func(x []*graph.Node) *graph.Node { return graph.LogBesselI(x[0], x[1]) },
	"LogBesselK":            func(x []*graph.Node) *graph.Node { return graph.LogBesselK(x[0], x[1]) },
	"NormalQuantile":        func(x []*graph.Node) *graph.Node { return graph.NormalQuantile(x[0]) },
	"LogBivariateNormalCDF": func(x []*graph.Node) *graph.Node { return graph.LogBivariateNormalCDF(x[0], x[1], x[2]) },
}

func TestSpecialFunctionsMatchMpmathToTheThirdDerivative(t *testing.T) {
	partials.Check(t, "testdata/special.json", specials)
}

func TestSpecialFunctionsAtTheEdges(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for name, rows := range map[string][][]float64{ // the arguments, then the value
		"LogBesselI": {{0, 0, 0}, {2, 0, -inf}, {50, 0, -inf}, {-2, 0, -inf}, {-0.5, 0, inf}, {-2.5, 0, inf}, {1, inf, inf},
			{1, -1, nan}, {-1.5, 0.1, nan}, {inf, 1, nan}, {nan, 1, nan}, {1, 1e308, 1e308}},
		"LogBesselK":     {{0, 0, inf}, {-3, 0, inf}, {1, inf, -inf}, {1, -1, nan}, {-inf, 1, nan}, {1, nan, nan}, {1, 1e308, -1e308}},
		"NormalQuantile": {{0, -inf}, {0.5, 0}, {1, inf}, {-0.1, nan}, {1.1, nan}, {nan, nan}},
		"LogBivariateNormalCDF": {{inf, inf, 0.3, 0}, {-inf, inf, 0.3, -inf}, {1, -inf, 0.3, -inf}, {-1e200, 1e300, 0.3, -inf},
			{0, 0, -1, -inf}, {inf, 0, 1.1, nan}, {inf, 0, nan, nan}, {nan, -inf, 0, nan}},
	} {
		n := len(rows[0]) - 1
		c := partials.Compile(t, n, specials[name])
		for _, row := range rows {
			got := c.At(t, row[:n], nil)[0]
			assert.True(t, got == row[n] || math.IsNaN(got) && math.IsNaN(row[n]), "%s%v is %v", name, row[:n], got)
		}
	}
}

// log I₀(x) = x²/4 + O(x⁴).
func TestBesselIIsSmoothAtZero(t *testing.T) {
	assert.Equal(t, []float64{0, 0, 0.5, 0}, partials.Compile(t, 2, specials["LogBesselI"]).At(t, []float64{0, 0}, []int{1}))
}

func TestBivariateNormalReducesToItsMargin(t *testing.T) {
	all := []int{0, 1, 2}
	margin := partials.Compile(t, 3, func(x []*graph.Node) *graph.Node { return graph.LogNormalCDF(x[0]) })
	joint := partials.Compile(t, 3, specials["LogBivariateNormalCDF"])
	for _, at := range [][]float64{{-0.7, math.Inf(1), 0.4}, {0.7, 1e300, -0.4}, {-0.7, 100, 0.4}, {-0.7, 0.2, 1}} {
		assert.InDeltaSlice(t, margin.At(t, at, all), joint.At(t, at, all), 1e-13, "at %v", at)
	}
	opposite := joint.At(t, []float64{1, 1, -1}, all)
	assert.InDelta(t, math.Log(math.Erf(1/math.Sqrt2)), opposite[0], 1e-15)
	assert.False(t, slices.ContainsFunc(opposite, math.IsNaN))
}
