// Package kernel holds the vector loops of the engine.
package kernel

import "math"

// Level names the instruction set in use.
func Level() string { return "go" }

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func choose(cond, a, b float64) float64 {
	if cond != 0 {
		return a
	}
	return b
}

// Add sets dst[i] = a[i] + b[i].
func Add(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// Sub sets dst[i] = a[i] - b[i].
func Sub(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

// Mul sets dst[i] = a[i] * b[i].
func Mul(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Div sets dst[i] = a[i] / b[i].
func Div(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] / b[i]
	}
}

// Max sets dst[i] = max(a[i], b[i]).
func Max(dst, a, b []float64) {
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

// Less sets dst[i] = truth(a[i] < b[i]).
func Less(dst, a, b []float64) {
	for i := range dst {
		dst[i] = truth(a[i] < b[i])
	}
}

// LessEqual sets dst[i] = truth(a[i] <= b[i]).
func LessEqual(dst, a, b []float64) {
	for i := range dst {
		dst[i] = truth(a[i] <= b[i])
	}
}

// Equal sets dst[i] = truth(a[i] == b[i]).
func Equal(dst, a, b []float64) {
	for i := range dst {
		dst[i] = truth(a[i] == b[i])
	}
}

// NotEqual sets dst[i] = truth(a[i] != b[i]).
func NotEqual(dst, a, b []float64) {
	for i := range dst {
		dst[i] = truth(a[i] != b[i])
	}
}

// Select sets dst[i] = choose(cond[i], a[i], b[i]).
func Select(dst, cond, a, b []float64) {
	for i := range dst {
		dst[i] = choose(cond[i], a[i], b[i])
	}
}

// AddScalar sets dst[i] = a[i] + s.
func AddScalar(dst, a []float64, s float64) {
	for i := range dst {
		dst[i] = a[i] + s
	}
}

// MulScalar sets dst[i] = a[i] * s.
func MulScalar(dst, a []float64, s float64) {
	for i := range dst {
		dst[i] = a[i] * s
	}
}

// DivScalar sets dst[i] = a[i] / s.
func DivScalar(dst, a []float64, s float64) {
	for i := range dst {
		dst[i] = a[i] / s
	}
}

// ScalarSub sets dst[i] = s - a[i].
func ScalarSub(dst []float64, s float64, a []float64) {
	for i := range dst {
		dst[i] = s - a[i]
	}
}

// ScalarDiv sets dst[i] = s / a[i].
func ScalarDiv(dst []float64, s float64, a []float64) {
	for i := range dst {
		dst[i] = s / a[i]
	}
}

// Fill sets dst[i] = s.
func Fill(dst []float64, s float64) {
	for i := range dst {
		dst[i] = s
	}
}

// Neg sets dst[i] = -a[i].
func Neg(dst, a []float64) {
	for i := range dst {
		dst[i] = -a[i]
	}
}

// Abs sets dst[i] = math.Abs(a[i]).
func Abs(dst, a []float64) {
	for i := range dst {
		dst[i] = math.Abs(a[i])
	}
}

// Sqrt sets dst[i] = math.Sqrt(a[i]).
func Sqrt(dst, a []float64) {
	for i := range dst {
		dst[i] = math.Sqrt(a[i])
	}
}

// MulAdd sets dst[i] = math.FMA(a[i], b[i], c[i]).
func MulAdd(dst, a, b, c []float64) {
	for i := range dst {
		dst[i] = math.FMA(a[i], b[i], c[i])
	}
}

// MulSub sets dst[i] = math.FMA(a[i], b[i], -c[i]).
func MulSub(dst, a, b, c []float64) {
	for i := range dst {
		dst[i] = math.FMA(a[i], b[i], -c[i])
	}
}

// NegMulAdd sets dst[i] = math.FMA(-a[i], b[i], c[i]).
func NegMulAdd(dst, a, b, c []float64) {
	for i := range dst {
		dst[i] = math.FMA(-a[i], b[i], c[i])
	}
}

// MulAddScalar sets dst[i] = math.FMA(a[i], b[i], s).
func MulAddScalar(dst, a, b []float64, s float64) {
	for i := range dst {
		dst[i] = math.FMA(a[i], b[i], s)
	}
}

// Axpy sets dst[i] = math.FMA(s, a[i], b[i]).
func Axpy(dst []float64, s float64, a, b []float64) {
	for i := range dst {
		dst[i] = math.FMA(s, a[i], b[i])
	}
}

// Affine sets dst[i] = math.FMA(s, a[i], t).
func Affine(dst []float64, s float64, a []float64, t float64) {
	for i := range dst {
		dst[i] = math.FMA(s, a[i], t)
	}
}

// Axpy4 sets dst[i] = math.FMA(s[3], a[3][i], math.FMA(s[2], a[2][i], math.FMA(s[1], a[1][i], math.FMA(s[0], a[0][i], b[i])))).
func Axpy4(dst []float64, s *[4]float64, a *[4][]float64, b []float64) {
	for i := range dst {
		dst[i] = math.FMA(s[3], a[3][i], math.FMA(s[2], a[2][i], math.FMA(s[1], a[1][i], math.FMA(s[0], a[0][i], b[i]))))
	}
}

// Exp sets dst[i] = ExpOf(a[i]).
func Exp(dst, a []float64) {
	for i := range dst {
		dst[i] = ExpOf(a[i])
	}
}

// ExpOf is Exp of one number.
func ExpOf(x float64) float64 { return math.Exp(x) }

// Expm1 sets dst[i] = Expm1Of(a[i]).
func Expm1(dst, a []float64) {
	for i := range dst {
		dst[i] = Expm1Of(a[i])
	}
}

// Expm1Of is Expm1 of one number.
func Expm1Of(x float64) float64 { return math.Expm1(x) }

// Log sets dst[i] = LogOf(a[i]).
func Log(dst, a []float64) {
	for i := range dst {
		dst[i] = LogOf(a[i])
	}
}

// LogOf is Log of one number.
func LogOf(x float64) float64 { return math.Log(x) }

// Log1p sets dst[i] = Log1pOf(a[i]).
func Log1p(dst, a []float64) {
	for i := range dst {
		dst[i] = Log1pOf(a[i])
	}
}

// Log1pOf is Log1p of one number.
func Log1pOf(x float64) float64 { return math.Log1p(x) }

// Log1pExp sets dst[i] = Log1pExpOf(a[i]).
func Log1pExp(dst, a []float64) {
	for i := range dst {
		dst[i] = Log1pExpOf(a[i])
	}
}

// Log1pExpOf is Log1pExp of one number.
func Log1pExpOf(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// Expit sets dst[i] = ExpitOf(a[i]).
func Expit(dst, a []float64) {
	for i := range dst {
		dst[i] = ExpitOf(a[i])
	}
}

// ExpitOf is Expit of one number.
func ExpitOf(x float64) float64 { return math.Exp(min(x, 0)) / (1 + math.Exp(-math.Abs(x))) }

// Tanh sets dst[i] = TanhOf(a[i]).
func Tanh(dst, a []float64) {
	for i := range dst {
		dst[i] = TanhOf(a[i])
	}
}

// TanhOf is Tanh of one number.
func TanhOf(x float64) float64 { return math.Tanh(x) }

// Sum returns Σ a[i].
func Sum(a []float64) (s float64) {
	for _, x := range a {
		s += x
	}
	return s
}

// Dot returns Σ a[i]·b[i].
func Dot(a, b []float64) (s float64) {
	for i, x := range a {
		s = math.FMA(x, b[i], s)
	}
	return s
}

// Dot4 adds Dot(a, b[j]) to acc[j].
func Dot4(acc *[4]float64, a []float64, b *[4][]float64) {
	for j := range b {
		acc[j] += Dot(a, b[j])
	}
}

// Dot4x4 adds Dot(a[i], b[j]) to acc[4*i+j], over len(a[0]) elements.
func Dot4x4(acc *[16]float64, a, b *[4][]float64) {
	for i := range a {
		for j := range b {
			acc[4*i+j] += Dot(a[i][:len(a[0])], b[j])
		}
	}
}
