package infer

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/ir"
	"github.com/paramcook/paramcook/internal/numbers"
)

// Data holds the observations by name. A column is a []float64, []int,
// [][]float64, mat.Matrix or tensor.Tensor whose first axis is rows. All columns
// have the same number of rows, and none holds NaN. A fit copies what it needs.
type Data map[string]any

// Columns gives a log-likelihood its data.
type Columns struct {
	table *table
	graph *gorgonia.ExprGraph
	nodes map[string]*graph.Node // the columns asked for so far
}

// Get returns the named column, whose first axis is rows. An unknown name is an
// error of the call that runs the log-likelihood.
func (c Columns) Get(name string) *graph.Node {
	if node, ok := c.nodes[name]; ok {
		return node
	}
	if c.table == nil || len(c.table.columns) == 0 {
		ir.Fail("Columns.Get", "no column %q: the data have none", name)
	}
	column, ok := c.table.columns[name]
	if !ok {
		ir.Fail("Columns.Get", "no column %q: the data have %q", name, c.table.names())
	}
	c.nodes[name] = graph.Const(c.graph, column.values, column.shape...)
	return c.nodes[name]
}

// table is Data once checked. It may share memory with the caller's, so it
// must not outlive the call that read it.
type table struct {
	rows    int // 0 if there are no columns
	columns map[string]column
}

type column struct {
	values []float64 // row-major
	shape  []int
}

func readTable(data Data) (*table, error) {
	t := &table{columns: make(map[string]column, len(data))}
	names := slices.Sorted(maps.Keys(data))
	for _, name := range names {
		c, err := readColumn(name, data[name])
		if err != nil {
			return nil, err
		}
		if t.rows > 0 && c.shape[0] != t.rows {
			short := name
			if t.rows < c.shape[0] {
				short = names[0]
			}
			return nil, fmt.Errorf("infer: column %q has %s but column %q has %d: row %d of %q is missing",
				name, plural(c.shape[0], "row"), names[0], t.rows, min(t.rows, c.shape[0]), short)
		}
		t.rows, t.columns[name] = c.shape[0], c
	}
	return t, nil
}

func readColumn(name string, v any) (c column, err error) {
	if values, ok := v.([]float64); ok {
		c = column{values, []int{len(values)}}
	} else if c.values, c.shape, err = numbers.Read(v); err != nil {
		return c, fmt.Errorf("infer: column %q: %w", name, err)
	}
	switch {
	case len(c.shape) == 0:
		return c, fmt.Errorf("infer: column %q is the single number %v, want one value per row", name, c.values[0])
	case c.shape[0] == 0:
		return c, fmt.Errorf("infer: column %q has no rows", name)
	case len(c.values) == 0:
		return c, fmt.Errorf("infer: column %q has shape %s, want at least one value in each row", name, numbers.FormatShape(c.shape))
	}
	if i := slices.IndexFunc(c.values, math.IsNaN); i >= 0 {
		return c, fmt.Errorf("infer: %s", c.describe(name, i))
	}
	return c, nil
}

// describe says what and where the column's value i is.
func (c column) describe(name string, i int) string {
	width := len(c.values) / c.shape[0]
	text := fmt.Sprintf("column %q has %v in row %d", name, c.values[i], i/width)
	if len(c.shape) > 1 {
		text += ", at " + name + numbers.FormatIndex(c.shape, i)
	}
	return text
}

func (t *table) names() []string { return slices.Sorted(maps.Keys(t.columns)) }

// firstInfinity describes the first infinite value, or returns "". Infinities
// are allowed, as the ends of censoring intervals are, but may explain a failure.
func (t *table) firstInfinity() string {
	for _, name := range t.names() {
		c := t.columns[name]
		if i := slices.IndexFunc(c.values, func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
			return c.describe(name, i)
		}
	}
	return ""
}
