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

// Kinds returns the kind of each real. Only a fit that is not regular calls it.
type Kinds func() []Kind

// Kinds returns the kinds of the free reals.
func (r Free) Kinds(all Kinds) Kinds {
	return sync.OnceValue(func() []Kind {
		kinds, free := all(), make([]Kind, len(r.Index))
		for k, i := range r.Index {
			free[k] = kinds[i]
		}
		return free
	})
}

// logarithmic is the real below which log(1 + eˣ) is eˣ to the last digit.
const logarithmic = -40

// LogScaleOf returns the logarithm of log(1 + eˣ), the positive number that package param makes of the real x.
func LogScaleOf(x float64) float64 {
	if x < logarithmic {
		return x
	}
	return math.Log(kernel.Log1pExpOf(x))
}

// RealOfLogScale inverts LogScaleOf.
func RealOfLogScale(u float64) float64 {
	if u < logarithmic {
		return u
	}
	return math.Exp(u) + math.Log(-math.Expm1(-math.Exp(u)))
}
