package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"sync"
	"unicode/utf8"
)

// cells is the selected cells of a row of text.
type cells struct {
	numbers []number
	levels  []int32
}

func (q *part) newCells() cells {
	return cells{make([]number, len(q.numbers)), make([]int32, len(q.texts))}
}

// parse reads the selected cells of r into dst. It returns the column of the
// first that makes the row a bad one, or -1.
func (q *part) parse(dst cells, r *record) (bad int) {
	for i := range q.numbers {
		j := q.numbers[i].index
		cell, n := r.cell(j), &dst.numbers[i]
		withPoint, withComma, _ := readPlain(cell)
		if n[point], n[comma] = withPoint, withComma; math.IsNaN(withPoint) && math.IsNaN(withComma) {
			if *n = q.read(cell); !n.valid() {
				return j
			}
		}
		if q.opts.Decimal != 0 && math.IsNaN(n[q.givenMark()]) || len(q.missingValues) > 0 && q.isMissingNumber(cell, *n) {
			return j
		}
	}
	for i := range q.texts {
		x := &q.texts[i]
		if dst.levels[i] = x.level(q.file, r.cell(x.index)); dst.levels[i] == noLevel {
			return x.index
		}
	}
	return -1
}

// textSurvey accounts for every line of a text.
type textSurvey struct {
	*part
	log    *skipLog
	cells  cells
	faults faults
	end    ending
	totals totals

	notes, wideNotes int   // since the last row; the wide ones have its fields
	note             error // about the first of them
}

// surveyText returns the first bad row that was dropped, if any, or an error.
func (q *part) surveyText(log *skipLog) (dropped, err error) {
	if q.body, err = q.file.body(); err != nil {
		return nil, err
	}
	if q.start > 1 {
		log.add(1, q.start-1, "above the table")
	}
	s := &textSurvey{part: q, log: log, cells: q.newCells(), totals: totals{sums: make([]runningSum, len(q.numbers))}}
	if q.checksum, err = q.scan(q.body, s.visit); err != nil {
		return nil, err
	}
	log.dropped += s.wideNotes
	dropped = cmp.Or(s.columnOfWords(), s.faults.first(q.file))
	if dropped != nil && !q.opts.DropBadRows {
		return nil, dropped
	}
	others := sync.OnceValues(q.supportsOfColumns)
	for i := range q.numbers {
		c := &q.numbers[i]
		if c.mark, err = q.decimalMark(c.index, &c.evidence, others); err != nil {
			return nil, err
		}
	}
	return dropped, s.totals.check(q)
}

func (s *textSurvey) visit(r *record, role role) error {
	bad := -1
	if role == row {
		bad = s.parse(s.cells, r)
	}
	if s.opts.Footer != None {
		s.end.add(s.file, r, role, role == row && bad < 0)
	}
	switch role {
	case empty:
		s.log.add(r.line, r.last, emptyLine)
		return nil
	case footer:
		s.log.add(r.line, r.last, "in Options.Footer")
		return nil
	case comment:
		s.addComment(r)
		return nil
	case note:
		// Right below the rows, "below limit," is one of them, and "Source: a survey," is not.
		if len(r.fields) != len(s.labels) || s.end.line+s.notes > 0 || bytes.ContainsRune(r.text, ':') {
			s.addNote(r)
			return nil
		}
	}
	if s.notes > 0 { // they were not the end
		s.log.dropped, s.faults.bad, s.notes, s.wideNotes = s.log.dropped+s.notes, cmp.Or(s.faults.bad, s.note), 0, 0
	}
	return s.addRow(r, role, bad)
}

// isWide reports whether r has the fields of a row.
func (s *textSurvey) isWide(r *record) bool { return len(r.fields) >= max(2, len(s.labels)) }

func (s *textSurvey) addComment(r *record) {
	s.log.add(r.line, r.last, "a comment")
	if s.opts.Comment != 0 {
		return
	}
	isRowLike := s.couldBeRow(r)
	s.log.dropped += count(isRowLike || s.isWide(r))
	if isRowLike && s.faults.hashed == nil {
		s.faults.hashed = fmt.Errorf("line %d, %s, could be a row or a comment; set Options.Comment to dataset.None if it is a row, or to '#'",
			r.line, show(r.text))
	}
}

func (s *textSurvey) addNote(r *record) {
	s.log.add(r.line, r.last, "a note")
	s.notes++
	s.wideNotes += count(s.isWide(r))
	if s.notes == 1 {
		s.note = s.misfit(r, note)
	}
}

// addRow keeps or drops a line among the rows, given the result of parse.
func (s *textSurvey) addRow(r *record, role role, bad int) error {
	kept := role == row && bad < 0
	switch {
	case s.end.line > 0 && (kept || !s.opts.DropBadRows):
		return s.footerError(s.end.line, fmt.Errorf("line %d seems to start another table, or notes", s.end.line),
			"Options.Header to the line of another header, or Options.Footer to dataset.None if the rows go on")
	case kept:
		return s.keep(r)
	case role == row:
		return s.dropRow(r, bad)
	case role == misfit && len(s.labels) == 1 && !s.declared && r.width() > 1: // no guess at the delimiter drops a row
		return s.misfit(r, role)
	}
	s.log.drop(r.line, r.last, [...]string{note: "a note", misfit: "the wrong number of fields", repeat: "the header again"}[role])
	if s.faults.bad == nil {
		s.faults.bad = s.misfit(r, role)
	}
	return nil
}

func (s *textSurvey) keep(r *record) error {
	s.rows++
	for i, n := range s.cells.numbers {
		c := &s.numbers[i]
		c.add(r.line, r.cell(c.index), n)
	}
	for i, id := range s.cells.levels {
		if x := &s.texts[i]; !x.all[id].used {
			if err := x.use(s.file, r.line, id); err != nil {
				return err
			}
		}
	}
	s.totals.add(s.rows-1, r, s.cells.numbers)
	return nil
}

// dropRow records a row whose column j could not be read.
func (s *textSurvey) dropRow(r *record, j int) error {
	cell := r.cell(j)
	if bytes.ContainsRune(cell, utf8.RuneError) {
		return s.cellError(r.line, j, "%s %s", show(cell), encodingAdvice)
	}
	s.log.drop(r.line, r.last, s.dropReason(j, s.isMissing(cell)))
	if s.faults.bad == nil {
		s.faults.bad = s.badCell(r, j, s.rows)
	}
	for i := 0; i < len(s.numbers) && (s.rows == 0 || !s.opts.DropBadRows); i++ {
		c := &s.numbers[i]
		s.faults.addNumber(s.file, r, c.index)
		k := s.kindOf(r.cell(c.index))
		c.hasNumber = c.hasNumber || k == numeral || k == suffixed
		if k == word {
			c.firstWord.keep(r.line, r.cell(c.index))
		}
	}
	return nil
}

// columnOfWords returns an error if no row is kept since a column that should hold numbers has none.
func (s *textSurvey) columnOfWords() error {
	for _, c := range s.numbers {
		if s.rows == 0 && !c.hasNumber && c.firstWord.line > 0 {
			return s.cellError(c.firstWord.line, c.index,
				"%s is not a number, nor is any other value; select a column of text with Codes, Indicators or Contrasts", show(c.firstWord.cell))
		}
	}
	return nil
}

// dropReason returns the Skip.Reason for a bad cell in column j.
func (q *part) dropReason(j int, missing bool) string {
	key := [2]int{j, count(missing)}
	if q.reasons[key] == "" {
		q.reasons[key] = [...]string{"not a number", "a missing value"}[key[1]] + " in column " + show(q.names[j])
	}
	return q.reasons[key]
}

// readText makes a later pass, and hands on the rows that the survey kept.
func (q *part) readText(b *batch, emit func(*batch) error) (uint32, error) {
	cells := q.newCells()
	b.rows = 0
	checksum, err := q.scan(q.body, func(r *record, role role) error {
		if role != row {
			return nil
		}
		if q.parse(cells, r) >= 0 {
			if !q.opts.DropBadRows {
				return errChanged
			}
			return nil
		}
		for i := range cells.numbers {
			v := cells.numbers[i][q.numbers[i].mark]
			if b.numbers[i][b.rows] = v; math.IsNaN(v) {
				return errChanged
			}
		}
		for i, id := range cells.levels {
			b.levels[i][b.rows] = id
		}
		if b.rows++; b.rows < b.size {
			return nil
		}
		err := emit(b)
		b.rows = 0
		return err
	})
	if err == nil {
		err = emit(b)
	}
	return checksum, err
}
