package dataset

import (
	"fmt"
	"math"
	"strings"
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

// decimalMark returns the mark of column j. Its own numbers decide if they can,
// then those of the file's other numeric columns, then the delimiter.
func (t *Table) decimalMark(j int, e *evidence, profiles func() ([]profile, error)) (mark, error) {
	unsure := e.unsure[comma]
	if unsure.line == 0 {
		unsure = e.unsure[point]
	}
	switch {
	case t.opts.Decimal != 0:
		return t.givenMark(), nil
	case e.proves(point) && e.proves(comma):
		early, late := e.only[point], e.only[comma]
		if late.line < early.line {
			early, late = late, early
		}
		return 0, t.cellError(late.line, j, "%s has another decimal mark than %s on line %d; correct one, or set Options.Decimal to '.' or ','",
			show(late.cell), show(early.cell), early.line)
	case len(t.labels) == 1 && strings.Contains(t.labels[0], ",") && t.header.quoted && e.proves(comma):
		return 0, t.cellError(e.only[comma].line, j, "%s could be a whole row in quotes; remove them, or set Options.Decimal to ',' if it is one number", show(e.only[comma].cell))
	case e.proves(comma) && t.delimiter == ',' && e.unsure[point].line > 0:
		return 0, t.unsureError(j, e.unsure[point])
	case e.proves(comma):
		return comma, nil
	case e.proves(point) || unsure.line == 0:
		return point, nil
	}
	all, err := profiles()
	if err != nil {
		return 0, err
	}
	var proved [2]bool
	for _, p := range all {
		for m := range proved {
			proved[m] = proved[m] || p.words == 0 && p.proves(mark(m))
		}
	}
	// A lone column shows no delimiter. There 980 beside 1.234 hints at thousands.
	plainCSV := (t.delimiter == ',' || t.delimiter == ' ') && !(len(t.names) == 1 && e.whole)
	switch {
	case proved[comma] && !proved[point]:
		return comma, nil
	case !proved[comma] && (proved[point] || plainCSV && e.unsure[comma].line == 0):
		return point, nil
	}
	return 0, t.unsureError(j, unsure)
}

func (t *Table) unsureError(j int, w witness) error {
	return t.cellError(w.line, j, "%s could have a decimal mark or a thousands separator; set Options.Decimal to '.' or ','", show(w.cell))
}

func (t *Table) givenMark() mark {
	if t.opts.Decimal == ',' {
		return comma
	}
	return point
}

func (t *Table) cellError(line, j int, format string, args ...any) error {
	return fmt.Errorf("line %d, column %s: %s", line, show(t.names[j]), fmt.Sprintf(format, args...))
}
