package main

import "math"

var (
	logKernel      = transcendental("Log", "log(%s)", logarithm).withOrdinary(ordinaryLog)
	log1pKernel    = transcendental("Log1p", "log(1 + %s)", log1p).withOrdinary(ordinaryLog1p)
	log1pExpKernel = transcendental("Log1pExp", "log(1 + exp(%s))", log1pExp)

	log1pMinusKernel = kernel{name: "Log1pMinusWhere", params: "cond a b", formula: ternary(log1pMinusWhere),
		doc:        "log(1 + a[i]) − a[i] if cond[i] != 0 and |a[i]| < ¼, else b[i]",
		scalarForm: "log(1 + a) − a if cond != 0 and |a| < ¼, else b"}
)

const minNormal = 0x1p-1022

// Near-minimax coefficients of Q in log(1 + f) = 2·atanh(s) = 2s + s³·Q(s²), s = f/(2 + f).
var (
	// For −¼ ≤ f ≤ ½ the relative error is below 2⁻⁶².
	logSeries = []float64{
		0.666666666666666, 0.40000000000056374, 0.2857142855593738, 0.22222224281824615,
		0.18181666838422317, 0.15391078678688286, 0.13174179597393026, 0.13839010453126505,
	}
	// For 0 ≤ f ≤ 1 it is below 2⁻⁵⁹.
	wideLogSeries = []float64{
		0.666666666666663, 0.4000000000015859, 0.2857142854777162, 0.22222223971452873,
		0.1818174394379469, 0.1538655833949619, 0.13301005545359565, 0.1210576839252133,
		0.08341703100367207, 0.17015308255145345,
	}
)

// reduceLog finds the k that puts u·2⁻ᵏ in [¾, 1½), for a positive normal u.
// It returns −k as a float, and k in the place of an exponent.
func reduceLog(u *value) (minusK, exponent *value) {
	const carrier = 0x1p52 + 0x800 // its low 12 bits make a two's complement number unsigned
	offset := subBits(u, num(0.75))
	return sub(num(carrier), xor(shiftRight(offset, mantissaBits), num(carrier))), and(offset, word(0xfff<<mantissaBits))
}

// atanhTerms returns s = f/(2 + f), z = s² and Q(z).
func atanhTerms(f *value, series []float64) (s, z, q *value) {
	s = div(f, add(f, num(2)))
	z = mul(s, s)
	return s, z, polynomial(z, mul(z, z), series)
}

// reducedLog is k·log 2 + log(1 + f). As 2s = f − s·f, the second term is f − s·(f − z·Q),
// in which the rounding of s counts for little. The signs are chosen to keep f = −0.
func reducedLog(minusK, f *value) *value {
	s, z, q := atanhTerms(f, logSeries)
	return fnma(minusK, num(ln2Hi), sub(f, fma(s, fnma(q, z, f), mul(minusK, num(ln2Lo)))))
}

// positiveNormal holds for 2⁻¹⁰²² ≤ u < 2¹⁰²³, and for no u that is below that or not finite:
// adding 1 to the exponent of an infinity or NaN carries out of it.
func positiveNormal(u *value) condition {
	return lessEqual(num(2*minNormal), addBits(u, word(1<<mantissaBits)))
}

// withLogLimits is y if u is positive and finite, else the logarithm of u.
func withLogLimits(y, u *value) *value {
	y = where(less(u, num(math.Inf(1))), y, u)
	y = where(equal(u, num(0)), num(math.Inf(-1)), y)
	return where(less(u, num(0)), num(math.NaN()), y)
}

func ordinaryLog(x *value) (condition, *value) {
	minusK, exponent := reduceLog(x)
	return positiveNormal(x), reducedLog(minusK, sub(subBits(x, exponent), num(1)))
}

func logarithm(x *value) *value {
	subnormal := less(x, num(minNormal))
	u := mul(x, where(subnormal, num(0x1p54), num(1)))
	minusK, exponent := reduceLog(u)
	minusK = add(minusK, where(subnormal, num(54), num(0)))
	return withLogLimits(reducedLog(minusK, sub(subBits(u, exponent), num(1))), x)
}

// ordinaryLog1p takes only k from the rounded 1 + x: f = x·2⁻ᵏ − (1 − 2⁻ᵏ) is then exact wherever it matters.
func ordinaryLog1p(x *value) (condition, *value) {
	u := add(x, num(1))
	minusK, exponent := reduceLog(u)
	f := sub(subBits(x, exponent), fnma(subBits(num(4), exponent), num(0.25), num(1)))
	return positiveNormal(u), reducedLog(minusK, f)
}

func log1p(x *value) *value {
	_, y := ordinaryLog1p(x)
	return withLogLimits(y, add(x, num(1)))
}

// log1pMinusWhere takes log(1 + f) − f as s·(z·Q − f), in which nothing cancels.
func log1pMinusWhere(cond, f, otherwise *value) *value {
	s, z, q := atanhTerms(f, logSeries)
	return piecewise(notEqual(cond, num(0)), piecewise(less(abs(f), num(0.25)), mul(s, fms(q, z, f)), otherwise), otherwise)
}

// log1pExp is max(x, 0) + log(1 + e) with e = exp(−|x|) ≤ 1, which needs no reduction.
// The rounding of s takes residual·(1 − s) from 2s, and this is put back.
func log1pExp(x *value) *value {
	e := expBelowOverflow(negAbs(x))
	s, z, q := atanhTerms(e, wideLogSeries)
	residual := fnma(s, e, fnma(s, num(2), e))
	return add(fma(s, num(2), fma(s, fms(q, z, residual), residual)), larger(num(0), x))
}
