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

// isOpen reports whether the numbers have different values with each mark, and none rules one out.
func (e *evidence) isOpen() bool {
	return !e.proves(point) && !e.proves(comma) && (e.shows(point) || e.shows(comma))
}

// decimalMark returns the mark of column j. Its own numbers decide if they can, and otherwise the other columns.
func (f *file) decimalMark(j int, e *evidence, others func() ([2]support, error)) (mark, error) {
	isQuotedRow := len(f.labels) == 1 && f.header != nil && f.header.quoted && bytes.ContainsRune(f.header.fields[0], ',')
	switch {
	case f.opts.Decimal != 0:
		return f.givenMark(), nil
	case f.sheet != nil && e.shows(comma) && (e.isOpen() || f.storesFraction(j)): // stored numbers do not show the mark of text
		return 0, f.unsureError(j, e, mark(count(e.proves(comma))))
	case e.isOpen() && !f.storesFraction(j):
		s, err := others()
		if err != nil {
			return 0, err
		}
		return f.openMark(j, e, s)
	case !e.proves(comma):
		return point, nil
	case e.proves(point):
		m := mark(count(e.only[comma].line < e.only[point].line))
		early, late := e.only[m], e.only[1-m]
		return 0, f.cellError(late.line, j, "%s has another decimal mark than %s on line %d; correct one, or set Options.Decimal to %q or %q",
			show(late.cell), show(early.cell), early.line, marks[m], marks[1-m])
	case isQuotedRow:
		return 0, f.cellError(e.only[comma].line, j,
			"%s could be a whole row in quotes; remove them, or set Options.Decimal to ',' if it is one number", show(e.only[comma].cell))
	case f.delimiter == ',' && e.shows(point):
		return 0, f.unsureError(j, e, comma)
	}
	return comma, nil
}

// openMark decides a column of numbers such as 1.234, given what the other columns say for each mark.
// The mark that it shows is taken for a separator of thousands only if they leave no doubt.
func (f *file) openMark(j int, e *evidence, s [2]support) (mark, error) {
	usual, shown := mark(count(f.delimiter == ';')), mark(count(e.shows(comma)))
	if s[usual] == likely {
		s[usual] = certain
	}
	// 980 or 1,234 beside 1.234 hints at thousands, unless commas or spaces part the columns.
	isPlainText := len(f.labels) > 1 && (f.delimiter == ',' || f.delimiter == ' ')
	hasHint := e.whole || s[comma] == hinted
	isLiteral := shown == point && usual == point && s[comma] <= hinted && (isPlainText || !hasHint)
	switch {
	case isLiteral || s[shown] >= likely && s[shown] > s[1-shown]:
		return shown, nil
	case s[1-shown] == certain && s[shown] <= hinted:
		return 1 - shown, nil
	}
	return 0, f.unsureError(j, e, max(usual, mark(count(s[comma] == certain))))
}

// supportsOfColumns reads the file again. A column that is selected as numbers holds no pairs, so its mark is certain.
func (q *part) supportsOfColumns() ([2]support, error) {
	profiles, err := q.profiles()
	s := q.supports(profiles)
	for _, c := range q.numbers {
		for m := range s {
			if c.proves(mark(m)) {
				s[m] = certain
			}
		}
	}
	return s, err
}

// marks returns what the survey has proved or guessed of each column of numbers.
func (q *part) marks() []decimalmark.Column {
	columns := make([]decimalmark.Column, len(q.numbers))
	for i, c := range q.numbers {
		if c.proves(c.mark) {
			columns[i].Proved[c.mark] = true
		} else if q.opts.Decimal == 0 && c.isOpen() && !q.storesFraction(c.index) {
			columns[i].Guessed[c.mark] = q.wrap(q.unsureError(c.index, &c.evidence, 1-c.mark)).Error()
		}
	}
	return columns
}

func (f *file) unsureError(j int, e *evidence, advised mark) error {
	w := cmp.Or(e.unsure[point], e.unsure[comma])
	return f.cellError(w.line, j, "%s could have a decimal mark or a thousands separator; set Options.Decimal to %q or %q",
		show(w.cell), marks[advised], marks[1-advised])
}

func (f *file) storesFraction(j int) bool { return f.sheet != nil && f.sheet.StoresFraction(j) }

func (f *file) givenMark() mark { return mark(count(f.opts.Decimal == ',')) }
