package latent_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dist"
	. "github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/param"
)

// With few nodes the rule is far from exact, so the movement of the nodes counts in its gradient.
func TestTheGradientIsThatOfTheValue(t *testing.T) {
	const groups, n = 12, 60
	rng := rand.New(rand.NewPCG(1, 1))
	data := infer.Data{
		"y": column(n, func(int) float64 { return float64(rng.IntN(4)) }), "x": normals(rng, n, 1),
		"group": column(n, func(i int) float64 { return float64(i % groups) }),
		// Some groups have one subgroup and some two, so the blocks differ in size.
		"subgroup": column(n, func(i int) float64 {
			return float64(i%groups) + groups*indicator(i%groups < groups/2 && i/groups%2 == 0)
		}),
		"other": column(n, func(i int) float64 { return float64(i % 7) }),
	}
	type column = func(string) *Node
	for name, c := range map[string]struct {
		latent param.Param
		nodes  []int
		eta    func(u *Node, d column) *Node
	}{
		"slopes": {effects(groups, 2), []int{1, 2, 3}, func(u *Node, d column) *Node {
			own := Gather(u, 0, d("group"))
			return Add(Index(own, 1, 0), Mul(Tanh(Index(own, 1, 1)), d("x")))
		}},
		"nested": {effects(groups + groups + groups/2), []int{1, 3}, func(u *Node, d column) *Node {
			return Add(Gather(u, 0, d("group")), Gather(u, 0, Add(groups, d("subgroup"))))
		}},
		"crossed": {effects(groups + 7), []int{1}, func(u *Node, d column) *Node {
			return Mul(Gather(u, 0, d("group")), Exp(Div(Gather(u, 0, Add(groups, d("other"))), 4)))
		}},
		"a shared coefficient": {effects(groups + 1), []int{1}, func(u *Node, d column) *Node {
			return Add(Gather(u, 0, d("group")), Mul(Index(u, 0, groups), d("x")))
		}},
		"positive": {infer.Latent(param.RealPositive(param.Shape(groups))), []int{1, 3}, func(u *Node, d column) *Node {
			return Log(Gather(u, 0, d("group")))
		}},
		"one real": {effects(1), []int{1, 4}, func(u *Node, d column) *Node { return Mul(u, d("x")) }},
	} {
		params := fields("a", param.Real(), "u", c.latent, "sd", param.RealPositive(), "size", param.RealPositive())
		m, err := problem.NewModel(t.Context(), params, func(p param.Nodes, d column, _ []string) *Node {
			return total(dist.NegativeBinomial(d("y"), Exp(Add(p.Get("a"), c.eta(p.Get("u"), d))), p.Get("size")), dist.StudentsT(p.Get("u"), 0, p.Get("sd"), 9))
		})
		require.NoError(t, err, name)
		laplace, err := m.Bind(t.Context(), data, rowwise.Weights{Unit: 1})
		require.NoError(t, err, name)
		for _, nodes := range c.nodes {
			integral, err := laplace.WithQuadrature(t.Context(), nodes)
			require.NoError(t, err, name)
			f := integral.Objective(t.Context(), objective.Hold(m.Leaves.Start(), m.Leaves.LatentReals()), search.Settings{}).Searcher().F
			x, gradient := []float64{0.3, 0.4, 2}, make([]float64, 3)
			_, err = f.Gradient(gradient, x)
			require.NoError(t, err)
			for k := range x {
				const h = 1e-4
				at := func(by float64) float64 {
					moved := append([]float64(nil), x...)
					moved[k] += by
					value, err := f.Gradient(make([]float64, 3), moved)
					require.NoError(t, err)
					return value
				}
				assert.InDelta(t, (8*(at(h)-at(-h))-at(2*h)+at(-2*h))/(12*h), gradient[k], 1e-8*(1+math.Abs(gradient[k])), "%s, %d nodes, real %d", name, nodes, k)
			}
		}
	}
}

func TestQuadratureOfVectorsIsTheIntegral(t *testing.T) {
	const groups, n, sd = 4, 24, 1.5
	rng := rand.New(rand.NewPCG(1, 1))
	x, y := normals(rng, n, 1), column(n, func(int) float64 { return float64(rng.IntN(2)) })
	var want float64
	for g := range groups { // the trapezoid rule converges geometrically for so smooth a function
		const step, reach = 0.2, 10.0
		var sum float64
		for a := -reach; a < reach; a += step {
			for b := -reach; b < reach; b += step {
				density := math.Exp(-(a*a+b*b)/(2*sd*sd)) / (2 * math.Pi * sd * sd)
				for i := g; i < n; i += groups {
					density /= 1 + math.Exp((1-2*y[i])*(a+b*x[i]))
				}
				sum += density * step * step
			}
		}
		want += math.Log(sum)
	}
	fit := mustFit(t, infer.Model{Params: infer.Latent(fields("a", param.Real(param.Shape(groups)), "b", param.Real(param.Shape(groups)))), LogLik: func(p param.Nodes, d infer.Columns) *Node {
		eta := Add(Gather(p.Get("a"), 0, d.Get("group")), Mul(Gather(p.Get("b"), 0, d.Get("group")), d.Get("x")))
		return total(dist.BernoulliLogit(d.Get("y"), eta), dist.Normal(p.Get("a"), 0, sd), dist.Normal(p.Get("b"), 0, sd))
	}}, infer.Data{"x": x, "y": y, "group": column(n, func(i int) float64 { return float64(i % groups) })}, &infer.Options{Quadrature: 40})
	assert.InDelta(t, want, fit.LogLik(), 1e-8)
	assert.Contains(t, fit.String(), "Integrated out: a and b (8 reals), by adaptive Gauss–Hermite quadrature with 40 nodes")
}
