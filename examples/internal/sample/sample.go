// Package sample reads the small tables that the examples embed.
package sample

import (
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Read returns the numbers of a CSV text, without its header.
func Read(text string) (*mat.Dense, error) {
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) < 2 {
		return nil, fmt.Errorf("the table has %d lines, want a header and at least one row", len(records))
	}
	table := mat.NewDense(len(records)-1, len(records[0]), nil)
	for i, record := range records[1:] {
		for j, cell := range record {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return nil, fmt.Errorf("row %d, column %q: %w", i, records[0][j], err)
			}
			table.Set(i, j, v)
		}
	}
	return table, nil
}
