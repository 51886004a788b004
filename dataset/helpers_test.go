package dataset_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

type options = dataset.Options

func read(text string, opts options, selection dataset.Selection) (infer.Data, dataset.Report, error) {
	table, err := dataset.Read(strings.NewReader(text), &opts)
	if err != nil {
		return nil, dataset.Report{}, err
	}
	return table.Data(selection)
}

// readNumbers returns the named columns, or else the numeric ones, row by row.
func readNumbers(text string, opts options, names ...string) ([]float64, error) {
	table, err := dataset.Read(strings.NewReader(text), &opts)
	if err == nil && len(names) == 0 {
		names, err = table.Numeric()
	}
	if err != nil {
		return nil, err
	}
	data, _, err := table.Data(dataset.Selection{"x": dataset.Matrix(names...)})
	if err != nil {
		return nil, err
	}
	return flat(data["x"]), nil
}

func flat(column any) (values []float64) {
	switch column := column.(type) {
	case *mat.Dense:
		return column.RawMatrix().Data
	case []int:
		for _, code := range column {
			values = append(values, float64(code))
		}
		return values
	}
	return column.([]float64)
}

// gather joins the chunks of one pass.
func gather(chunks infer.Chunks) (map[string][]float64, error) {
	all := map[string][]float64{}
	for chunk, err := range chunks {
		if err != nil {
			return nil, err
		}
		for key, column := range chunk {
			all[key] = append(all[key], flat(column)...)
		}
	}
	return all, nil
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func save(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "table.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func skip(first, last int, reason string) dataset.Skip {
	return dataset.Skip{First: first, Last: last, Lines: last - first + 1, Reason: reason}
}

// skippedLines counts the lines of a report, which must be listed in order, and once.
func skippedLines(t *testing.T, report dataset.Report) (lines int) {
	previous := 0
	for _, s := range report.Skipped {
		require.Greater(t, s.First, previous)
		require.Equal(t, skip(s.First, s.Last, s.Reason), s)
		previous, lines = s.Last, lines+s.Lines
	}
	return lines
}
