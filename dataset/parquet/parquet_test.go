package parquet_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/parquet"
)

type longRow struct {
	N int64   `parquet:"n,delta"`
	X float64 `parquet:"x,split"`
	B *bool   `parquet:"b,optional"`
	G string  `parquet:"g,dict"`
}

var longSelection = dataset.Selection{"x": dataset.Matrix("n", "x", "b"), "g": dataset.Codes("g")}

// long returns the rows of the long files of testdata, and the data of those that have no null.
func long() (rows []longRow, want map[string][]float64) {
	want = map[string][]float64{}
	for i := range 5000 {
		r := longRow{N: int64(i % 100), X: float64(i%37) / 4, G: fmt.Sprint("g", 9-i/500)}
		if i%1000 != 999 {
			r.B = new(i%3 == 0)
			want["x"], want["g"] = append(want["x"], float64(r.N), r.X, []float64{1, 0, 0}[i%3]), append(want["g"], float64(9-i/500))
		}
		rows = append(rows, r)
	}
	return rows, want
}

func longFiles(t testing.TB) map[string][]byte {
	rows, _ := long()
	files := map[string][]byte{}
	for _, name := range []string{"snappy", "gzip", "zstd", "brotli", "lz4_raw", "v2"} {
		files["DuckDB "+name] = fixture(t, name)
	}
	for _, codec := range []compress.Codec{&pq.Uncompressed, &pq.Snappy, &pq.Gzip, &pq.Zstd, &pq.Brotli, &pq.Lz4Raw} {
		for _, version := range []int{1, 2} {
			files[fmt.Sprint(codec, version)] = write(t, rows, pq.Compression(codec), pq.DataPageVersion(version), pq.MaxRowsPerRowGroup(1700), pq.PageBufferSize(3000))
		}
	}
	return files
}

func TestEveryWriterAndCodecGivesTheRows(t *testing.T) {
	_, want := long()
	for name, file := range longFiles(t) {
		table, err := open(file, dataset.Options{DropBadRows: true})
		require.NoError(t, err, name)
		chunks, report, err := table.Chunks(longSelection)
		require.NoError(t, err, name)
		got, err := gather(chunks)
		require.NoError(t, err, name)
		require.Equal(t, want, got, name)
		require.Len(t, report.Skipped, 5)
		assert.Equal(t, dataset.Skip{First: 3000, Last: 3000, Lines: 1, Reason: `a missing value in column "b"`}, report.Skipped[2])
	}
}

// watched counts the bytes that are read, and the readers that are open.
type watched struct {
	*bytes.Reader
	read, open *int
}

func (w watched) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.Reader.ReadAt(p, offset)
	*w.read += n
	return n, err
}

func (w watched) Close() error {
	*w.open--
	return nil
}

func (watched) Name() string { return "bucket/part-7" }

func TestOnlyTheSelectedColumnsAreRead(t *testing.T) {
	type row struct {
		X    float64
		Wide [800]byte
	}
	file, read, opened := write(t, make([]row, 2000), pq.SkipPageBounds("Wide")), 0, 0
	table, err := parquet.OpenFunc(func() (io.ReaderAt, int64, error) {
		opened++
		return watched{bytes.NewReader(file), &read, &opened}, int64(len(file)), nil
	}, nil)
	require.NoError(t, err)
	_, _, err = table.Data(dataset.Selection{"x": dataset.Vector("x")})
	require.NoError(t, err)
	assert.Less(t, read, len(file)/20)
	_, _, err = table.Data(dataset.Selection{"x": dataset.Vector("wide")})
	assert.ErrorContains(t, err, `bucket/part-7: row 1, column "Wide"`)
	assert.Zero(t, opened)
}

func TestAChangedFileEndsThePass(t *testing.T) {
	type row struct{ X float64 }
	path := filepath.Join(t.TempDir(), "x.parquet")
	require.NoError(t, os.WriteFile(path, write(t, []row{{1}, {2}, {4}}), 0o600))
	table, err := parquet.Open(path, nil)
	require.NoError(t, err)
	chunks, _, err := table.Chunks(dataset.Selection{"x": dataset.Vector("X")})
	require.NoError(t, err)
	for _, file := range [][]byte{write(t, []row{{1}, {3}, {4}}), write(t, []row{{1}}), write(t, make([]row, 4)), write(t, []struct{ Y int }{{1}})} {
		require.NoError(t, os.WriteFile(path, file, 0o600))
		_, err := gather(chunks)
		assert.ErrorContains(t, err, "x.parquet: the file has changed")
	}
}

func TestParquetAndTextAreOneTable(t *testing.T) {
	opts := &dataset.Options{DropBadRows: true}
	text, err := dataset.Read(strings.NewReader("g;b;x;n\nG;1;0,5;7\ng0;NA;1;1\n"), opts)
	require.NoError(t, err)
	empty, err := parquet.Open("testdata/duckdb-empty.parquet", opts)
	require.NoError(t, err)
	full, err := parquet.Open("testdata/duckdb-zstd.parquet", opts)
	require.NoError(t, err)
	table, err := dataset.Concat(empty, full, text)
	require.NoError(t, err)
	chunks, report, err := table.Chunks(longSelection)
	require.NoError(t, err)
	got, err := gather(chunks)
	require.NoError(t, err)

	_, want := long()
	for i := range want["g"] {
		want["g"][i]++ // G sorts first
	}
	assert.Equal(t, map[string][]float64{"x": append(want["x"], 7, 0.5, 1), "g": append(want["g"], 0)}, got)
	require.Len(t, report.Skipped, 6)
	assert.Equal(t, "testdata/duckdb-zstd.parquet", report.Skipped[0].File)
	assert.Equal(t, "table 3", report.Skipped[5].File)
	_, _, err = empty.Data(longSelection)
	assert.ErrorContains(t, err, "duckdb-empty.parquet: there are no rows")
}

func TestWhatIsNotParquet(t *testing.T) {
	for _, text := range []string{"", "x\n1\n", "x,y\n1,2\n3,4\n5,6\n"} {
		_, err := open([]byte(text), dataset.Options{})
		assert.ErrorContains(t, err, "not Parquet")
	}
	_, err := dataset.Open("testdata/duckdb-zstd.parquet", nil)
	assert.ErrorContains(t, err, "dataset/parquet")
	_, err = parquet.Open("no such file", nil)
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = parquet.Open(t.TempDir(), nil)
	assert.Error(t, err)
	_, err = parquet.OpenFunc(nil, nil)
	assert.Error(t, err)
	failure := errors.New("the bucket is gone")
	_, err = parquet.OpenFunc(func() (io.ReaderAt, int64, error) { return nil, 0, failure }, nil)
	assert.ErrorIs(t, err, failure)
}
