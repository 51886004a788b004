package cluster_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/paramcook/paramcook/cluster"
	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// Workers need the model too, so it is registered before main calls flag.Parse and beam.Init.
func init() {
	cluster.Register("visits", infer.Model{
		Params: param.NamedTuple(param.Field("rate", param.RealPositive())),
		LogLik: formula.LogLik("Poisson(visits, rate)"),
	}, dataset.Selection{"visits": dataset.Vector("visits")})
}

func ExampleMLE() {
	dir, err := os.MkdirTemp("", "visits")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	for name, text := range map[string]string{"may.csv": "visits\n0\n1\n4\n", "june.csv": "visits\n2\n0\n5\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			log.Fatal(err)
		}
	}

	fit, report, err := cluster.MLE(context.Background(), "visits", filepath.Join(dir, "*.csv"), nil)
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := fit.Estimates(0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d rows: %.3f ± %.3f\n", report.Rows, estimates[0].Value, estimates[0].StdErr)
	// Output: 6 rows: 2.000 ± 0.577
}
