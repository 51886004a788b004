package cluster

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

func TestMergeCountsEachFileOnceAndInOrder(t *testing.T) {
	file := func(i int, logLik float64) partial {
		return partial{First: i, End: i + 1, Sum: infer.Contribution{Rows: 1, LogLik: logLik}}
	}
	a, b, c := file(0, 1e17), file(1, -1e17), file(2, 1)
	all, err := merge([]partial{c, b, a, b})
	require.NoError(t, err)
	assert.Equal(t, []any{0, 3, 3, 1.0}, []any{all.First, all.End, all.Sum.Rows, all.Sum.LogLik})
	_, err = merge([]partial{c, a})
	assert.ErrorContains(t, err, "file 3 where file 2 was due")
}

func TestALongReportKeepsItsCounts(t *testing.T) {
	var all dataset.Report
	for _, name := range []string{"a", "b", "c"} {
		var r dataset.Report
		for i := range maxSkips {
			r.Skipped = append(r.Skipped, dataset.Skip{File: name, First: 2 * i, Last: 2 * i, Lines: 1, Reason: "empty"})
		}
		addReport(&all, r)
	}
	require.Len(t, all.Skipped, maxSkips+2)
	assert.Equal(t, dataset.Skip{File: "c", First: 0, Last: 2 * (maxSkips - 1), Lines: maxSkips, Reason: "empty"}, all.Skipped[maxSkips+1])
}
