package special

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// This file has the limits that the algorithms take: series, continued fractions and integrals. Each costs a bounded time.

// maxTerms bounds a series or a continued fraction, which is NaN if it needs more. Each is used only where it needs a few hundred at most.
const maxTerms = 4000

// series returns term(1) + term(2) + …, for terms that do not rise again once they are negligible.
func series[T number[T]](term func(k float64) T) (sum T) {
	for k := 1.0; k <= maxTerms; k++ {
		t := term(k)
		if sum = sum.Add(t); t.Negligible(sum) {
			return sum
		}
	}
	return constant[T](nan)
}

// fraction returns b₀ + a₁/(b₁ + a₂/(b₂ + …)), by Steed's method.
func fraction[T number[T]](b0 T, terms func(k float64) (a, b T)) T {
	a, denominator := terms(1)
	step := a.Div(denominator)
	sum := b0.Add(step)
	for k := 2.0; k <= maxTerms; k++ {
		a, b := terms(k)
		ratio := a.Div(denominator)
		denominator = b.Add(ratio)
		step = step.Mul(ratio.Div(denominator)).Scale(-1)
		if sum = sum.Add(step); step.Negligible(sum) {
			return sum
		}
	}
	return constant[T](nan)
}

// fall is how far the logarithm of an integrand drops before the rest is left out:
// e⁻⁴⁵ is below the rounding error even when a third derivative multiplies it by 45³/3!.
const fall = 45

// rule is a Gauss–Legendre rule on [0, 1].
type rule []struct{ node, weight float64 }

func newRule(n int) rule {
	r := make(rule, n)
	for i := range r {
		r[i].node, r[i].weight = quad.Legendre{}.FixedLocationSingle(n, i, 0, 1)
	}
	return r
}

// longRule has full precision for exponentials and half bells that drop by fall,
// and shortRule for smooth functions that change by a factor of about e.
var longRule, shortRule = newRule(32), newRule(10)

// mean returns the integral of f from 0 to 1.
func mean[T number[T]](r rule, f func(u float64) T) (sum T) {
	for _, p := range r {
		sum = sum.Add(f(p.node).Scale(p.weight))
	}
	return sum
}

// integral returns the integral of exp g from 0 to end.
func integral[T number[T]](g func(u float64) T, end float64) T {
	return mean(longRule, func(u float64) T { return exp(g(u * end)) }).Scale(end)
}

// reach returns a point up to limit where g has dropped from 0 by fall, given −g′(0) and −g″(0) ≥ 0.
func reach[T number[T]](g func(u float64) T, slope, curvature, limit float64) float64 {
	const growth, tries = 1.1, 100 // the parabola is a close guess
	u := 2 * fall / (slope + math.Hypot(slope, math.Sqrt(2*fall)*math.Sqrt(curvature)))
	for i := 0; i < tries && u < limit && g(u).Value() > 1-fall; i++ {
		u *= growth
	}
	return min(u, limit)
}
