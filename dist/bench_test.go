package dist_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
)

// BenchmarkGradient compares each function with its textbook formula, on 100,000 rows.
func BenchmarkGradient(b *testing.B) {
	const rows = 100_000
	draw := func(f func(*rand.Rand) float64, shape ...int) func(*gorgonia.ExprGraph) node {
		rng, data := rand.New(rand.NewPCG(1, uint64(len(shape)))), make([]float64, rows*shape[0])
		for i := range data {
			data[i] = f(rng)
		}
		return func(g *gorgonia.ExprGraph) node {
			return graph.Const(g, data, append([]int{rows}, shape[1:]...)...)
		}
	}
	reals, points := draw((*rand.Rand).NormFloat64, 1), draw((*rand.Rand).NormFloat64, 3, 3)
	coins := draw(func(r *rand.Rand) float64 { return float64(r.IntN(2)) }, 1)
	counts := draw(func(r *rand.Rand) float64 { return float64(r.IntN(20)) }, 1)
	sizes := draw((*rand.Rand).ExpFloat64, 1)
	at := func(p node, i int) node { return graph.Index(p, 0, i) }
	linear := func(p node) node { return graph.MatMul(points(p.Graph()), graph.Slice(p, 0, 0, 3)) }
	scale := func(p node) node {
		a := graph.Reshape(graph.Slice(p, 0, 4, 13), 3, 3)
		return graph.MatMul(a, graph.Transpose(a))
	}
	normal := func(x, mu, sigma node) node {
		z := graph.Div(graph.Sub(x, mu), sigma)
		return graph.Sub(graph.Mul(-0.5, graph.Square(z)), graph.Add(graph.Log(sigma), math.Log(2*math.Pi)/2))
	}
	mixed := func(p node, f func(x, mu, sigma node) node) (components, weights node) {
		return f(graph.Reshape(reals(p.Graph()), -1, 1), graph.Slice(p, 0, 0, 2), graph.Slice(p, 0, 3, 5)),
			graph.Stack(0, at(p, 2), graph.Sub(1, at(p, 2)))
	}

	for _, c := range []struct {
		name       string
		dist, bare func(p node) node
	}{
		{"Normal",
			func(p node) node { return dist.Normal(reals(p.Graph()), at(p, 0), at(p, 1)) },
			func(p node) node { return normal(reals(p.Graph()), at(p, 0), at(p, 1)) }},
		{"Gumbel",
			func(p node) node { return dist.Gumbel(reals(p.Graph()), at(p, 0), at(p, 1)) },
			func(p node) node {
				z := graph.Div(graph.Sub(at(p, 0), reals(p.Graph())), at(p, 1))
				return graph.Sub(graph.Sub(z, graph.Exp(z)), graph.Log(at(p, 1)))
			}},
		{"BernoulliLogit",
			func(p node) node { return dist.BernoulliLogit(coins(p.Graph()), linear(p)) },
			func(p node) node {
				logit := linear(p)
				return graph.Sub(graph.Mul(coins(p.Graph()), logit), graph.Log1pExp(logit))
			}},
		{"MultiStudentsT",
			func(p node) node {
				return dist.MultiStudentsT(points(p.Graph()), graph.Slice(p, 0, 0, 3), scale(p), at(p, 3))
			},
			func(p node) node {
				nu, sigma, r := at(p, 3), scale(p), graph.Sub(points(p.Graph()), graph.Slice(p, 0, 0, 3))
				half, q := graph.Div(graph.Add(nu, 3), 2), graph.Sum(graph.Mul(graph.MatMul(r, graph.MatInverse(sigma)), r), -1)
				gammas := graph.Sub(graph.Lgamma(half), graph.Lgamma(graph.Div(nu, 2)))
				logs := graph.Add(graph.Mul(1.5, graph.Log(graph.Mul(math.Pi, nu))), graph.Div(graph.LogDet(sigma), 2))
				return graph.Sub(graph.Sub(gammas, logs), graph.Mul(half, graph.Log1p(graph.Div(q, nu))))
			}},
		{"PoissonLog",
			func(p node) node { return dist.PoissonLog(counts(p.Graph()), linear(p)) },
			func(p node) node {
				x, eta := counts(p.Graph()), linear(p)
				return graph.Sub(graph.Sub(graph.Mul(x, eta), graph.Exp(eta)), graph.Lgamma(graph.Add(x, 1)))
			}},
		{"Gamma",
			func(p node) node { return dist.Gamma(sizes(p.Graph()), at(p, 3), at(p, 1)) },
			func(p node) node {
				x, alpha, beta := sizes(p.Graph()), at(p, 3), at(p, 1)
				constant := graph.Sub(graph.Mul(alpha, graph.Log(beta)), graph.Lgamma(alpha))
				return graph.Add(constant, graph.Sub(graph.Mul(graph.Sub(alpha, 1), graph.Log(x)), graph.Mul(beta, x)))
			}},
		{"NegativeBinomial",
			func(p node) node { return dist.NegativeBinomial(counts(p.Graph()), graph.Exp(linear(p)), at(p, 3)) },
			func(p node) node {
				x, mu, size := counts(p.Graph()), graph.Exp(linear(p)), at(p, 3)
				gammas := graph.Sub(graph.Sub(graph.Lgamma(graph.Add(x, size)), graph.Lgamma(size)), graph.Lgamma(graph.Add(x, 1)))
				powers := graph.Sub(graph.Mul(x, graph.Log(mu)), graph.Mul(graph.Add(x, size), graph.Log(graph.Add(mu, size))))
				return graph.Add(graph.Add(gammas, powers), graph.Mul(size, graph.Log(size)))
			}},
		{"Mixture",
			func(p node) node { return dist.Mixture(mixed(p, dist.Normal)) },
			func(p node) node {
				components, weights := mixed(p, normal)
				return graph.LogSumExp(graph.Add(components, graph.Log(weights)), -1)
			}},
	} {
		x := []float64{0.1, 1.2, 0.3, 5, 1, 0.1, 0.2, -0.3, 1.1, 0.4, 0, 0.2, 0.9}
		gradient, values := make([]float64, len(x)), make([]float64, 2)
		for i, f := range []func(node) node{c.dist, c.bare} {
			p, err := graph.Compile(len(x), func(x node) node { return graph.Sum(f(x)) })
			require.NoError(b, err)
			values[i], err = p.Gradient(gradient, x)
			require.NoError(b, err)
			b.Run(c.name+[]string{"/dist", "/bare"}[i], func(b *testing.B) {
				for b.Loop() {
					if _, err := p.Gradient(gradient, x); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		require.InEpsilon(b, values[1], values[0], 1e-12, c.name)
	}
}
