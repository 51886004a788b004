package infer

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Data holds the observations by name. A column is a []float64, []int, []bool,
// [][]float64, mat.Matrix or tensor.Tensor whose first axis is rows; true is 1 and
// false 0. All columns have the same number of rows, and none holds NaN. A fit
// keeps one copy of them.
type Data map[string]any

// Columns gives a log-likelihood its data.
type Columns struct {
	get   func(name string) *graph.Node
	names []string
}

// Names lists the columns, sorted.
func (c Columns) Names() []string { return slices.Clone(c.names) }

// Get returns the named column, whose first axis is rows. An unknown name is an
// error of the call that runs the log-likelihood.
func (c Columns) Get(name string) *graph.Node {
	if c.get == nil {
		ir.Fail("Columns.Get", "no column %q: the data have none", name)
	}
	return c.get(name)
}
