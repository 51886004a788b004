package dataset

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
)

// How much of a file its layout is judged by.
const (
	sampleRows  = 200
	sampleBytes = 1 << 20
	sampleLines = 1 << 20
)

// reading is a candidate layout, and the first lines of the text that test it.
type reading struct {
	layout
	rows      []*record // but for the empty ones
	literal   bool      // the first is the header, and there is nothing to guess
	cells     tally     // of the usual rows
	explained float64   // the share of the text that is delimiters, numbers or missing values
	err       error     // why there is no table
}

var singleQuoted = regexp.MustCompile(`^\s*('[^',;|\t]*'|'([^']|'')*'([,;|\s]+'([^']|'')*')+)[,;|\s]*$`)

// read completes the layout, given the line to start at and Options.Header.
func (s *reading) read(text *spool, start, headerLine int) {
	s.split(text, start)
	if s.most(func(r *record) bool { return singleQuoted.Match(r.text) }) {
		s.quote = '\''
		s.split(text, start)
	}
	if !s.declared && s.delimiter != ',' && !slices.ContainsFunc(s.rows, isSplit) {
		return // the delimiter is not in the text
	}
	s.literal = s.isLiteral()
	if !s.literal {
		s.keepFirstTable(headerLine != 0)
	}
	s.findNumbers()
	s.err = cmp.Or(s.err, s.placeHeader(headerLine))
}

func isSplit(r *record) bool { return len(r.fields) > 1 }

// split takes the first records from the given line on.
func (s *reading) split(text *spool, start int) {
	in := newScanner(text.replay(), s.dialect)
	in.skipTo(start)
	s.rows, s.err = nil, nil
	size, rows := 0, 0
	hasRoom := func() bool { return size < sampleBytes || rows < 3 && size < 4*maxRowBytes }
	for rows < sampleRows && hasRoom() && in.lines-start < sampleLines && in.next() {
		size += len(in.text)
		if in.width() > 0 && !isFence(&in.record) {
			s.rows = append(s.rows, in.clone())
			rows += count(!isHashed(&in.record))
		}
	}
	if len(s.rows) < 2 {
		s.err = in.err
	}
}

// isLiteral reports whether the rows are a rectangle right below a line of names, and each has a number.
func (s *reading) isLiteral() bool {
	if len(s.rows) < 2 || slices.ContainsFunc(s.rows[0].fields, isNumber) || !isHeaderOf(s.rows[0], s.rows[1]) {
		return false
	}
	isOdd := func(r *record) bool { return len(r.fields) != len(s.rows[0].fields) || !r.hasNumber() }
	return !slices.ContainsFunc(s.rows[1:], isOdd)
}

// keepFirstTable cuts off what follows a heading, two rows and then an empty
// line and another heading, so that a longer table cannot outvote the first.
func (s *reading) keepFirstTable(headerGiven bool) {
	var header *record
	var rows []*record
	isWide := s.usual((*record).width) > 2
	for i, r := range s.rows {
		isHeading := !r.hasNumber() || isTimeAxis(r) || i == 0 && (headerGiven || years(r) != nil)
		switch {
		case len(rows) >= 2 && !r.follows(s.rows[i-1]) && isNextHeading(r, header, rows[0], r.width() != rows[0].width()):
			s.rows = s.rows[:i]
			return
		case len(rows) < 2 && isHeading && !isRemark(r):
			header, rows = r, nil
		case header != nil && r.hasNumber() && len(r.fields) >= max(2, header.width()) && r.width() <= header.width()+1:
			if headerGiven || !isWide || !s.startsKeys(s.rows[i:], header) {
				rows = append(rows, r)
			}
		}
	}
}

// startsKeys reports whether lines start with a key and a value, which describe a wider table
// below them. They are a table themselves if that one has the name of their values too.
func (s *reading) startsKeys(lines []*record, header *record) bool {
	hasSameName := func(r *record) bool { return bytes.Equal(r.cell(1), header.cell(1)) }
	return lines[0].width() == 2 && s.kindOf(lines[0].fields[0]) == word && !slices.ContainsFunc(lines, hasSameName)
}

// findNumbers finds the usual row, and the columns in which it has numbers.
func (s *reading) findNumbers() {
	s.fields = s.usual(func(r *record) int { return len(r.fields) })
	columns, begun, size := make([]tally, s.fields), false, 1
	for _, r := range s.rows {
		usual := len(r.fields) == s.fields && (!isHashed(r) || r.hasNumber() && !isRemark(r))
		begun = begun || usual && r.hasNumber()
		size += len(r.text)
		for j, cell := range r.fields {
			k := s.kindOf(cell)
			s.explained += float64(1 + len(cell)*count(k != word))
			if usual && begun {
				columns[j][k]++
				s.cells[k]++
			}
		}
	}
	s.explained /= float64(size)
	for j, c := range columns {
		s.numeric = append(s.numeric, c[numeral] > 0 && c[numeral] >= c[word])
		if s.numeric[j] {
			s.required = j + 1
		}
	}
}

// usualRows returns the rows that have the usual number of fields, without the comments.
func (s *reading) usualRows() []*record {
	return slices.DeleteFunc(slices.Clone(s.rows), func(r *record) bool { return len(r.fields) != s.fields || isHashed(r) })
}

// isData reports whether r has a number, and no word, where the usual row has numbers.
func (s *reading) isData(r *record) bool {
	cells := s.numericCells(r)
	return cells[numeral] > 0 && cells[word] == 0 && len(r.fields) >= s.required && !isRemark(r)
}

// rowsBelow counts the usual rows of data below a line.
func (s *reading) rowsBelow(line int) (n int) {
	for _, r := range s.usualRows() {
		n += count(r.line > line && s.isData(r))
	}
	return n
}

func (s *reading) hasFullHeader() bool {
	return s.err == nil && len(s.labels) >= max(2, s.usual((*record).width))
}

// usual returns the commonest size of a row. Rows with numbers weigh more
// than titles and notes, and comments count for least.
func (s *reading) usual(size func(*record) int) (best int) {
	weights := map[int]int{}
	for _, r := range s.rows {
		n, weight := size(r), 1
		if !isRemark(r) {
			weight = sampleRows * (2 + 3*count(r.hasNumber()))
		}
		weights[n] += weight
		if weights[n] > weights[best] || weights[n] == weights[best] && n > best {
			best = n
		}
	}
	return best
}

func (s *reading) most(test func(*record) bool) bool {
	return s.usual(func(r *record) int { return count(test(r)) }) == 1
}
