package special

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// Each slice is tried with all its entries ordinary, and with one that no kernel may be given.
func TestVectorsHaveTheBitsOfTheirEntries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, unusual := range []float64{1, 0, -1, -2.5, 1e-300, 1e-61, 1e-60, 1e60, 1e61, math.Inf(1), math.NaN()} {
		for n := range 4 {
			for operand := range 2 {
				var in [3][]float64
				for range 37 {
					a, h := math.Exp(3*random.NormFloat64()), math.Exp(3*random.NormFloat64())
					in[0], in[1], in[2] = append(in[0], a), append(in[1], h), append(in[2], Stirling(n, a))
				}
				in[operand][random.IntN(37)] = unusual
				a, h, atA := in[0], in[1], in[2]
				check := func(name string, vector func(a []float64), scalar func(i int) float64) {
					got := slices.Clone(a)
					vector(got)
					for i, v := range got {
						want := scalar(i)
						require.True(t, math.Float64bits(v) == math.Float64bits(want) || math.IsNaN(v) && math.IsNaN(want),
							"%s of order %d at %v, %v is %v, want %v", name, n, a[i], h[i], v, want)
					}
				}
				check("Lgamma", func(a []float64) { Lgammas(a, a) }, func(i int) float64 { return Lgamma(a[i]) })
				check("Polygamma", func(a []float64) { Polygammas(n, a, a) }, func(i int) float64 { return Polygamma(n, a[i]) })
				check("Stirling", func(a []float64) { Stirlings(n, a, a) }, func(i int) float64 { return Stirling(n, a[i]) })
				check("StirlingStep", func(a []float64) { StirlingSteps(n, a, a, h, atA) }, func(i int) float64 { return StirlingStep(n, a[i], h[i], atA[i]) })
				check("PolygammaStep", func(a []float64) { PolygammaSteps(n, a, a, h) }, func(i int) float64 { return PolygammaStep(n, a[i], h[i]) })
			}
		}
	}
}

func TestStepsAreFiniteOnBothSidesOfTheKernelsDomain(t *testing.T) {
	for _, a := range []float64{0.99e-60, 1e-60, 0.5e60, 0.51e60} {
		require.InEpsilon(t, Polygamma(0, 2*a)-Polygamma(0, a), PolygammaStep(0, a, a), 1e-13)
		require.InEpsilon(t, Polygamma(1, 2*a)-Polygamma(1, a), PolygammaStep(1, a, a), 1e-13)
		require.InEpsilon(t, Stirling(2, 2*a)-Stirling(2, a), StirlingStep(2, a, a, Stirling(2, a)), 1e-13)
	}
}
