package objective

import (
	"math"
	"sync"

	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Kind is what a parameter does as one of its reals goes to either infinity.
type Kind int

const (
	// Location means that it grows without bound both ways, as a mean does.
	Location Kind = iota
	// Scale means that it is bounded towards −∞ only, as a standard deviation is.
	Scale
	// Bounded means that it is bounded towards +∞, as a probability is.
	Bounded
)

// Kinds returns the kind of each real. It finds them at its first call, since most fits need none.
type Kinds func() []Kind

// Kinds returns the kinds of the free reals.
func (r Free) Kinds(all Kinds) Kinds {
	return sync.OnceValue(func() []Kind { return Pick(all(), r.Index) })
}

// Logarithmic is the real below which log(1 + eˣ) is eˣ to the last digit.
const Logarithmic = -40

// LogScaleOf returns the logarithm of log(1 + eˣ), the positive number that package param makes of the real x.
func LogScaleOf(x float64) float64 {
	if x < Logarithmic {
		return x
	}
	return math.Log(kernel.Log1pExpOf(x))
}

// RealOfLogScale inverts LogScaleOf.
func RealOfLogScale(u float64) float64 {
	if u < Logarithmic {
		return u
	}
	return math.Exp(u) + math.Log(-math.Expm1(-math.Exp(u)))
}

// RealPerLogScale returns the derivative of the real x with respect to its LogScaleOf.
func RealPerLogScale(x float64) float64 { return math.Exp(LogScaleOf(x) + kernel.Log1pExpOf(-x)) }

// OfKind lists the reals of one kind.
func OfKind(kinds []Kind, kind Kind) (reals []int) {
	for i, k := range kinds {
		if k == kind {
			reals = append(reals, i)
		}
	}
	return reals
}
