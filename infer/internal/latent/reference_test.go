package latent_test

import (
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/testkit/fixture"
	"github.com/paramcook/paramcook/param"
)

// reference is one fit of latent.json.
type reference struct {
	File       string
	LogLik     float64
	Parameters []struct {
		Name         string
		Estimate, SE float64
	}
	Modes, IntegratedFixedEffects []struct {
		Name          string
		Index         int
		Mode, SETotal float64
	}
	Probe struct {
		At       map[string]any
		LogLik   float64
		Gradient map[string]float64
	}
}

func references(t testing.TB) (all map[string]reference) {
	fixture.JSON(t, "latent.json", &all)
	return all
}

var referenceModels = map[string]func(spelling) infer.Model{
	"sleepstudy":      func(s spelling) infer.Model { return slopes(s, 18, param.Real()) },
	"sleepstudy_reml": func(s spelling) infer.Model { return slopes(s, 18, infer.Latent(param.Real())) },
	"cbpp":            cbpp,
	"cbpp_agq25":      cbpp,
	"penicillin": func(s spelling) infer.Model {
		return intercepts(s, "diameter", nil, grouping{"plate", 24}, grouping{"sample", 6})
	},
	"dyestuff2":  func(s spelling) infer.Model { return intercepts(s, "yield", nil, grouping{"batch", 6}) },
	"volatility": func(spelling) infer.Model { return volatility(1859) },
	"orange":     orange,
}

func byName(t testing.TB, estimates []infer.Estimate, err error) map[string]infer.Estimate {
	t.Helper()
	require.NoError(t, err)
	named := map[string]infer.Estimate{}
	for _, e := range estimates {
		named[e.Name] = e
	}
	return named
}

func estimatesOf(t testing.TB, fit *infer.Fit) map[string]infer.Estimate {
	t.Helper()
	estimates, err := fit.Estimates(0.95)
	return byName(t, estimates, err)
}

// effect returns the named effects of a reference on their own scale.
func (s spelling) effect(name string) func(param.Nodes) *Node {
	return func(p param.Nodes) (u *Node) {
		switch {
		case name == "h", name == "intercept", name == "days":
			return p.Get(name)
		case strings.HasPrefix(name, "subject_"):
			u, _ = slopeEffects(s, p)
			return Index(u, 1, map[string]int{"subject_days": 1}[name])
		}
		u, _ = s.normal(p.Get(name), p.Get("sd_"+name))
		return u
	}
}

const (
	logLikTolerance = 1e-7
	inStdErrs       = 1e-5 // for estimates and modes
	digits          = 1e-5 // for standard errors
)

func (r reference) check(t *testing.T, s spelling, model infer.Model, data infer.Data, opts infer.Options) {
	fit, err := infer.MLE(t.Context(), model, data, &opts)
	if r.Probe.At == nil {
		require.ErrorIs(t, err, infer.ErrBoundary)
		require.ErrorContains(t, err, "sd_batch tends to 0")
	} else {
		require.NoError(t, err)
	}
	assert.InDelta(t, r.LogLik, fit.LogLik(), logLikTolerance+1e-11*math.Abs(r.LogLik)) // the reference has 12 digits
	estimates := estimatesOf(t, fit)
	require.Len(t, estimates, len(r.Parameters))
	for _, p := range r.Parameters {
		if e := estimates[p.Name]; p.SE == 0 {
			assert.True(t, math.IsNaN(e.StdErr) && e.Value < 1e-4, "%v", e)
		} else {
			assert.InDelta(t, p.Estimate, e.Value, inStdErrs*p.SE, p.Name)
			assert.InEpsilon(t, p.SE, e.StdErr, digits, p.Name)
		}
	}
	for _, m := range append(r.Modes, r.IntegratedFixedEffects...) {
		modes, err := fit.Delta(s.effect(m.Name), 0.95)
		require.NoError(t, err)
		if e := modes[m.Index]; m.SETotal == 0 {
			assert.True(t, math.Abs(e.Value) < 1e-6 && e.StdErr < 1e-4, "%v", e)
		} else {
			assert.InDelta(t, m.Mode, e.Value, inStdErrs*m.SETotal, "%s[%d]", m.Name, m.Index)
			assert.InEpsilon(t, m.SETotal, e.StdErr, digits, "%s[%d]", m.Name, m.Index)
		}
	}
	if r.Probe.At == nil {
		return
	}

	at := func(name string, by float64) float64 {
		opts.Fixed = maps.Clone(r.Probe.At)
		opts.Fixed[name] = opts.Fixed[name].(float64) + by
		fit, err := infer.MLE(t.Context(), model, data, &opts)
		require.NoError(t, err)
		return fit.LogLik()
	}
	p := r.Parameters[len(r.Parameters)-1]
	assert.InDelta(t, r.Probe.LogLik, at(p.Name, 0), logLikTolerance+1e-11*math.Abs(r.LogLik))
	assert.InEpsilon(t, r.Probe.Gradient[p.Name], (at(p.Name, p.SE/1e3)-at(p.Name, -p.SE/1e3))/(2*p.SE/1e3), digits)
}

func TestReferenceFits(t *testing.T) {
	all := references(t)
	require.Len(t, all, len(referenceModels))
	for name, r := range all {
		for _, s := range spellings {
			t.Run(name+"/"+string(s), func(t *testing.T) {
				r.check(t, s, referenceModels[name](s), read(t, r.File), infer.Options{Quadrature: map[string]int{"cbpp_agq25": 25}[name]})
			})
		}
	}
}
