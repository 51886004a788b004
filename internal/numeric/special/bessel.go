package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// The modified Bessel functions take the order ν and x ≥ 0.
var (
	// LogBesselI is log Iᵥ(x), which is NaN where a negative order makes Iᵥ negative.
	LogBesselI = taylor.Define(logBesselI, logBesselI, logBesselI, logBesselI)
	// LogScaledBesselI is log(Iᵥ(x)·e⁻ˣ/xᵛ) for ν ≥ −½. It is smooth at x = 0.
	LogScaledBesselI = taylor.Define(logScaledBesselI, logScaledBesselI, logScaledBesselI, logScaledBesselI)
	// LogBesselK is log Kᵥ(x).
	LogBesselK = taylor.Define(logBesselK, logBesselK, logBesselK, logBesselK)
)

// From √(ν² + x²) = debyeFrom on, debyeTerms terms of Debye's expansion give full precision, also in the derivatives.
const debyeFrom, debyeTerms = 22, 20

func usesDebye[T number[T]](nu, x T) bool {
	return math.Hypot(nu.Value(), x.Value()) >= debyeFrom && x.Value() > 0
}

func logBesselI[T number[T]](in args[T]) T {
	nu, x := in[0], in[1]
	switch v := nu.Value(); {
	case math.IsInf(v, 0) || x.Value() < 0:
		return constant[T](nan)
	case x.Value() == inf:
		return constant[T](inf)
	case v <= -1 || v < 0 && usesDebye(nu, x):
		return reflectedBesselI(neg(nu), x)
	case usesDebye(nu, x):
		return debye(nu, x, 1).Add(x)
	case nu == constant[T](0):
		return besselSeries(nu, x)
	case v == 0 && x.Value() == 0 && nu.Order() > 0: // the derivatives in ν do not exist
		return nu.Scale(-inf).WithValue(0)
	}
	return nu.Mul(log(x).Shift(-math.Ln2)).Add(besselSeries(nu, x))
}

func logScaledBesselI[T number[T]](in args[T]) T {
	nu, x := in[0], in[1]
	if usesDebye(nu, x) {
		return debye(nu, x, 1).Sub(nu.Mul(log(x)))
	}
	return besselSeries(nu, x).Sub(x).Sub(nu.Scale(math.Ln2))
}

// besselSeries returns log(Iᵥ(x)/(x/2)ᵛ) = log Σ (x²/4)ᵏ/(k!·Γ(ν+k+1)), for ν > −1.
func besselSeries[T number[T]](nu, x T) T {
	term, square := constant[T](1), x.Mul(x)
	sum := log1p(series(func(k float64) T {
		term = term.Mul(square.Div(nu.Shift(k))).Scale(0.25 / k)
		return term
	}))
	if v := nu.Value(); nu == constant[T](0) {
		return sum
	} else if v >= 0 && v < 1 {
		return sum.Sub(lgammaStep(constant[T](1), nu))
	}
	return sum.Sub(apply(func(n int, a float64) float64 {
		if n == 0 {
			return Lgamma(a)
		}
		return Polygamma(n-1, a)
	}, nu.Shift(1)))
}

// reflectedBesselI returns the logarithm of I₋ᵥ = Iᵥ + (2/π)·sin(πν)·Kᵥ.
func reflectedBesselI[T number[T]](nu, x T) T {
	whole := math.Round(nu.Value())
	weight := sin(nu.Shift(-whole).Scale(math.Pi)).Scale((1 - 2*math.Mod(whole, 2)) * 2 / math.Pi)
	i := logBesselI(args[T]{nu, x})
	if weight == constant[T](0) {
		return i
	}
	k := logBesselK(args[T]{nu, x})
	if k.Value() > i.Value() && weight.Value() != 0 {
		return k.Add(log(weight.Add(exp(i.Sub(k)))))
	}
	return i.Add(log1p(weight.Mul(exp(k.Sub(i)))))
}

func logBesselK[T number[T]](in args[T]) T {
	nu, x := in[0], in[1]
	if nu.Value() < 0 {
		nu = neg(nu)
	}
	switch {
	case nu.Value() == inf || x.Value() < 0:
		return constant[T](nan)
	case x.Value() == 0:
		return constant[T](inf)
	case x.Value() == inf:
		return constant[T](-inf)
	case usesDebye(nu, x):
		return debye(nu, x, -1).Shift(math.Log(math.Pi)).Sub(x)
	}
	return besselTrapezoid(nu, x).Sub(x)
}

// besselTrapezoid returns log(Kᵥ(x)·eˣ) = log ½∫ exp(νt − x·(cosh t − 1)) dt over all t, by the trapezoidal rule.
// The integrand dies out by |t| = 750 even for the least x, which bounds the number of points.
//
// A covariance matrix needs this at every entry, so the sum runs on plain numbers. It collects the moments
// of the two terms of the exponent, which are the derivatives in ν and in the relative change of x.
func besselTrapezoid[T number[T]](nu, x T) T {
	v, z := nu.Value(), x.Value()
	radius := math.Hypot(v, z)
	// The error is the integrand's Fourier transform at 2π/step, which this keeps near e⁻⁴⁵.
	step := 2 * math.Pi / math.Sqrt(1000+100*radius)
	// Both terms are taken from their values at the peak, so that the moments do not grow large.
	peak := math.Log(v+radius) - logOf(z)
	centre, atPeak := peak, v*(v/(radius+z))
	if v*peak < 1 { // then the odd derivatives in ν need the symmetry about 0
		centre = 0
	}
	inNu, inX := nu.Order(), x.Order()
	var moments [taylor.MaxOrder + 1]derivatives
	// From one point to the next, these follow by their addition theorems.
	sinh, cosh, sinhStep, coshStep := 0.0, 1.0, math.Sinh(step/2), math.Cosh(step/2) // of t/2
	mirror, lack, lackStep := 1.0, 0.0, -math.Expm1(-2*v*step)                       // exp(−2νt), and 1 minus that
	mirrorStep := math.Exp(-2 * v * step)
	for k, share := 0.0, 0.5; ; k, share = k+1, 1 {
		t, fallen := k*step, atPeak-z*sinh*(2*sinh)
		exponent := fallen + v*(t-centre)
		if t > peak && !(exponent > -fall) {
			break
		}
		right := share * math.Exp(exponent)
		left := right * mirror // at −t
		for i := 0; i <= inNu; i++ {
			term := right + left
			if centre == 0 && i%2 == 1 {
				term = right * lack
			}
			for j := 0; j <= inX; j++ {
				moments[i][j] += term
				term *= fallen
			}
			right, left = right*(t-centre), left*(-t-centre)
		}
		sinh, cosh = sinh*coshStep+cosh*sinhStep, cosh*coshStep+sinh*sinhStep
		mirror, lack = mirror*mirrorStep, lack+mirror*lackStep
	}
	var sum T
	relative, power := x.Div(constant[T](z)), constant[T](1)
	for i := 0; i <= inNu; i++ {
		sum = sum.Add(relative.Compose(moments[i]).Mul(power))
		power = power.Mul(nu.WithValue(0)).Scale(1 / float64(i+1))
	}
	return log(sum.Scale(step / 2)).Add(nu.Scale(centre)).Sub(relative.Scale(atPeak))
}

// debye returns log(Iᵥ(x)·e⁻ˣ) for sign = 1, and log(Kᵥ(x)·eˣ/π) for sign = −1, by Debye's uniform
// expansion (NIST Digital Library of Mathematical Functions, 10.41) in powers of 1/√(ν² + x²).
func debye[T number[T]](nu, x T, sign float64) T {
	var radius, angle T // √(ν² + x²) and asinh(ν/x)
	if nu.Value() < x.Value() {
		q := nu.Div(x)
		root := sqrt(q.Mul(q).Shift(1))
		radius, angle = x.Mul(root), log1p(q.Add(q.Mul(q).Div(root.Shift(1))))
	} else {
		q := x.Div(nu)
		radius = nu.Mul(sqrt(q.Mul(q).Shift(1)))
		angle = log(nu.Add(radius)).Sub(log(x))
		if ratio := (nu.Value() + radius.Value()) / x.Value(); ratio < inf {
			angle = angle.WithValue(math.Log(ratio))
		}
	}
	p, over := nu.Div(radius), inverse(radius).Scale(sign)
	square, power := p.Mul(p), constant[T](1)
	var sum T
	for _, coefficients := range debyePolynomials[:min(debyeTerms, 4+int(60/math.Log(radius.Value())))] {
		power = power.Mul(over)
		sum = sum.Add(polynomial(coefficients, square).Mul(power))
	}
	exponent := nu.Mul(p.Div(x.Div(radius).Shift(1)).Sub(angle)) // radius − x − ν·angle
	return exponent.Scale(sign).Sub(log(radius).Scale(0.5)).Add(log1p(sum)).Shift(-logSqrt2Pi)
}

// debyePolynomials holds Uₖ(p)/pᵏ for k = 1, 2, …, in falling powers of p².
var debyePolynomials = func() (polynomials [debyeTerms][]float64) {
	last := []float64{1}
	for k := range polynomials {
		next := make([]float64, k+2)
		for j, c := range last { // Uₖ₊₁ = p²(1 − p²)·Uₖ′/2 + ∫ (1 − 5p²)·Uₖ/8
			power := float64(k + 2*(k-j))
			next[j] -= c * (power/2 + 5/(8*(power+3)))
			next[j+1] += c * (power/2 + 1/(8*(power+1)))
		}
		polynomials[k], last = next, next
	}
	return polynomials
}()
