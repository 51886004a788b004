package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// Tails holds the two functions log P(X ≤ x) and log P(X > x) of a distribution.
type Tails = [2]taylor.Stoppable

var (
	// GammaTails takes x ≥ 0 and the shape a > 0. These are the logarithms of the regularized incomplete gamma functions.
	GammaTails = taylor.DefinePair(gammaTails, gammaTails, gammaTails, gammaTails)
	// GammaTailsOfLog takes log x and a.
	GammaTailsOfLog = taylor.DefinePair(gammaTailsOfLog, gammaTailsOfLog, gammaTailsOfLog, gammaTailsOfLog)
)

const (
	// smallShape is the shape below which a tail is written as a power times a power series.
	// From there on, the power has no derivative up to the third that does not vanish at 0.
	smallShape = taylor.MaxOrder + 1
	// Near the mode, series and fractions need some 10·√shape terms. From largeShape on, quadrature is quicker.
	largeShape = 100
)

func gammaTails[T number[T]](x args[T]) (lower, upper T) {
	return incompleteGamma(x[1], x[0], log(x[0]))
}

func gammaTailsOfLog[T number[T]](x args[T]) (lower, upper T) {
	return incompleteGamma(x[1], exp(x[0]), x[0])
}

// incompleteGamma computes the smaller tail, and the other from it. The formulas are in chapter 8 of the NIST Digital Library of Mathematical Functions.
func incompleteGamma[T number[T]](a, x, logX T) (lower, upper T) {
	const smallX = 1.5 // below it the alternating series loses one digit at most, and above it the fraction needs under 100 terms
	av, xv := a.Value(), x.Value()
	switch {
	case !(av > 0 && av < inf && xv >= 0):
		return undefined[T]()
	case xv == inf:
		return fromUpper(constant[T](-inf))
	case av < smallShape && xv < smallX:
		// P = xᵃ/Γ(a+1)·(1 + a·Σ (−x)ᵏ/(k!·(a+k))), whose logarithm is accurate even as a → 0 and P → 1.
		power := constant[T](1)
		sum := series(func(k float64) T {
			power = power.Mul(x).Scale(-1 / k)
			return power.Div(a.Shift(k))
		})
		return fromPower(x, logX, a, log1p(a.Mul(sum)).Sub(lgammaStep(constant[T](1), a)))
	case logX.Value() == -inf:
		return fromLower(constant[T](-inf))
	}
	excess := x.Sub(a)
	front := neg(deviance(a, x, excess, func() T { return logX }).Add(stirling(a))) // log(xᵃe⁻ˣ/Γ(a))
	switch {
	case av >= largeShape && math.Abs(xv-av) < av/4:
		// The density of log X, as seen from x, on the side away from the mode.
		side := math.Copysign(1, xv-av)
		g := func(u float64) T {
			return excess.Scale(-side * u).Sub(x.Scale(expm1Minus(taylor.Real(side * u)).Value()))
		}
		tail := front.Add(log(integral(g, reach(g, math.Abs(xv-av), xv, inf))))
		if side < 0 {
			return fromLower(tail)
		}
		return fromUpper(tail)
	case xv < av:
		term := constant[T](1)
		sum := series(func(k float64) T {
			term = term.Mul(x.Div(a.Shift(k)))
			return term
		})
		return fromLower(front.Sub(log(a)).Add(log1p(sum)))
	}
	legendre := fraction(excess.Shift(1), func(k float64) (T, T) { return a.Shift(-k).Scale(k), excess.Shift(2*k + 1) })
	return fromUpper(front.Sub(log(legendre)))
}

func undefined[T number[T]]() (lower, upper T)    { return constant[T](nan), constant[T](nan) }
func fromLower[T number[T]](l T) (lower, upper T) { return l, log1mExp(l) }
func fromUpper[T number[T]](u T) (lower, upper T) { return log1mExp(u), u }

// fromPower returns the tails for a lower one of zᵃ·exp(rest). The upper one keeps its derivatives at z = 0.
func fromPower[T number[T]](z, logZ, a, rest T) (lower, upper T) {
	lower = a.Mul(logZ).Add(rest)
	if a.Order() == 0 && z.Order() > 0 && a.Value() >= 1 && lower.Value() < -math.Ln2 {
		return lower, log1p(neg(pow(z, a.Value()).Mul(exp(rest))))
	}
	return fromLower(lower)
}
