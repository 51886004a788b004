package dataset

import (
	"bytes"
	"cmp"
)

// isNextHeading reports whether r, which follows a break in the rows of a table, starts another.
// Years where the first row has none count only in a run, or if r is odd as a row.
func isNextHeading(r, header, first *record, isOdd bool) bool {
	hasSameName := header != nil && len(r.fields[0]) > 0 && bytes.Equal(r.fields[0], header.fields[0])
	return !r.hasNumber() || hasSameName || hasNewYears(r, first) && (isOdd || isTimeAxis(r))
}

// ending watches for the end of the table: a title or a header after a break in
// the rows, or a header that shares the name of the last numeric column.
type ending struct {
	line          int     // where the table seems to end, or 0
	from          int     // the first line after a break, until a row follows it
	gap, usualGap int     // empty lines and comments: just now, and the fewest above a row
	first         *record // row
}

// add takes the next record, and whether its selected cells can be read.
func (e *ending) add(f *file, r *record, role role, isReadable bool) {
	switch {
	case role == empty || role == comment:
		e.gap++
		return
	case e.first == nil && role == row:
		e.first, e.usualGap = r.clone(), e.gap
	case e.first != nil && e.line == 0 && role != footer:
		e.judge(f, r, role, isReadable)
	}
	if role == row {
		e.usualGap = min(e.usualGap, e.gap)
	}
	e.gap = 0
}

func (e *ending) judge(f *file, r *record, role role, isReadable bool) {
	last := f.required - 1 // the last numeric column
	isNamed := last >= 0 && f.header != nil && bytes.Equal(r.cell(last), f.header.cell(last))
	isTitle := role != row || last > 0 && r.width() == 1
	isAfterBreak := e.from > 0 || e.gap > e.usualGap
	if !isAfterBreak && !isNamed && !isTitle {
		return
	}
	hasNames := f.numericCells(r)[word] > 0
	isHeading := isTitle || hasNames // and not a row whose numbers are missing
	if r.hasNumber() && role != repeat {
		isHeading = isAfterBreak && isNextHeading(r, f.header, e.first, e.from > 0 || !isReadable || hasNames)
	}
	switch {
	case !isHeading:
		e.from = 0
	case !isTitle || role != row && isAfterBreak:
		e.line = cmp.Or(e.from, r.line)
	case role != repeat: // a title is itself a break
		e.from = cmp.Or(e.from, r.line)
	}
}
