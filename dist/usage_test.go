package dist_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
)

func TestMisuseNamesTheDistributionAndParameter(t *testing.T) {
	g := gorgonia.NewGraph()
	of := func(shape ...int) node { return graph.BroadcastTo(graph.Scalar(g, 1), shape...) }
	for want, build := range map[string]func(){
		`^dist.Normal: sigma is nil`:                                             func() { dist.Normal(of(3), 0, node(nil)) },
		`^dist.Poisson: at least one operand must be a node`:                     func() { dist.Poisson(1, 2.5) },
		`^dist.Poisson: .* different graphs`:                                     func() { dist.Poisson(of(), graph.Scalar(gorgonia.NewGraph(), 1)) },
		`^dist.Gamma .* x has shape \(3\) and beta has shape \(2\): .*broadcast`: func() { dist.Gamma(of(3), 1, of(2)) },
		`^dist.Categorical .* p is a scalar, but must be a vector`:               func() { dist.Categorical(of(3), of()) },
		`^dist.Dirichlet: alpha is empty`:                                        func() { dist.Dirichlet(of(3), vec(nil)) },
		`^dist.Mixture .* weights has shape \(1\), but their last axes`:          func() { dist.Mixture(of(5, 2), vec{1}) },
		`^dist.MultiNormal .* sigma has shape \(2\), but must end in a square`:   func() { dist.MultiNormal(of(2), of(2), of(2)) },
		`^dist.MultiNormal .* x has shape \(5, 2\) and mu has shape \(3, 2\)`:    func() { dist.MultiNormal(of(5, 2), of(3, 2), identity) },
		`^dist.MultiNormalChol: row 1 of chol has length 2, but row 0`:           func() { dist.MultiNormalChol(of(2), of(2), mtx{{1}, {0, 1}}) },
	} {
		var misuse *graph.Error
		require.ErrorAs(t, graph.Try(build), &misuse, want)
		assert.Regexp(t, want, misuse.Error())
	}
}

// Any one argument may be the one that varies by row, or by column.
func TestEveryArgumentBroadcasts(t *testing.T) {
	for name, r := range ranges {
		f, good := families[name], arrays(r.good...)
		want := eval(t, f, r.good...)[0]
		for i := range good {
			for j := range good {
				args, shape := slices.Clone(good), []int{40, 1}
				args[i] = array{append([]int{40, 1}, good[i].Shape...), slices.Repeat(good[i].Data, 40)}
				if j != i {
					args[j], shape[1] = array{append([]int{2}, good[j].Shape...), slices.Repeat(good[j].Data, 2)}, 2
				}
				p, at := layout{fixed: 1}.compile(t, family{build: func(n []node) node {
					y := f.build(n)
					assert.Equal(t, shape, []int(y.Shape()), name)
					return y
				}}, args)
				got, err := p.Eval(at)
				require.NoError(t, err)
				assert.InDeltaSlice(t, slices.Repeat(vec{want}, 40*shape[1]), got, 1e-14, name)
			}
		}
	}
}

// Rows that differ take the paths that constant ones do not: tables, and both sides of each choice of formula.
func TestMixedRowsAddUp(t *testing.T) {
	small, mixed := make(vec, 100), make(vec, 100)
	for i := range small {
		small[i], mixed[i] = float64(i*i%13), float64(i*i%13*100)
	}
	for _, c := range []struct {
		name string
		args []any
	}{
		{"NegativeBinomial", []any{small, 4, 2.5}}, {"NegativeBinomial", []any{small, 4, 1e12}},
		{"NegativeBinomial", []any{mixed, 400, 30}}, {"Poisson", []any{mixed, 420}},
		{"Binomial", []any{mixed, 1200, 0.3}}, {"BinomialLogit", []any{mixed, 1200, -0.5}},
		{"Gamma", []any{small, 1, 2}}, {"Weibull", []any{small, 1, 2}}, {"WeibullLogSurvival", []any{small, 0.7, 2}},
		{"CategoricalLogit", []any{small, small[:13]}}, {"GEV", []any{small, 4, 2, 0.05}},
	} {
		f, l := families[c.name], layout{fixed: 1}
		if c.name == "Gamma" || c.name == "Weibull" {
			l.fixed = 2 // the shape has no derivative at x = 0
		}
		got := l.jet(t, family{build: func(n []node) node { return graph.Sum(f.build(n)) }}, arrays(c.args...))
		want, scale := make(vec, len(got)), make(vec, len(got))
		x := c.args[0].(vec)
		for _, v := range slices.Compact(slices.Sorted(slices.Values(x))) {
			times := float64(len(x) - len(slices.DeleteFunc(slices.Clone(x), func(u float64) bool { return u == v })))
			for i, term := range l.jet(t, f, arrays(with(c.args, 0, v)...)) {
				want[i], scale[i] = want[i]+times*term, scale[i]+times*math.Abs(term)
			}
		}
		for i := range want {
			assert.InDelta(t, want[i], got[i], 1e-13*scale[i], "%s, number %d", c.name, i)
		}
	}
}

func TestPlainNumbersAreCopied(t *testing.T) {
	mu, sigma := vec{1, 2}, mtx{{1, 0}, {0, 1}}
	p, err := graph.Compile(2, func(x node) node {
		y := dist.MultiNormal(x, mu, sigma)
		mu[0], sigma[0][0] = 9, 9
		return y
	})
	require.NoError(t, err)
	y, err := p.Eval(vec{1, 2})
	require.NoError(t, err)
	assert.InDelta(t, -math.Log(2*math.Pi), y[0], 1e-15)
}

func TestGorgoniaDifferentiatesAndRunsThem(t *testing.T) {
	g := gorgonia.NewGraph()
	mu := gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName("mu"), gorgonia.WithValue(2.0))
	cost := graph.Sum(dist.NegativeBinomial(graph.Const(g, vec{0, 3, 7}), mu, 4))
	grads, err := gorgonia.Grad(cost, mu)
	require.NoError(t, err)
	var slope gorgonia.Value
	gorgonia.Read(grads[0], &slope)
	machine := gorgonia.NewTapeMachine(g)
	defer machine.Close()
	require.NoError(t, machine.RunAll())
	assert.InDelta(t, 10./2-(10.+3*4)/(2+4), slope.Data(), 1e-14)
}
