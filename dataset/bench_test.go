package dataset_test

import (
	"bufio"
	"encoding/csv"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

var benchRows = flag.Int("rows", 1e6, "rows in the benchmark's file")

func BenchmarkFile(b *testing.B) {
	path := save(b, "")
	file, err := os.Create(path)
	require.NoError(b, err)
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(w, "a,b,c,d,site")
	for i := range *benchRows {
		fmt.Fprintf(w, "%.6f,%.6f,%.6f,%.6f,site%d\n", random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), i%20)
	}
	require.NoError(b, w.Flush())
	require.NoError(b, file.Close())
	table, err := dataset.Open(path, nil)
	require.NoError(b, err)
	selection := dataset.Selection{"x": dataset.Matrix("a", "b", "c", "d"), "site": dataset.Codes("site")}

	b.Run("Open", func(b *testing.B) {
		for b.Loop() {
			_, err := dataset.Open(path, nil)
			require.NoError(b, err)
		}
	})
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
	b.Run("encoding-csv", func(b *testing.B) { // one pass that keeps nothing
		for b.Loop() {
			file, err := os.Open(path)
			require.NoError(b, err)
			r := csv.NewReader(file)
			r.ReuseRecord = true
			for record, err := r.Read(); err != io.EOF; record, err = r.Read() {
				for _, cell := range record[:4] {
					strconv.ParseFloat(cell, 64)
				}
			}
			file.Close()
		}
	})
}
