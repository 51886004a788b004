package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/cluster"
	"github.com/paramcook/paramcook/cluster/internal/shards"
	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

// onPass calls do when a pass opens the second file, and returns the count of those passes.
func (f fixture) onPass(t testing.TB, do func(pass int) error) *atomic.Int64 {
	var passes atomic.Int64
	onOpen(t, func(name string) error {
		if name != shards.Path(f.dir, 1) {
			return nil
		}
		return do(int(passes.Add(1)))
	})
	return &passes
}

func TestTheFitIsThatInMemory(t *testing.T) {
	f := newFixture(t, 70, 1500) // enough files for two steps of merging
	want := f.inMemory(t)
	passes := f.onPass(t, func(int) error { return nil })
	traces.Store(0)
	fits := make([]*infer.Fit, 2)
	var err error
	fits[0], err = f.fit(t.Context())
	require.NoError(t, err)
	assert.Less(t, traces.Load(), int64(20), "the model is not traced for each file")
	assertSameFit(t, want, fits[0])
	assert.LessOrEqual(t, passes.Load(), int64(6))

	reals := fits[0].Reals()
	var both sync.WaitGroup
	for i := range fits {
		both.Go(func() { fits[i], _ = f.fit(t.Context()) })
	}
	both.Wait()
	assert.Equal(t, [][]float64{reals, reals}, [][]float64{fits[0].Reals(), fits[1].Reals()}, "the order of the sum is fixed")
	assert.True(t, f.scratchIsEmpty())
}

// writeCounts writes 16 CSV files. The second alone has the level 9, the third has no rows, and the fourth a missing value.
func writeCounts(t *testing.T) (pattern string, paths []string) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for i := range 16 {
		text := "# counts\ny,g,f,w\n"
		for row := 0; row < 200 && i != 2; row++ {
			level := []string{"10", "11"}[i%2]
			if i == 1 {
				level = "9"
			}
			text += fmt.Sprintf("%d,%s,%d,%d\n", random.IntN(4+i), level, random.IntN(3), 50*random.IntN(4))
		}
		if i == 3 {
			text += "NA,10,1,1\n1,10,1,1\n"
		}
		paths = append(paths, filepath.Join(dir, fmt.Sprintf("%02d.csv", i)))
		require.NoError(t, os.WriteFile(paths[i], []byte(text), 0o600))
	}
	return filepath.Join(dir, "*.csv"), paths
}

func TestLevelsWeightsAndTheReportAreThoseOfChunks(t *testing.T) {
	pattern, paths := writeCounts(t)
	read := dataset.Options{DropBadRows: true}
	var tables []*dataset.Table
	for _, path := range paths {
		table, err := dataset.Open(path, &read)
		require.NoError(t, err)
		tables = append(tables, table)
	}
	all, err := dataset.Concat(tables...)
	require.NoError(t, err)
	chunks, wantReport, err := all.Chunks(countColumns)
	require.NoError(t, err)
	for _, opts := range []infer.Options{{}, {FrequencyWeights: "f", SamplingWeights: "w"}} {
		want, err := infer.MLEChunks(t.Context(), counts, chunks, &opts)
		require.NoError(t, err)
		got, report, err := cluster.MLE(t.Context(), "counts", pattern, &cluster.Options{Fit: opts, Read: read})
		require.NoError(t, err)
		assert.InEpsilon(t, want.LogLik(), got.LogLik(), sameFit)
		assertSameFit(t, want, got)
		assert.Equal(t, wantReport, report)
		assert.Equal(t, []string{"10", "9", "11"}, report.Levels["g"])
	}
}

func TestABadFileIsNamedWithItsLine(t *testing.T) {
	pattern, paths := writeCounts(t)
	_, _, err := cluster.MLE(t.Context(), "counts", pattern, nil)
	assert.ErrorContains(t, err, paths[3]+`: line 203, column "y"`)

	for _, bad := range []int{3, 5} { // one that is in the sample, and one that is not
		for _, row := range []string{"-1,10,1,1", "1,10,.5,1"} {
			for i, text := range map[int]string{3 + 5 - bad: "1,10,1,1", bad: row} {
				require.NoError(t, os.WriteFile(paths[i], []byte("y,g,f,w\n1,10,1,1\n"+text+"\n1,10,1,1\n"), 0o600))
			}
			_, _, err = cluster.MLE(t.Context(), "counts", pattern, &cluster.Options{Fit: infer.Options{FrequencyWeights: "f"}})
			assert.ErrorContains(t, err, paths[bad]+", row 2 of its data")
			t.Log(err)
		}
	}

	f := newFixture(t, 16, 100)
	require.NoError(t, os.Truncate(shards.Path(f.dir, 1), 500))
	passes := f.onPass(t, func(int) error { return nil })
	_, err = f.fit(t.Context())
	assert.ErrorContains(t, err, shards.Path(f.dir, 1))
	assert.EqualValues(t, 1, passes.Load(), "it is not tried again")
}

func TestADecimalMarkThatAnotherFileContradictsIsAnError(t *testing.T) {
	pattern, paths := writeCounts(t)
	for _, path := range paths {
		require.NoError(t, os.WriteFile(path, []byte("y,g,f,w\n1,9,1,1.250\n3,10,1,2\n2,11,1,3\n"), 0o600))
	}
	require.NoError(t, os.WriteFile(paths[5], []byte("y;g;f;w\n2;9;1;0,5\n"), 0o600))
	_, _, err := cluster.MLE(t.Context(), "counts", pattern, nil)
	assert.ErrorContains(t, err, paths[0]+`: line 2, column "w": "1.250" could have a decimal mark or a thousands separator; set Options.Decimal to ','`)
	_, _, err = cluster.MLE(t.Context(), "counts", pattern, &cluster.Options{Read: dataset.Options{Decimal: ','}})
	assert.NoError(t, err)
}

func TestFilesThatChangeAreAnError(t *testing.T) {
	for message, change := range map[string]func(dir string) error{
		"part-00003.parquet has changed": func(dir string) error {
			rows := shards.Rows(3, 100)
			rows[50].Visits++
			return pq.WriteFile(shards.Path(dir, 3), rows)
		},
		"part-00016.parquet has appeared": func(dir string) error { return pq.WriteFile(shards.Path(dir, 16), shards.Rows(16, 1)) },
		"part-00003.parquet has gone":     func(dir string) error { return os.Remove(shards.Path(dir, 3)) },
	} {
		f := newFixture(t, 16, 100)
		f.opts.Fit.Progress = func(p infer.Progress) {
			if p.Iterations == 1 {
				require.NoError(t, change(f.dir))
			}
		}
		_, err := f.fit(t.Context())
		assert.ErrorContains(t, err, message)
		assert.ErrorIs(t, err, infer.ErrNotConverged)
	}
}

func TestAFailedJobIsTriedAgainAndAFitResumes(t *testing.T) {
	f, down := newFixture(t, 16, 500), errors.New("the store is down")
	passes := f.onPass(t, func(int) error { return nil })
	want, err := f.fit(t.Context())
	require.NoError(t, err)
	needed := passes.Load()

	failIf := func(fail bool) error { return map[bool]error{true: down}[fail] }
	f.onPass(t, func(pass int) error { return failIf(pass == 2 || pass == 3) })
	got, err := f.fit(t.Context())
	require.NoError(t, err)
	assert.Equal(t, want.Reals(), got.Reals())

	f.opts.Attempts = 2
	passes = f.onPass(t, func(pass int) error { return failIf(pass > 3) })
	best, err := f.fit(t.Context())
	require.ErrorIs(t, err, infer.ErrNotConverged)
	assert.ErrorContains(t, err, "attempt 2 of 2")
	assert.ErrorContains(t, err, down.Error())
	assert.EqualValues(t, 3+2, passes.Load())

	f.opts.Fit.Start = best.Params()
	passes = f.onPass(t, func(int) error { return nil })
	got, err = f.fit(t.Context())
	require.NoError(t, err)
	assert.Less(t, passes.Load(), needed)
	assertSameFit(t, want, got)
}

func TestCancellationDoesNotWaitForTheJob(t *testing.T) {
	f := newFixture(t, 16, 500)
	ctx, cancel := context.WithCancel(t.Context())
	returned := make(chan struct{})
	f.onPass(t, func(pass int) error {
		if pass == 3 {
			cancel()
			<-returned
		}
		return nil
	})
	best, err := f.fit(ctx)
	require.False(t, f.scratchIsEmpty(), "the workers are told to stop")
	close(returned)
	require.ErrorIs(t, err, context.Canceled)
	assert.InDelta(t, f.inMemory(t).LogLik(), best.LogLik(), 1)
	assert.Eventually(t, f.scratchIsEmpty, time.Minute, 10*time.Millisecond)
}

func TestBadArguments(t *testing.T) {
	f, empty := newFixture(t, 2, 50), filepath.Join(t.TempDir(), "empty.csv")
	require.NoError(t, os.WriteFile(empty, []byte("bought,region,age,visits\n"), 0o600))
	for _, c := range []struct {
		name, pattern string
		opts          cluster.Options
		message       string
	}{
		{"purchase", f.pattern, cluster.Options{}, `"purchase" is not among those registered`},
		{"purchases", strings.Replace(f.pattern, "parquet", "csv", 1), cluster.Options{}, "no file matches"},
		{"purchases", "nowhere://rows", cluster.Options{}, `scheme "nowhere"`},
		{"purchases", f.dir, cluster.Options{}, "is a folder"},
		{"purchases", empty, cluster.Options{}, "have no rows"},
		{"counts", f.pattern, cluster.Options{}, `no column "f"`},
		{"purchases", f.pattern, cluster.Options{Attempts: -1}, "Options.Attempts is -1"},
		{"purchases", f.pattern, cluster.Options{Timeout: -time.Second}, "Options.Timeout is -1s"},
		{"purchases", f.pattern, cluster.Options{Fit: infer.Options{Starts: -1}}, "Options.Starts is -1"},
		{"purchases", f.dir + "/[", cluster.Options{}, "syntax error in pattern"},
		{"purchases", f.dir + "/**/[", cluster.Options{}, "syntax error in pattern"},
		{"purchases", f.dir + "/none/**", cluster.Options{}, "no file matches"},
		{"purchases", scheme + f.dir + "/**/*.parquet", cluster.Options{}, "write */ for each level"},
	} {
		_, _, err := cluster.MLE(t.Context(), c.name, c.pattern, &c.opts)
		assert.ErrorContains(t, err, c.message)
	}
	assert.Panics(t, func() { cluster.Register("counts", counts, countColumns) })
}
