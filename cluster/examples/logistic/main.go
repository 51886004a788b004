// Logistic writes simulated rows to Parquet files, fits a logistic regression to them
// through Beam, and fails unless the result is that of a fit in memory.
//
// Beam's flags choose the runner. With workers on other machines, -folder must be one that they all reach.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	beamlog "github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/paramcook/paramcook/cluster"
	"github.com/paramcook/paramcook/cluster/internal/shards"
	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("level", param.Real(param.Shape(3))),
		param.Field("beta", param.Real(param.Shape(2))),
	),
	LogLik: formula.LogLik("BernoulliLogit(bought, level[region] + MatMul(x, beta))"),
}

var selection = dataset.Selection{
	"bought": dataset.Vector("bought"),
	"region": dataset.Codes("region", "east", "north", "west"),
	"x":      dataset.Matrix("age", "visits"),
}

var (
	files  = flag.Int("files", 16, "the number of files")
	rows   = flag.Int("rows", 50_000, "the number of rows in each")
	folder = flag.String("folder", "", "where to make the temporary folder")
)

func main() {
	cluster.Register("purchases", model, selection)
	flag.Parse()
	beamlog.LogLevel = "warn"
	beam.Init() // a worker does not return from this
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp(*folder, "logistic-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	table, err := shards.Write(dir, *files, *rows)
	if err != nil {
		return err
	}

	fit, _, err := cluster.MLE(ctx, "purchases", filepath.Join(dir, "*.parquet"), &cluster.Options{Scratch: dir})
	if err != nil {
		return err
	}
	fmt.Print(fit)

	data, _, err := table.Data(selection)
	if err != nil {
		return err
	}
	inMemory, err := infer.MLE(ctx, model, data, nil)
	if err != nil {
		return err
	}
	return compare(fit, inMemory)
}

// tolerance allows for sums in another order, and for searches that end at slightly different points.
const tolerance = 1e-9

func compare(fit, inMemory *infer.Fit) error {
	got, err := fit.Estimates(0.95)
	if err != nil {
		return err
	}
	want, err := inMemory.Estimates(0.95)
	if err != nil {
		return err
	}
	var worst float64
	for i := range want {
		worst = max(worst, math.Abs(got[i].Value/want[i].Value-1), math.Abs(got[i].StdErr/want[i].StdErr-1))
	}
	if !(worst <= tolerance) {
		return fmt.Errorf("an estimate or a standard error differs from the fit in memory by %.1e of itself, want at most %g", worst, tolerance)
	}
	fmt.Printf("\nThe estimates and standard errors equal those of the fit in memory to %g.\n", tolerance)
	return nil
}
