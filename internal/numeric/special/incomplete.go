package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// LogGammaRatio returns log(Γ(a+1)·P(a, z)/zᵃ) for a > 0 and z ≥ 0, where P is
// the regularized lower incomplete gamma function. It is smooth, and 0, at z = 0.
func LogGammaRatio(a, z float64) float64 {
	if z < a+1 {
		return logGammaSeries(a, z) - z
	}
	return Lgamma(a+1) - a*math.Log(z) + logGammaP(a, z)
}

// GammaQuantileRatio returns log(z/p), where P(a, z) = pᵃ, for a > 0 and
// 0 ≤ p < 1. It is smooth at p = 0.
func GammaQuantileRatio(a, p float64) float64 {
	switch {
	case p == 1:
		return math.Inf(1)
	case !(p >= 0 && p < 1):
		return math.NaN()
	}
	// log P is concave in log z, so Newton's method climbs to the root from its value at p = 0.
	logGamma := Lgamma(a + 1)
	w := logGamma / a
	for range 200 {
		z := p * math.Exp(w)
		ratio := LogGammaRatio(a, z)
		residual := a*w + ratio - logGamma
		if z >= a/2+1 {
			residual = logGammaP(a, z) - a*math.Log(p)
		}
		step := -residual * math.Exp(z+ratio) / a
		w += step
		if math.Abs(step)*(1+z) < 1e-9 {
			break
		}
	}
	return w
}

// logGammaP returns log P(a, z).
func logGammaP(a, z float64) float64 {
	lower, _ := gammaTails(args[taylor.Real]{taylor.Real(z), taylor.Real(a)})
	return lower.Value()
}

// logGammaSeries returns log Σₖ zᵏ/((a+1)⋯(a+k)), for z < a+1.
func logGammaSeries(a, z float64) float64 {
	sum := 0.0
	for k, term := a+1, z/(a+1); term > 0x1p-55*sum; k, term = k+1, term*z/(k+1) {
		sum += term
	}
	return math.Log1p(sum)
}
