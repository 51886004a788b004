package docs

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

// How closely a fit must match its reference. The other tools stop sooner, and find their standard errors by differences.
const (
	logLikTolerance   = 1e-6
	estimateTolerance = 1e-4 // in standard errors
	errorTolerance    = 1e-3 // relative
)

// read returns the selection from a file of the gallery, and the named columns of numbers under their own names.
func read(t *testing.T, file string, selection dataset.Selection, columns ...string) infer.Data {
	t.Helper()
	table, err := dataset.Open(filepath.Join("testdata", "gallery", file), nil)
	require.NoError(t, err)
	if selection == nil {
		selection = make(dataset.Selection)
	}
	for _, name := range columns {
		selection[name] = dataset.Vector(name)
	}
	data, _, err := table.Data(selection)
	require.NoError(t, err)
	return data
}

// requireReference fits a model, and compares it with the named one of references.csv.
func requireReference(t *testing.T, name string, model infer.Model, data infer.Data, opts *infer.Options) *infer.Fit {
	t.Helper()
	fit, err := infer.MLE(t.Context(), model, data, opts)
	require.NoError(t, err)
	estimates, err := fit.Estimates(0.95)
	require.NoError(t, err)
	want := references(t)[name]
	require.Len(t, fit.Reals(), len(want)-1, "a reference for each free parameter")
	assert.InDelta(t, want[0].Value, fit.LogLik(), logLikTolerance, "log-likelihood")
	for _, w := range want[1:] {
		i := slices.IndexFunc(estimates, func(e infer.Estimate) bool { return e.Name == w.Name })
		require.NotEqual(t, -1, i, w.Name)
		assert.InDelta(t, w.Value, estimates[i].Value, estimateTolerance*estimates[i].StdErr, w.Name)
		if !math.IsNaN(w.StdErr) {
			assert.InEpsilon(t, w.StdErr, estimates[i].StdErr, errorTolerance, "the standard error of %s", w.Name)
		}
	}
	return fit
}

// references returns each model's log-likelihood and then its estimates.
func references(t *testing.T) map[string][]infer.Estimate {
	file, err := os.Open(filepath.Join("testdata", "gallery", "references.csv"))
	require.NoError(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	all := make(map[string][]infer.Estimate)
	for _, r := range records[1:] {
		e := infer.Estimate{Name: r[1]}
		_, err := fmt.Sscan(r[2]+" "+r[3], &e.Value, &e.StdErr)
		require.NoError(t, err)
		all[r[0]] = append(all[r[0]], e)
	}
	return all
}

func TestTheManualQuotesTheReferences(t *testing.T) {
	manual := pages(t)
	for name, want := range references(t) {
		logLik := strings.Replace(fmt.Sprintf("%.4f", want[0].Value), "-", "−", 1)
		assert.True(t, strings.Contains(manual["gallery.md"]+manual["likelihoods.md"], logLik), "no page has %s for %s", logLik, name)
	}
}
