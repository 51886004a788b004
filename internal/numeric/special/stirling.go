package special

import "math"

// stirlingFrom is where the asymptotic series of [Stirling] reaches full precision.
const stirlingFrom = 10

// Stirling returns derivative n ≥ 0 of S(a) = log Γ(a) − a·log a + a, for a > 0.
// S is what is left of log Γ without the terms that cancel in densities.
func Stirling(n int, a float64) float64 {
	switch {
	case n < len(stirlingKernels):
		return stirlingKernels[n].scalar(a)
	case a >= stirlingFrom:
		return stirlingSeries(n, 1/a, 0, 1/a)
	case !(a > 0):
		return math.NaN()
	}
	return Polygamma(n-1, a) + float64(n%2*2-1)*factorialOverPower(n-2, a)
}

// StirlingStep returns Stirling(n, a+h) − Stirling(n, a) for h ≥ 0, without
// cancellation when a is large. The caller, who may have many h for one a,
// passes Stirling(n, a) as atA.
func StirlingStep(n int, a, h, atA float64) float64 {
	switch {
	case n < len(stirlingStepKernels) && isStep(a, h):
		return stirlingStepKernels[n].scalar(a, h, atA)
	case h == 0 && a > 0:
		return 0
	case !(a >= stirlingFrom):
		return Stirling(n, a+h) - atA
	}
	u, v := 1/a, 1/(a+h)
	step := -stirlingSeries(n, u, v, h*v*u)
	if n == 0 {
		step -= 0.5 * math.Log1p(h*u)
	}
	return step
}

// LgammaStep returns Lgamma(a+h) − Lgamma(a) for a > 0 and a moderate h ≥ 0,
// without cancellation however small h is.
func LgammaStep(a, h float64) float64 {
	if !(a > 0) {
		return math.NaN()
	}
	first, growth := 0.0, 0.0 // 1 + growth is the product of 1 + h/a over the later steps
	if a < 1 {
		first, a = logStep(0, a, h), a+1
	}
	for ; a < stirlingFrom; a++ {
		growth += h / a * (1 + growth)
	}
	return StirlingStep(0, a, h, 0) + a*Log1pMinus(h/a) + h*math.Log(a+h) - math.Log1p(growth) - first
}

// PolygammaStep returns Polygamma(n, a+h) − Polygamma(n, a) for a > 0 and h ≥ 0,
// without cancellation however small h is.
func PolygammaStep(n int, a, h float64) float64 {
	if !(a > 0) {
		return math.NaN()
	} else if n < len(polygammaStepKernels) && isStep(a, h) {
		return polygammaStepKernels[n].scalar(a, h)
	}
	sum := 0.0
	for ; a < stirlingFrom; a++ {
		sum += logStep(n+1, a, h)
	}
	return logStep(n, a, h) + StirlingStep(n+1, a, h, 0) - sum
}

// logStep returns derivative n in a of log(a+h) − log a.
func logStep(n int, a, h float64) float64 {
	if n == 0 {
		if ratio := h / a; !math.IsInf(ratio, 0) {
			return math.Log1p(ratio)
		}
		return math.Log(h) - math.Log(a)
	}
	kept, powers := a/(a+h), 0.0 // 1 − keptⁿ = (1 − kept)·powers
	for range n {
		powers = 1 + kept*powers
	}
	return float64(1-n%2*2) * factorialOverPower(n-1, a) * (h / (a + h)) * powers
}

// stirlingSeries returns P(u) − P(v), given also u − v, where P(1/a) holds the
// powers of a in the asymptotic series of Stirling(n, a).
func stirlingSeries(n int, u, v, gap float64) float64 {
	difference, power := gap, v // uᵖ − vᵖ and vᵖ, from p = 1
	sum, weight := 0.0, 0.5
	for p := 1; p <= n; p++ {
		sum, weight = weight*difference, weight*float64(p)
		difference, power = u*difference+power*gap, power*v
	}
	uu, vv, gaps := u*u, v*v, gap*(u+v)
	for i := range stirlingTerms {
		term := stirlingTerms[i] * 2 * weight * difference
		if sum += term; math.Abs(term) <= 0x1p-54*sum {
			break
		}
		difference, power = uu*difference+power*gaps, power*vv
		weight *= float64((2*i + n + 1) * (2*i + n + 2))
	}
	return float64(1-n%2*2) * sum
}

// stirlingTerms holds B₂/2!, B₄/4!, …
var stirlingTerms = func() (terms [len(bernoulli)]float64) {
	factorial := 1.0
	for i, b := range bernoulli {
		factorial *= float64((2*i + 1) * (2*i + 2))
		terms[i] = b / factorial
	}
	return terms
}()

// Log1pMinus returns log(1 + x) − x, accurately near 0.
func Log1pMinus(x float64) float64 {
	if !(math.Abs(x) < 0.25) {
		return math.Log1p(x) - x
	}
	s := x / (2 + x) // log(1 + x) = 2·atanh s
	return s * (2*s*s*horner(atanhTail[:], s*s) - x)
}

// atanhTail is (atanh s − s)/s³ in falling powers of s².
var atanhTail = [...]float64{1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3}
