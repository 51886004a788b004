package special

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestStirlingIsWhatIsLeftOfLgamma(t *testing.T) {
	for _, a := range []float64{0.01, 1.5, 9.99, 10, 17} {
		lgamma, _ := math.Lgamma(a)
		for n, want := range []float64{
			lgamma - a*math.Log(a) + a, Polygamma(0, a) - math.Log(a), Polygamma(1, a) - 1/a,
			Polygamma(2, a) + 1/(a*a), Polygamma(3, a) - 2/(a*a*a),
		} {
			assert.InEpsilon(t, want, Stirling(n, a), 1e-12, "derivative %d at %v", n, a)
		}
	}
}

// Γ(a+1) = a·Γ(a) gives a step of 1 in closed form.
func TestStirlingStepDoesNotCancel(t *testing.T) {
	for _, a := range []float64{0.01, 1.5, 9.5, 10, 1e3, 1e15, 1e50} {
		for n, want := range []float64{
			-(a+1)*Log1pMinus(1/a) - 1/a, -Log1pMinus(1 / a), -1 / (a * a * (a + 1)),
		} {
			assert.InEpsilon(t, want, StirlingStep(n, a, 1, Stirling(n, a)), 1e-12, "derivative %d at %v", n, a)
		}
	}
}

func TestPolygammaStepDoesNotCancel(t *testing.T) {
	for _, a := range []float64{1e-6, 0.4, 9.5, 10, 300, 1e15} {
		for n, unitStep := range []float64{1 / a, -1 / (a * a), 2 / (a * a * a)} {
			assert.InEpsilon(t, unitStep, PolygammaStep(n, a, 1), 1e-14, "order %d at %v", n, a)
			assert.InEpsilon(t, 1e-30*Polygamma(n+1, a), PolygammaStep(n, a, 1e-30), 1e-14, "order %d at %v", n, a)
		}
	}
}
