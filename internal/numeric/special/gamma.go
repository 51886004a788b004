package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Lgamma returns log|Γ(x)|, which is +Inf at the poles. Beside its zeros below
// −2 the error is small in absolute terms only.
func Lgamma(x float64) float64 {
	switch {
	case x > 0:
		return kernel.LgammaOf(x)
	case math.IsInf(x, 0):
		return math.Inf(1)
	case math.Abs(x) < 0x1p-1000:
		return -logOf(math.Abs(x))
	}
	y, _ := math.Lgamma(x)
	return y
}

// Polygamma returns the derivative of order n ≥ 0 of the digamma function ψ.
// At a pole it is +Inf for odd n and NaN for even n, except that ±0 gives the
// limit from that side. Beside the zeros on the negative axis the error is
// small in absolute terms only.
func Polygamma(n int, x float64) float64 {
	sign := float64(n%2*2 - 1) // (−1)ⁿ⁺¹
	switch {
	case n < 0 || math.IsNaN(x) || math.IsInf(x, -1):
		return math.NaN()
	case x <= 0 && x == math.Floor(x):
		if n%2 == 1 {
			return math.Inf(1)
		}
		if x == 0 {
			return -1 / x
		}
		return math.NaN()
	case x < 0:
		poles := cotDerivative(n, x)
		if math.IsInf(poles, 0) {
			return -poles
		}
		return -sign*Polygamma(n, 1-x) - poles
	case n == 0:
		return kernel.DigammaOf(x)
	case n == 1:
		return kernel.TrigammaOf(x)
	case math.IsInf(x, 1):
		return 0
	}
	return sign * factorialZeta(n, x)
}

// bernoulli holds B₂, B₄, …
var bernoulli = [...]float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510, 43867. / 798, -174611. / 330}

// factorialZeta returns n!·Σₖ (x+k)⁻ⁿ⁻¹ for n ≥ 1 and x > 0, by the
// Euler–Maclaurin formula.
func factorialZeta(n int, x float64) float64 {
	s := float64(n + 1)
	shift := max(0, math.Ceil(10+1.5*s-x))
	z := x + shift
	series, term := 0.0, (s-1)*s/(2*z*z)
	for i, b := range bernoulli {
		k := float64(2*i + 2)
		series += b * term
		term *= (s + k - 1) * (s + k) / ((k + 1) * (k + 2) * z * z)
	}
	sum := factorialOverPower(n-1, z) * (1 + ((s-1)/(2*z) + series))
	for k := shift - 1; k >= 0; k-- {
		sum += factorialOverPower(n, x+k)
	}
	return sum
}

// factorialOverPower returns n!/xⁿ⁺¹ with no overflow on the way.
func factorialOverPower(n int, x float64) float64 {
	if n <= 8 && x > 1e-30 && x < 1e30 {
		factorial, power := 1.0, x
		for k := 1; k <= n; k++ {
			factorial *= float64(k)
			power *= x
		}
		return factorial / power
	}
	base, scale := math.Frexp(x)
	y, exponent := 1/base, -scale*(n+1)
	for k := 1; k <= n; k++ {
		var e int
		y, e = math.Frexp(y * float64(k) / base)
		exponent += e
	}
	return math.Ldexp(y, exponent)
}

// cotDerivative returns the derivative of order n of π·cot(πx). It is a
// polynomial in the cotangent whose terms all have one sign.
func cotDerivative(n int, x float64) float64 {
	r := x - math.Round(x)
	c := 1 / math.Tan(math.Pi*r)
	if math.Abs(r) > 0.25 {
		c = math.Tan(math.Pi * (math.Copysign(0.5, r) - r))
	}
	p := append(make([]float64, 0, 16), 0, math.Pi, 0) // rising powers of c
	for order := 1; order <= n; order++ {
		p = append(p, 0)
		for k := order % 2; k <= order; k += 2 { // (cᵏ)′ = −πk(cᵏ⁻¹ + cᵏ⁺¹)
			if k > 0 {
				d := -math.Pi * float64(k) * p[k]
				p[k-1] += d
				p[k+1] += d
			}
			p[k] = 0
		}
	}
	if c == 0 {
		return p[0]
	}
	y := p[n+1]
	for k := n; k >= 0; k-- {
		y = y*c + p[k]
	}
	return y
}

// horner evaluates the polynomial with coefficients c, in falling powers, at x.
func horner(c []float64, x float64) float64 {
	y := 0.0
	for _, v := range c {
		y = y*x + v
	}
	return y
}
