package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

var errChanged = errors.New("the file has changed since it was first read")

// pass calls read with a scanner at the first row, and returns a checksum of the text.
func (t *Table) pass(read func(*scanner) error) (uint32, error) {
	file, err := t.open()
	if err != nil {
		return 0, err
	}
	defer file.Close()
	text, err := decode(file, t.opts.Encoding)
	if err != nil {
		return 0, err
	}
	s := newScanner(text, t.delimiter)
	s.skipTo(t.start)
	if t.header != nil && !(s.next() && bytes.Equal(s.text, t.header.text)) && s.err == nil {
		return 0, errChanged
	}
	if err := read(s); err != nil {
		return 0, err
	}
	return s.checksum, s.err
}

// scan makes a pass, and calls visit with each row and whether its fields fit the header.
func (t *Table) scan(visit func(r *record, fits bool) error) (uint32, error) {
	return t.pass(func(s *scanner) error {
		r := &s.record
		var held []*record // for Options.Footer
		var note *record   // the first of those that are a footer if no row follows
		notes := 0
		for s.next() {
			if t.isEmpty(r) || t.isComment(r) {
				continue
			}
			row := r
			if t.opts.Footer > 0 {
				if held = append(held, r.clone()); len(held) <= t.opts.Footer {
					continue
				}
				row, held = held[0], held[1:]
			}
			if t.isNote(row) {
				if notes++; notes == 1 {
					note = row.clone()
				}
				continue
			}
			for ; notes > 0; notes-- {
				if err := visit(note, false); err != nil {
					return err
				}
			}
			fits := t.fits(row)
			if !fits && len(t.labels) == 1 && !t.declared && row.width() > 1 {
				return fmt.Errorf("line %d: the header names one column, but %s has a %q; set Options.Delimiter to %q if that is part of the value, or to %[3]q if it follows a row name",
					row.line, show(row.text), t.delimiter, ";,"[count(t.delimiter == ';')])
			}
			if err := visit(row, fits); err != nil {
				return err
			}
		}
		return nil
	})
}

// isEmpty leaves out "", which is how a single column shows a missing value.
func (t *Table) isEmpty(r *record) bool {
	return r.width() == 0 && !(r.quoted && len(t.labels) == 1) || isFence(r)
}

// isComment tells a comment from a row whose first cell is text such as #12.
func (t *Table) isComment(r *record) bool {
	if !isHashed(r) {
		return false
	}
	spaced := len(r.text) == 1 || r.text[1] == ' '
	if t.numbered { // a word such as #WERT! stands in for the number
		return spaced || !bytes.ContainsAny(r.fields[0], "!?/") || !t.fits(r)
	}
	return spaced || len(r.fields) == 1 && len(t.labels) > 1
}

// isNote reports whether r is prose, such as "Source: the 2020 census".
func (t *Table) isNote(r *record) bool {
	// In a table that starts with text, a row that is too long may well be data.
	odd := len(r.fields) < t.required || t.numbered && (r.width() == 1 || len(r.fields) > len(t.labels))
	if !odd || len(t.labels) == 1 || t.opts.Footer == None {
		return false
	}
	return isProse(r.fields[0]) && !slices.ContainsFunc(r.fields, isNumber)
}

func isProse(cell []byte) bool { return bytes.ContainsAny(cell, " :") }

func (t *Table) fits(r *record) bool {
	switch n := len(r.fields); {
	case n <= len(t.labels):
		return n >= t.required
	case r.width() > len(t.labels):
		return false
	default: // an extra empty field may have been pushed there
		return n == t.fields || t.header != nil && n == len(t.header.fields) || !mayHoldSplitNumber(r, t.delimiter)
	}
}

const dropAdvice = "set Options.DropBadRows to leave such rows out"

// misfit explains a row that does not fit the header.
func (t *Table) misfit(r *record) error {
	switch n := len(r.fields); {
	case n == len(t.labels):
		return fmt.Errorf("line %d, %s, is a note among the rows; %s", r.line, show(r.text), dropAdvice)
	case n < len(t.labels):
		return fmt.Errorf("line %d, %s, has only %d of the %d fields; %s, or Options.Footer if the table ends above it",
			r.line, show(r.text), n, len(t.labels), dropAdvice)
	default:
		return fmt.Errorf("line %d, %s, has %d fields, want %d as on line %d; quote any value that holds a %q, check Options.Delimiter and Options.Header, or %s",
			r.line, show(r.text), n, len(t.labels), t.start, t.delimiter, dropAdvice)
	}
}
