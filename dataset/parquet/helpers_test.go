package parquet_test

import (
	"bytes"
	"io"
	"os"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/parquet"
	"github.com/paramcook/paramcook/infer"
)

// fixture returns a file that testdata/write.mjs wrote.
func fixture(t testing.TB, name string) []byte {
	file, err := os.ReadFile("testdata/duckdb-" + name + ".parquet")
	require.NoError(t, err)
	return file
}

func write[T any](t testing.TB, rows []T, options ...pq.WriterOption) []byte {
	var file bytes.Buffer
	require.NoError(t, pq.Write(&file, rows, options...))
	return file.Bytes()
}

func open(file []byte, opts dataset.Options) (*dataset.Table, error) {
	return parquet.OpenFunc(func() (io.ReaderAt, int64, error) { return bytes.NewReader(file), int64(len(file)), nil }, &opts)
}

func read(file []byte, opts dataset.Options, selection dataset.Selection) (infer.Data, dataset.Report, error) {
	table, err := open(file, opts)
	if err != nil {
		return nil, dataset.Report{}, err
	}
	return table.Data(selection)
}

// gather joins the chunks of one pass, with matrices row by row.
func gather(chunks infer.Chunks) (map[string][]float64, error) {
	all := map[string][]float64{}
	for chunk, err := range chunks {
		if err != nil {
			return nil, err
		}
		for key, column := range chunk {
			switch column := column.(type) {
			case []float64:
				all[key] = append(all[key], column...)
			case *mat.Dense:
				all[key] = append(all[key], column.RawMatrix().Data...)
			case []int:
				for _, code := range column {
					all[key] = append(all[key], float64(code))
				}
			}
		}
	}
	return all, nil
}
