package kernel

import (
	"math"
	"math/big"
)

// The functions here are references in math/big: plain series that share nothing with the kernels.

const precision = 128

func exact(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func bigAdd(a, b *big.Float) *big.Float { return exact(0).Add(a, b) }
func bigMul(a, b *big.Float) *big.Float { return exact(0).Mul(a, b) }
func bigDiv(a, b *big.Float) *big.Float { return exact(0).Quo(a, b) }

func negligible(term, sum *big.Float) bool {
	return term.Sign() == 0 || term.MantExp(nil) < sum.MantExp(nil)-precision
}

// bigExp takes arguments beyond ±2000 as ±2000, which no float64 result can tell apart.
func bigExp(x float64) *big.Float {
	const halvings = 20
	y := bigAdd(bigExpm1(max(-2000, min(x, 2000))/(1<<halvings)), exact(1))
	for range halvings {
		y.Mul(y, y)
	}
	return y
}

func bigExpm1(x float64) *big.Float {
	if math.Abs(x) > 0x1p-8 {
		return bigAdd(bigExp(x), exact(-1))
	}
	sum, term := exact(x), exact(x)
	for k := 2.0; !negligible(term, sum); k++ {
		term = bigDiv(bigMul(term, exact(x)), exact(k))
		sum.Add(sum, term)
	}
	return sum
}

// bigLogSeries is log(1 + f) = 2·atanh(f/(2 + f)).
func bigLogSeries(f *big.Float) *big.Float {
	s := bigDiv(f, bigAdd(f, exact(2)))
	sum, power, square := exact(0).Set(s), exact(0).Set(s), bigMul(s, s)
	for k := 3.0; !negligible(power, sum); k += 2 {
		sum.Add(sum, bigDiv(power.Mul(power, square), exact(k)))
	}
	return sum.Add(sum, sum)
}

var bigLn2 = bigLogSeries(exact(1))

func bigLog(x *big.Float) *big.Float {
	mantissa := exact(0)
	exponent := x.MantExp(mantissa)
	return bigAdd(bigLogSeries(bigAdd(mantissa, exact(-1))), bigMul(exact(float64(exponent)), bigLn2))
}

func bigLog1p(x *big.Float) *big.Float {
	if x.MantExp(nil) < 0 {
		return bigLogSeries(x)
	}
	return bigLog(bigAdd(x, exact(1)))
}

func bigLog1pExp(x float64) *big.Float {
	if x > 1000 {
		return exact(x)
	}
	return bigLog1p(bigExp(x))
}

func bigExpit(x float64) *big.Float { return bigDiv(exact(1), bigAdd(exact(1), bigExp(-x))) }

func bigTanh(x float64) *big.Float {
	e := bigExpm1(2 * x)
	return bigDiv(e, bigAdd(e, exact(2)))
}

// ulps is the distance from got to want, in spacings of float64 at want.
func ulps(got float64, want *big.Float) float64 {
	rounded, _ := want.Float64()
	if math.IsInf(rounded, 0) || math.IsInf(got, 0) || math.IsNaN(got) || want.Sign() == 0 {
		if got == rounded {
			return 0
		}
		return math.Inf(1)
	}
	difference := bigAdd(want, exact(-got))
	distance, _ := difference.SetMantExp(difference, min(53-want.MantExp(nil), 1074)).Float64()
	return math.Abs(distance)
}
