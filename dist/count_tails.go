package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// The tails of counts are the opposite tails of the waiting time for one more event.
var (
	gammaTailsOfLog  = newTails("incompleteGamma", 2, special.GammaTailsOfLog)
	betaTailsOfLogit = newTails("incompleteBeta", 3, special.BetaTailsOfLogit)
	betaTailsOfMean  = newTails("incompleteBeta", 3, special.BetaTailsOfMean)
)

// PoissonLogCDF returns log P(X ≤ x) for the distribution of [Poisson].
func PoissonLogCDF[X, L graph.Operand](x X, lambda L) *graph.Node {
	return poissonTail(lower, x, lambda)
}

// PoissonLogSurvival returns log P(X > x) for the distribution of [Poisson].
func PoissonLogSurvival[X, L graph.Operand](x X, lambda L) *graph.Node {
	return poissonTail(upper, x, lambda)
}

func poissonTail[X, L graph.Operand](t tail, x X, lambda L) *graph.Node {
	return density(t.of("Poisson"), func(s *support, args []*ir.Node) *ir.Node {
		x, lambda := args[0], args[1]
		s.between(t, x, -1, inf)
		return gammaTails[t.other()].Of(lambda, x.Shift(1))
	}, scalar("x", x, whole), scalar("lambda", lambda, nonNegative))
}

// PoissonLogLogCDF returns log P(X ≤ x) for the distribution of [PoissonLog].
func PoissonLogLogCDF[X, L graph.Operand](x X, logLambda L) *graph.Node {
	return poissonLogTail(lower, x, logLambda)
}

// PoissonLogLogSurvival returns log P(X > x) for the distribution of [PoissonLog].
func PoissonLogLogSurvival[X, L graph.Operand](x X, logLambda L) *graph.Node {
	return poissonLogTail(upper, x, logLambda)
}

func poissonLogTail[X, L graph.Operand](t tail, x X, logLambda L) *graph.Node {
	return density(t.of("PoissonLog"), func(s *support, args []*ir.Node) *ir.Node {
		x, logLambda := args[0], args[1]
		s.between(t, x, -1, inf)
		return gammaTailsOfLog[t.other()].Of(logLambda, x.Shift(1))
	}, scalar("x", x, whole), scalar("logLambda", logLambda, unchecked))
}

// NegativeBinomialLogCDF returns log P(X ≤ x) for the distribution of [NegativeBinomial].
func NegativeBinomialLogCDF[X, M, S graph.Operand](x X, mu M, size S) *graph.Node {
	return negativeBinomialTail(lower, x, mu, size)
}

// NegativeBinomialLogSurvival returns log P(X > x) for the distribution of [NegativeBinomial].
func NegativeBinomialLogSurvival[X, M, S graph.Operand](x X, mu M, size S) *graph.Node {
	return negativeBinomialTail(upper, x, mu, size)
}

func negativeBinomialTail[X, M, S graph.Operand](t tail, x X, mu M, size S) *graph.Node {
	return density(t.of("NegativeBinomial"), func(s *support, args []*ir.Node) *ir.Node {
		x, mu, size := args[0], args[1], args[2]
		s.between(t, x, -1, inf)
		return betaTailsOfMean[t.other()].Of(mu, x.Shift(1), size)
	}, scalar("x", x, whole), scalar("mu", mu, nonNegative), scalar("size", size, positiveOrInf))
}

// BernoulliLogCDF returns log P(X ≤ x) for the distribution of [Bernoulli].
func BernoulliLogCDF[X, P graph.Operand](x X, p P) *graph.Node {
	return bernoulliTail(lower, x, p)
}

// BernoulliLogSurvival returns log P(X > x) for the distribution of [Bernoulli].
func BernoulliLogSurvival[X, P graph.Operand](x X, p P) *graph.Node {
	return bernoulliTail(upper, x, p)
}

func bernoulliTail[X, P graph.Operand](t tail, x X, p P) *graph.Node {
	return density(t.of("Bernoulli"), func(s *support, args []*ir.Node) *ir.Node {
		x, p := args[0], args[1]
		s.among(t, x, 1)
		return [...]*ir.Node{lower: log1m(p), upper: log(p)}[t]
	}, scalar("x", x, whole), scalar("p", p, probability))
}

// BernoulliLogitLogCDF returns log P(X ≤ x) for the distribution of [BernoulliLogit].
func BernoulliLogitLogCDF[X, L graph.Operand](x X, logit L) *graph.Node {
	return bernoulliLogitTail(lower, x, logit)
}

// BernoulliLogitLogSurvival returns log P(X > x) for the distribution of [BernoulliLogit].
func BernoulliLogitLogSurvival[X, L graph.Operand](x X, logit L) *graph.Node {
	return bernoulliLogitTail(upper, x, logit)
}

func bernoulliLogitTail[X, L graph.Operand](t tail, x X, logit L) *graph.Node {
	return density(t.of("BernoulliLogit"), func(s *support, args []*ir.Node) *ir.Node {
		x, logit := args[0], args[1]
		s.among(t, x, 1)
		return logExpit(t.other().signed(logit))
	}, scalar("x", x, whole), scalar("logit", logit, unchecked))
}

// BinomialLogCDF returns log P(X ≤ x) for the distribution of [Binomial].
func BinomialLogCDF[X, N, P graph.Operand](x X, n N, p P) *graph.Node {
	return binomialTail(lower, x, n, p)
}

// BinomialLogSurvival returns log P(X > x) for the distribution of [Binomial].
func BinomialLogSurvival[X, N, P graph.Operand](x X, n N, p P) *graph.Node {
	return binomialTail(upper, x, n, p)
}

func binomialTail[X, N, P graph.Operand](t tail, x X, n N, p P) *graph.Node {
	return density(t.of("Binomial"), func(s *support, args []*ir.Node) *ir.Node {
		x, n, p := args[0], args[1], args[2]
		s.upTo(t, x, n)
		return betaTails[t.other()].Of(p, x.Shift(1), n.Sub(x))
	}, scalar("x", x, whole), scalar("n", n, count), scalar("p", p, probability))
}

// BinomialLogitLogCDF returns log P(X ≤ x) for the distribution of [BinomialLogit].
func BinomialLogitLogCDF[X, N, L graph.Operand](x X, n N, logit L) *graph.Node {
	return binomialLogitTail(lower, x, n, logit)
}

// BinomialLogitLogSurvival returns log P(X > x) for the distribution of [BinomialLogit].
func BinomialLogitLogSurvival[X, N, L graph.Operand](x X, n N, logit L) *graph.Node {
	return binomialLogitTail(upper, x, n, logit)
}

func binomialLogitTail[X, N, L graph.Operand](t tail, x X, n N, logit L) *graph.Node {
	return density(t.of("BinomialLogit"), func(s *support, args []*ir.Node) *ir.Node {
		x, n, logit := args[0], args[1], args[2]
		s.upTo(t, x, n)
		return betaTailsOfLogit[t.other()].Of(logit, x.Shift(1), n.Sub(x))
	}, scalar("x", x, whole), scalar("n", n, count), scalar("logit", logit, unchecked))
}
