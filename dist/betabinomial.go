package dist

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/special"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

var betaBinomialTails = newTails("betaBinomial", 4, special.BetaBinomialTails)

// betaBinomial takes x, n, alpha and beta.
var betaBinomial = ir.NewFunction("betaBinomial", 4,
	func(x []float64) float64 { return special.LogBetaBinomial(x) },
	func(args []*ir.Node, y *ir.Node, i int) *ir.Node {
		if i < 2 {
			return y.Graph.Zeros()
		}
		counts := []*ir.Node{args[0], args[1].Sub(args[0])}
		shape, own, otherShape, rest := args[i], counts[i-2], args[5-i], counts[3-i]
		// The four digamma functions make two differences, which are paired so that they cancel least.
		small, large := ir.Minimum(own, otherShape), ir.Maximum(otherShape, own) // at a tie, one of each
		return polygammaSteps.Of(0, shape, small).Sub(polygammaSteps.Of(0, shape.Add(large), small.Add(rest)))
	})

// BetaBinomial returns the log-probability of x successes in n trials whose common probability is beta with
// shapes alpha > 0 and beta > 0: C(n, x)·B(x + alpha, n − x + beta)/B(alpha, beta). The mean is n·alpha/(alpha + beta).
func BetaBinomial[X, N, A, B graph.Operand](x X, n N, alpha A, beta B) *graph.Node {
	return betaBinomialFamily.density(x, n, alpha, beta)
}

var betaBinomialFamily = descriptor{
	name:    "BetaBinomial",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("n", count), scalar("alpha", positive), scalar("beta", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, n := args[0], args[1]
		s.require(beCount(x), beWithinTrials(x, n))
		return betaBinomial.Of(args...)
	},
	logTail: betaBinomialTail,
	mean:    of3(func(n, alpha, beta *ir.Node) *ir.Node { return n.Mul(alpha.Div(alpha.Add(beta))) }),
	draw: draw3(func(r *rand.Rand, n, alpha, beta float64) float64 {
		return variate.Binomial(r, n, variate.Beta(r, alpha, beta))
	}),
}

// BetaBinomialLogCDF returns log P(X ≤ x) for the distribution of [BetaBinomial]. It adds up
// probabilities, and is NaN where that would take over a million of them.
func BetaBinomialLogCDF[X, N, A, B graph.Operand](x X, n N, alpha A, beta B) *graph.Node {
	return betaBinomialFamily.tail(lower, x, n, alpha, beta)
}

// BetaBinomialLogSurvival returns log P(X > x) for the distribution of [BetaBinomial]. It adds up
// probabilities, and is NaN where that would take over a million of them.
func BetaBinomialLogSurvival[X, N, A, B graph.Operand](x X, n N, alpha A, beta B) *graph.Node {
	return betaBinomialFamily.tail(upper, x, n, alpha, beta)
}

func betaBinomialTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, n, alpha, beta := args[0], args[1], args[2], args[3]
	s.upTo(t, x, n)
	return betaBinomialTails[t].Of(x, n, alpha, beta)
}
