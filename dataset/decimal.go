package dataset

import (
	"bytes"
	"cmp"
	"math"

	"github.com/paramcook/paramcook/internal/decimalmark"
)

// witness is a cell kept for a message. Its line is 0 if there was none.
type witness struct {
	line int
	cell string
}

func (w *witness) keep(line int, cell []byte) {
	if w.line == 0 {
		*w = witness{line, string(cell)}
	}
}

// evidence is what the numbers of a column say about its decimal mark.
type evidence struct {
	only   [2]witness // a number with one mark, and none with the other
	unsure [2]witness // a different number with each, by the mark that it shows
	whole  bool       // some number has no mark
}

func (e *evidence) add(line int, cell []byte, n number) {
	switch {
	case math.IsNaN(n[comma]):
		e.only[point].keep(line, cell)
	case math.IsNaN(n[point]):
		e.only[comma].keep(line, cell)
	case n[point] == n[comma]:
		e.whole = true
	case math.Abs(n[point]) < math.Abs(n[comma]):
		e.unsure[point].keep(line, cell)
	default:
		e.unsure[comma].keep(line, cell)
	}
}

func (e *evidence) proves(m mark) bool { return e.only[m].line > 0 }

func (e *evidence) shows(m mark) bool { return e.unsure[m].line > 0 }

// decimalMark returns the mark of column j. Where both fit its numbers and give
// different values, the other columns must rule one out. If they show neither,
// a file delimited by commas or spaces has decimal points.
func (f *file) decimalMark(j int, e *evidence, profiles func() ([]profile, error)) (mark, error) {
	switch {
	case f.opts.Decimal != 0:
		return f.givenMark(), nil
	case e.proves(point) && e.proves(comma):
		m := mark(count(e.only[comma].line < e.only[point].line))
		return 0, f.cellError(e.only[1-m].line, j, "%s has another decimal mark than %s on line %d; correct one, or set Options.Decimal to %q or %q",
			show(e.only[1-m].cell), show(e.only[m].cell), e.only[m].line, marks[m], marks[1-m])
	case e.proves(comma) && len(f.labels) == 1 && f.header != nil && bytes.ContainsRune(f.header.fields[0], ',') && f.header.quoted:
		return 0, f.cellError(e.only[comma].line, j, "%s could be a whole row in quotes; remove them, or set Options.Decimal to ',' if it is one number", show(e.only[comma].cell))
	case e.proves(comma) && f.delimiter == ',' && e.shows(point):
		return 0, f.unsureError(j, e, comma)
	case e.proves(comma):
		return comma, nil
	case e.proves(point) || !e.shows(point) && !e.shows(comma):
		return point, nil
	}
	all, err := profiles()
	var seen, proved [2]bool
	likely := mark(count(f.delimiter == ';'))
	for _, p := range all {
		numbers := p.cells[word] == 0 && p.cells[numeral] > 0
		if p.proves(point) && numbers {
			seen[point], proved[point] = true, proved[point] || p.fraction || f.delimiter != ';'
		}
		if p.proves(comma) && !p.other {
			codes := !p.fraction && (f.delimiter == ',' || p.whole)
			seen[comma], proved[comma], likely = true, proved[comma] || numbers && !codes, max(likely, mark(count(!codes)))
		}
	}
	// A lone column shows no delimiter. There 980 beside 1.234 hints at thousands.
	plain := (f.delimiter == ',' || f.delimiter == ' ') && !e.shows(comma) && !(len(f.labels) == 1 && e.whole)
	switch {
	case err != nil || proved[comma] && !seen[point]:
		return comma, err
	case !seen[comma] && (proved[point] || plain):
		return point, nil
	}
	return 0, f.unsureError(j, e, likely)
}

// marks returns what the survey has proved or guessed of each column of numbers.
func (q *part) marks() []decimalmark.Column {
	columns := make([]decimalmark.Column, len(q.numbers))
	for i, c := range q.numbers {
		if c.proves(c.mark) {
			columns[i].Proved[c.mark] = true
		} else if q.opts.Decimal == 0 && (c.shows(point) || c.shows(comma)) {
			columns[i].Guessed[c.mark] = q.wrap(q.unsureError(c.index, &c.evidence, 1-c.mark)).Error()
		}
	}
	return columns
}

func (f *file) unsureError(j int, e *evidence, likely mark) error {
	w := cmp.Or(e.unsure[point], e.unsure[comma])
	return f.cellError(w.line, j, "%s could have a decimal mark or a thousands separator; set Options.Decimal to %q or %q", show(w.cell), marks[likely], marks[1-likely])
}

func (f *file) givenMark() mark { return mark(count(f.opts.Decimal == ',')) }
