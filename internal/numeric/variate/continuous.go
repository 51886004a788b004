package variate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Gamma draws from the gamma distribution with rate 1. A shape of 0 gives 0.
func Gamma(r *rand.Rand, shape float64) float64 {
	if shape < 1 {
		return math.Exp(logGamma(r, shape))
	}
	return distuv.Gamma{Alpha: shape, Beta: 1, Src: r}.Rand()
}

// logGamma draws the logarithm of a gamma variable, which at a small shape underflows itself.
// That variable is one of shape + 1, times a uniform one to the power 1/shape.
func logGamma(r *rand.Rand, shape float64) float64 {
	return math.Log(Gamma(r, shape+1)) - r.ExpFloat64()/shape
}

// Beta draws from the beta distribution.
func Beta(r *rand.Rand, alpha, beta float64) float64 {
	return 1 / (1 + math.Exp(logGamma(r, beta)-logGamma(r, alpha)))
}

// Logistic draws from the standard logistic distribution.
func Logistic(r *rand.Rand) float64 { return math.Log(r.ExpFloat64() / r.ExpFloat64()) }

// InverseGaussian draws by the method of Michael, Schucany and Haas (1976): a χ² variable fixes two
// values whose product is mu², and a uniform one chooses between them.
func InverseGaussian(r *rand.Rand, mu, lambda float64) float64 {
	z := r.NormFloat64()
	y := z * z * mu / lambda
	ratio := 1 + y/2 + math.Sqrt(y)*math.Sqrt(1+y/4) // of the greater value to mu
	if r.Float64()*(1+ratio) < 1 {
		return mu * ratio
	}
	return mu / ratio
}

// VonMises draws an angle between −π and π, about a mode of 0.
func VonMises(r *rand.Rand, kappa float64) float64 {
	angle := 2 * math.Asin(math.Sqrt(versine(r, 2, kappa)/2))
	return math.Copysign(angle, r.NormFloat64())
}

// versine draws 1 − cos θ for the angle θ between a von Mises–Fisher vector of dim ≥ 2 entries and its mode.
// It is the rejection method of Wood (1994), written in 1 − cos θ so that a large kappa loses no digits.
func versine(r *rand.Rand, dim int, kappa float64) float64 {
	half := float64(dim-1) / 2
	b := half / (kappa + math.Hypot(kappa, half))
	if b == 0 {
		return 0
	}
	best := 2 * b / (1 + b) // where the envelope touches the density
	for {
		odds := b * math.Exp(logGamma(r, half)-logGamma(r, half))
		t := 2 * odds / (1 + odds)
		logAccept := kappa*(best-t) + 2*half*math.Log((best+t-best*t)/(best*(2-best)))
		if logAccept >= -r.ExpFloat64() {
			return t
		}
	}
}
