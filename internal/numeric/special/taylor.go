package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// This file has the functions of Taylor numbers that the algorithms are written in.

type (
	number[T any] = taylor.Number[T]
	args[T any]   = taylor.Args[T]
	derivatives   = taylor.Derivatives
)

var inf, nan = math.Inf(1), math.NaN()

func constant[T number[T]](v float64) T { return taylor.Constant[T](v) }

func neg[T number[T]](x T) T      { return x.Scale(-1) }
func inverse[T number[T]](x T) T  { return constant[T](1).Div(x) }
func oneMinus[T number[T]](x T) T { return neg(x).Shift(1) }

func exp[T number[T]](x T) T {
	e := math.Exp(x.Value())
	if e == 0 { // the derivatives of x may have overflowed
		return constant[T](0)
	}
	return x.Compose(derivatives{e, e, e, e})
}

func expm1[T number[T]](x T) T { return exp(x).WithValue(math.Expm1(x.Value())) }

// expm1Minus returns eˣ − 1 − x, accurately near 0.
func expm1Minus[T number[T]](x T) T {
	e := math.Expm1(x.Value())
	rest := e - x.Value()
	if math.Abs(e) < 0.25 {
		rest = -Log1pMinus(e)
	}
	return x.Compose(derivatives{rest, e, e + 1, e + 1})
}

func log[T number[T]](x T) T   { return logLike(x, x.Value(), logOf(x.Value())) }
func log1p[T number[T]](x T) T { return logLike(x, 1+x.Value(), math.Log1p(x.Value())) }

// logLike returns value with the derivatives of a logarithm whose argument is base and changes as x does.
// It divides first, since the powers of 1/base may overflow where the result does not.
func logLike[T number[T]](x T, base, value float64) T {
	if x.Order() == 0 {
		return constant[T](value)
	}
	return x.Div(constant[T](base)).Compose(derivatives{value, 1, -1, 2})
}

// log1pMinus returns log(1 + x) − x.
func log1pMinus[T number[T]](x T) T {
	v := x.Value()
	r := 1 / (1 + v)
	return x.Compose(derivatives{Log1pMinus(v), -v * r, -r * r, 2 * r * r * r})
}

// log1mExp returns log(1 − eˣ).
func log1mExp[T number[T]](x T) T {
	if x.Value() > -math.Ln2 {
		return log(neg(expm1(x)))
	}
	return log1p(neg(exp(x)))
}

// logAddExp returns log(eᵃ + eᵇ).
func logAddExp[T number[T]](a, b T) T {
	if a.Value() < b.Value() {
		a, b = b, a
	}
	if b.Value() == -inf {
		return a
	}
	return a.Add(log1p(exp(b.Sub(a))))
}

// logSubExp returns log(eᵃ − eᵇ), for a b that lies at least ¼ below a, even if both are so large that rounding hides it.
func logSubExp[T number[T]](a, b T) T {
	if b.Value() == -inf {
		return a
	}
	gap := b.Sub(a)
	return a.Add(log1mExp(gap.WithValue(min(gap.Value(), -0.25))))
}

func sqrt[T number[T]](x T) T {
	r := math.Sqrt(x.Value())
	if x.Order() == 0 {
		return constant[T](r)
	}
	return x.Div(constant[T](x.Value())).Compose(derivatives{r, r / 2, -r / 4, 3 * r / 8})
}

// pow returns xᵖ. For a whole p its derivatives are exact at x = 0.
func pow[T number[T]](x T, p float64) T {
	var f derivatives
	for n, factor := 0, 1.0; n <= x.Order() && factor != 0; n++ {
		f[n] = factor * math.Pow(x.Value(), p-float64(n))
		factor *= p - float64(n)
	}
	return x.Compose(f)
}

func sin[T number[T]](x T) T {
	s, c := math.Sincos(x.Value())
	return x.Compose(derivatives{s, c, -s, -c})
}

// polynomial takes the coefficients in falling powers of x. Horner's rule gives the derivatives too, on plain numbers.
func polynomial[T number[T]](coefficients []float64, x T) T {
	var f0, f1, f2, f3 float64
	v := x.Value()
	for _, c := range coefficients {
		f0, f1, f2, f3 = f0*v+c, f1*v+f0, f2*v+f1, f3*v+f2
	}
	return x.Compose(derivatives{f0, f1, 2 * f2, 6 * f3})
}

// apply returns the function of x whose derivative n is f(n, x).
func apply[T number[T]](f func(n int, x float64) float64, x T) T {
	var d derivatives
	for n := range x.Order() + 1 {
		d[n] = f(n, x.Value())
	}
	return x.Compose(d)
}

func stirling[T number[T]](a T) T { return apply(Stirling, a) }

// lgammaStep returns log Γ(a+h) − log Γ(a), without cancellation however small h is.
func lgammaStep[T number[T]](a, h T) T {
	var atSum, steps derivatives
	sum := a.Add(h)
	for n := range sum.Order() {
		atSum[n+1] = Polygamma(n, sum.Value())
	}
	for n := range a.Order() {
		steps[n+1] = PolygammaStep(n, a.Value(), h.Value())
	}
	steps[0] = LgammaStep(a.Value(), h.Value())
	return sum.Compose(atSum).Sub(a.Compose(atSum)).Add(a.Compose(steps))
}

// deviance returns a·log(a/m) + m − a ≥ 0. It is given m − a and a way to get log m, where those are more accurate than m.
func deviance[T number[T]](a, m, excess T, logM func() T) T {
	switch {
	case a.Value() == 0:
		return m
	case math.Abs(excess.Value()) < a.Value()/2:
		return neg(a.Mul(log1pMinus(excess.Div(a))))
	}
	logRatio := logM().Sub(log(a))
	if ratio := m.Value() / a.Value(); ratio > 0x1p-1000 && ratio < inf && m.Value() > 0x1p-1000 {
		logRatio = logRatio.WithValue(math.Log(ratio))
	}
	return excess.Sub(a.Mul(logRatio))
}
