package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// VonMisesTails takes an angle from the mode, between −π and π, and the concentration κ ≥ 0.
var VonMisesTails = taylor.DefinePair(vonMisesTails, vonMisesTails, vonMisesTails, vonMisesTails)

func vonMisesTails[T number[T]](in args[T]) (lower, upper T) {
	const piLow = math.Pi - 0x1.921fb54442d18p1 // what rounding takes from π
	angle, kappa := in[0], in[1]
	switch {
	case !(math.Abs(angle.Value()) <= math.Pi && kappa.Value() >= 0 && kappa.Value() < inf):
		return undefined[T]()
	case angle.Value() < 0:
		upper, lower = vonMisesTails(args[T]{neg(angle), kappa})
		return lower, upper
	}
	// drop returns κ·(cos(from + by) − cos from).
	drop := func(from, by T) T { return kappa.Mul(sin(from.Add(by.Scale(0.5)))).Mul(sin(by.Scale(0.5))).Scale(-2) }
	length := neg(angle).Shift(math.Pi).Shift(piLow)
	s, c := math.Sincos(angle.Value())
	end := reach(func(u float64) T { return drop(angle, constant[T](u)) }, kappa.Value()*s, kappa.Value()*max(c, 0), length.Value())
	if end < length.Value() {
		length = constant[T](end)
	}
	// The integrand levels out at π, which takes more points than a bell: each half gets a rule.
	relative := mean(longRule, func(u float64) T {
		return exp(drop(angle, length.Scale(u/2))).Add(exp(drop(angle, length.Scale((1+u)/2))))
	})
	var zero T
	logDensity := drop(zero, angle).Sub(logScaledBesselI(args[T]{zero, kappa})).Shift(-2 * logSqrt2Pi)
	upper, lower = fromPower(length, log(length), constant[T](1), logDensity.Add(log(relative.Scale(0.5))))
	return lower, upper
}
