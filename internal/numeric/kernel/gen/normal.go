package main

import "math"

var normalKernels = []kernel{
	transcendental("LogNormalCDF", "log Φ(%s)", logNormalCDF),
	transcendental("InvMills", "φ(%[1]s)/Φ(%[1]s)", func(x *value) *value { return newNormalTail(x).invMills() }),
	transcendental("InvMillsExcess", "%[1]s + φ(%[1]s)/Φ(%[1]s)", invMillsExcess),
}

// A normalTail describes the standard normal distribution beyond |x|.
type normalTail struct {
	positive condition // x is
	excess   *value    // of the hazard over |x|
	hazard   *value    // the density over the mass
	density  *value
	mass     *value
}

func newNormalTail(x *value) normalTail {
	const (
		invSqrt2Pi = 1 / (math.Sqrt2 * math.SqrtPi)
		noDensity  = 40 // it underflows
	)
	t := abs(x)
	n := normalTail{positive: less(num(0), x), excess: div(num(1), add(excessFit.at(smaller(num(negligibleFit), t)), t))}
	n.hazard = add(n.excess, t)
	near := smaller(num(noDensity), t)
	square := mul(near, near) // the second factor makes up for its rounding
	n.density = mul(expBelowOverflow(mul(square, num(-0.5))), fnma(fms(near, near, square), num(invSqrt2Pi/2), num(invSqrt2Pi)))
	n.mass = div(n.density, n.hazard)
	return n
}

func (n normalTail) invMills() *value {
	return piecewise(n.positive, div(n.density, sub(num(1), n.mass)), n.hazard)
}

func invMillsExcess(x *value) *value {
	n := newNormalTail(x)
	return piecewise(n.positive, add(n.invMills(), x), n.excess)
}

// logNormalCDF is log(1 − mass) for a positive x, and otherwise log φ(x) − log hazard. One logarithm serves both.
func logNormalCDF(x *value) *value {
	const finite = 1e300 // beyond it x² is infinite anyway
	n := newNormalTail(x)
	_, log := ordinaryLog1p(piecewise(n.positive, neg(n.mass), sub(smaller(num(finite), n.hazard), num(1))))
	return piecewise(n.positive, log, fms(mul(x, num(-0.5)), x, add(log, num(logSqrt2Pi))))
}
