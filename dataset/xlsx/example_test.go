package xlsx_test

import (
	"fmt"
	"log"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/xlsx"
)

func ExampleOpen() {
	table, err := xlsx.Open("testdata/trial.xlsx", &xlsx.Options{Sheet: "Plots"})
	if err != nil {
		log.Fatal(err)
	}
	data, report, err := table.Data(dataset.Selection{"y": dataset.Vector("Yield"), "soil": dataset.Codes("Soil")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data["y"], data["soil"], report.Levels["soil"])
	fmt.Println(report.Skipped[0].Lines, "rows", report.Skipped[0].Reason)
	// Output:
	// [4.125 5 6.175] [2 0 1] [clay loam sand]
	// 3 rows above the table
}
