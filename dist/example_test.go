package dist_test

import (
	"fmt"
	"log"
	"math"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
)

// show prints the value of f at x.
func show(x []float64, f func(x *graph.Node) *graph.Node) {
	p, err := graph.Compile(len(x), f)
	if err != nil {
		log.Fatal(err)
	}
	y, err := p.Eval(x)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.7f\n", y)
}

func Example() {
	p, err := graph.Compile(2, func(theta *graph.Node) *graph.Node {
		x := graph.Const(theta.Graph(), []float64{-1, 0, 4})
		return graph.Sum(dist.Normal(x, graph.Index(theta, 0, 0), graph.Index(theta, 0, 1)))
	})
	if err != nil {
		log.Fatal(err)
	}
	gradient := make([]float64, 2)
	logLik, err := p.Gradient(gradient, []float64{0, 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", logLik, gradient)
	// Output: -11.2568 [3.0000 14.0000]
}

// At a huge size the negative binomial is Poisson. What is no count is impossible.
func ExampleNegativeBinomial() {
	show([]float64{0, 3, 2.5, -1}, func(x *graph.Node) *graph.Node { return dist.NegativeBinomial(x, 2, 1e15) })
	// Output: [-2.0000000 -1.7123179 -Inf -Inf]
}

func ExampleMultinomial() {
	show([]float64{0.7, 0, 0.3}, func(p *graph.Node) *graph.Node { return dist.Multinomial([]float64{7, 0, 3}, p) })
	// Output: [-1.3211513]
}

// Three points against two bivariate normal components.
func ExampleMixture() {
	show([]float64{0, 0, 5, 5, 100, 100}, func(x *graph.Node) *graph.Node {
		mu := graph.Const(x.Graph(), []float64{0, 0, 5, 5}, 2, 2)
		sigma := graph.Const(x.Graph(), []float64{1, 0, 0, 1, 2, 1, 1, 2}, 2, 2, 2)
		components := dist.MultiNormal(graph.Reshape(x, -1, 1, 2), mu, sigma) // shape (3, 2)
		return dist.Mixture(components, []float64{0.25, 0.75})
	})
	// Output: [-3.2237552 -2.6748653 -3011.0081986]
}

// Counts with extra zeros: one component is a Poisson distribution with mean 0.
func ExampleMixture_zeroInflated() {
	show([]float64{0, 2}, func(x *graph.Node) *graph.Node {
		return dist.Mixture(graph.Stack(-1, dist.Poisson(x, 0), dist.Poisson(x, 2)), []float64{0.5, 0.5})
	})
	// Output: [-0.5662192 -2.0000000]
}

// The second of two lifetimes is censored: it is known only to pass 4.
func ExampleWeibullLogSurvival() {
	show([]float64{1, 4}, func(time *graph.Node) *graph.Node {
		died := graph.Const(time.Graph(), []float64{1, 0})
		return graph.Where(died, dist.Weibull(time, 2, 2), dist.WeibullLogSurvival(time, 2, 2))
	})
	// Output: [-0.9431472 -4.0000000]
}

// Far in the upper tail the probability underflows, but not its logarithm. Bounds may be infinite.
func ExampleGammaLogSurvival() {
	show([]float64{0, 1, 1000, math.Inf(1)}, func(x *graph.Node) *graph.Node { return dist.GammaLogSurvival(x, 2, 1) })
	// Output: [0.0000000 -0.3068528 -993.0912452 -Inf]
}

// Counts that are seen only if they are above 0.
func ExamplePoissonLogSurvival() {
	show([]float64{2}, func(lambda *graph.Node) *graph.Node {
		x := graph.Const(lambda.Graph(), []float64{1, 3})
		return graph.Sub(dist.Poisson(x, lambda), dist.PoissonLogSurvival(0, lambda))
	})
	// Output: [-1.1614394 -1.5669045]
}

// Two cuts make three categories.
func ExampleOrderedLogit() {
	show([]float64{0, 1, 2}, func(x *graph.Node) *graph.Node { return graph.Exp(dist.OrderedLogit(x, 0, []float64{-1, 1})) })
	// Output: [0.2689414 0.4621172 0.2689414]
}

// A value 2 above the threshold, under a bounded, an exponential and a heavy tail.
func ExampleGeneralizedPareto() {
	show([]float64{-0.25, 0, 0.5}, func(xi *graph.Node) *graph.Node { return dist.GeneralizedPareto(12, 10, 1, xi) })
	// Output: [-2.0794415 -2.0000000 -2.0794415]
}

func ExampleStudentsTQuantile() {
	show([]float64{1, 10, math.Inf(1)}, func(nu *graph.Node) *graph.Node { return dist.StudentsTQuantile(0.975, 0, 1, nu) })
	// Output: [12.7062047 2.2281389 1.9599640]
}

// A zero has two sources: 0.2 + 0.8·exp(−2).
func ExampleZeroInflated() {
	show([]float64{0, 1, 3}, func(x *graph.Node) *graph.Node { return graph.Exp(dist.ZeroInflated(dist.Poisson(x, 2), 0.2)) })
	// Output: [0.3082682 0.2165365 0.1443576]
}

// A zero has exactly the given probability.
func ExampleHurdle() {
	show([]float64{0, 1, 3}, func(x *graph.Node) *graph.Node { return graph.Exp(dist.Hurdle(dist.Poisson(x, 2), 0.2)) })
	// Output: [0.2000000 0.2504282 0.1669522]
}

// Both bounds are inclusive.
func ExampleTruncated() {
	show([]float64{0, 1, 2, 3, 4}, func(x *graph.Node) *graph.Node { return graph.Exp(dist.Truncated(dist.Poisson(x, 2), 1, 3)) })
	// Output: [0.0000000 0.3750000 0.3750000 0.2500000 0.0000000]
}

// One subject failed at time 3, and another was still alive then.
func ExampleRightCensored() {
	show([]float64{3, 3}, func(time *graph.Node) *graph.Node {
		alive := graph.Const(time.Graph(), []float64{0, 1})
		return dist.RightCensored(dist.Exponential(time, 0.5), alive)
	})
	// Output: [-2.1931472 -1.5000000]
}

// In the tobit model, a 0 stands for any value up to 0.
func ExampleLeftCensored() {
	show([]float64{0, 1}, func(x *graph.Node) *graph.Node { return dist.LeftCensored(dist.Normal(x, 0, 1), graph.LessEqual(x, 0)) })
	// Output: [-0.6931472 -1.4189385]
}

// Claims are exactly 0, with probability exp(−2), or positive.
func ExampleTweedie() {
	show([]float64{0, 1}, func(claim *graph.Node) *graph.Node { return dist.Tweedie(claim, 1, 1, 1.5) })
	// Output: [-2.0000000 -1.0286152]
}

func ExampleTweedieLogCDF() {
	show([]float64{-1, 0, 1}, func(x *graph.Node) *graph.Node { return graph.Exp(dist.TweedieLogCDF(x, 1, 1, 1.5)) })
	// Output: [0.0000000 0.1353353 0.6035010]
}

func ExampleTweedieLogSurvival() {
	show([]float64{-1, 0, 1}, func(x *graph.Node) *graph.Node { return graph.Exp(dist.TweedieLogSurvival(x, 1, 1, 1.5)) })
	// Output: [1.0000000 0.8646647 0.3964990]
}
