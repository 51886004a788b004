package fittest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/testkit/fixture"
	"github.com/paramcook/paramcook/param"
)

// tolerance is the relative error allowed in estimates and standard errors.
const tolerance = 1e-6

// Reference is one fit of fits.json.
type Reference struct {
	LogLik    float64
	Estimates map[string]struct{ Value, StdErr any } // numbers or nested arrays
}

// Load returns the named reference fit.
func Load(t testing.TB, name string) Reference {
	t.Helper()
	var all map[string]Reference
	fixture.JSON(t, "fits.json", &all)
	require.Contains(t, all, name)
	return all[name]
}

// Check compares the log-likelihood and every parameter, each of which must be
// a field that has the reference's name.
func (r Reference) Check(t testing.TB, fit *infer.Fit) {
	t.Helper()
	assert.InDelta(t, r.LogLik, fit.LogLik(), 1e-8)
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	for _, name := range fit.Params().Names() {
		n := len(fit.Params().Field(name).Floats())
		r.CheckEntries(t, name, estimates[:n]...)
		estimates = estimates[n:]
	}
	assert.Empty(t, estimates)
}

// CheckDelta compares a function of the parameters with the named quantity.
func (r Reference) CheckDelta(t testing.TB, fit *infer.Fit, name string, of func(param.Nodes) *graph.Node) {
	t.Helper()
	estimates, err := fit.Delta(of, 0.95)
	require.NoError(t, err)
	r.CheckEntries(t, name, estimates...)
}

// CheckEntries compares estimates with the entries of the named quantity.
func (r Reference) CheckEntries(t testing.TB, name string, got ...infer.Estimate) {
	t.Helper()
	values, _, err := numbers.Read(r.Estimates[name].Value)
	require.NoError(t, err, name)
	stdErrs, _, err := numbers.Read(r.Estimates[name].StdErr)
	require.NoError(t, err, name)
	require.Len(t, got, len(values), name)
	for i, e := range got {
		assert.InEpsilon(t, values[i], e.Value, tolerance, "%s, entry %d", name, i)
		assert.InEpsilon(t, stdErrs[i], e.StdErr, tolerance, "standard error of %s, entry %d", name, i)
	}
}
