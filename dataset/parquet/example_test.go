package parquet_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/parquet"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

func Example() {
	table, err := parquet.Open("testdata/duckdb-types.parquet", &dataset.Options{DropBadRows: true})
	if err != nil {
		log.Fatal(err)
	}
	data, report, err := table.Data(dataset.Selection{"y": dataset.Vector("site.height"), "city": dataset.Codes("city")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data["y"], data["city"], report.Levels["city"])
	for _, skip := range report.Skipped {
		fmt.Printf("rows %d-%d: %s\n", skip.First, skip.Last, skip.Reason)
	}
	// Output:
	// [1 4 5 6] [2 1 2 0] [Bern Chur Zürich]
	// rows 2-3: a missing value in column "site.height"
}

func Example_manyFiles() {
	paths, err := filepath.Glob("testdata/duckdb-*z*.parquet")
	if err != nil {
		log.Fatal(err)
	}
	tables := make([]*dataset.Table, len(paths))
	for i, path := range paths {
		if tables[i], err = parquet.Open(path, nil); err != nil {
			log.Fatal(err)
		}
	}
	all, err := dataset.Concat(tables...)
	if err != nil {
		log.Fatal(err)
	}
	chunks, report, err := all.Chunks(dataset.Selection{"n": dataset.Vector("n")})
	if err != nil {
		log.Fatal(err)
	}
	model := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Normal(d.Get("n"), p.Get("mu"), p.Get("sigma"))
		},
	}
	fit, err := infer.MLEChunks(context.Background(), model, chunks, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d rows, mean %.3f\n", report.Rows, fit.Params().Field("mu").Float())
	// Output: 15000 rows, mean 49.500
}

// One shard of many can be read alone, if it is given the levels of all.
func ExampleOpenFunc() {
	shard, err := os.ReadFile("testdata/duckdb-types.parquet") // or a download
	if err != nil {
		log.Fatal(err)
	}
	table, err := parquet.OpenFunc(func() (io.ReaderAt, int64, error) { return bytes.NewReader(shard), int64(len(shard)), nil }, nil)
	if err != nil {
		log.Fatal(err)
	}
	levels := map[string][]string{"city": {"Basel", "Bern", "Chur", "Zürich"}}
	data, _, err := table.Data(dataset.Selection{"city": dataset.Codes("city")}.WithLevels(levels))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data["city"])
	// Output: [3 1 1 2 3 1]
}
