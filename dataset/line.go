package dataset

import (
	"bytes"
	"slices"
)

// role is what a record below the header is.
type role int

const (
	row role = iota
	empty
	comment
	note   // prose, which may only follow the last row
	footer // by Options.Footer
	misfit // its fields do not match the header's
	repeat // of the header
)

func (f *file) roleOf(r *record) role {
	width := r.width()
	switch {
	case width == 0 && !(r.quoted && len(f.labels) == 1) || isFence(r): // "" is how a single column shows a missing value
		return empty
	case isHashed(r) && f.isComment(r):
		return comment
	case (width == 1 || len(r.fields) != len(f.labels)) && f.isNote(r):
		return note
	case !f.fits(r):
		return misfit
	case len(f.labels)+f.required > 1 && f.header != nil && bytes.Equal(r.text, f.header.text) && (!r.hasNumber() || isTimeAxis(r)):
		return repeat
	}
	return row
}

// isFence recognises the lines around a table that was copied from Markdown.
func isFence(r *record) bool { return len(r.fields) == 1 && bytes.HasPrefix(r.text, []byte("```")) }

// isHashed reports whether r starts as a comment does, and not as #N/A or the #### of a narrow cell.
func isHashed(r *record) bool {
	if len(r.text) == 0 || r.text[0] != '#' {
		return false
	}
	first := string(r.fields[0])
	overflow := len(r.fields) > 1 && len(first) > 2 && len(bytes.Trim(r.fields[0], "#")) == 0 && r.text[len(first)] != ' '
	return !overflow && !slices.Contains(spreadsheetErrors, first)
}

func isRemark(r *record) bool { return bytes.HasPrefix(r.text, []byte("# ")) }

// isComment tells a comment from a row whose first cell is such as #12, or #WERT! for a number.
func (f *file) isComment(r *record) bool {
	switch {
	case f.opts.Comment != 0:
		return f.opts.Comment == '#' || !f.couldBeRow(r)
	case len(r.text) == 1 || isRemark(r):
		return true
	case f.numeric[0]:
		return !bytes.ContainsAny(r.fields[0], "!?/") || !f.fits(r)
	}
	return len(r.fields) == 1 && len(f.labels) > 1
}

// couldBeRow reports whether r has the fields of a row, and no word in place of a number.
func (l *layout) couldBeRow(r *record) bool {
	cells := l.numericCells(r)
	return l.fits(r) && cells[word] == 0 && (cells[numeral] > 0 || len(r.fields) >= len(l.labels))
}

// isNote reports whether r is prose, such as "Source: the 2020 census". Where
// rows start with text, one that is too long or lacks its numbers may well be data.
func (f *file) isNote(r *record) bool {
	lone := r.width() == 1 && f.required > 0 && (f.numeric[0] || bytes.Contains(r.fields[0], []byte(": ")))
	odd := lone || len(r.fields) < f.required || f.numeric[0] && len(r.fields) > len(f.labels)
	return odd && len(f.labels) > 1 && f.opts.Footer != None && bytes.ContainsAny(r.fields[0], " :") && !r.hasNumber()
}

func (l *layout) fits(r *record) bool {
	switch n := len(r.fields); {
	case n <= len(l.labels):
		return n >= l.required
	case r.width() > len(l.labels):
		return false
	default: // an extra empty field may have been pushed there
		return n == l.fields || l.header != nil && n == len(l.header.fields) || !l.maySplitNumber(r)
	}
}

// maySplitNumber reports whether two fields of r could be one number.
func (d dialect) maySplitNumber(r *record) bool {
	for j := 1; j < len(r.fields) && (d.delimiter == ',' || d.delimiter == ' '); j++ {
		if len(r.fields[j-1]) > 0 && len(r.fields[j]) > 0 && isNumber(slices.Concat(r.fields[j-1], []byte{d.delimiter}, r.fields[j])) {
			return true
		}
	}
	return false
}

// numericCells counts what r has in the numeric columns.
func (l *layout) numericCells(r *record) (cells tally) {
	for j, numeric := range l.numeric {
		if numeric {
			cells[l.kindOf(r.cell(j))]++
		}
	}
	return cells
}
