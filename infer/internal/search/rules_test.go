package search_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Each test here is the smallest function for which one rule of the search or the verdict is needed.

type node = *ir.Node

// noisy is a function that claims a rounding error.
type noisy struct {
	objective.Function
	rounding func(x []float64) float64
}

func (n noisy) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	value, rounding, err = n.Function.BoundedGradient(dst, x)
	return value, rounding + n.rounding(x), err
}

func constant(v float64) func([]float64) float64 { return func([]float64) float64 { return v } }

// searcher returns that of a negative log-likelihood of two locations, or one if size is 1.
func searcher(t *testing.T, size int, rounding func([]float64) float64, f func(x, y node) node) *search.Searcher {
	reals := new(ir.Graph).Input(size)
	p, err := program.NewObjective(t.Context(), ir.Total(f(ir.Slice(reals, -1, 0, 1), ir.Slice(reals, -1, size-1, size))), reals)
	require.NoError(t, err)
	e := objective.Evaluator{Guard: &guard.Guard{Ctx: t.Context()}, F: noisy{p, rounding}}
	return &search.Searcher{Judge: verdict.Judge{Evaluator: e, Kinds: func() []objective.Kind { return make([]objective.Kind, size) }}}
}

func square(x node) node { return x.Mul(x) }
func bell(x node) node   { return ir.Exp.Of(square(x).Scale(-0.5)) }

func TestCurvatureTest(t *testing.T) {
	regular := func(s *search.Searcher, x float64) (objective.Point, verdict.Verdict, bool) {
		return s.Regular(s.At([]float64{x}), s.Hessian([]float64{x}))
	}
	t.Run("a point near the maximum is moved to it", func(t *testing.T) {
		p, v, _ := regular(searcher(t, 1, constant(0), func(x, _ node) node { return ir.Exp.Of(x).Sub(x) }), 1e-3)
		assert.Equal(t, verdict.Regular, v.Kind)
		assert.InDelta(t, 0, p.X[0], 1e-9)
	})
	t.Run("skewness shows over the long step that rounding demands", func(t *testing.T) {
		_, v, _ := regular(searcher(t, 1, constant(0.01), func(x, _ node) node { return ir.Exp.Of(x.Scale(3)).Sub(x.Scale(3)).Scale(1.0 / 9) }), 0)
		assert.Equal(t, verdict.Regular, v.Kind)
	})
	t.Run("a jump in the curvature is no rounding error", func(t *testing.T) {
		_, _, settled := regular(searcher(t, 1, constant(1e-12), func(x, _ node) node { return square(x).Add(square(ir.Maximum(x.Num(0), x)).Scale(0.1)) }), 0)
		assert.False(t, settled)
	})
}

func TestTable(t *testing.T) {
	for name, c := range map[string]struct {
		f        func(x, y node) node
		at       []float64
		rounding float64
		want     verdict.Kind
		better   float64 // the value that must be reached instead, if not 0
	}{
		"a narrow, curved valley": {f: func(x, y node) node { return square(x).Add(square(y.Sub(square(x))).Scale(1e12)) },
			at: []float64{0, 0}, rounding: 1e-10, want: verdict.Regular},
		"a domain of one point": {f: func(x, _ node) node { return ir.Where.Of(ir.Equal.Of(x, x.Num(1)), x.Sub(x), x.Num(math.NaN())) },
			at: []float64{1}, want: verdict.NotConverged},
		"a tail":                  {f: func(x, _ node) node { return ir.Exp.Of(x) }, at: []float64{-40}, want: verdict.Boundary},
		"a tail that noise hides": {f: func(x, _ node) node { return ir.Exp.Of(x) }, at: []float64{-40}, rounding: 0.2, want: verdict.NotConverged},
		"a ridge":                 {f: func(x, y node) node { return square(x.Add(y)) }, at: []float64{1, -1}, want: verdict.NotIdentified},
		"a bump that noise hides": {f: func(x, _ node) node { return bell(square(x)).Scale(-0.5) },
			at: []float64{0}, rounding: 0.01, want: verdict.NotConverged},
		"two reals that must return together": {f: func(x, y node) node { return bell(x).Mul(bell(y)).Neg() }, at: []float64{8, 8}, better: -0.1},
		"two tails are left in one round":     {f: func(x, y node) node { return bell(x).Add(bell(y)).Neg() }, at: []float64{8, 8}, better: -1.1},
	} {
		t.Run(name, func(t *testing.T) {
			s := searcher(t, len(c.at), constant(c.rounding), c.f)
			_, v, better := s.Degenerate(s.At(c.at), s.Hessian(c.at))
			if c.better != 0 {
				require.NotEmpty(t, better)
				assert.Less(t, better[len(better)-1].Value, c.better)
				return
			}
			assert.Empty(t, better)
			assert.Equal(t, c.want, v.Kind)
		})
	}
}

// The search goes from x = from down to x = to, while the rounding error grows as 10⁻⁶·e⁻ˣ.
func TestSpikeTest(t *testing.T) {
	for name, c := range map[string]struct {
		f         func(x node) node
		from, to  float64
		unbounded bool
	}{
		"steady gains":             {func(x node) node { return x }, 8, -14, true},
		"few digits to lose":       {func(x node) node { return x }, 0, -14, true},
		"gains that shrink":        {func(x node) node { return ir.Exp.Of(x.Scale(0.5)) }, 8, -14, false},
		"gains lost in rounding":   {func(x node) node { return ir.Maximum(x, x.Num(-20)).Scale(0.001) }, 8, -14, false},
		"an end with digits spare": {func(x node) node { return ir.Log1pExp.Of(x.Shift(12)).Scale(100) }, 8, -12, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := searcher(t, 1, func(x []float64) float64 { return 1e-6 * math.Exp(-x[0]) }, func(x, _ node) node { return c.f(x) })
			var history verdict.History
			for x := c.from; x >= c.to; x-- {
				history = append(history, s.At([]float64{x}))
			}
			_, _, unbounded := s.Unbounded(history)
			assert.Equal(t, c.unbounded, unbounded)
		})
	}
}

// Only y leads into the spike, while x is still on its way to its own maximum.
func TestSpikeTestFollowsTheProfileOfTheLead(t *testing.T) {
	s := searcher(t, 2, func(x []float64) float64 { return 1e-6 * math.Exp(-x[1]) }, func(x, y node) node { return square(x).Add(y) })
	var history verdict.History
	for y := 8.0; y >= -14; y-- {
		history = append(history, s.At([]float64{math.Exp(y / 2), y}))
	}
	_, v, unbounded := s.Unbounded(history)
	require.True(t, unbounded)
	assert.Equal(t, []float64{0, -1}, v.Direction)
}

// Every profile of so small a function looks level, but the search is still gaining when it is first checked.
func TestATinyFunctionIsSearchedToTheEnd(t *testing.T) {
	r := searcher(t, 2, constant(0), func(x, y node) node {
		return square(y.Sub(square(x))).Scale(1e7).Add(square(ir.Tanh.Of(x.Shift(-1)))).Scale(1e-12)
	}).Maximize([]float64{-1.2, 1})
	assert.Equal(t, verdict.Regular, r.Kind)
	assert.InDeltaSlice(t, []float64{1, 1}, r.X, 1e-6)
}

func TestASearchEndsWhereRoundingIsBounded(t *testing.T) {
	r := searcher(t, 1, func(x []float64) float64 { return math.Exp(1000*x[0] - 500) }, func(x, _ node) node { return square(x.Shift(-3)) }).Maximize([]float64{0})
	assert.True(t, r.Finite())
	assert.InDelta(t, 0.5, r.X[0], 0.01)
}
