package optim_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/paramcook/paramcook/optim"
)

func minimum(t *testing.T, f optim.Objective, method optim.Method, start ...float64) *optim.Result {
	t.Helper()
	result, err := optim.Minimize(t.Context(), f, start, &optim.Settings{Method: method})
	require.NoError(t, err, "%+v", result)
	require.Equal(t, optim.Converged, result.Status)
	return result
}

func TestUnitsSizeAndOffsetDoNotMatter(t *testing.T) {
	for name, method := range methods {
		for _, c := range []struct{ offset, factor, unit float64 }{
			{0, 1, 1}, {0, 1e-20, 1}, {0, 1e20, 1}, {1e9, 1, 1}, {-1e15, 1, 1}, {0, 1, 1e8}, {1e6, 1e3, 1e-8},
		} {
			if name == "Adam" && c.unit != 1 {
				continue // its rate is in the units of the variables
			}
			t.Run(fmt.Sprint(name, c), func(t *testing.T) {
				units := []float64{c.unit, 1 / c.unit}
				f := rosenbrock.rescaled(c.offset, c.factor, units)
				objectives := []optim.Objective{f.objective(2)}
				if name != "Newton" {
					objectives = append(objectives, optim.Func(2, f.gradient, nil))
				}
				for _, objective := range objectives {
					result := minimum(t, objective, method, -1.2*units[0], units[1])
					assert.InEpsilonSlice(t, units, result.X, 1e-8)
				}
			})
		}
	}
}

func TestAnyMagnitudeFromZero(t *testing.T) {
	for _, c := range [][2]float64{{0, 1e-8}, {1e-8, 1e-8}, {1, 1e-8}, {1e8, 1}, {-1e8, 1e8}, {0, 1e8}, {1e4, 1e-3}} {
		rng := rand.New(rand.NewPCG(1, 2))
		sample := make([]float64, 40)
		for i := range sample {
			sample[i] = c[0] + c[1]*rng.NormFloat64()
		}
		mean, sd := stat.PopMeanStdDev(sample, nil)
		for _, name := range []string{"Newton", "LBFGS", "GradientDescent"} {
			t.Run(fmt.Sprint(name, c), func(t *testing.T) {
				x := minimum(t, normal(sample).objective(2), methods[name], 0, 0).X
				assert.InDelta(t, mean, x[0], 1e-7*sd)
				assert.InEpsilon(t, sd, softplus(x[1]), 1e-7)
			})
		}
	}
}

func TestIllConditionedLeastSquares(t *testing.T) {
	// A quadratic in calendar years: the condition number is about 1e11 at a unit diagonal.
	r := &regression{design: mat.NewDense(60, 3, nil), y: make([]float64, 60)}
	for i := range r.y {
		year := 1960 + float64(i)
		r.design.SetRow(i, []float64{1, year, year * year})
		r.y[i] = 0.01*float64(i*i) + math.Sin(year)
	}
	var want mat.VecDense
	require.NoError(t, want.SolveVec(r.design, mat.NewVecDense(60, r.y)))
	f := optim.Func(3, func(dst, x []float64) float64 {
		value, _ := r.Gradient(dst, x)
		return value
	}, func(dst *mat.SymDense, _ []float64) { dst.SymOuterK(1, r.design.T()) })
	result := minimum(t, f, optim.Newton{}, 0, 0, 0)
	assert.InEpsilonSlice(t, want.RawVector().Data, result.X, 1e-8)
	assert.Less(t, result.Hessians, 25)
}

func TestLeavesSaddles(t *testing.T) {
	for name, method := range methods {
		for _, start := range [][]float64{{0, 0}, {3, 0}} {
			t.Run(fmt.Sprint(name, start), func(t *testing.T) {
				x := minimum(t, saddle.objective(2), method, start...).X
				assert.InDeltaSlice(t, []float64{0, 1}, []float64{x[0], math.Abs(x[1])}, 1e-8)
			})
		}
	}
	// ab + (a⁴ + b⁴)/4 has a zero diagonal at its saddle.
	var cross smooth = func(x []float64) (float64, []float64, []float64) {
		a, b := x[0], x[1]
		return a*b + (a*a*a*a+b*b*b*b)/4, []float64{b + a*a*a, a + b*b*b}, []float64{3 * a * a, 1, 1, 3 * b * b}
	}
	assert.InDelta(t, -0.5, minimum(t, cross.objective(2), optim.Newton{}, 0, 0).Value, 1e-15)
}

func TestHardStarts(t *testing.T) {
	for name, c := range map[string]struct {
		f           smooth
		start, want float64
	}{
		"NaN beyond the domain": {scalar(func(x float64) (_, _, _ float64) { return x - math.Log(x), 1 - 1/x, 1 / x / x }), 5, 1},
		"far up an exponential": {scalar(func(x float64) (_, _, _ float64) { return math.Exp(x) - x, math.Expm1(x), math.Exp(x) }), 300, 0},
		"on a straight slope":   {scalar(func(x float64) (_, _, _ float64) { return math.Exp(x) - x, math.Expm1(x), math.Exp(x) }), -1000, 0},
		"at the minimum":        {scalar(func(x float64) (_, _, _ float64) { return x * x, 2 * x, 2 }), 0, 0},
		"deep in a flat tail": {scalar(func(x float64) (_, _, _ float64) {
			e := math.Exp(x)
			return (e - 1) * (e - 1), 2 * e * (e - 1), 2 * e * (2*e - 1)
		}), -60, 0},
		"coarse values": {scalar(func(x float64) (_, _, _ float64) {
			return float64(math.Cosh(x-1)+1e10) - 1e10, math.Sinh(x - 1), math.Cosh(x - 1)
		}), 4, 1},
	} {
		for _, method := range []string{"Newton", "LBFGS", "GradientDescent"} {
			t.Run(name+"/"+method, func(t *testing.T) {
				result := minimum(t, c.f.objective(1), methods[method], c.start)
				assert.InDelta(t, c.want, result.X[0], 1e-8)
				assert.Less(t, result.Hessians, 40)
			})
		}
	}
}

func TestMinimaThatAreNotRegular(t *testing.T) {
	var ridge smooth = func(x []float64) (float64, []float64, []float64) {
		r := x[0]*x[1] - 2
		return r * r / 2, []float64{r * x[1], r * x[0]}, []float64{x[1] * x[1], r + x[0]*x[1], r + x[0]*x[1], x[0] * x[0]}
	}
	quartic := scalar(func(x float64) (_, _, _ float64) { return x * x * x * x, 4 * x * x * x, 12 * x * x })
	for name, method := range methods {
		t.Run(name, func(t *testing.T) {
			x := minimum(t, ridge.objective(2), method, 0.3, 3).X
			assert.InDelta(t, 2, x[0]*x[1], 1e-8)
			assert.InDelta(t, 0, minimum(t, quartic.objective(1), method, 0.7).X[0], 1e-4)
		})
	}
}

func TestNoFalseConvergence(t *testing.T) {
	for name, f := range map[string]smooth{
		"a line":           scalar(func(x float64) (_, _, _ float64) { return 1e-12 * x, 1e-12, 0 }),
		"a logarithm":      scalar(func(x float64) (_, _, _ float64) { return -math.Log(x), -1 / x, 1 / x / x }),
		"a cap":            scalar(func(x float64) (_, _, _ float64) { return -x * x, -2 * x, -2 }),
		"a flat tail":      scalar(func(x float64) (_, _, _ float64) { return 3 + math.Exp(-x), -math.Exp(-x), math.Exp(-x) }),
		"a slow tail":      scalar(func(x float64) (_, _, _ float64) { return 1 / x, -1 / x / x, 2 / x / x / x }),
		"a wrong gradient": scalar(func(x float64) (_, _, _ float64) { return x * x, -2 * x, 2 }),
		"the domain's edge": scalar(func(x float64) (_, _, _ float64) {
			return x*x + 0*math.Sqrt(x-0.5), 2 * x, 2
		}),
	} {
		for method, m := range methods {
			t.Run(name+"/"+method, func(t *testing.T) {
				result, err := optim.Minimize(t.Context(), f.objective(1), []float64{1}, &optim.Settings{Method: m, MaxIterations: 1500})
				require.ErrorIs(t, err, optim.ErrNotConverged, "%+v", result)
				assert.NotEqual(t, optim.Converged, result.Status)
				if name == "a flat tail" && method == "Newton" {
					assert.Equal(t, optim.Diverged, result.Status)
				}
			})
		}
	}
}

func TestManyVariables(t *testing.T) {
	c := chain{units: make([]float64, 2000)}
	for i := range c.units {
		c.units[i] = math.Pow(10, float64(i%9-4))
	}
	start := floats.ScaleTo(make([]float64, c.Size()), 3, c.units)
	start[7] *= 5
	for _, method := range []optim.Method{optim.Newton{}, optim.LBFGS{}} {
		result := minimum(t, c, method, start...)
		floats.Mul(result.Gradient, c.units)
		assert.Less(t, floats.Norm(result.Gradient, 2), 1e-8) // the wells make many local minima
		assert.Less(t, result.HessianVecs, c.Size(), "cheaper than one dense Hessian")
	}

	// From the maximum, where the gradient is zero.
	small := chain{units: c.units[:30]}
	result := minimum(t, small, optim.Newton{DenseLimit: 1}, make([]float64, 30)...)
	assert.Less(t, result.Value, 25.0)
	again := minimum(t, small, optim.Newton{}, result.X...)
	assert.InDelta(t, result.Value, again.Value, 1e-12, "the dense method finds nothing lower")
}

func TestAdamOnBatches(t *testing.T) {
	r := newRegression(2000, 4)
	var want mat.VecDense
	require.NoError(t, want.SolveVec(r.design, mat.NewVecDense(len(r.y), r.y)))
	fit := func(seed uint64) []float64 {
		return minimum(t, r, optim.Adam{BatchSize: 32, Seed: seed}, 0, 0, 0, 0).X
	}
	x := fit(1)
	assert.InDeltaSlice(t, want.RawVector().Data, x, 1e-9)
	assert.Positive(t, r.batches)
	assert.Equal(t, x, fit(1))
	assert.NotEqual(t, x, fit(2))
}

func TestTailThatUnderflows(t *testing.T) {
	tail := smooth(func(x []float64) (float64, []float64, []float64) {
		e := math.Exp(x[0])
		return e + x[1]*x[1], []float64{e, 2 * x[1]}, []float64{e, 0, 0, 2}
	})
	hinge := smooth(func(x []float64) (float64, []float64, []float64) {
		a := max(x[0], 0)
		return a*a + x[1]*x[1], []float64{2 * a, 2 * x[1]}, []float64{2 * math.Ceil(min(a, 1)), 0, 0, 2}
	})
	for _, method := range []optim.Method{optim.Newton{}, optim.LBFGS{}} {
		for _, start := range [][]float64{{0, 0}, {0, 1}, {1, 1}, {3, -2}, {-5, 10}, {20, 0.1}, {-30, 100}} {
			for _, f := range []optim.Objective{tail.objective(2), optim.Func(2, tail.gradient, nil)} {
				if _, curved := f.(optim.HessianObjective); curved || method != (optim.Newton{}) {
					result, err := optim.Minimize(t.Context(), f, start, &optim.Settings{Method: method})
					assert.ErrorIs(t, err, optim.ErrNotConverged)
					assert.Equal(t, optim.Diverged, result.Status, "%T from %v to %v", method, start, result.X)
				}
			}
		}
		assert.InDelta(t, 0, minimum(t, hinge.objective(2), method, 3, 1).Value, 1e-15, "a level stretch is a minimum")
	}
}

func TestNilArguments(t *testing.T) {
	f := scalar(func(x float64) (_, _, _ float64) { return x * x, 2 * x, 2 }).objective(1)
	var none context.Context
	_, err := optim.Minimize(none, f, []float64{1}, nil)
	assert.ErrorContains(t, err, "the context is nil")
	for _, method := range []optim.Method{(*optim.Newton)(nil), (*optim.LBFGS)(nil)} {
		_, err = optim.Minimize(t.Context(), f, []float64{1}, &optim.Settings{Method: method})
		assert.ErrorContains(t, err, "Method is a nil *optim.")
	}
}
