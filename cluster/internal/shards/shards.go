// Package shards writes simulated data for the example, the tests and the benchmark.
package shards

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"

	pq "github.com/parquet-go/parquet-go"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/parquet"
)

// Row is a customer.
type Row struct {
	Bought bool    `parquet:"bought"`
	Region string  `parquet:"region,dict"`
	Age    float64 `parquet:"age"`
	Visits int32   `parquet:"visits"`
}

// Rows simulates those of one file, from a logistic regression.
func Rows(file, rows int) []Row {
	random, all := rand.New(rand.NewPCG(1, uint64(file))), make([]Row, rows)
	for i := range all {
		region := random.IntN(3)
		r := Row{Region: []string{"east", "north", "west"}[region], Age: 18 + 60*random.Float64(), Visits: random.Int32N(12)}
		logit := -1.5 + 0.4*float64(region) - 0.02*r.Age + 0.25*float64(r.Visits)
		r.Bought = random.Float64()*(1+math.Exp(-logit)) < 1
		all[i] = r
	}
	return all
}

// Path returns the name of a file in dir.
func Path(dir string, file int) string {
	return filepath.Join(dir, fmt.Sprintf("part-%05d.parquet", file))
}

// Write writes Parquet files to dir, and returns them as one table.
func Write(dir string, files, rows int) (*dataset.Table, error) {
	var tables []*dataset.Table
	for i := range files {
		if err := pq.WriteFile(Path(dir, i), Rows(i, rows), pq.Compression(&pq.Snappy)); err != nil {
			return nil, err
		}
		table, err := parquet.Open(Path(dir, i), nil)
		if err != nil {
			return nil, err
		}
		tables = append(tables, table)
	}
	return dataset.Concat(tables...)
}
