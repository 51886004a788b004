package dist_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// written returns the family of a formula in x, a, b and c.
func written(text string) family {
	return family{build: func(args []node) node {
		names := make(map[string]node)
		for i, arg := range args {
			names["xabc"[i:i+1]] = arg
		}
		return formula.Over(text, names)
	}}
}

type writtenReference struct {
	Formula             string
	X, Third            float64
	At, Want, Direction []float64
}

func (c writtenReference) args() []array {
	args := arrays(c.X)
	for _, v := range c.At {
		args = append(args, arrays(v)...)
	}
	return args
}

func writtenReferences(t *testing.T) (cases []writtenReference) {
	text, err := os.ReadFile("testdata/modifiers.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &cases))
	require.NotEmpty(t, cases)
	return cases
}

func TestModifiersAndTweedieMatchMpmath(t *testing.T) {
	// A modifier takes the difference of logarithms that have 12 digits, and are up to 10⁴ here. The derivatives are
	// measured per relative change of a parameter, and to them the logarithms contribute alike.
	const relative, absolute = 1e-10, 1e-10
	for _, c := range writtenReferences(t) {
		units := append([]float64{1}, c.At...)
		for i := range c.At {
			for _, v := range c.At[i:] {
				units = append(units, c.At[i]*v)
			}
		}
		for _, l := range everyLayout {
			got := l.jet(t, written(c.Formula), c.args())
			for k, at := range lastVariables(len(c.At)+1-l.fixed, len(c.At)) {
				unit := math.Abs(units[k])
				if unit == 0 {
					unit = 1
				}
				allowed := relative*math.Abs(c.Want[k]) + absolute/unit
				assert.InDelta(t, c.Want[k], got[at], allowed, "%s at %v, %v, layout %v: number %d", c.Formula, c.X, c.At, l, k)
			}
		}
	}
}

func TestThirdDerivativesOfModifiersAndTweedieMatchMpmath(t *testing.T) {
	const allowed = 1e-8 // two more digits go where the power is 1.97, in terms of the size of 1/(2 − power)³ that cancel
	for _, c := range writtenReferences(t) {
		input, lowering := expr.Input(gorgonia.NewGraph(), "at", len(c.At)), expr.NewLowering(new(ir.Graph))
		at := lowering.Graph.Input(len(c.At))
		lowering.Nodes[input] = at
		y := lowering.Lower(written(c.Formula).build(layout{fixed: 1}.nodes(input, c.args())))
		for range 3 {
			y = ir.Total(ir.Gradient(y, at).Mul(at.Graph.Const(c.Direction, len(c.At))))
		}
		got, err := ir.Eval(y, map[*ir.Node][]float64{at: c.At})
		require.NoError(t, err)
		assert.InDelta(t, c.Third, got[0], allowed*(1+math.Abs(c.Third)), "%s at %v, %v", c.Formula, c.X, c.At)
	}
}

func TestEdgesOfModifiersAndTweedie(t *testing.T) {
	for text, want := range map[string]float64{
		"Tweedie(-x, a, 1, 1.5)":                             -inf,
		"Tweedie(x * Inf, a, 1, 1.5)":                        -inf,
		"Tweedie(0 * x, a, 1, 2)":                            nan,
		"Tweedie(x, a, 1, 1)":                                nan,
		"Tweedie(0 * x, -a, 1, 1.5)":                         nan,
		"TweedieLogCDF(-x, a, 1, 1.5)":                       -inf,
		"TweedieLogCDF(x * Inf, a, 1, 1.5)":                  0,
		"TweedieLogSurvival(-x, a, 1, 1.5)":                  0,
		"ZeroInflated(Poisson(x + 0.5, a), 0.5)":             -inf,
		"ZeroInflated(Poisson(x, a), 1)":                     -inf,
		"ZeroInflated(Poisson(0 * x, a), 1)":                 0,
		"ZeroInflated(Poisson(x, a), 1.5)":                   nan,
		"ZeroInflated(Poisson(0 * x, -a), 1)":                nan,
		"ZeroInflated(Gamma(0 * x, -a, 1), 0.5)":             nan,
		"Hurdle(Poisson(0 * x, a), 0)":                       -inf,
		"Hurdle(Poisson(-x, a), 0.5)":                        -inf,
		"Hurdle(Poisson(0 * x, -a), 0.5)":                    nan,
		"Truncated(Poisson(x, a), 4, 9)":                     -inf,
		"Truncated(Poisson(x, a), 0, 2.5)":                   -inf,
		"Truncated(Poisson(x, a), 3.2, 3.8)":                 nan,
		"Truncated(Normal(x, a, 1), 4, 2)":                   nan,
		"Truncated(Normal(x, a, 1), 3, 3)":                   nan,
		"Truncated(Normal(x, a, -1), 4, Inf)":                nan,
		"Truncated(Normal(x, a, 1), Sqrt(-a), Inf)":          nan,
		"Truncated(Normal(x, a, 1), -Inf, Sqrt(-a))":         nan,
		"Truncated(Gamma(x, a, 1), -2, -1)":                  nan,
		"RightCensored(Normal(x, a, 1), 2)":                  nan,
		"RightCensored(Truncated(Normal(x, a, 1), 0, 3), 1)": -inf,
		"LeftCensored(Truncated(Normal(x, a, 1), 0, 1), 1)":  0,
		"LeftCensored(RightCensored(Normal(x, a, 1), 1), 1)": nan,
	} {
		for _, l := range []layout{{0, 0}, {1, 0}} {
			got := l.jet(t, written(text), arrays(3, 2))[0]
			assert.True(t, got == want || math.IsNaN(got) && math.IsNaN(want), "%s, layout %v: %v", text, l, got)
		}
	}
}

// At a tiny dispersion the density is normal, on either side of the end of the series.
func TestTweedieTendsToNormal(t *testing.T) {
	const rounding = 1e-12 // at the mean, the difference is of the order of phi
	for _, phi := range []float64{1e-13, 3e-15, 1e-15, 1e-200} {
		assert.InDelta(t, -math.Log(2*math.Pi*phi)/2, eval(t, written("Tweedie(x, x, a, 1.4)"), 1, phi)[0], rounding, phi)
	}
}

func TestRowsHaveTheirOwnBoundsAndIndicators(t *testing.T) {
	const rounding = 1e-14
	x, low, high, censored := vec{1, 0, 2, -1}, vec{-inf, -1, 1, -inf}, vec{inf, inf, 3, 0}, vec{0, 1, 1, 0}
	f := written("RightCensored(Truncated(Normal(x, 0.5, 2), a, b), c)")
	got := eval(t, f, x, low, high, censored)
	for i := range x {
		assert.InDelta(t, eval(t, f, x[i], low[i], high[i], censored[i])[0], got[i], rounding)
	}
	sum := family{build: func(args []node) node { return graph.Sum(f.build(args)) }}
	assert.True(t, allFinite(layout{fixed: 1}.jet(t, sum, arrays(x, low, high, censored))))
}

func TestMisuseOfModifiers(t *testing.T) {
	g := gorgonia.NewGraph()
	names := map[string]node{"x": graph.Const(g, vec{0, 1, 2}), "two": graph.Const(g, vec{0.5, 0.5})}
	for text, want := range map[string]string{
		"ZeroInflated(Sum(Poisson(x, 1)), 0.5)":                                  "the very node that a density of package dist returned",
		"Truncated(NormalLogCDF(x, 0, 1), 0, 1)":                                 "the very node",
		"Hurdle(x, 0.5)":                                                         "the very node",
		"Hurdle(Tweedie(x, 1, 1, 1.5), 0.5)":                                     "must be either discrete or continuous",
		"Truncated(Dirichlet(x, x), 0, 1)":                                       "dist.Dirichlet of a vector or a matrix",
		"LeftCensored(VonMises(x, 0, 1), 1)":                                     "of an angle",
		"Truncated(RightCensored(Normal(x, 0, 1), 1), 0, 1)":                     "censoring must come last",
		"LeftCensored(LeftCensored(Normal(x, 0, 1), 1), 0)":                      "already censored on that side",
		"ZeroInflated(Poisson(x, 1), two)":                                       "x has shape (3) and p has shape (2)",
		"Truncated(Poisson(x, 1), 0, two)":                                       "x has shape (3) and upper has shape (2)",
		"RightCensored(Poisson(x, 1), two)":                                      "x has shape (3) and censored has shape (2)",
		"Hurdle(Mixture(Poisson(two, two), two), 0.5)":                           "the components of the mixture",
		"Hurdle(Mixture(Stack(-1, Poisson(x, 1), Normal(x, 0, 1)), two), 0.5)":   "the components of the mixture",
		"Hurdle(Mixture(Stack(-1, Poisson(x, 1), Poisson(x + 1, 1)), two), 0.5)": "the components of the mixture",
		"Hurdle(Mixture(Stack(0, Poisson(two, 1), Poisson(two, 2)), two), 0.5)":  "the components of the mixture",
	} {
		err := graph.Try(func() { formula.Over(text, names) })
		assert.ErrorContains(t, err, want, text)
		assert.ErrorContains(t, err, text[:strings.Index(text, "(")], text)
	}
	assert.EqualError(t, graph.Try(func() { dist.Hurdle(nil, 0.5) }), "dist.Hurdle: density is nil")
	assert.EqualError(t, graph.Try(func() { dist.Hurdle(dist.Poisson(names["x"], 1), node(nil)) }), "dist.Hurdle: p is nil")
}
