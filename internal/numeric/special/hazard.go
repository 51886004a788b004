package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

var (
	// LogCDFOfLogHazard takes the logarithm t of a cumulative hazard, and is log(1 − exp(−eᵗ)).
	LogCDFOfLogHazard = taylor.Define(logCDFOfLogHazard, logCDFOfLogHazard, logCDFOfLogHazard, logCDFOfLogHazard)
	// ExpIntegral takes x and r, and is the integral of exp(r·u) from 0 to x. It is smooth at r = 0.
	ExpIntegral = taylor.Define(expIntegral, expIntegral, expIntegral, expIntegral)
)

// exprelMinus returns (eˣ − 1)/x − 1, for |x| < 1.
func exprelMinus[T number[T]](x T) T {
	term := constant[T](1)
	return series(func(k float64) T {
		term = term.Mul(x).Scale(1 / (k + 1))
		return term
	})
}

func logCDFOfLogHazard[T number[T]](in args[T]) T {
	const small = 0.125 // above it the plain formula loses one digit at most in a derivative
	hazard := exp(in[0])
	if hazard.Value() < small {
		return in[0].Add(log1p(exprelMinus(neg(hazard))))
	}
	return log1mExp(neg(hazard))
}

func expIntegral[T number[T]](in args[T]) T {
	x, r := in[0], in[1]
	u := r.Mul(x)
	if math.Abs(u.Value()) < 1 {
		return x.Mul(exprelMinus(u).Shift(1))
	}
	return expm1(u).Div(r)
}
