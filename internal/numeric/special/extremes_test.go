package special

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// The values and derivatives of these functions are compared with mpmath in packages graph and dist.
// Here they are tried all over their domains, where a series that did not converge would be NaN.

type draws struct{ *rand.Rand }

// positive is spread over 1e±2, 1e±15 or 1e±60.
func (d draws) positive() float64 {
	return math.Pow(10, [...]float64{2, 15, 60}[d.IntN(3)]*(2*d.Float64()-1))
}
func (d draws) real() float64 { return math.Copysign(d.positive(), d.NormFloat64()) }

// near returns a point within a few standard deviations of a mean, or anywhere.
func (d draws) near(mean, variance float64) float64 {
	if x := mean + 4*d.NormFloat64()*math.Sqrt(variance); x > 0 && d.IntN(2) == 0 {
		return x
	}
	return d.positive()
}

func TestTailsAddUpToOneEverywhere(t *testing.T) {
	d := draws{rand.New(rand.NewPCG(1, 2))}
	for name, c := range map[string]struct {
		tails Tails
		draw  func(a, b float64) []float64
	}{
		"gamma": {GammaTails, func(a, _ float64) []float64 { return []float64{d.near(a, a), a} }},
		"beta": {BetaTails, func(a, b float64) []float64 {
			odds := d.near(a/b, a/b*(a+b)/b/b)
			return []float64{min(odds/(1+odds), 1-0x1p-53), a, b}
		}},
		"beta of mean":     {BetaTailsOfMean, func(a, b float64) []float64 { return []float64{d.near(a, a+a*a/b), a, b} }},
		"Student":          {StudentTails, func(a, _ float64) []float64 { return []float64{d.real(), a} }},
		"skew normal":      {SkewNormalTails, func(_, _ float64) []float64 { return []float64{d.real(), d.real()} }},
		"von Mises":        {VonMisesTails, func(a, _ float64) []float64 { return []float64{math.Remainder(d.real(), 2*math.Pi), a} }},
		"inverse Gaussian": {InverseGaussianTails, func(a, b float64) []float64 { return []float64{d.near(a, a*a*a/b), a, b} }},
	} {
		for range tries {
			x := c.draw(d.positive(), d.positive())
			lower, upper := unstopped(c.tails[0])(x), unstopped(c.tails[1])(x)
			ok := lower <= 0 && upper <= 0 && math.Abs(math.Exp(lower)+math.Exp(upper)-1) < 1e-14 &&
				isFinite(unstopped(c.tails[0]), x) && isFinite(unstopped(c.tails[1]), x)
			// The lower tail rises with the first argument.
			if !assert.True(t, ok && unstopped(c.tails[0])(x, 0) >= -1e-13*(1+1/math.Abs(x[0])), "%s%v: %v, %v", name, x, lower, upper) {
				break
			}
		}
	}
}

const tries = 1000

func unstopped(f taylor.Stoppable) taylor.Function {
	return func(x []float64, wrt ...int) float64 { return f(context.Background(), x, wrt...) }
}

func TestALongSumGivesUp(t *testing.T) {
	uniform := []float64{399_999, 999_999, 1, 1}
	assert.InEpsilon(t, math.Log(0.4), BetaBinomialTails[0](t.Context(), uniform), 1e-10)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.True(t, math.IsNaN(BetaBinomialTails[0](ctx, uniform)))
}

// isFinite reports whether f and its gradient are finite at x.
func isFinite(f taylor.Function, x []float64) bool {
	zero := 0 * f(x)
	for i := range x {
		zero += 0 * f(x, i)
	}
	return zero == 0
}

func TestFunctionsAreFiniteEverywhere(t *testing.T) {
	d := draws{rand.New(rand.NewPCG(3, 4))}
	for range tries {
		x := []float64{d.positive(), d.positive()}
		assert.True(t, isFinite(LogBesselI, x) && isFinite(LogBesselK, x), "Bessel%v", x)
		x = []float64{d.real(), d.real(), max(-1+0x1p-53, min(1-0x1p-53, math.Tanh(d.real())))}
		assert.True(t, isFinite(LogBivariateNormalCDF, x) && LogBivariateNormalCDF(x) <= 0, "bivariate%v", x)
	}
}

func TestStudentQuantileInvertsTheTailEverywhere(t *testing.T) {
	d := draws{rand.New(rand.NewPCG(5, 6))}
	for range tries {
		p, nu := 0.5/(1+math.Pow(d.positive(), 4)), d.positive()
		x := []float64{max(StudentQuantile(p, nu), -math.MaxFloat64), nu}
		if got := unstopped(StudentTails[0])(x); x[0] == -math.MaxFloat64 {
			assert.GreaterOrEqual(t, got, math.Log(p)*(1+1e-12), "p = %v, ν = %v", p, nu)
		} else {
			assert.InEpsilon(t, math.Log(p), got, 1e-12, "p = %v, ν = %v: %v", p, nu, x[0])
		}
	}
}

func TestALongBetaBinomialSumIsRefused(t *testing.T) {
	assert.True(t, math.IsNaN(unstopped(BetaBinomialTails[0])([]float64{5e11, 1e12, 2, 2})))
	assert.InEpsilon(t, math.Log(4/(1e12+1)), unstopped(BetaBinomialTails[0])([]float64{3, 1e12, 1, 1}), 1e-13) // uniform
}

func BenchmarkOrders(b *testing.B) {
	for _, c := range []struct {
		name string
		f    taylor.Function
		x    []float64
	}{
		{"gamma", unstopped(GammaTails[1]), []float64{3.1, 2.5}}, {"beta", unstopped(BetaTails[0]), []float64{0.3, 4.5, 6.5}},
		{"Student", unstopped(StudentTails[0]), []float64{-2.2, 5.5}},
		{"BesselK", LogBesselK, []float64{1.3, 0.8}}, {"bivariate", LogBivariateNormalCDF, []float64{0.3, -0.5, 0.4}},
	} {
		for order, name := range []string{"value", "first", "second", "third"} {
			wrt := []int{1, 1, 1}[:order]
			b.Run(c.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					c.f(c.x, wrt...)
				}
			})
		}
	}
}
