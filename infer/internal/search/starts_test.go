package search_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/infer/internal/verdict"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// well is −1 at the centre, and 0 a few widths from it.
func well(x node, centre, width float64) node { return bell(x.Shift(-centre).Scale(1 / width)).Neg() }

// In each case only one kind of further start, or one reason to try them, leads to the best result.
func TestFurtherStarts(t *testing.T) {
	for name, c := range map[string]struct {
		f            func(x, y node) node
		first, datum []float64 // the default start is 0.3, and the data are one column
		given        []bool
		kinds        []objective.Kind
		want         verdict.Kind
		x            float64
	}{
		"a maximum reached by way of a tail is doubted": {
			f:     func(x, _ node) node { return well(x, 0, 1).Add(well(x, 300, 0.1).Scale(2)) },
			first: []float64{-50}, datum: []float64{300}, want: verdict.Regular, x: 300,
		},
		"so is one with a weight, and a scale in other units than its start": {
			f: func(x, y node) node {
				return square(y.Shift(-500)).Scale(1e-2).Add(ir.Where.Of(ir.Less.Of(x, x.Num(0.2)), square(x.Shift(1)), square(x.Shift(-1)).Shift(-9)))
			},
			first: []float64{-1, 0}, kinds: []objective.Kind{objective.Bounded, objective.Scale}, want: verdict.Regular, x: 1,
		},
		"the default follows a poor Start": {
			f:     func(x, _ node) node { return ir.Exp.Of(x).Add(well(x, 0.3, 1e-7).Scale(5)) },
			first: []float64{-5}, given: []bool{true}, want: verdict.Regular, x: 0.3,
		},
		"some draws keep the user's values": {
			f:     func(x, y node) node { return well(x, 1000, 1e-3).Mul(well(y, 20, 1e-3)).Neg() },
			first: []float64{1000, 0.3}, given: []bool{true, false}, datum: []float64{20}, want: verdict.Regular, x: 1000,
		},
		"one location is drawn near the estimate of another": {
			f:     func(x, y node) node { return square(y.Shift(-1000)).Add(well(x, 1000.5, 0.05)) },
			first: []float64{0.3, 0.3}, want: verdict.Regular, x: 1000.5,
		},
		"a Start at a spike asks for that spike": {
			f:     func(x, _ node) node { return ir.Log.Of(ir.Abs.Of(x.Shift(-5))).Add(well(x, 0, 1).Scale(3)) },
			first: []float64{5.01}, given: []bool{true}, want: verdict.Unbounded, x: 5,
		},
		"a default that overflows is replaced": {
			f: func(x, _ node) node {
				huge := ir.Exp.Of(x.Neg().Shift(900))
				return square(x.Shift(-1000)).Add(huge.Sub(huge.Scale(0.5)))
			},
			first: []float64{0.3}, datum: []float64{1000}, want: verdict.Regular, x: 1000,
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := len(c.first)
			s := searcher(t, n, constant(0), c.f)
			if c.kinds != nil {
				s.Kinds = func() []objective.Kind { return c.kinds }
			}
			r := s.Best(search.Starts{
				First: c.first, Default: []float64{0.3, 0.3}[:n], Given: append(c.given, false, false)[:n],
				Columns: func() [][]float64 { return [][]float64{append(c.datum, c.datum...)}[:len(c.datum)] },
				Curable: func([]float64, float64) bool { return true },
			})
			assert.Equal(t, c.want, r.Kind)
			assert.InDelta(t, c.x, r.X[0], 0.05)
		})
	}
}

func TestProgressIsNotFlatteredByRounding(t *testing.T) {
	s, least := searcher(t, 1, constant(0.01), func(x, _ node) node { return square(x) }), math.Inf(1)
	s.Progress = func(_ []float64, value float64) { least = min(least, value) }
	s.Maximize([]float64{3})
	assert.InDelta(t, 0.01, least, 1e-12)
}
