package main

import "math"

var (
	expKernel   = transcendental("Exp", "exp(%s)", exp)
	expm1Kernel = transcendental("Expm1", "exp(%s) − 1", expm1)
	expitKernel = transcendental("Expit", "1/(1 + exp(−%s))", expit)
	tanhKernel  = transcendental("Tanh", "tanh(%s)", tanh)
)

const (
	// ln2Hi has 32 bits, so its product with an exponent is exact.
	ln2Hi = 0x1.62e42feep-1
	ln2Lo = math.Ln2 - ln2Hi

	// Adding rounder rounds to an integer, and leaves it in the low bits with twice the exponent bias.
	rounder = 0x1.8p52 + 2*bias
	bias    = 1023

	// Beyond these, exp is 0 or +Inf; beyond −saturated it is lost beside 1.
	underflow = -746
	overflow  = 710
	saturated = 40
)

// Near-minimax coefficients of P in exp(r) = 1 + r + r²·P(r), |r| ≤ ½ log 2.
var (
	// The relative error of exp(r) is below 2⁻⁵⁷.
	expSeries = []float64{
		0.5000000000000012, 0.16666666666666471, 0.04166666666651975, 0.008333333333458665,
		0.0013888888945921057, 0.00019841269581196487, 2.4801491030993337e-05, 2.755752164644174e-06,
		2.763090755114223e-07, 2.5020074850572813e-08,
	}
	// The relative error of exp(r) − 1 is below 2⁻⁶¹.
	expm1Series = []float64{
		0.5, 0.16666666666666677, 0.0416666666666666, 0.008333333333321468,
		0.0013888888888928326, 0.0001984126988646235, 2.4801587227576575e-05, 2.755724392383305e-06,
		2.7557361928014977e-07, 2.5109122929206796e-08, 2.0886594362820896e-09,
	}
)

// An expReduction is x = k·log 2 + r, with k an integer and |r| ≤ ½ log 2.
type expReduction struct {
	k, r    *value
	rounded *value // k + rounder
	rHi     *value // x − k·ln2Hi, exactly
}

func reduceExp(x *value) expReduction {
	rounded := fma(x, num(math.Log2E), num(rounder))
	k := sub(rounded, num(rounder))
	rHi := fnma(k, num(ln2Hi), x)
	return expReduction{k: k, r: fnma(k, num(ln2Lo), rHi), rounded: rounded, rHi: rHi}
}

// scale is y·2ᵏ, rounded once. Without VSCALEFPD it takes two factors, since 2ᵏ may be out of range.
func (e expReduction) scale(y *value) *value {
	half := shiftRight(e.rounded, 1)
	twice := mul(mul(y, shiftLeft(half, mantissaBits)), shiftLeft(subBits(e.rounded, half), mantissaBits))
	return byTarget(float((*asm).VSCALEFPD, "", y, e.k), twice, twice)
}

// unscale is p·2⁻ᵏ, for a power of two p that keeps the result normal.
func (e expReduction) unscale(p float64) *value {
	return subBits(word(math.Float64bits(p)+2*bias<<mantissaBits), shiftLeft(e.rounded, mantissaBits))
}

// expm1Parts returns hi − lo = 2⁻ᵏ·(exp(x) − 1) = (1 − 2⁻ᵏ + rHi) − (k·ln2Lo − r²·P(r)).
// The cancellation is all in hi, where it is exact. The signs are chosen to keep −0.
func (e expReduction) expm1Parts() (hi, lo *value) {
	r2 := mul(e.r, e.r)
	p := fma(polynomial(e.r, r2, expm1Series[1:]), e.r, num(expm1Series[0]))
	return sub(e.rHi, fms(e.unscale(4), num(0.25), num(1))), fnma(r2, p, mul(e.k, num(ln2Lo)))
}

func exp(x *value) *value { return expBelowOverflow(smaller(num(overflow), x)) }

func expBelowOverflow(x *value) *value {
	e := reduceExp(larger(num(underflow), x))
	r2 := mul(e.r, e.r)
	return e.scale(add(fma(polynomial(e.r, r2, expSeries), r2, e.r), num(1)))
}

func expm1(x *value) *value {
	e := reduceExp(larger(num(-saturated), smaller(num(overflow), x)))
	return e.scale(sub(e.expm1Parts()))
}

// expit is 1/(1 + e) for x ≥ 0 and e/(1 + e) for x < 0, with e = exp(−|x|).
func expit(x *value) *value {
	e := expBelowOverflow(negAbs(x))
	d, dLo := exactSum(num(1), e)
	return quotient(where(less(x, num(0)), e, num(1)), nil, d, dLo)
}

// tanh is n/(n + 2·2⁻ᵏ) with n = 2⁻ᵏ·(exp(2|x|) − 1), and the sign of x.
func tanh(x *value) *value {
	e := reduceExp(smaller(num(saturated), mul(abs(x), num(2))))
	hi, lo := e.expm1Parts()
	n := sub(hi, lo)
	nLo := sub(sub(hi, n), lo)
	two := e.unscale(2)
	d, dLo := exactSum(larger(two, n), smaller(two, n))
	return or(quotient(n, nLo, d, add(dLo, nLo)), and(x, word(signBit)))
}

// exactSum returns hi + lo = a + b, for |a| ≥ |b|.
func exactSum(a, b *value) (hi, lo *value) {
	hi = add(a, b)
	return hi, add(sub(a, hi), b)
}

// quotient is (n + nLo)/(d + dLo), by one division and a correction. A nil nLo is zero.
func quotient(n, nLo, d, dLo *value) *value {
	inverse := div(num(1), d)
	q := mul(n, inverse)
	residual := fnma(q, dLo, fnma(q, d, n))
	if nLo != nil {
		residual = add(residual, nLo)
	}
	return fma(residual, inverse, q)
}
