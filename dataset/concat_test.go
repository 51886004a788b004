package dataset_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

// shard is a remote file, which has a name and can only be read from its start.
type shard struct {
	io.ReadCloser
	name string
}

func (s shard) Name() string { return s.name }

func concat(t *testing.T, opts options, texts ...string) *dataset.Table {
	var tables []*dataset.Table
	for i, text := range texts {
		table, err := dataset.OpenFunc(func() (io.ReadCloser, error) {
			return shard{io.NopCloser(strings.NewReader(text)), fmt.Sprint("part-", i)}, nil
		}, &opts)
		require.NoError(t, err)
		tables = append(tables, table)
	}
	all, err := dataset.Concat(tables...)
	require.NoError(t, err)
	return all
}

func TestManyFilesGiveTheChunksOfOne(t *testing.T) {
	var texts []string
	whole := "g,x\n"
	for file, rows := range []int{0, 9000, 1, 20_000, 0} {
		var text strings.Builder
		for i := range rows {
			fmt.Fprintf(&text, "%c,%d.5\n", 'z'-file-i%2, i%977)
		}
		texts, whole = append(texts, "g,x\n"+text.String()), whole+text.String()
	}
	selection := dataset.Selection{"g": dataset.Contrasts("g", "x"), "x": dataset.Vector("x")}
	var chunks [2][]any
	var reports [2]dataset.Report
	for i, table := range []*dataset.Table{concat(t, options{}, whole), concat(t, options{}, texts...)} {
		pass, report, err := table.Chunks(selection)
		require.NoError(t, err)
		for chunk, err := range pass {
			require.NoError(t, err)
			chunks[i] = append(chunks[i], chunk)
		}
		reports[i] = report
		names, err := table.Numeric()
		require.NoError(t, err)
		assert.Equal(t, []string{"x"}, names)
	}
	assert.Len(t, chunks[0], 2)
	assert.Equal(t, chunks[0], chunks[1])
	assert.Equal(t, reports[0], reports[1])
}

func TestAnErrorNamesItsFile(t *testing.T) {
	for want, text := range map[string]string{
		`part-1: line 3, column "x": "NA" is a missing`:        "x;g\n1;a\nNA;b\n",
		`part-1: no column "x"`:                                "y\n1\n",
		`part-1: line 2, column "x": "1.250".*Decimal to ',' `: "g,x\na,1.250\n", // which would be 1.25 if it were alone
	} {
		_, _, err := concat(t, options{}, "g,x\na,\"0,5\"\n", text).Data(dataset.Selection{"x": dataset.Vector("x")})
		assert.Regexp(t, want, err)
	}
	_, err := dataset.Concat()
	assert.Error(t, err)
	_, err = dataset.Concat(concat(t, options{}, "x\n1\n"), nil)
	assert.ErrorContains(t, err, "table 2")
}

func TestAChangedFileAmongManyIsNamed(t *testing.T) {
	path := save(t, "x\n1\n")
	first, err := dataset.Open(path, nil)
	require.NoError(t, err)
	all, err := dataset.Concat(first, concat(t, options{}, "x\n2\n"))
	require.NoError(t, err)
	chunks, _, err := all.Chunks(dataset.Selection{"x": dataset.Vector("x")})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, []byte("x\n3\n"), 0o600))
	_, err = gather(chunks)
	assert.ErrorContains(t, err, "table.csv: the file has changed")
}

func TestEachFileKeepsItsMissingValues(t *testing.T) {
	const text = "g,x\nEU,1\n-,2\n"
	all, err := dataset.Concat(concat(t, options{DropBadRows: true, Missing: []string{"EU"}}, text), concat(t, options{}, "g,x\nEU,3\n"))
	require.NoError(t, err)
	data, _, err := all.Data(dataset.Selection{"g": dataset.Codes("g"), "x": dataset.Vector("x")})
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 3}, data["x"])
}

func TestAShardAloneIsCodedAsAmongAll(t *testing.T) {
	// One has a single level, one no rows, and one a level only in a row that is dropped.
	texts, opts := []string{"g,h,x\nb,u,1\n", "g,h,x\n", "g,h,x\nc,v,2\nd,,3\na,u,4\n"}, options{DropBadRows: true}
	selection := dataset.Selection{"g": dataset.Contrasts("g", "c"), "h": dataset.Codes("h"), "x": dataset.Vector("x")}
	_, report, err := concat(t, opts, texts...).Chunks(selection)
	require.NoError(t, err)
	var levels map[string][]string
	for _, text := range texts {
		levels, err = concat(t, opts, text).Levels(selection, levels)
		require.NoError(t, err)
	}
	assert.Equal(t, map[string][]string{"g": {"a", "b", "c"}, "h": {"u", "v"}}, levels)
	got := map[string][]float64{}
	for _, text := range texts {
		chunks, _, err := concat(t, opts, text).Chunks(selection.WithLevels(levels))
		require.NoError(t, err)
		columns, err := gather(chunks)
		require.NoError(t, err)
		for key, column := range columns {
			got[key] = append(got[key], column...)
		}
	}
	assert.Equal(t, map[string][]float64{"g": {0, 1, 0, 0, 1, 0}, "h": {0, 1, 0}, "x": {1, 2, 4}}, got)

	_, _, err = concat(t, opts, "g,h,x\nb,u,1\ne,u,2\n").Chunks(selection.WithLevels(report.Levels))
	assert.ErrorContains(t, err, `part-0: line 3, column "g": "e" is not one of the given levels`)
	_, _, err = concat(t, opts, "g,h,x\n").Data(selection)
	assert.ErrorContains(t, err, "no rows")
}
