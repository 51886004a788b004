package special

import (
	"context"
	"math"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// These take a count k, the number of trials n and the shapes α > 0 and β > 0. They have no derivatives in k and n.
var (
	// LogBetaBinomial is the log-probability of 0 ≤ k ≤ n.
	LogBetaBinomial = taylor.Define(logBetaBinomial, logBetaBinomial, logBetaBinomial, logBetaBinomial)
	// BetaBinomialTails needs 0 ≤ k < n. It is NaN where it would have to add over maxCounts probabilities.
	BetaBinomialTails = taylor.DefineLongPair(betaBinomialTails, betaBinomialTails, betaBinomialTails, betaBinomialTails)
)

const (
	// maxCounts keeps one sum to some hundredths of a second, or tenths with its higher derivatives.
	maxCounts = 1 << 20
	// termTime is the time of one term with its derivatives, in cheap operations.
	termTime = 32
)

func validBetaBinomial[T number[T]](in args[T]) bool {
	k, n, alpha, beta := in[0].Value(), in[1].Value(), in[2].Value(), in[3].Value()
	return k >= 0 && k <= n && alpha > 0 && beta > 0 && n+alpha+beta < inf
}

// logBetaBinomial is in saddle-point form: what Stirling's formula leaves of the gamma functions, less the
// deviance of the table with the rows (k, n − k) and (α, β) from independence.
func logBetaBinomial[T number[T]](in args[T]) T {
	if !validBetaBinomial(in) {
		return constant[T](nan)
	}
	k, n, alpha, beta := in[0], in[1], in[2], in[3]
	if n.Value() == 0 {
		return constant[T](0)
	}
	rest, shapes := n.Sub(k), alpha.Add(beta)
	total := n.Add(shapes)
	p, q := k.Add(alpha).Div(total), rest.Add(beta).Div(total)
	excess := k.Mul(beta.Div(total)).Sub(rest.Mul(alpha.Div(total))) // k − n·p
	cell := func(observed, row, share, excess T) T {
		return deviance(observed, row.Mul(share), excess, func() T { return log(row).Add(log(share)) })
	}
	step := func(a, h T) T { return stirling(a.Add(h)).Sub(stirling(a)) }
	y := step(alpha, k).Add(step(beta, rest)).Sub(step(shapes, n))
	if k.Value() > 0 && rest.Value() > 0 {
		y = y.Add(stirling(n).Sub(stirling(k)).Sub(stirling(rest))).Add(log(n.Div(k).Div(rest)))
	}
	return y.Sub(cell(k, n, p, neg(excess))).Sub(cell(rest, n, q, excess)).Sub(cell(alpha, shapes, p, excess)).Sub(cell(beta, shapes, q, neg(excess)))
}

func betaBinomialTails[T number[T]](ctx context.Context, in args[T]) (lower, upper T) {
	// One tail gives the other if it is below 0.9, or below 0.999 where the other has too many terms.
	const comfortable, tolerable = -0.1, -0.001
	k, n, alpha, beta := in[0], in[1], in[2], in[3]
	if !validBetaBinomial(in) || k.Value() == n.Value() {
		return undefined[T]()
	}
	mirrored := args[T]{n.Sub(k).Shift(-1), n, beta, alpha}
	aboveMean := (k.Value()+0.5)*beta.Value() > (n.Value()-k.Value()-0.5)*alpha.Value()
	if aboveMean {
		in, mirrored = mirrored, in
	}
	if lower = betaBinomialSum(ctx, in); lower.Value() < comfortable {
		upper = log1mExp(lower)
	} else if upper = betaBinomialSum(ctx, mirrored); upper.Value() < tolerable {
		lower = log1mExp(upper)
	} else if lower.Value() < tolerable {
		upper = log1mExp(lower)
	} else {
		return undefined[T]()
	}
	if aboveMean {
		return upper, lower
	}
	return lower, upper
}

// betaBinomialSum returns log P(X ≤ k), adding from k down. It gives up, with NaN, once ctx is done.
func betaBinomialSum[T number[T]](ctx context.Context, in args[T]) T {
	k, n, alpha, beta := in[0].Value(), in[1].Value(), in[2], in[3]
	term := constant[T](1)
	var sum T
	pace := guard.NewPace(ctx)
	for j := k; j > 0; j-- {
		ratio := beta.Shift(n - j).Div(alpha.Shift(j - 1)).Scale(j / (n - j + 1))
		term = term.Mul(ratio)
		sum = sum.Add(term)
		// Unless α < 1, terms that have begun to fall go on falling.
		if alpha.Value() >= 1 && ratio.Value() < 1 && term.Scale(j).Negligible(sum) {
			break
		}
		if k-j >= maxCounts || math.IsInf(sum.Value(), 0) || j-1 == j || pace.Stopped(termTime) {
			return constant[T](nan)
		}
	}
	return logBetaBinomial(in).Add(log1p(sum))
}
