package infer

import (
	"slices"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Data holds the observations by name. A column is a []float64, []int, []bool,
// [][]float64, mat.Matrix or tensor.Tensor whose first axis is rows; true is 1 and
// false 0. All columns have the same number of rows, and none holds NaN. A fit
// keeps one copy of them. An array that has no rows goes in as a [Constant].
type Data map[string]any

// Constant marks a value of [Data] that is not a column of rows, such as the edges of a graph, a table with one row
// for each patient, or the nodes of a quadrature. It is a number, or an array of any shape in one of a column's types.
// [Columns.Get] and a formula find it by its name. Weights and resamples leave it as it is, and every chunk must have the same.
func Constant(v any) any { return table.Constant{Value: v} }

// Columns gives a log-likelihood its data.
type Columns struct {
	get   func(name string) *graph.Node
	names []string
}

// Names lists the columns and the constants, sorted.
func (c Columns) Names() []string { return slices.Clone(c.names) }

// Get returns the named column, whose first axis is rows, or the named constant. An unknown
// name is an error of the call that runs the log-likelihood.
func (c Columns) Get(name string) *graph.Node {
	if c.get == nil {
		ir.Fail("Columns.Get", "no column %q: the data have none", name)
	}
	return c.get(name)
}
