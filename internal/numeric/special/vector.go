package special

import "github.com/paramcook/paramcook/internal/numeric/kernel"

// The functions of this file fill dst with the same bits as their namesakes give entry by entry. They
// use a vector kernel if the order has one and all entries are in its domain. dst may be an argument.

// A forms holds a kernel and the same function of single numbers.
type forms[V, S any] struct {
	vector V
	scalar S
}

var (
	polygammaKernels = [...]func(dst, x []float64){kernel.Digamma, kernel.Trigamma}
	stirlingKernels  = [...]forms[func(dst, a []float64), func(a float64) float64]{
		{kernel.Stirling0, kernel.Stirling0Of}, {kernel.Stirling1, kernel.Stirling1Of}, {kernel.Stirling2, kernel.Stirling2Of},
	}
	stirlingStepKernels = [...]forms[func(dst, a, h, atA []float64), func(a, h, atA float64) float64]{
		{kernel.StirlingStep0, kernel.StirlingStep0Of}, {kernel.StirlingStep1, kernel.StirlingStep1Of}, {kernel.StirlingStep2, kernel.StirlingStep2Of},
	}
	polygammaStepKernels = [...]forms[func(dst, a, h []float64), func(a, h float64) float64]{
		{kernel.DigammaStep, kernel.DigammaStepOf}, {kernel.TrigammaStep, kernel.TrigammaStepOf},
	}
)

func allPositive(x []float64) bool {
	for _, v := range x {
		if !(v > 0) {
			return false
		}
	}
	return true
}

// isStep reports whether a and h are in the domain of the kernels for steps.
func isStep(a, h float64) bool { return 1e-60 <= a && 0 <= h && a+h <= 1e60 }

func allSteps(a, h []float64) bool {
	for i, v := range h[:len(a)] {
		if !isStep(a[i], v) {
			return false
		}
	}
	return true
}

// Lgammas maps [Lgamma].
func Lgammas(dst, x []float64) {
	if allPositive(x[:len(dst)]) {
		kernel.Lgamma(dst, x)
		return
	}
	for i := range dst {
		dst[i] = Lgamma(x[i])
	}
}

// Polygammas maps [Polygamma].
func Polygammas(n int, dst, x []float64) {
	if n < len(polygammaKernels) && allPositive(x[:len(dst)]) {
		polygammaKernels[n](dst, x)
		return
	}
	for i := range dst {
		dst[i] = Polygamma(n, x[i])
	}
}

// Stirlings maps [Stirling].
func Stirlings(n int, dst, a []float64) {
	if n < len(stirlingKernels) {
		stirlingKernels[n].vector(dst, a)
		return
	}
	for i := range dst {
		dst[i] = Stirling(n, a[i])
	}
}

// StirlingSteps maps [StirlingStep].
func StirlingSteps(n int, dst, a, h, atA []float64) {
	if n < len(stirlingStepKernels) && allSteps(a[:len(dst)], h) {
		stirlingStepKernels[n].vector(dst, a, h, atA)
		return
	}
	for i := range dst {
		dst[i] = StirlingStep(n, a[i], h[i], atA[i])
	}
}

// PolygammaSteps maps [PolygammaStep].
func PolygammaSteps(n int, dst, a, h []float64) {
	if n < len(polygammaStepKernels) && allSteps(a[:len(dst)], h) {
		polygammaStepKernels[n].vector(dst, a, h)
		return
	}
	for i := range dst {
		dst[i] = PolygammaStep(n, a[i], h[i])
	}
}
