package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
)

func TestSamplesComeFromTheTruth(t *testing.T) {
	d := design{replicates: 2, rows: 2000, seed: 1, profile: true}
	for _, s := range []study{gumbel(), student(), mixed(9)} {
		replicates, err := d.simulate(t.Context(), s)
		require.NoError(t, err)
		for k, target := range s.targets {
			for _, e := range replicates[0].intervals[k] {
				assert.InDelta(t, target.truth, e.Value, 4*e.StdErr, target.name)
				assert.InEpsilon(t, 2*1.96*e.StdErr, e.Upper-e.Lower, 0.05, target.name)
			}
		}
	}
}

func TestCoresDoNotMatter(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var reports []string
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		d := design{replicates: 30, rows: 20, seed: 7}
		replicates, err := d.simulate(t.Context(), gumbel())
		require.NoError(t, err)
		reports = append(reports, fmt.Sprint(replicates))
	}
	assert.Equal(t, reports[0], reports[1])
}

func TestReportCountsAndExplainsMisses(t *testing.T) {
	with := func(n int, lower float64, err error) []replicate {
		e := infer.Estimate{Value: lower + 1, StdErr: 0.5, Lower: lower, Upper: lower + 2}
		return slices.Repeat([]replicate{{err, [][kinds]infer.Estimate{{e, e, e}}}}, n)
	}
	replicates := slices.Concat(with(90, -1, nil), with(5, -3, nil), with(3, 1, nil), with(2, math.NaN(), infer.ErrNotConverged))
	report := design{replicates: 100}.report(study{targets: []target{{name: "a"}}}, replicates)
	assert.Contains(t, report, "Failed fits: 2; the fit did not converge in 2.")
	assert.Contains(t, report, "| a | 0 | 90.00 ± 3.00 (5.00, 3.00) |")
	assert.Contains(t, report, "- a, symmetric, 90.00%: 2.3 Monte Carlo errors")
	assert.Contains(t, report, "2 samples gave no interval")
}
