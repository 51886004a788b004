package parquet_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

var benchRows = flag.Int("rows", 1e6, "rows in the benchmark's file")

// BenchmarkFile reads the table of package dataset's benchmark.
func BenchmarkFile(b *testing.B) {
	type row struct {
		A, B, C, D float64
		Site       string `parquet:",dict"`
	}
	rows, random := make([]row, *benchRows), rand.New(rand.NewPCG(1, 1))
	for i := range rows {
		rows[i] = row{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), fmt.Sprint("site", i%20)}
	}
	file := write(b, rows, pq.Compression(&pq.Snappy), pq.MaxRowsPerRowGroup(1<<20))
	table, err := open(file, dataset.Options{})
	require.NoError(b, err)
	selection := dataset.Selection{"x": dataset.Matrix("A", "B", "C", "D"), "site": dataset.Codes("Site")}

	b.Run("Data", func(b *testing.B) {
		for b.Loop() {
			_, _, err := table.Data(selection)
			require.NoError(b, err)
		}
	})
	b.Run("pass", func(b *testing.B) {
		chunks, _, err := table.Chunks(selection)
		require.NoError(b, err)
		for b.Loop() {
			for _, err := range chunks {
				require.NoError(b, err)
			}
		}
	})
	b.Run("structs", func(b *testing.B) { // one pass of parquet-go's reader of rows, which keeps nothing
		for b.Loop() {
			r := pq.NewGenericReader[row](bytes.NewReader(file))
			for err := error(nil); err == nil; {
				_, err = r.Read(rows[:min(len(rows), 1024)])
			}
		}
	})
}
