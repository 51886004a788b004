package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Bernoulli returns the log-probability of x, which is 1 with probability
// 0 ≤ p ≤ 1 and otherwise 0.
func Bernoulli[X, P graph.Operand](x X, p P) *graph.Node {
	return bernoulliFamily.density(x, p)
}

var bernoulliFamily = descriptor{
	name:    "Bernoulli",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("p", probability)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, p := args[0], args[1]
		s.require(beBinary(x))
		return withSlopes(ir.Where.Of(x, log(p), log1m(p)), trialSlopes(x, oneMinus(x), p))
	},
	logTail: bernoulliTail,
	mean:    firstParameter,
	draw:    draw1(variate.Bernoulli),
}

// BernoulliLogit is [Bernoulli] with p = 1/(1 + exp(−logit)). It stays accurate
// where p would round to 0 or 1, and logit may be infinite.
func BernoulliLogit[X, L graph.Operand](x X, logit L) *graph.Node {
	return bernoulliLogitFamily.density(x, logit)
}

var bernoulliLogitFamily = descriptor{
	name:    "BernoulliLogit",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("logit", unchecked)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, logit := args[0], args[1]
		s.require(beBinary(x))
		return ir.Log1pExp.Of(once(oneMinus(x.Scale(2))).Mul(logit)).Neg()
	},
	logTail: bernoulliLogitTail,
	mean:    of1(func(logit *ir.Node) *ir.Node { return ir.Expit.Of(logit) }),
	draw: draw1(func(r *rand.Rand, logit float64) float64 {
		return variate.Bernoulli(r, expit(logit))
	}),
}

// Binomial returns the log-probability of x successes in n trials, each with
// probability 0 ≤ p ≤ 1. The number of trials must be whole, and may be 0.
func Binomial[X, N, P graph.Operand](x X, n N, p P) *graph.Node {
	return binomialFamily.density(x, n, p)
}

var binomialFamily = descriptor{
	name:    "Binomial",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("n", count), scalar("p", probability)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, n, p := args[0], args[1], args[2]
		failures := n.Sub(x)
		powers := ir.XLogY.Of(x, p).Add(ir.MulZero.Of(failures, log1m(p)))
		return withSlopes(binomialValue(s, x, n, p, oneMinus(p), powers), trialSlopes(x, failures, p))
	},
	logTail:     binomialTail,
	mean:        of2((*ir.Node).Mul),
	meanBetween: sizeBiased(oneTrialFewer),
	draw:        draw2(variate.Binomial),
}

// BinomialLogit is [Binomial] with p = 1/(1 + exp(−logit)). It stays accurate
// where p would round to 0 or 1, and logit may be infinite.
func BinomialLogit[X, N, L graph.Operand](x X, n N, logit L) *graph.Node {
	return binomialLogitFamily.density(x, n, logit)
}

var binomialLogitFamily = descriptor{
	name:    "BinomialLogit",
	support: family.Discrete,
	args:    []argument{scalar("x", discrete), scalar("n", count), scalar("logit", unchecked)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, n, logit := args[0], args[1], args[2]
		failures, size := n.Sub(x), ir.Abs.Of(logit)
		unlikely := ir.Where.Of(ir.Less.Of(logit, x.Num(0)), x, failures)
		powers := n.Mul(ir.Log1pExp.Of(size.Neg())).Add(ir.MulZero.Of(unlikely, size)).Neg()
		model := x.Mul(ir.Log1pExp.Of(logit.Neg())).Add(failures.Mul(ir.Log1pExp.Of(logit))).Neg()
		return withSlopes(binomialValue(s, x, n, ir.Expit.Of(logit), ir.Expit.Of(logit.Neg()), powers), model)
	},
	logTail:     binomialLogitTail,
	mean:        of2(func(n, logit *ir.Node) *ir.Node { return n.Mul(ir.Expit.Of(logit)) }),
	meanBetween: sizeBiased(oneTrialFewer),
	draw: draw2(func(r *rand.Rand, n, logit float64) float64 {
		return variate.Binomial(r, n, expit(logit))
	}),
}

// trialSlopes has the derivatives in p of the log-probability of the given outcomes.
func trialSlopes(successes, failures, p *ir.Node) *ir.Node {
	return successes.Mul(log(nonzero(p))).Add(failures.Mul(log(nonzero(oneMinus(p)))))
}

// binomialValue returns the log-probability, given q = 1 − p and powers = log pˣ·qⁿ⁻ˣ.
func binomialValue(s *support, x, n, p, q, powers *ir.Node) *ir.Node {
	failures := n.Sub(x)
	s.require(beCount(x), beWithinTrials(x, n))
	peak := factorialRest(n).Sub(factorialRest(x).Add(factorialRest(failures)))
	ways := once(peak.Add(share(x, failures)).Add(share(failures, x)))
	dev := deviance(x, n.Mul(p)).Add(deviance(failures, n.Mul(q)))
	return saddle(once(ir.Minimum(x, failures)), peak, dev, ways.Add(powers))
}

// oneTrialFewer returns the parameters of a size-biased binomial count, less 1.
func oneTrialFewer(args []*ir.Node) []*ir.Node {
	n := args[1]
	return []*ir.Node{ir.Larger.Of(n.Shift(-1), n.Num(0)), args[2]}
}

func expit(logit float64) float64 { return 1 / (1 + math.Exp(-logit)) }
