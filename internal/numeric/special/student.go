package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// StudentTails takes t and the degrees of freedom ν > 0.
var StudentTails = taylor.DefinePair(studentTails, studentTails, studentTails, studentTails)

func studentTails[T number[T]](in args[T]) (lower, upper T) {
	t, nu := in[0], in[1]
	switch {
	case !(nu.Value() > 0 && nu.Value() < inf):
		return undefined[T]()
	case t.Value() < 0:
		upper, lower = studentTails(args[T]{neg(t), nu})
		return lower, upper
	case t.Value() == inf:
		return fromUpper(constant[T](-inf))
	case nearlyNormal(t.Value(), nu.Value()):
		return nearlyNormalTails(t, inverse(nu))
	}
	p := studentPoint(t, nu)
	if p.belowMiddle() {
		return fromCentre(studentCentre(t, nu, p))
	}
	_, outside := p.tails()
	return fromUpper(outside.Shift(-math.Ln2))
}

// fromCentre returns the tails at t, given P(|T| ≤ t).
func fromCentre[T number[T]](centre T) (lower, upper T) {
	return log1p(centre).Shift(-math.Ln2), log1p(neg(centre)).Shift(-math.Ln2)
}

// studentPoint returns the point whose lower tail is P(|T| ≤ t).
func studentPoint[T number[T]](t, nu T) betaPoint[T] {
	u, v := t.Mul(t), nu
	if t.Value() > 1 { // the square may overflow
		u, v = t, nu.Div(t)
	}
	p := oddsPoint(constant[T](0.5), nu.Scale(0.5), u, v, func() T { return log(t).Scale(2).Sub(log(nu)) })
	p.gap = p.a.Mul(p.y).Sub(p.b.Mul(p.x))
	return p
}

// studentCentre returns P(|T| ≤ t) for a point below the middle. It is smooth at t = 0.
func studentCentre[T number[T]](t, nu T, p betaPoint[T]) T {
	return t.Mul(exp(p.powerSeries())).Mul(sqrt(p.y.Div(nu)))
}

// nearlyNormal tells where derivatives in ν would cancel in the incomplete beta function: they are of order 1/ν², and its terms of order 1/ν.
func nearlyNormal(t, nu float64) bool { return nu > 1000 && t*t < nu/16 }

// nearlyNormalTails integrates the density, written as a power series in w = 1/ν.
func nearlyNormalTails[T number[T]](t, w T) (lower, upper T) {
	// decay returns −log (1 + w·s)^(−(ν+1)/2).
	decay := func(s T) T {
		power, ws := constant[T](1), w.Mul(s)
		logRatio := series(func(k float64) T { // log(1 + ws)/ws − 1
			power = neg(power.Mul(ws))
			return power.Scale(1 / (k + 1))
		})
		return s.Mul(logRatio.Shift(1)).Mul(w.Shift(1)).Scale(0.5)
	}
	// The logarithm of the density at 0, from Stirling's series; the next term is 17w⁷/112.
	square, ww := t.Mul(t), w.Mul(w)
	peak := w.Mul(ww.Mul(ww.Scale(-1. / 20).Shift(1. / 24)).Shift(-1. / 4)).Shift(-logSqrt2Pi)
	if t.Value() < 1 {
		return fromCentre(t.Scale(2).Mul(mean(shortRule, func(u float64) T { return exp(peak.Sub(decay(square.Scale(u * u)))) })))
	}
	base := w.Mul(square).Shift(1)
	g := func(u float64) T { return neg(decay(t.Scale(2).Shift(u).Scale(u).Div(base))) }
	return fromUpper(peak.Sub(decay(square)).Add(log(integral(g, reach(g, t.Value(), 1, inf)))))
}

// StudentQuantile returns the t at which Student's distribution function with ν > 0 degrees of freedom is p.
func StudentQuantile(p, nu float64) float64 {
	switch {
	case !(p >= 0 && p <= 1 && nu > 0 && nu < inf):
		return nan
	case p == 0.5:
		return 0
	case p < 0.5:
		return -studentUpperQuantile(p, nu)
	}
	return studentUpperQuantile(1-p, nu)
}

// studentUpperQuantile returns the t > 0 with P(T > t) = p. The logarithm of that tail is concave in log t,
// so Newton's method closes in on the root from above, after one step at most from below.
func studentUpperQuantile(p, nu float64) float64 {
	const (
		maxSteps  = 100
		tolerance = 1e-9 // of a step, whose square is the error after it
	)
	// Far out the tail is a power of t, which lies above it everywhere.
	logPeak := LgammaStep(nu/2, 0.5) - 0.5*math.Log(nu*math.Pi)
	logFactor := logPeak + math.Log(2/math.Sqrt(nu))
	if nu < 1 { // it vanishes with ν
		logFactor = LgammaStep(0.5, nu/2) - LgammaStep(1, nu/2)
	}
	bound := math.Exp(logOf(nu)/2 + (logFactor-logOf(2*p))/nu)
	if bound *= 1 + tolerance/8; bound == inf { // its own rounding must not put it below the root
		return inf
	}
	z := -NormalQuantile(p)
	t := min(bound, z*math.Exp((z*z+1)/(4*nu)))
	for range maxSteps {
		point := studentPoint(taylor.Real(t), taylor.Real(nu))
		inside, outside := point.tails()
		tail := outside.Value() - math.Ln2
		residual := tail - logOf(p)
		if p > 0.25 { // log p would lose the distance from ½
			residual = math.Log1p((1 - 2*p - math.Exp(inside.Value())) / (2 * p))
		}
		step := residual / math.Exp(logOf(t)+logPeak+(nu+1)/2*point.logY.Value()-tail)
		last := t
		if t = min(bound, t*math.Exp(step)); !(math.Abs(t-last) > tolerance*last) {
			return t
		}
	}
	return nan
}
