package cluster_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/cluster"
	"github.com/paramcook/paramcook/dataset"
)

// writeTree writes files into a new folder.
func writeTree(t *testing.T, files map[string]string) (dir string) {
	dir = t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
	return dir
}

func visits(rows int) string { return "visits\n" + strings.Repeat("2\n", rows) }

func TestAPatternMeansTheSameEverywhere(t *testing.T) {
	dir := writeTree(t, map[string]string{
		"a1.csv": visits(1), "x/a2.csv": visits(2), "x/y/a3.csv": visits(4), "ba1.csv": visits(8), "b1.csv": visits(16), "x/notes.txt": "none",
	})
	require.NoError(t, os.Symlink(writeTree(t, map[string]string{"a4.csv": visits(32)}), filepath.Join(dir, "link")))
	for pattern, rows := range map[string]int{
		dir + "/**/*.csv": 63, dir + "/**.csv": 63, dir + "/x/../**/a?.csv": 39, dir + "/?/**/*[!2].csv": 4, dir + "/[!a]1.csv": 16,
		scheme + dir + "/?1.csv": 17, scheme + dir + "/[a-c]a*.csv": 8,
	} {
		_, report, err := cluster.MLE(t.Context(), "visits", pattern, nil)
		require.NoError(t, err, pattern)
		assert.Equal(t, rows, report.Rows, pattern)
	}
	require.NoError(t, os.Symlink(dir, filepath.Join(dir, "x", "circle")))
	_, _, err := cluster.MLE(t.Context(), "visits", dir+"/**/*.csv", &cluster.Options{Attempts: 1})
	assert.ErrorContains(t, err, "too many levels")
}

func TestMarkersAndEmptyFilesAreSkippedAndReported(t *testing.T) {
	var packed bytes.Buffer
	require.NoError(t, gzip.NewWriter(&packed).Close())
	const rows = "y,g,f,w\n1,9,1,1\n3,10,1,1\n2,11,1,1\n"
	const empty, marked = "the file is empty", "its name marks the file as no data"
	dir := writeTree(t, map[string]string{
		".b.csv.crc": "crc\x00", "0.csv": "", "_SUCCESS": `{"committer": "magic"}`, "_a.csv": rows, "_key=1/b.csv": rows,
		"_temporary/b.csv": rows, "b.csv": rows, "c.csv.gz": packed.String(), "d.csv": "\n", "e.parquet": "",
	})
	_, report, err := cluster.MLE(t.Context(), "counts", dir+"/**", nil)
	require.NoError(t, err)
	assert.Equal(t, 9, report.Rows)
	skip := func(name, reason string) dataset.Skip {
		return dataset.Skip{File: filepath.Join(dir, name), Reason: reason}
	}
	assert.Equal(t, []dataset.Skip{
		skip(".b.csv.crc", marked), skip("0.csv", empty), skip("_SUCCESS", marked), skip("_temporary/b.csv", marked),
		skip("c.csv.gz", empty), skip("d.csv", empty), skip("e.parquet", empty),
	}, report.Skipped)

	_, report, err = cluster.MLE(t.Context(), "counts", dir+"/_temporary/**", nil)
	require.NoError(t, err)
	assert.Equal(t, 3, report.Rows)
	_, _, err = cluster.MLE(t.Context(), "counts", dir+"/[0e]*", nil)
	assert.ErrorContains(t, err, "have no rows")
}

func TestEachStepOutlivesAPassingError(t *testing.T) {
	pattern, paths := writeCounts(t)
	opts := &cluster.Options{Read: dataset.Options{DropBadRows: true}, Scratch: scheme + t.TempDir()}
	want, _, err := cluster.MLE(t.Context(), "counts", pattern, &cluster.Options{Read: opts.Read})
	require.NoError(t, err)
	var calls sync.Map
	onOpen(t, func(name string) error {
		count, _ := calls.LoadOrStore(name, new(atomic.Int64))
		n := count.(*atomic.Int64).Add(1)
		isFirst := n == 1 && (name == paths[0] || strings.HasSuffix(name, ".sum"))
		if isFirst || name == pattern && n%2 == 1 {
			return errors.New("the store is busy")
		}
		return nil
	})
	got, _, err := cluster.MLE(t.Context(), "counts", scheme+pattern, opts)
	require.NoError(t, err)
	assert.Equal(t, want.Reals(), got.Reals())
}

// touchy is a file system whose first constructor panics, as those of Beam may.
type touchy struct{ remote }

func (s touchy) List(ctx context.Context, glob string) ([]string, error) {
	return s.remote.List(ctx, strings.TrimPrefix(glob, "touchy://"))
}

func TestAClientIsKeptAndItsPanicIsAnError(t *testing.T) {
	if !isFirstInItsProcess(t) {
		return
	}
	var clients atomic.Int64
	filesystem.Register("touchy", func(ctx context.Context) filesystem.Interface {
		if clients.Add(1) == 1 {
			panic("no credentials")
		}
		return touchy{remote{local.New(ctx)}}
	})
	pattern := "touchy://" + writeTree(t, map[string]string{"a.csv": visits(3)}) + "/*.csv"
	_, _, err := cluster.MLE(t.Context(), "visits", pattern, &cluster.Options{Attempts: 1})
	assert.ErrorContains(t, err, "connecting to touchy://: no credentials")
	_, _, err = cluster.MLE(t.Context(), "visits", pattern, nil)
	require.NoError(t, err)
	assert.EqualValues(t, 2, clients.Load(), "one serves the listings after all jobs")
}
