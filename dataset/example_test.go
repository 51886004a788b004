package dataset_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

const trial = `Field trial, 2024

Plot;Soil;Rain;Sun;Yield
A;sand;310;6,5;4,2
B;clay;280;7,1;5,0
C;loam;NA;6,9;5,9
D;loam;350;5,8;6,1
`

func Example() {
	table, err := dataset.Read(strings.NewReader(trial), &dataset.Options{DropBadRows: true})
	if err != nil {
		log.Fatal(err)
	}
	data, report, err := table.Data(dataset.Selection{
		"y":    dataset.Vector("Yield"),
		"x":    dataset.Matrix("Rain", "Sun"),
		"soil": dataset.Codes("Soil"),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data["y"], data["soil"], report.Levels["soil"])
	fmt.Println(report.Rows, "rows,", report.Dropped, "dropped")
	// Output:
	// [4.2 5 6.1] [2 0 1] [clay loam sand]
	// 3 rows, 1 dropped
}

func ExampleTable_Numeric() {
	table, err := dataset.Read(strings.NewReader(trial), nil)
	if err != nil {
		log.Fatal(err)
	}
	names, err := table.Numeric()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(names)
	_, _, err = table.Data(dataset.Selection{"x": dataset.Matrix(names...)})
	fmt.Println(err)
	// Output:
	// [Rain Sun Yield]
	// dataset: line 6, column "Rain": "NA" is a missing value; set Options.DropBadRows to leave such rows out (see also Options.Missing)
}

func ExampleTable_Chunks() {
	table, err := dataset.Read(strings.NewReader(trial), nil) // Open, for a large file
	if err != nil {
		log.Fatal(err)
	}
	chunks, _, err := table.Chunks(dataset.Selection{"y": dataset.Vector("Yield")})
	if err != nil {
		log.Fatal(err)
	}
	model := infer.Model{
		Params: param.NamedTuple(param.Field("mu", param.Real()), param.Field("sigma", param.RealPositive())),
		LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
			return dist.Normal(d.Get("y"), p.Get("mu"), p.Get("sigma"))
		},
	}
	fit, err := infer.MLEChunks(context.Background(), model, chunks, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", fit.Params().Field("mu").Float())
	// Output: 5.300
}

func ExampleConcat() {
	var tables []*dataset.Table
	for _, text := range []string{"site,y\nnorth,1.5\nsouth,2\n", "# June\ny;site\n3,5;east\n"} {
		table, err := dataset.Read(strings.NewReader(text), nil) // or Open, or parquet.Open
		if err != nil {
			log.Fatal(err)
		}
		tables = append(tables, table)
	}
	all, err := dataset.Concat(tables...)
	if err != nil {
		log.Fatal(err)
	}
	data, report, err := all.Data(dataset.Selection{"y": dataset.Vector("y"), "site": dataset.Codes("site")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data["y"], data["site"], report.Levels["site"])
	fmt.Printf("%+v\n", report.Skipped)
	// Output:
	// [1.5 2 3.5] [1 2 0] [east north south]
	// [{File:table 2 First:1 Last:1 Lines:1 Reason:above the table}]
}
