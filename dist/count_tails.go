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
	return poissonFamily.tail(lower, x, lambda)
}

// PoissonLogSurvival returns log P(X > x) for the distribution of [Poisson].
func PoissonLogSurvival[X, L graph.Operand](x X, lambda L) *graph.Node {
	return poissonFamily.tail(upper, x, lambda)
}

func poissonTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, lambda := args[0], args[1]
	s.between(t, x, -1, inf)
	return gammaTails[t.other()].Of(lambda, x.Shift(1))
}

// PoissonLogLogCDF returns log P(X ≤ x) for the distribution of [PoissonLog].
func PoissonLogLogCDF[X, L graph.Operand](x X, logLambda L) *graph.Node {
	return poissonLogFamily.tail(lower, x, logLambda)
}

// PoissonLogLogSurvival returns log P(X > x) for the distribution of [PoissonLog].
func PoissonLogLogSurvival[X, L graph.Operand](x X, logLambda L) *graph.Node {
	return poissonLogFamily.tail(upper, x, logLambda)
}

func poissonLogTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, logLambda := args[0], args[1]
	s.between(t, x, -1, inf)
	return gammaTailsOfLog[t.other()].Of(logLambda, x.Shift(1))
}

// NegativeBinomialLogCDF returns log P(X ≤ x) for the distribution of [NegativeBinomial].
func NegativeBinomialLogCDF[X, M, S graph.Operand](x X, mu M, size S) *graph.Node {
	return negativeBinomialFamily.tail(lower, x, mu, size)
}

// NegativeBinomialLogSurvival returns log P(X > x) for the distribution of [NegativeBinomial].
func NegativeBinomialLogSurvival[X, M, S graph.Operand](x X, mu M, size S) *graph.Node {
	return negativeBinomialFamily.tail(upper, x, mu, size)
}

func negativeBinomialTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, mu, size := args[0], args[1], args[2]
	s.between(t, x, -1, inf)
	return betaTailsOfMean[t.other()].Of(mu, x.Shift(1), size)
}

// BernoulliLogCDF returns log P(X ≤ x) for the distribution of [Bernoulli].
func BernoulliLogCDF[X, P graph.Operand](x X, p P) *graph.Node {
	return bernoulliFamily.tail(lower, x, p)
}

// BernoulliLogSurvival returns log P(X > x) for the distribution of [Bernoulli].
func BernoulliLogSurvival[X, P graph.Operand](x X, p P) *graph.Node {
	return bernoulliFamily.tail(upper, x, p)
}

func bernoulliTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, p := args[0], args[1]
	s.among(t, x, 1)
	return [...]*ir.Node{lower: log1m(p), upper: log(p)}[t]
}

// BernoulliLogitLogCDF returns log P(X ≤ x) for the distribution of [BernoulliLogit].
func BernoulliLogitLogCDF[X, L graph.Operand](x X, logit L) *graph.Node {
	return bernoulliLogitFamily.tail(lower, x, logit)
}

// BernoulliLogitLogSurvival returns log P(X > x) for the distribution of [BernoulliLogit].
func BernoulliLogitLogSurvival[X, L graph.Operand](x X, logit L) *graph.Node {
	return bernoulliLogitFamily.tail(upper, x, logit)
}

func bernoulliLogitTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, logit := args[0], args[1]
	s.among(t, x, 1)
	return logExpit(t.other().signed(logit))
}

// BinomialLogCDF returns log P(X ≤ x) for the distribution of [Binomial].
func BinomialLogCDF[X, N, P graph.Operand](x X, n N, p P) *graph.Node {
	return binomialFamily.tail(lower, x, n, p)
}

// BinomialLogSurvival returns log P(X > x) for the distribution of [Binomial].
func BinomialLogSurvival[X, N, P graph.Operand](x X, n N, p P) *graph.Node {
	return binomialFamily.tail(upper, x, n, p)
}

func binomialTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, n, p := args[0], args[1], args[2]
	s.upTo(t, x, n)
	return betaTails[t.other()].Of(p, x.Shift(1), n.Sub(x))
}

// BinomialLogitLogCDF returns log P(X ≤ x) for the distribution of [BinomialLogit].
func BinomialLogitLogCDF[X, N, L graph.Operand](x X, n N, logit L) *graph.Node {
	return binomialLogitFamily.tail(lower, x, n, logit)
}

// BinomialLogitLogSurvival returns log P(X > x) for the distribution of [BinomialLogit].
func BinomialLogitLogSurvival[X, N, L graph.Operand](x X, n N, logit L) *graph.Node {
	return binomialLogitFamily.tail(upper, x, n, logit)
}

func binomialLogitTail(t tail, s *support, args []*ir.Node) *ir.Node {
	x, n, logit := args[0], args[1], args[2]
	s.upTo(t, x, n)
	return betaTailsOfLogit[t.other()].Of(logit, x.Shift(1), n.Sub(x))
}
