package variate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// MultiNormal fills x with mu + scale·root·z, for a lower triangular root and standard normal z.
func MultiNormal(r *rand.Rand, x, mu, root []float64, scale float64) {
	fillNormal(r, x)
	for i := len(x) - 1; i >= 0; i-- { // row i reads no entry after its own
		x[i] = mu[i] + scale*floats.Dot(root[i*len(x):][:i+1], x[:i+1])
	}
}

// Dirichlet fills x with proportions.
func Dirichlet(r *rand.Rand, x, alpha []float64) {
	for i, shape := range alpha {
		x[i] = logGamma(r, shape)
	}
	top := floats.Max(x)
	for i := range x {
		x[i] = math.Exp(x[i] - top)
	}
	floats.Scale(1/floats.Sum(x), x)
}

// VonMisesFisher fills x with a unit vector about the mode mu.
func VonMisesFisher(r *rand.Rand, x, mu []float64, kappa float64) {
	if len(x) == 1 { // the sphere is two points
		x[0] = mu[0] * (2*Bernoulli(r, 1/(1+math.Exp(-2*kappa))) - 1)
		return
	}
	fillNormal(r, x)
	for range 2 { // the second pass removes what rounding left along mu
		floats.AddScaled(x, -floats.Dot(x, mu)/floats.Dot(mu, mu), mu)
	}
	t := versine(r, len(x), kappa)
	floats.Scale(math.Sqrt(t*(2-t))/floats.Norm(x, 2), x)
	floats.AddScaled(x, (1-t)/floats.Norm(mu, 2), mu)
}

// Wishart fills x with a matrix of nu degrees of freedom and the scale root·rootᵀ, by Bartlett's
// decomposition. It is NaN unless nu is above the order less 1.
func Wishart(r *rand.Rand, x, root []float64, nu float64) {
	order := int(math.Round(math.Sqrt(float64(len(x)))))
	clear(x)
	if nu <= float64(order-1) {
		floats.AddConst(math.NaN(), x)
		return
	}
	z, column := make([]float64, order), make([]float64, order)
	for j := range order { // x is a sum over the columns of root·Z, for a lower triangular Z
		clear(z[:j])
		z[j] = math.Sqrt(2 * Gamma(r, (nu-float64(j))/2))
		fillNormal(r, z[j+1:])
		for i := range column {
			column[i] = floats.Dot(root[i*order:][:i+1], z[:i+1])
		}
		for i, c := range column {
			floats.AddScaled(x[i*order:][:order], c, column)
		}
	}
}

func fillNormal(r *rand.Rand, x []float64) {
	for i := range x {
		x[i] = r.NormFloat64()
	}
}
