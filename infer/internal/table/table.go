package table

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
)

// Table is a set of columns with equally many rows, and of arrays that have no rows.
type Table struct {
	Rows    int      // 0 if there are no columns
	Columns []Column // sorted by name
	// Constants are sorted by name too. Each is like a column of one row, and is never changed.
	Constants []Column
}

// Constant marks a value of the data that is not a column.
type Constant struct{ Value any }

// Column is an array whose first axis is rows.
type Column struct {
	Name   string
	Shape  []int // of one row
	Values []float64
	// RowMajor is set if a row is longer than the column. Otherwise the rows are innermost.
	RowMajor bool
}

// Read checks data and returns a copy of it.
func Read(ctx context.Context, data map[string]any) (*Table, error) {
	v, err := NewView(data, 0)
	if err != nil {
		return nil, err
	}
	return v.Copy(ctx, v.Rows, true)
}

// Blank returns a table of zeros with the columns of t, rows innermost.
func (t *Table) Blank(rows int) *Table {
	blank := &Table{Rows: rows, Columns: make([]Column, len(t.Columns)), Constants: t.Constants}
	for i, c := range t.Columns {
		blank.Columns[i] = Column{Name: c.Name, Shape: c.Shape, Values: make([]float64, rows*c.Width())}
	}
	return blank
}

// Names lists the columns and the constants, sorted.
func (t *Table) Names() (names []string) {
	for _, c := range slices.Concat(t.Columns, t.Constants) {
		names = append(names, c.Name)
	}
	slices.Sort(names)
	return names
}

// SameForm reports whether two tables have the same constants, and columns of the same names and shapes.
func (t *Table) SameForm(other *Table) bool {
	alike := func(a, b Column) bool { return a.Name == b.Name && slices.Equal(a.Shape, b.Shape) }
	equal := func(a, b Column) bool { return alike(a, b) && slices.Equal(a.Values, b.Values) }
	return slices.EqualFunc(t.Columns, other.Columns, alike) && slices.EqualFunc(t.Constants, other.Constants, equal)
}

// Find returns the position of the named column.
func (t *Table) Find(name string) (int, error) {
	switch i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); {
	case i >= 0:
		return i, nil
	case slices.Contains(t.Names(), name):
		return 0, fmt.Errorf("%q is a Constant, want a column with a value for each row", name)
	case t.Names() == nil:
		return 0, fmt.Errorf("no column %q: the data have none", name)
	}
	return 0, fmt.Errorf("no column %q: the data have %q", name, t.Names())
}

// Vector returns the values of a column that has one number in each row.
func (t *Table) Vector(name string) ([]float64, error) {
	i, err := t.Find(name)
	if err != nil {
		return nil, err
	}
	c := t.Columns[i]
	if c.Width() != 1 {
		return nil, fmt.Errorf("column %q has rows of shape %s, want one number in each", name, numbers.FormatShape(c.Shape))
	}
	return c.Values, nil
}

// Width returns the number of values in one row of all columns.
func (t *Table) Width() (width int) {
	for _, c := range t.Columns {
		width += c.Width()
	}
	return width
}

// Take copies the listed rows of from, which has the same columns, to the rows of t from at on.
func (t *Table) Take(at int, from *Table, rows []int) {
	for k, c := range t.Columns {
		source := from.Columns[k]
		for j := range c.Width() {
			dst, dstStep := c.Entry(j)
			src, srcStep := source.Entry(j)
			for i, row := range rows {
				dst[(at+i)*dstStep] = src[row*srcStep]
			}
		}
	}
}

// Width returns the number of values in one row.
func (c Column) Width() int { return numbers.Count(c.Shape) }

// Entry returns the values from entry j of the first row on, and the step from row to row.
func (c Column) Entry(j int) (values []float64, step int) {
	if c.RowMajor {
		return c.Values[j:], c.Width()
	}
	return c.Values[j*(len(c.Values)/c.Width()):], 1
}

// Position returns the row of Values[i], and its entry in that row.
func (c Column) Position(i int) (row, entry int) {
	if c.RowMajor {
		return i / c.Width(), i % c.Width()
	}
	rows := len(c.Values) / c.Width()
	return i % rows, i / rows
}

// Describe says that the column has the value v at an entry of a row.
func (c Column) Describe(v float64, row, entry int) string {
	text := fmt.Sprintf("column %q has %v in row %d", c.Name, v, row)
	if len(c.Shape) > 0 {
		text += fmt.Sprintf(", at %s[%d,%s", numbers.Printable(c.Name), row, numbers.FormatIndex(c.Shape, entry)[1:])
	}
	return text
}

// firstNaN returns the position of the first NaN, or -1.
func firstNaN(values []float64) int {
	if !math.IsNaN(kernel.Sum(values)) {
		return -1
	}
	return slices.IndexFunc(values, math.IsNaN)
}
