package cluster_test

import (
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	beamlog "github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/cluster"
	"github.com/paramcook/paramcook/cluster/internal/isolate"
	"github.com/paramcook/paramcook/cluster/internal/shards"
	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

var (
	traces    atomic.Int64
	purchases = infer.Model{
		Params: param.NamedTuple(param.Field("level", param.Real(param.Shape(3))), param.Field("beta", param.Real(param.Shape(2)))),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			traces.Add(1)
			return formula.LogLik("BernoulliLogit(bought, level[region] + MatMul(x, beta))")(p, d)
		},
	}
	purchaseColumns = dataset.Selection{
		"bought": dataset.Vector("bought"), "region": dataset.Codes("region", "east", "north", "west"), "x": dataset.Matrix("age", "visits"),
	}

	counts = infer.Model{
		Params: param.NamedTuple(param.Field("a", param.Real()), param.Field("b", param.Real(param.Shape(2)))),
		LogLik: formula.LogLik("PoissonLog(y, a + MatMul(g, b))"),
	}
	countColumns = dataset.Selection{"y": dataset.Vector("y"), "g": dataset.Contrasts("g", "10"), "f": dataset.Vector("f"), "w": dataset.Vector("w")}
)

func TestMain(m *testing.M) {
	isolate.Enter()
	cluster.Register("purchases", purchases, purchaseColumns)
	cluster.Register("counts", counts, countColumns)
	filesystem.Register("remote", func(ctx context.Context) filesystem.Interface { return remote{local.New(ctx)} })
	beamlog.LogLevel = "error"
	playRole()
	flag.Parse()
	beam.Init()
	m.Run()
}

// remote is a file system that reads the local disk from start to end only, as an object store does.
type remote struct{ filesystem.Interface }

const scheme = "remote://"

// beforeOpen, if set, is called when a remote file is opened or a pattern listed, and may make that fail.
var beforeOpen atomic.Pointer[func(name string) error]

// seekable makes remote files as good as local ones.
var seekable atomic.Bool

func onOpen(t testing.TB, f func(name string) error) {
	beforeOpen.Store(&f)
	t.Cleanup(func() { beforeOpen.Store(nil) })
}

func intercept(name string) error {
	f := beforeOpen.Load()
	if f == nil {
		return nil
	}
	return (*f)(name)
}

func (r remote) List(ctx context.Context, glob string) (names []string, err error) {
	glob = strings.TrimPrefix(glob, scheme)
	if err := intercept(glob); err != nil {
		return nil, err
	}
	prefix, _, _ := strings.Cut(glob, "*") // which Beam asks GCS and S3 for
	matches, err := r.Interface.List(ctx, glob)
	for _, name := range matches {
		if strings.HasPrefix(name, prefix) {
			names = append(names, scheme+name)
		}
	}
	return names, err
}

func (r remote) OpenRead(ctx context.Context, name string) (io.ReadCloser, error) {
	name = strings.TrimPrefix(name, scheme)
	if err := intercept(name); err != nil {
		return nil, err
	}
	file, err := r.Interface.OpenRead(ctx, name)
	if seekable.Load() {
		return file, err
	}
	return struct{ io.ReadCloser }{file}, err
}

func (r remote) OpenWrite(ctx context.Context, name string) (io.WriteCloser, error) {
	return r.Interface.OpenWrite(ctx, strings.TrimPrefix(name, scheme))
}

// fixture is Parquet files of purchases. Of 16, the sample takes only those with even numbers.
type fixture struct {
	dir, pattern string
	table        *dataset.Table
	opts         *cluster.Options
}

func newFixture(t testing.TB, files, rows int) fixture {
	dir := t.TempDir()
	table, err := shards.Write(dir, files, rows)
	require.NoError(t, err)
	return fixture{dir, scheme + filepath.Join(dir, "*.parquet"), table, &cluster.Options{Scratch: t.TempDir()}}
}

func (f fixture) fit(ctx context.Context) (*infer.Fit, error) {
	fit, _, err := cluster.MLE(ctx, "purchases", f.pattern, f.opts)
	return fit, err
}

func (f fixture) inMemory(t *testing.T) *infer.Fit {
	data, _, err := f.table.Data(purchaseColumns)
	require.NoError(t, err)
	fit, err := infer.MLE(t.Context(), purchases, data, nil)
	require.NoError(t, err)
	return fit
}

func (f fixture) scratchIsEmpty() bool {
	left, err := os.ReadDir(f.opts.Scratch)
	return err == nil && len(left) == 0
}

// sameFit allows for sums in another order, and for searches that end at slightly different points.
const sameFit = 1e-9

func assertSameFit(t *testing.T, want, got *infer.Fit) {
	t.Helper()
	numbers := func(fit *infer.Fit) []float64 {
		robust, err := fit.Sandwich()
		require.NoError(t, err)
		all := []float64{fit.LogLik(), fit.BIC()}
		for _, fit := range []*infer.Fit{fit, robust} {
			estimates, err := fit.Estimates(0.95)
			require.NoError(t, err)
			odds, err := fit.Delta(func(p param.Nodes) *graph.Node { return graph.Exp(p.At(1).Node()) }, 0.95)
			require.NoError(t, err)
			for _, e := range append(estimates, odds...) {
				all = append(all, e.Value, e.StdErr)
			}
		}
		return all
	}
	assert.InEpsilonSlice(t, numbers(want), numbers(got), sameFit)
}
