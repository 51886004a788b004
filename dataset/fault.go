package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// dropAdvice ends an error about a bad row.
func (f *file) dropAdvice() string {
	if f.opts.DropBadRows {
		return "such rows are left out"
	}
	return "set Options.DropBadRows to leave such rows out"
}

// faults keeps the first bad row of each sort. Options.DropBadRows would leave
// them all out, so it is advised only once no row could be saved in another way.
type faults struct {
	hashed   error // a comment that could be a row
	unusable error // a number with units or symbols
	bad      error

	flagged witness // a number with footnote marks
	column  int     // its index
	flags   []rune  // those of all such numbers
}

// first returns the error to report, or nil.
func (x *faults) first(f *file) error {
	var flagged error
	if x.flagged.line > 0 {
		flagged = f.cellError(x.flagged.line, x.column, "%s is not a plain number; if footnote marks follow it, set Options.Flags to %q",
			show(x.flagged.cell), f.flags+string(x.flags))
	}
	return cmp.Or(x.hashed, flagged, x.unusable, x.bad)
}

// addNumber looks at a cell of a bad row that should be a number.
func (x *faults) addNumber(f *file, r *record, j int) {
	cell := r.cell(j)
	if k := f.kindOf(cell); k == absent || k == word || f.read(cell).valid() {
		return
	}
	flags := flagsOf(cell)
	if flags == "" && x.unusable == nil {
		x.unusable = f.cellError(r.line, j, "%s is not a plain number; save it without units, symbols or brackets, and with any minus sign in front", show(cell))
	}
	for _, flag := range flags {
		if x.flagged.line == 0 {
			x.flagged, x.column = witness{r.line, string(cell)}, j
		}
		if !slices.Contains(x.flags, flag) && !strings.ContainsRune(f.flags, flag) {
			x.flags = append(x.flags, flag)
		}
	}
}

// isMissing reports whether a cell that could not be read stands for a missing value.
func (f *file) isMissing(cell []byte) bool {
	return f.missingTexts[string(cell)] || f.isMissingNumber(cell, f.read(cell)) || f.missingTexts[canonical(string(cell))] || gap.Match(cell)
}

// badCell explains why column j of r could not be read, when so many rows precede it.
func (f *file) badCell(r *record, j, rows int) error {
	cell, advice := r.cell(j), f.dropAdvice()
	switch {
	case rows == 0 && f.opts.Header == 0 && !r.hasNumber():
		advice += fmt.Sprintf(", as for a row of units, or Options.Header if line %d is not the header", f.start)
	case rows > 0 && isTotalWord(leader(r)):
		advice += ", or Options.Footer if the table ends above this row"
	}
	switch _, _, plain := readPlain(cell); {
	case len(cell) == 0:
		return f.cellError(r.line, j, "the cell is empty; %s", advice)
	case f.isMissing(cell):
		return f.cellError(r.line, j, "%s is a missing value; %s (see also Options.Missing)", show(cell), advice)
	case f.read(cell).valid():
		return f.cellError(r.line, j, "%s is not a number when the decimal mark is %q; correct it, or %s", show(cell), f.opts.Decimal, advice)
	case plain:
		return f.cellError(r.line, j, "%s is outside the range of a float64", show(cell))
	}
	return f.cellError(r.line, j, "%s is not a number; %s", show(cell), advice)
}

// misfit explains a record among the rows that is not one.
func (f *file) misfit(r *record, role role) error {
	n, where := len(r.fields), fmt.Sprintf("line %d, %s,", r.line, show(r.text))
	advice := "name every column"
	switch {
	case role == note:
		return fmt.Errorf("%s is a note among the rows; %s", where, f.dropAdvice())
	case role == repeat:
		return fmt.Errorf("%s repeats the header; %s", where, f.dropAdvice())
	case n < len(f.labels) && n == f.fields && f.delimiter == ' ':
		return fmt.Errorf("%s has only %d of the %d fields on line %d; quote any name that holds a space", where, n, len(f.labels), f.start)
	case n < len(f.labels):
		return fmt.Errorf("%s has only %d of the %d fields; %s", where, n, len(f.labels), f.dropAdvice())
	case len(f.labels) == 1 && !f.declared && (f.fields == 1 || isNumber(r.text) || !r.hasNumber()):
		return fmt.Errorf("line %d: the header names one column, but %s has a %q; set Options.Delimiter to %q if that is part of the value, or to %[3]q if it follows a row name, or Options.Header to dataset.None if line %[5]d is a title",
			r.line, show(r.text), f.delimiter, ";,"[count(f.delimiter == ';')], f.start)
	case n != f.fields || f.header == nil:
		advice = f.dropAdvice()
	case len(f.labels) == 1:
		advice = fmt.Sprintf("set Options.Header to dataset.None if line %d is a title", f.start)
	case n == len(f.labels)+1 && !f.declared && !f.maySplitNumber(r):
		advice = fmt.Sprintf("set Options.Delimiter to %q if the rows start with their names", f.delimiter)
	}
	return fmt.Errorf("%s has %d fields, want %d as on line %d; quote any value that holds a %q, or %s", where, n, len(f.labels), f.start, f.delimiter, advice)
}

// footerError advises the Options.Footer that ends the table above a line.
func (f *file) footerError(line int, problem error, otherwise string) error {
	rows, err := f.rowsFrom(line)
	return cmp.Or(err, fmt.Errorf("%w; set Options.Footer to %d to end the table above it, or %s", problem, rows, otherwise))
}

func (f *file) noRows(firstBad error) error {
	switch {
	case firstBad != nil && f.opts.DropBadRows:
		return fmt.Errorf("every row was dropped, the first for this: %w", firstBad)
	case firstBad != nil:
		return firstBad
	}
	return errNoRows
}

var errNoRows = errors.New("there are no rows")

func (f *file) cellError(line, j int, format string, args ...any) error {
	unit := "line"
	if f.columns != nil || f.sheet != nil {
		unit = "row"
	}
	return fmt.Errorf("%s %d, column %s: %w", unit, line, show(f.names[j]), fmt.Errorf(format, args...))
}
