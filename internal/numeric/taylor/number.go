// Package taylor differentiates an algorithm by running it on truncated Taylor numbers.
//
// A number of order n is a polynomial in ε₁, …, εₙ, where every εᵢ² is 0. If each ε is added to
// one argument of a function, the coefficient of ε₁⋯εₙ in the result is the derivative in those arguments.
package taylor

import "math"

// MaxOrder is the highest order of a derivative.
const MaxOrder = 3

// Derivatives holds the value of a function of one variable and its derivatives, in rising order.
type Derivatives = [MaxOrder + 1]float64

// Number is the arithmetic of a type T of Taylor numbers. Its zero value is 0.
type Number[T any] interface {
	comparable
	Add(T) T
	Sub(T) T
	Mul(T) T
	Div(T) T
	Scale(c float64) T
	Shift(c float64) T
	// Value returns the constant term, and WithValue replaces it.
	Value() float64
	WithValue(v float64) T
	// Compose applies the function that has the derivatives f at Value. It reads them up to Order, which is 0 for a constant.
	Compose(f Derivatives) T
	Order() int
	// Negligible reports whether adding the number would change no coefficient of sum. NaN counts as negligible, so that it ends a series.
	Negligible(sum T) bool
}

// Real is the number of order 0.
type Real float64

func (x Real) Add(y Real) Real          { return x + y }
func (x Real) Sub(y Real) Real          { return x - y }
func (x Real) Mul(y Real) Real          { return x * y }
func (x Real) Div(y Real) Real          { return x / y }
func (x Real) Scale(c float64) Real     { return x * Real(c) }
func (x Real) Shift(c float64) Real     { return x + Real(c) }
func (x Real) Value() float64           { return float64(x) }
func (Real) WithValue(v float64) Real   { return Real(v) }
func (Real) Compose(f Derivatives) Real { return Real(f[0]) }
func (Real) Order() int                 { return 0 }
func (x Real) Negligible(sum Real) bool { return negligible(float64(x), float64(sum)) }

func negligible(term, sum float64) bool {
	// A quarter of the rounding error leaves room for the terms that follow. Subnormal terms may never shrink.
	const share, floor = 0x1p-55, 0x1p-1020
	size := math.Abs(term)
	return !(size > share*math.Abs(sum) && size > floor)
}

// first is v + d·ε. Each order has a type of its own, since Go does not inline the methods of a type parameter.
type first struct{ v, d float64 }

func (x first) Add(y first) first         { return first{x.v + y.v, x.d + y.d} }
func (x first) Sub(y first) first         { return first{x.v - y.v, x.d - y.d} }
func (x first) Mul(y first) first         { return first{x.v * y.v, x.d*y.v + x.v*y.d} }
func (x first) Scale(c float64) first     { return first{x.v * c, x.d * c} }
func (x first) Shift(c float64) first     { return first{x.v + c, x.d} }
func (x first) Value() float64            { return x.v }
func (x first) WithValue(v float64) first { return first{v, x.d} }
func (x first) Negligible(sum first) bool { return negligible(x.v, sum.v) && negligible(x.d, sum.d) }

func (x first) Div(y first) first {
	q := x.v / y.v
	return first{q, (x.d - q*y.d) / y.v}
}

func (x first) Compose(f Derivatives) first {
	if x.d == 0 {
		return first{f[0], 0}
	}
	return first{f[0], f[1] * x.d}
}

func (x first) Order() int {
	if x.d == 0 {
		return 0
	}
	return 1
}
