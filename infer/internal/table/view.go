package table

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// View reads a user's columns in place. It must not outlive the call that was given them.
type View struct {
	Rows    int
	first   int // the number by which errors call its first row
	columns []array

	constants []Column // copies
}

// array is one of a user's columns. It has at least one axis.
type array struct {
	name string
	numbers.Array
}

// NewView checks the kinds and shapes of the columns of data. Errors number its rows from first on.
func NewView(data map[string]any, first int) (*View, error) {
	v := &View{first: first}
	for _, name := range slices.Sorted(maps.Keys(data)) {
		if c, ok := data[name].(Constant); ok {
			if err := v.addConstant(name, c); err != nil {
				return nil, fmt.Errorf("constant %q: %w", name, err)
			}
			continue
		}
		a, err := numbers.Open(data[name])
		switch {
		case err != nil:
			return nil, v.failure(name, err)
		case len(a.Shape) == 0:
			return nil, fmt.Errorf("column %q is the single number %v, want one value per row, or a Constant", name, a.Flat[0])
		case a.Shape[0] > 0 && numbers.Count(a.Shape) == 0:
			return nil, fmt.Errorf("column %q has shape %s, want at least one value in each row", name, numbers.FormatShape(a.Shape))
		case v.columns != nil && a.Shape[0] != v.Rows:
			short := name
			if v.Rows < a.Shape[0] {
				short = v.columns[0].name
			}
			return nil, fmt.Errorf("the rows of column %q number %d but those of column %q %d: row %d of %q is missing",
				name, first+a.Shape[0], v.columns[0].name, first+v.Rows, first+min(v.Rows, a.Shape[0]), short)
		}
		v.Rows, v.columns = a.Shape[0], append(v.columns, array{name, a})
	}
	return v, nil
}

func (v *View) addConstant(name string, c Constant) error {
	a, err := numbers.Open(c.Value)
	if err != nil {
		return err
	}
	shape := a.Shape
	values, err := numbers.Entries(c.Value)
	switch {
	case err != nil:
		return err
	case len(values) == 0:
		return fmt.Errorf("it has shape %s, want at least one value", numbers.FormatShape(shape))
	case firstNaN(values) >= 0:
		return fmt.Errorf("its value%s is NaN, want a number", numbers.FormatIndex(shape, firstNaN(values)))
	}
	v.constants = append(v.constants, Column{Name: name, Shape: shape, Values: slices.Clone(values)})
	return nil
}

func (v *View) failure(name string, err error) error {
	if v.first > 0 {
		return fmt.Errorf("column %q, in the chunk that starts at row %d: %w", name, v.first, err)
	}
	return fmt.Errorf("column %q: %w", name, err)
}

// Blank returns a table of zeros with the columns of v, rows innermost.
func (v *View) Blank(rows int) *Table {
	t := Table{Constants: v.constants}
	for _, a := range v.columns {
		t.Columns = append(t.Columns, Column{Name: a.name, Shape: a.Shape[1:]})
	}
	return t.Blank(rows)
}

// copiedAtOnce is the number of values that take some milliseconds to copy.
const copiedAtOnce = 1 << 20

// Copy returns a table of so many rows that starts with those of v, of which there must be some if there are columns.
// If wideByRows is set, a column whose rows are longer than it is keeps them together.
func (v *View) Copy(ctx context.Context, rows int, wideByRows bool) (_ *Table, err error) {
	if len(v.columns) > 0 && v.Rows == 0 {
		return nil, fmt.Errorf("column %q has no rows", v.columns[0].name)
	}
	t := v.Blank(0)
	t.Rows = rows
	for i := range t.Columns {
		c := &t.Columns[i]
		c.RowMajor = wideByRows && c.Width() > rows
		if c.Values, err = memory.Floats(ctx, rows*c.Width()); err != nil {
			return nil, fmt.Errorf("a copy of column %q %w", c.Name, err)
		}
	}
	step := 1 + copiedAtOnce/max(1, t.Width())
	for from := 0; from < v.Rows && err == nil; from += step {
		err = cmp.Or(v.CopyTo(t, from, from, min(step, v.Rows-from)), ctx.Err())
	}
	return t, err
}

// Matches returns an error unless v has the columns and the constants of t.
func (v *View) Matches(t *Table) error {
	own := v.Blank(0)
	if !slices.Equal(own.Names(), t.Names()) || len(own.Columns) != len(t.Columns) {
		return fmt.Errorf("row %d has the columns %q, but the first row has %q", v.first, own.Names(), t.Names())
	}
	for i, c := range t.Columns {
		if err := checkRow(c, v.first, v.columns[i].Shape[1:]); err != nil {
			return err
		}
	}
	if !own.SameForm(t) {
		return fmt.Errorf("the chunk that starts at row %d has other constants than the first, want the same in all", v.first)
	}
	return nil
}

func checkRow(c Column, row int, shape []int) error {
	if slices.Equal(shape, c.Shape) {
		return nil
	}
	return fmt.Errorf("column %q: rows differ: the first has shape %s, but row %d has %s",
		c.Name, numbers.FormatShape(c.Shape), row, numbers.FormatShape(shape))
}

// CopyTo copies count rows of v, from the row from on, to the rows of t from at on. A NaN is an error.
func (v *View) CopyTo(t *Table, at, from, count int) error {
	for k, a := range v.columns {
		c := t.Columns[k]
		if a.Flat == nil || c.Width() > 1 {
			if err := v.copyBands(c, a, at, from, count); err != nil {
				return err
			}
			continue
		}
		dst := c.Values[at : at+count]
		copy(dst, a.Flat[from:])
		if i := firstNaN(dst); i >= 0 {
			return fmt.Errorf("%s", c.Describe(math.NaN(), v.first+from+i, 0))
		}
	}
	return nil
}

// copyBands is CopyTo for one column. It transposes bands of rows that stay in the cache.
func (v *View) copyBands(c Column, a array, at, from, count int) error {
	width := c.Width()
	height := min(count, max(1, 4096/width))
	var buffer []float64
	if a.Flat == nil {
		buffer = make([]float64, height*width)
	}
	for done := 0; done < count; done += height {
		first, rows := from+done, min(height, count-done)
		var band []float64
		if a.Flat != nil {
			band = a.Flat[first*width:][:rows*width]
		} else {
			band = buffer[:rows*width]
			for i := range rows {
				shape, err := a.Row(band[i*width:][:width], first+i)
				if err != nil {
					return fmt.Errorf("column %q: row %d: %w", c.Name, v.first+first+i, err)
				}
				if err := checkRow(c, v.first+first+i, shape); err != nil {
					return err
				}
			}
		}
		if i := firstNaN(band); i >= 0 {
			return fmt.Errorf("%s", c.Describe(math.NaN(), v.first+first+i/width, i%width))
		}
		if c.RowMajor {
			copy(c.Values[(at+done)*width:], band)
			continue
		}
		for j, length := 0, len(c.Values)/width; j < width; j++ {
			dst := c.Values[j*length+at+done:][:rows]
			for i := range dst {
				dst[i] = band[i*width+j]
			}
		}
	}
	return nil
}
