package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// These are the logarithms of the regularized incomplete beta function I(x; a, b) and of its
// complement. They take x in some form, then a > 0 and b > 0.
var (
	// BetaTails takes 0 ≤ x ≤ 1 itself.
	BetaTails = taylor.DefinePair(betaTails, betaTails, betaTails, betaTails)
	// BetaTailsOfLogit takes log(x/(1 − x)).
	BetaTailsOfLogit = taylor.DefinePair(betaTailsOfLogit, betaTailsOfLogit, betaTailsOfLogit, betaTailsOfLogit)
	// BetaTailsOfMean takes m = b·x/(1 − x) ≥ 0, the mean of a negative binomial distribution of size b.
	BetaTailsOfMean = taylor.DefinePair(betaTailsOfMean, betaTailsOfMean, betaTailsOfMean, betaTailsOfMean)
)

// betaPoint holds the arguments of the incomplete beta function, in all the forms that cannot be had accurately from one another.
type betaPoint[T number[T]] struct {
	a, b       T
	x, y       T // x + y = 1
	logX, logY T
	gap        T // a·y − b·x, which is a + b times the distance from x up to the mean
}

func betaTails[T number[T]](in args[T]) (lower, upper T) {
	x, a, b := in[0], in[1], in[2]
	y := oneMinus(x)
	// For large shapes, the value of the gap is taken without rounding a + b or its product with x.
	sum := a.Value() + b.Value()
	lost := min(a.Value(), b.Value()) - (sum - max(a.Value(), b.Value()))
	gap := a.Mul(y).Sub(b.Mul(x)).WithValue(math.FMA(-sum, x.Value(), a.Value()) - lost*x.Value())
	return betaPoint[T]{a, b, x, y, log(x), log1p(neg(x)), gap}.tails()
}

func betaTailsOfLogit[T number[T]](in args[T]) (lower, upper T) {
	var zero T
	logit, a, b := in[0], in[1], in[2]
	logX, logY := neg(logAddExp(zero, neg(logit))), neg(logAddExp(zero, logit))
	x, y := exp(logX), exp(logY)
	return betaPoint[T]{a, b, x, y, logX, logY, a.Mul(y).Sub(b.Mul(x))}.tails()
}

func betaTailsOfMean[T number[T]](in args[T]) (lower, upper T) {
	m, a, b := in[0], in[1], in[2]
	switch moderate := func(v float64) bool { return v > 1e-50 && v < 1e50 }; { // so that third derivatives stay in range
	case a == constant[T](1) && moderate(m.Value()) && moderate(b.Value()):
		return zeroCountTails(m, b)
	case nearlyPoisson(m, a, b):
		return nearlyPoissonTails(m, a, b)
	}
	p := oddsPoint(a, b, m, b, func() T { return log(m).Sub(log(b)) })
	p.gap = p.y.Mul(a.Sub(m))
	return p.tails()
}

// oddsPoint returns the point where x : y = u : v, without its gap.
func oddsPoint[T number[T]](a, b, u, v T, logOdds func() T) betaPoint[T] {
	if u.Value() > v.Value() {
		return oddsPoint(b, a, v, u, func() T { return neg(logOdds()) }).mirrored()
	}
	odds := u.Div(v)
	y, logY := inverse(odds.Shift(1)), neg(log1p(odds))
	logX := logOdds()
	if odds.Value() > 0x1p-1000 {
		logX = logX.WithValue(math.Log(odds.Value()))
	}
	return betaPoint[T]{a: a, b: b, x: odds.Mul(y), y: y, logX: logX.Add(logY), logY: logY}
}

// mirrored returns the point whose tails are those of p, exchanged.
func (p betaPoint[T]) mirrored() betaPoint[T] {
	return betaPoint[T]{p.b, p.a, p.y, p.x, p.logY, p.logX, neg(p.gap)}
}

// belowMiddle reports whether x ≤ (a+1)/(a+b+2), where the expansions of the lower tail converge quickly.
func (p betaPoint[T]) belowMiddle() bool { return p.gap.Value()+(p.y.Value()-p.x.Value()) >= 0 }

func (p betaPoint[T]) tails() (lower, upper T) {
	switch a, b := p.a.Value(), p.b.Value(); {
	case !(a > 0 && b > 0 && a+b < inf && p.x.Value() >= 0 && p.y.Value() >= 0):
		return undefined[T]()
	case p.belowMiddle():
		return p.tailsBelowMiddle()
	}
	upper, lower = p.mirrored().tailsBelowMiddle()
	return lower, upper
}

func (p betaPoint[T]) tailsBelowMiddle() (lower, upper T) {
	const near = 5 // standard deviations; beyond, the fraction needs few terms whatever the shapes
	a, b, x, y := p.a, p.b, p.x, p.y
	av, bv := a.Value(), b.Value()
	// The base of the power is scaled so that the rest stays in range for a large b.
	if scale := bv + 2; av < 1 || av < smallShape && x.Value()*scale < 1 {
		return fromPower(x.Scale(scale), p.logX.Shift(math.Log(scale)), a, p.powerSeries().Sub(a.Scale(math.Log(scale))))
	}
	if p.logX.Value() == -inf {
		return fromLower(constant[T](-inf))
	}
	sum := a.Add(b)
	belowPeak := deviance(a, sum.Mul(x), neg(p.gap), func() T { return log(sum).Add(p.logX) }).
		Add(deviance(b, sum.Mul(y), p.gap, func() T { return log(sum).Add(p.logY) }))
	front := stirling(sum).Sub(stirling(a)).Sub(stirling(b)).Sub(belowPeak) // log(xᵃyᵇ/B(a, b))
	if variance := av * (bv / (av + bv)); min(av, bv) >= largeShape && p.gap.Value() < near*math.Sqrt(variance) {
		g := func(u float64) T { // the density of logit X, as seen from x
			return p.gap.Scale(-u).Sub(sum.Mul(log1p(y.Mul(expm1Minus(x.Scale(u))).Add(x.Mul(expm1Minus(y.Scale(-u)))))))
		}
		return fromLower(front.Add(log(integral(g, reach(g, p.gap.Value(), (av+bv)*x.Value()*y.Value(), inf)))))
	}
	return fromLower(front.Sub(log(p.fraction())))
}

// powerSeries returns log(I/xᵃ), from I = xᵃ/(a·B(a, b))·(1 + a·Σ (1−b)⋯(k−b)·xᵏ/(k!·(a+k))). It is accurate even as a → 0 and I → 1.
func (p betaPoint[T]) powerSeries() T {
	power := constant[T](1)
	sum := series(func(k float64) T {
		power = power.Mul(p.b.Shift(-k).Mul(p.x)).Scale(-1 / k)
		return power.Div(p.a.Shift(k))
	})
	return lgammaStep(p.b, p.a).Sub(lgammaStep(constant[T](1), p.a)).Add(log1p(p.a.Mul(sum)))
}

// fraction returns xᵃyᵇ/(B(a, b)·I), in the form of DiDonato and Morris (1992), in which nothing cancels when a is large.
func (p betaPoint[T]) fraction() T {
	a, start, rise := p.a, p.gap.Shift(1), p.y.Shift(1)
	sum := a.Add(p.b)
	return fraction(a.Div(a.Shift(1)).Mul(start), func(k float64) (T, T) {
		over := p.x.Div(a.Shift(2*k - 1))
		shared := p.b.Shift(-k).Mul(over).Scale(k)
		return a.Shift(k - 1).Mul(shared).Mul(sum.Shift(k - 1).Mul(over)),
			shared.Shift(k).Add(a.Shift(k).Div(a.Shift(2*k + 1)).Mul(start.Add(rise.Scale(k))))
	})
}
