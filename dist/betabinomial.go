package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

var (
	logBetaBinomial   = ir.NewTaylor("betaBinomial", 4, special.LogBetaBinomial)
	betaBinomialTails = newTails("betaBinomial", 4, special.BetaBinomialTails)
)

// lgammaStep takes a and a count h. It has the derivatives in a, but not the value, of log Γ(a+h) − log Γ(a).
var lgammaStep = ir.Binary("lgammaStep",
	func(_, _ float64) float64 { return 0 },
	func(a, h, _ *ir.Node) *ir.Node { return polygammaSteps.Of(0, a, h) },
	func(a, _, _ *ir.Node) *ir.Node { return a.Graph.Zeros() })

// BetaBinomial returns the log-probability of x successes in n trials whose common probability is beta with
// shapes alpha > 0 and beta > 0: C(n, x)·B(x + alpha, n − x + beta)/B(alpha, beta). The mean is n·alpha/(alpha + beta).
func BetaBinomial[X, N, A, B graph.Operand](x X, n N, alpha A, beta B) *graph.Node {
	return density("BetaBinomial", func(s *support, args []*ir.Node) *ir.Node {
		x, n, alpha, beta := args[0], args[1], args[2], args[3]
		failures := n.Sub(x)
		s.require(isCount(x), within(failures, 0, inf))
		model := lgammaStep.Of(alpha, x).Add(lgammaStep.Of(beta, failures)).Sub(lgammaStep.Of(alpha.Add(beta), n))
		return withSlopes(logBetaBinomial.Of(args...), model)
	}, scalar("x", x, ir.StopGradient), scalar("n", n, count), scalar("alpha", alpha, positive), scalar("beta", beta, positive))
}

// BetaBinomialLogCDF returns log P(X ≤ x) for the distribution of [BetaBinomial]. It adds up
// probabilities, and is NaN where that would take over a million of them.
func BetaBinomialLogCDF[X, N, A, B graph.Operand](x X, n N, alpha A, beta B) *graph.Node {
	return betaBinomialTail(lower, x, n, alpha, beta)
}

// BetaBinomialLogSurvival returns log P(X > x) for the distribution of [BetaBinomial]. It adds up
// probabilities, and is NaN where that would take over a million of them.
func BetaBinomialLogSurvival[X, N, A, B graph.Operand](x X, n N, alpha A, beta B) *graph.Node {
	return betaBinomialTail(upper, x, n, alpha, beta)
}

func betaBinomialTail[X, N, A, B graph.Operand](t tail, x X, n N, alpha A, beta B) *graph.Node {
	return density(t.of("BetaBinomial"), func(s *support, args []*ir.Node) *ir.Node {
		x, n, alpha, beta := args[0], args[1], args[2], args[3]
		s.upTo(t, x, n)
		return betaBinomialTails[t].Of(x, n, alpha, beta)
	}, scalar("x", x, whole), scalar("n", n, count), scalar("alpha", alpha, positive), scalar("beta", beta, positive))
}
