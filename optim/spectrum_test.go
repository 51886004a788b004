package optim

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// In two variables the subproblem can be checked by trying points all over the disc.
func TestSubproblemAgainstSearchOfTheDisc(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for k := range 60 {
		a, b, c := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		g := []float64{rng.NormFloat64(), rng.NormFloat64()}
		if k%2 == 0 { // convex
			a, c = math.Abs(a)+math.Abs(b), math.Abs(c)+math.Abs(b)
		} else { // the hard case
			a, b, c, g[0], g[1] = -1-math.Abs(a), 0, 1+math.Abs(c), 0, g[1]/1000
		}
		h, radius := mat.NewSymDense(2, []float64{a, b, b, c}), 0.5+rng.Float64()
		value := func(s []float64) float64 { return floats.Dot(g, s) + floats.Dot(s, vector.Times(h, s))/2 }

		got := newSpectrum(&guard.Guard{Ctx: t.Context()}, h, []float64{1, 1}).within(g, radius)
		require.LessOrEqual(t, floats.Norm(got.step, 2), radius*(1+1e-8))
		require.InDelta(t, -value(got.step), got.predicted, 1e-12)
		for i := range 2000 {
			sin, cos := math.Sincos(float64(i))
			r := radius * min(1, float64(i)/1000)
			require.LessOrEqual(t, value(got.step), value([]float64{r * cos, r * sin})+1e-12)
		}
	}
}
