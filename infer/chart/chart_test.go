package chart_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/infer/chart"
	"github.com/paramcook/paramcook/param"
)

func estimate(name string, value, lower, upper float64) infer.Estimate {
	return infer.Estimate{Name: name, Value: value, Lower: lower, Upper: upper}
}

// parabola is the profile of a normal mean, with the interval of two standard errors.
func parabola(mean, stdErr, top float64) infer.Curve {
	c := infer.Curve{Estimate: estimate("mean", mean, mean-2*stdErr, mean+2*stdErr), Cutoff: top - 2}
	for z := -2.5; z <= 2.5; z += 0.125 {
		c.Values, c.LogLiks = append(c.Values, mean+z*stdErr), append(c.LogLiks, top-z*z/2)
	}
	return c
}

func trace(logLiks ...float64) (steps []infer.Progress) {
	for i, v := range logLiks {
		steps = append(steps, infer.Progress{Iterations: i + 1, LogLik: v})
	}
	return steps
}

func TestProfileContents(t *testing.T) {
	curve := parabola(10, 1, -50)
	p, err := chart.Profile(curve)
	clear(curve.Values)
	d := inspect(t, p, err)
	assert.Subset(t, d.texts, []string{"Estimate and interval: 10.0 [8.0, 12.0]", "mean", "cut-off", "9", "-51.0"})
	assert.True(t, d.joins(d.strokes, 8, -52, 10, -50, 11, -50.5), "the curve")
	assert.True(t, d.joins(d.strokes, p.X.Min, -52, p.X.Max, -52), "the cut-off")
	assert.True(t, d.joins(d.fills, 8, p.Y.Max, 12, p.Y.Max), "the interval")
}

func TestProfile(t *testing.T) {
	size := func(counts ...int) infer.Curve {
		fit, _ := infer.MLE(t.Context(), infer.Model{
			Params: param.NamedTuple(param.Field("mean", param.RealPositive()), param.Field("size", param.RealPositive())),
			LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
				return dist.NegativeBinomial(d.Get("n"), p.Get("mean"), p.Get("size"))
			},
		}, infer.Data{"n": counts}, nil)
		require.NotNil(t, fit)
		curve, err := fit.ProfileCurve(t.Context(), func(p param.Nodes) *graph.Node { return p.Get("size") }, 0.95)
		require.NoError(t, err)
		return curve
	}
	for name, c := range map[string]struct {
		curve infer.Curve
		ticks []string
	}{
		"sharp":    {parabola(1e8, 1e-3, -1.23456789e9), []string{"100000000.000", "100000000.002", "-1234567890.5"}},
		"tiny":     {parabola(3e-12, 1e-12, 4), []string{"2e-12"}},
		"open":     {size(0, 2, 3, 7, 1, 4), []string{"1", "100", "value (log scale)"}},
		"boundary": {size(2, 2, 3, 3), []string{"1"}},
		"point":    {infer.Curve{Estimate: estimate("a", 1, 1, 1), Values: []float64{1}, LogLiks: []float64{0}, Cutoff: -2}, []string{"1.00"}},
		"level":    {infer.Curve{Estimate: estimate("a", 0, -inf, inf), Values: []float64{-5, 0, 5}, LogLiks: []float64{1, 1, 1}, Cutoff: -1}, []string{"Estimate and interval: 0 [-Inf, +Inf]"}},
		"cliff":    {infer.Curve{Estimate: estimate("a", 2, 2, 3), Values: []float64{1.9, 2, 3, 4}, LogLiks: []float64{-inf, 0, -2, -1e12}, Cutoff: -2}, []string{"-2"}},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := chart.Profile(c.curve)
			assert.Subset(t, inspect(t, p, err).texts, c.ticks)
		})
	}
}

func TestEstimates(t *testing.T) {
	t.Run("ends", func(t *testing.T) {
		p, err := chart.Estimates([]infer.Estimate{
			estimate("β[0]", 1, 0.5, 2), estimate("open", 3, 1, inf), estimate("all", 0, -inf, inf), estimate("lost", -1, nan, nan),
			estimate("half", 2, nan, 3), estimate("fixed", 2.5, 2.5, 2.5), estimate("nothing", nan, nan, nan), estimate("away", inf, 2, inf),
			estimate("regression.coefficients.of.the.second.group[12,3]", -0.5, -1.5, 0.5),
		})
		d := inspect(t, p, err)
		assert.Subset(t, d.texts, []string{"β[0]", "1.00 [0.50, 2.00]", "3 [1, +Inf]", "-1 (no interval)", "2.5", "regression.c…econd.group[12,3]"})
		for i, ends := range map[float64][2]float64{0: {0.5, 2}, 1: {1, p.X.Max}, 4: {2, 3}, 8: {-1.5, 0.5}} {
			assert.True(t, d.joins(d.strokes, ends[0], -i, ends[1], -i), "the bar of row %v", i)
		}
		p.X.Min, p.X.Max = 0.75, 1.5
		assert.NotContains(t, record(t, p).texts, "0")
	})
	t.Run("magnitudes", func(t *testing.T) {
		p, err := chart.Estimates([]infer.Estimate{
			estimate("tiny", 2e-12, 1e-12, 3e-12), estimate("unit", 0.3, -1, 1.6), estimate("negative", -4e5, -5e5, -3e5), estimate("huge", 1e12, 9e11, 1.1e12),
		})
		d := inspect(t, p, err)
		assert.Contains(t, d.texts, "Estimate and interval (log scale)")
		assert.Greater(t, float64(d.x(2e-12)-d.x(0)), 4.0, "the smallest stands apart from 0")
	})
	t.Run("many", func(t *testing.T) {
		var many []infer.Estimate
		for i := range 300 {
			v := math.Sin(float64(i) / 20)
			many = append(many, estimate(fmt.Sprintf("u[%d]", i), v, v-0.3, v+0.3))
		}
		p, err := chart.Estimates(many)
		d := inspect(t, p, err)
		assert.Contains(t, d.texts, "u[0]")
		assert.True(t, d.joins(d.strokes, many[299].Lower, -299, many[299].Upper, -299))
	})
	t.Run("wordy", func(t *testing.T) {
		p, err := chart.Estimates([]infer.Estimate{
			estimate("household.income.per.adult[Wales]", -1.25e9, -1.26e9, -1.24e9), estimate("b", 2e-12, 1e-12, 3e-12), estimate("c", 7e5, 6e5, 8e5),
		})
		assert.Contains(t, inspect(t, p, err).texts, "0")
	})
	t.Run("sharp", func(t *testing.T) {
		p, err := chart.Estimates([]infer.Estimate{estimate("a", 1e8, 1e8-2e-3, 1e8+2e-3)})
		assert.Contains(t, inspect(t, p, err).texts, "100000000.0000 [99999999.9980, 100000000.0020]")
	})
}

func TestTrace(t *testing.T) {
	t.Run("steep", func(t *testing.T) {
		p, err := chart.Trace(trace(-inf, -1e15, -3e9, -1e4, -130, -101, -100.001, -100.00000001, -100))
		d := inspect(t, p, err)
		assert.Subset(t, d.texts, []string{"Best log-likelihood: -100", "0", "-1", "-1e12"})
		assert.True(t, d.joins(d.strokes, 2, 100-1e15, 6, -1, 9, 0))
		assert.Greater(t, float64(d.y(-0.001)-d.y(-1)), 20.0, "the last steps stay apart")
	})
	slow := make([]float64, 5000)
	for i := range slow {
		slow[i] = -1e3 / float64(i+1)
	}
	for name, steps := range map[string][]infer.Progress{"point": trace(4), "constant": trace(0, 0, nan, 0), "short": trace(-9, -8, -7.5), "slow": trace(slow...)} {
		t.Run(name, func(t *testing.T) {
			p, err := chart.Trace(steps)
			last := steps[len(steps)-1]
			assert.Contains(t, inspect(t, p, err).texts, fmt.Sprint("Best log-likelihood: ", last.LogLik))
			for _, tick := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
				assert.Equal(t, fmt.Sprint(int(tick.Value)), tick.Label)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	refused := func(p *plot.Plot, err error) error {
		assert.Nil(t, p)
		return err
	}
	one := []float64{1}
	for want, err := range map[string]error{
		"0 Values and 0 LogLiks":            refused(chart.Profile(infer.Curve{})),
		"1 Values and 0 LogLiks":            refused(chart.Profile(infer.Curve{Values: one})),
		"Cutoff is NaN":                     refused(chart.Profile(infer.Curve{Values: one, LogLiks: one, Cutoff: nan})),
		"LogLiks[0] is NaN":                 refused(chart.Profile(infer.Curve{Values: one, LogLiks: []float64{nan}})),
		"Values[1] is 1":                    refused(chart.Profile(infer.Curve{Values: []float64{2, 1}, LogLiks: []float64{0, 0}})),
		"no finite value":                   refused(chart.Estimates(nil)),
		"estimates[0] (a) has the interval": refused(chart.Estimates([]infer.Estimate{estimate("a", 1, 2, 0)})),
		"(a) holds 1e+308":                  refused(chart.Estimates([]infer.Estimate{estimate("a", 1, 0, 1e308)})),
		"no step with a finite":             refused(chart.Trace(trace(nan, -inf))),
		"Iterations is 1 after 2":           refused(chart.Trace(append(trace(1, 2), trace(3)...))),
	} {
		assert.ErrorContains(t, err, want)
	}
}

func TestAnyNumbersAreDrawnOrRefused(t *testing.T) {
	edges := []float64{nan, inf, 0, 5e-324, 1e-310, 1e-300, 1e-20, 1, 1 + 0x1p-52, 3, 1e17, 1e17 + 16, 1e300, math.MaxFloat64}
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(n int) (values []float64) {
		for range n {
			values = append(values, edges[random.IntN(len(edges))]*float64(1-2*random.IntN(2)))
		}
		return values
	}
	drawn := 0
	check := func(p *plot.Plot, err error) {
		if err == nil {
			drawn++
			record(t, p)
		}
	}
	for range 1000 {
		n := 1 + random.IntN(3)
		var estimates []infer.Estimate
		for range n {
			v := slices.Sorted(slices.Values(pick(3)))
			estimates = append(estimates, estimate("a", v[1], v[0], v[2]))
		}
		check(chart.Estimates(estimates))
		check(chart.Profile(infer.Curve{Estimate: estimates[0], Values: slices.Sorted(slices.Values(pick(n))), LogLiks: pick(n), Cutoff: pick(1)[0]}))
		check(chart.Trace(trace(pick(n)...)))
	}
	assert.Greater(t, drawn, 1000)
}
