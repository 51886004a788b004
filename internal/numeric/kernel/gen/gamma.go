package main

import (
	"fmt"
	"math"
	"slices"
)

// The functions of this file are NaN outside the domain that their descriptions give.
var (
	gammaKernels = []kernel{
		onPositive("Lgamma", "log Γ(%s)", lgamma),
		onPositive("Digamma", "ψ(%s)", digamma),
		onPositive("Trigamma", "ψ′(%s)", trigamma),
	}
	stirlingKernels = []kernel{
		onPositive("Stirling0", "S(%s), where S(a) = log Γ(a) − a·log a + a,", stirlingOfOrder(0)),
		onPositive("Stirling1", "S′(%s)", stirlingOfOrder(1)),
		onPositive("Stirling2", "S″(%s)", stirlingOfOrder(2)),
	}
	stepKernels = []kernel{
		polygammaStepKernel("DigammaStep", "ψ", 0),
		polygammaStepKernel("TrigammaStep", "ψ′", 1),
		stirlingStepKernel("S", 0),
		stirlingStepKernel("S′", 1),
		stirlingStepKernel("S″", 2),
	}
)

const (
	logSqrt2Pi = 0.918938533204672741780329736405617639861
	// asymptotic is where the series in the Bernoulli numbers reach full precision.
	asymptotic = 10
	// Within 1/stepRange and stepRange, no fourth power overflows or underflows.
	stepRange = 1e60
)

// bernoulli holds B₂, B₄, …
var bernoulli = []float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510, 43867. / 798, -174611. / 330}

// A rational is the coefficients of a numerator and of a denominator, in rising powers.
type rational [2][]float64

func (r rational) at(x *value) *value {
	square := mul(x, x)
	return div(polynomial(x, square, r[0]), polynomial(x, square, r[1]))
}

func onPositive(name, text string, f func(x *value) *value) kernel {
	return transcendental(name, text+" for a positive argument, else NaN", func(x *value) *value {
		return piecewise(less(num(0), x), f(x), num(math.NaN()))
	})
}

// stirlingTerms returns the cₖ for which derivative n of S(a) has the terms cₖ/aⁿ⁺²ᵏ⁺¹, k = 0, 1, …
func stirlingTerms(n int) (c []float64) {
	for k, b := range bernoulli {
		c = append(c, []float64{b / float64((2*k+1)*(2*k+2)), -b / float64(2*k+2), b}[n])
	}
	return c
}

// stirlingSeries is the powers of u = 1/a in derivative n of S(a).
func stirlingSeries(n int, u *value) *value {
	w := mul(u, u)
	terms := polynomial(w, mul(w, w), stirlingTerms(n))
	switch n {
	case 0:
		return mul(terms, u)
	case 1:
		return fma(terms, w, mul(u, num(-0.5)))
	}
	return mul(fma(terms, u, num(0.5)), w)
}

// moderateLgamma is log Γ(x) for x < asymptotic. Its zeros at 1 and 2 are exact factors. Below ½ it takes log Γ(x + 1) − log x.
func moderateLgamma(x, log *value) *value {
	small := less(x, num(0.5))
	t := piecewise(small, add(x, num(1)), x)
	zeros := mul(sub(x, num(1)), piecewise(small, x, sub(x, num(2))))
	y := div(zeros, add(fma(t, num(0.4375), lgammaFit.at(t)), num(1.25)))
	return piecewise(small, sub(y, log), y)
}

func lgamma(x *value) *value {
	log := logarithm(x)
	large := fma(sub(x, num(0.5)), sub(log, num(1)), add(stirlingSeries(0, div(num(1), x)), num(logSqrt2Pi-0.5)))
	return piecewise(less(x, num(asymptotic)), moderateLgamma(x, log), large)
}

// moderateDigamma is ψ(x) for x < asymptotic, given u = 1/x. Its zero is an exact factor. Below 1 it takes ψ(x + 1) − u.
func moderateDigamma(x, u *value) *value {
	small := less(x, num(1))
	t := piecewise(small, add(x, num(1)), x)
	zero := sub(sub(x, piecewise(small, num(digammaRoot-1), num(digammaRoot))), num(digammaRootLow))
	y := div(zero, add(fma(t, num(0.34375), digammaFit.at(t)), num(0.5)))
	return piecewise(small, sub(y, u), y)
}

func digamma(x *value) *value {
	u := div(num(1), x)
	return piecewise(less(x, num(asymptotic)), moderateDigamma(x, u), add(logarithm(x), stirlingSeries(1, u)))
}

// negligibleFit is where the fits on a half line are lost beside their argument, long before their powers overflow.
const negligibleFit = 1e9

// trigamma is 1/x² + ψ′(x + 1).
func trigamma(x *value) *value {
	next := add(add(trigammaFit.at(smaller(num(negligibleFit), x)), num(0.5)), x)
	return add(div(num(1), mul(x, x)), div(num(1), next))
}

func stirlingOfOrder(n int) func(a *value) *value {
	return func(a *value) *value {
		u, log := div(num(1), a), logarithm(a)
		var moderate *value
		large := stirlingSeries(n, u)
		switch n {
		case 0:
			moderate, large = fnma(a, sub(log, num(1)), moderateLgamma(a, log)), add(fnma(log, num(0.5), num(logSqrt2Pi)), large)
		case 1:
			moderate = sub(moderateDigamma(a, u), log)
		default:
			moderate = sub(trigamma(a), u)
		}
		return piecewise(less(a, num(asymptotic)), moderate, large)
	}
}

// seriesStep is the change in stirlingSeries from a to a + h, and h/a. With u = 1/a and v = 1/(a + h), it
// is v − u times a divided difference, which Horner's rule gives without cancellation when it is run twice.
func seriesStep(n int, a, h *value) (step, ratio *value) {
	c := make([]float64, n+2*len(bernoulli))
	c[n] = []float64{0, -0.5, 0.5}[n]
	for k, term := range stirlingTerms(n) {
		c[n+2*k+1] = term
	}
	u, v := div(num(1), a), div(num(1), add(a, h))
	atU := num(c[len(c)-1])
	slope := atU
	for _, coefficient := range slices.Backward(c[1 : len(c)-1]) {
		if coefficient == 0 {
			atU = mul(atU, u)
		} else {
			atU = fma(atU, u, num(coefficient))
		}
		slope = fma(slope, v, atU)
	}
	return neg(mul(slope, mul(mul(h, v), u))), div(h, a)
}

// stepKernel describes the change f of a function from a to a + h. Any further parameter is passed on to f.
func stepKernel(name, function, params, note string, f func(in ...*value) *value) kernel {
	text := func(a, h string) string {
		return fmt.Sprintf("%s(%s + %s) − %[1]s(%[2]s)%[4]s for %[5]g ≤ a ≤ a + h ≤ %[6]g, else NaN", function, a, h, note, 1/stepRange, stepRange)
	}
	return kernel{name: name, params: params, doc: text("a[i]", "h[i]"), scalarForm: text("a", "h"), formula: func(in ...*value) *value {
		a, h, y := in[0], in[1], f(in...)
		for _, c := range []condition{lessEqual(num(1/stepRange), a), lessEqual(num(0), h), lessEqual(add(a, h), num(stepRange))} {
			y = piecewise(c, y, num(math.NaN()))
		}
		return y
	}}
}

func stirlingStepKernel(function string, n int) kernel {
	return stepKernel(fmt.Sprint("StirlingStep", n), function, "a h atA", ", given the latter as atA,", ternary(func(a, h, atA *value) *value {
		step, ratio := seriesStep(n, a, h)
		if n == 0 {
			_, log := ordinaryLog1p(ratio)
			step = fnma(log, num(0.5), step)
		}
		return piecewise(less(a, num(asymptotic)), sub(stirlingOfOrder(n)(add(a, h)), atA), step)
	}))
}

// polygammaStepKernel moves both arguments up by the recurrence ψ(x) = ψ(x + 1) − 1/x. All its terms have one sign.
func polygammaStepKernel(name, function string, n int) kernel {
	const shift = 7 // the series is then off by less than 2⁻⁵⁵ of the whole, for any a
	return stepKernel(name, function, "a h", "", binary(func(a, h *value) *value {
		b := add(a, h)
		// term is 1/x − 1/y or 1/x² − 1/y², over h.
		term := func(k float64, power int) *value {
			x, y := add(a, num(k)), add(b, num(k))
			inverse := div(num(1), mul(x, y))
			if power == 1 {
				return inverse
			}
			return mul(mul(add(x, y), inverse), inverse)
		}
		var sum *value
		if n == 1 {
			sum = add(term(shift, 1), term(shift-1, 2))
		} else {
			sum = term(shift-1, 1)
		}
		for k := shift - 2.0; k >= 0; k-- {
			sum = add(sum, term(k, n+1))
		}
		step, ratio := seriesStep(n+1, add(a, num(shift)), h)
		if n == 1 {
			return fnma(sum, h, step)
		}
		_, log := ordinaryLog1p(ratio)
		return fma(sum, h, add(log, step))
	}))
}
