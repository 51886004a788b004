package cluster_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/infer"
)

// BenchmarkFit gives the rows per second of a whole fit to the same files, by both routes.
func BenchmarkFit(b *testing.B) {
	const files, rows = 20, 1_000_000
	f := newFixture(b, files, rows)
	var inChunks, onBeam *infer.Fit
	b.Run("MLEChunks", func(b *testing.B) {
		for b.Loop() {
			chunks, _, err := f.table.Chunks(purchaseColumns)
			require.NoError(b, err)
			inChunks, err = infer.MLEChunks(b.Context(), purchases, chunks, nil)
			require.NoError(b, err)
		}
		b.ReportMetric(files*rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
	})
	b.Run("cluster", func(b *testing.B) {
		seekable.Store(true) // so that neither route copies the files
		defer seekable.Store(false)
		passes := f.onPass(b, func(int) error { return nil })
		for b.Loop() {
			var err error
			onBeam, err = f.fit(b.Context())
			require.NoError(b, err)
		}
		b.ReportMetric(files*rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
		b.ReportMetric(float64(passes.Load())/float64(b.N), "jobs/op")
	})
	if inChunks != nil && onBeam != nil {
		require.InEpsilonSlice(b, inChunks.Reals(), onBeam.Reals(), sameFit)
	}
}

// BenchmarkJob gives the cost of a job that has next to no rows.
func BenchmarkJob(b *testing.B) {
	f := newFixture(b, 16, 100)
	passes := f.onPass(b, func(int) error { return nil })
	for b.Loop() {
		_, err := f.fit(b.Context())
		require.NoError(b, err)
	}
	b.ReportMetric(1000*b.Elapsed().Seconds()/float64(passes.Load()), "ms/job")
}
