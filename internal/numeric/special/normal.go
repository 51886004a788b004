package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

const logSqrt2Pi = 0.918938533204672741780329736405617639861

// ErfInv returns the inverse of the error function: ±Inf at ±1, NaN beyond.
func ErfInv(x float64) float64 {
	a := math.Abs(x)
	if a < 1e-9 {
		return x * (math.SqrtPi / 2)
	}
	y := math.Erfinv(a)
	if a < 1 { // one Newton step, on whichever of erf and erfc is the smaller
		residual := (1 - a) - math.Erfc(y)
		if a < 0.5 {
			residual = math.Erf(y) - a
		}
		y -= residual * (math.SqrtPi / 2) * math.Exp(y*y)
	}
	return math.Copysign(y, x)
}

// LogNormalCDF returns log Φ(x).
func LogNormalCDF(x float64) float64 { return kernel.LogNormalCDFOf(x) }

// InvMills returns φ(x)/Φ(x), the derivative of LogNormalCDF.
func InvMills(x float64) float64 { return kernel.InvMillsOf(x) }

// InvMillsExcess returns x + φ(x)/Φ(x), which tends to −1/x as x → −∞.
func InvMillsExcess(x float64) float64 { return kernel.InvMillsExcessOf(x) }

// NormalQuantile returns Φ⁻¹(p): ∓Inf at 0 and 1, NaN beyond.
func NormalQuantile(p float64) float64 {
	switch {
	case p < 0.25:
		return lowerQuantile(logOf(p))
	case p > 0.75:
		return -lowerQuantile(logOf(1 - p))
	}
	return math.Sqrt2 * ErfInv(2*p-1)
}

// LogNormalQuantile inverts LogNormalCDF: it returns Φ⁻¹(eˡ).
func LogNormalQuantile(l float64) float64 {
	switch {
	case l > 0:
		return math.NaN()
	case l > -math.Ln2:
		return -lowerQuantile(logOf(-math.Expm1(l)))
	}
	return lowerQuantile(l)
}

// lowerQuantile returns Φ⁻¹(eˡ) for eˡ ≤ ½.
func lowerQuantile(l float64) float64 {
	if l > -3 {
		return math.Sqrt2 * ErfInv(math.Expm1(l+math.Ln2))
	}
	x := -math.Sqrt2 * math.Sqrt(-l)
	if l < -1e19 {
		return x
	}
	x = -math.Sqrt(x*x - 2*(logSqrt2Pi+math.Log(-x)))
	for range 3 { // Halley's method
		step := (LogNormalCDF(x) - l) / InvMills(x)
		x -= step / (1 + step*InvMillsExcess(x)/2)
	}
	return x
}

// LogisticToNormal returns Φ⁻¹(1/(1+e⁻ˣ)).
func LogisticToNormal(x float64) float64 {
	a := math.Abs(x)
	if a < 2 {
		return math.Sqrt2 * ErfInv(math.Tanh(x/2))
	}
	return math.Copysign(lowerQuantile(-a-math.Log1p(math.Exp(-a))), x)
}
