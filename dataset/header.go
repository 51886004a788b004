package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// placeHeader completes the layout, given Options.Header.
func (s *reading) placeHeader(line int) (err error) {
	at := 0
	switch {
	case line > 0 && (len(s.rows) == 0 || s.rows[0].line != line):
		return fmt.Errorf("line %d, which Options.Header gives, is empty or past the end", line)
	case len(s.rows) == 0:
		return errors.New("the file is empty")
	case line == None:
		at = max(0, slices.IndexFunc(s.rows, func(r *record) bool { return isSplit(r) || r.hasNumber() || s.fields == 1 }))
		s.start, s.labels = s.rows[at].line, make([]string, s.fields)
		return nil
	case line == 0:
		if at, err = s.findHeader(); err != nil {
			return err
		}
	}
	s.header, s.start, s.rows = s.rows[at], s.rows[at].line, s.rows[at+1:]
	s.readLabels()
	s.required = min(s.required, len(s.labels))
	isFull := func(r *record) bool { return len(r.fields) >= len(s.labels) }
	if s.delimiter == ' ' && !s.declared && !slices.ContainsFunc(s.rows, isFull) {
		s.required = len(s.labels) // a name may have been split
	}
	return nil
}

var pandasHeader = regexp.MustCompile(`^"*[,;|\t]"?0([",;|\t]+1([",;|\t]+2\b.*)?)?"?$`) // of columns that had no names

// findHeader returns the index of the header. The candidates are the lines above
// the first row, and that row itself if it alone holds years.
func (s *reading) findHeader() (int, error) {
	if s.literal || pandasHeader.Match(s.rows[0].text) {
		return 0, nil
	}
	at := slices.IndexFunc(s.rows, s.isData)
	if at < 0 { // a table of words has begun after its first full line
		width := s.usual((*record).width)
		at = 1 + slices.IndexFunc(s.rows, func(r *record) bool { return r.width() >= width && !isHashed(r) })
	}
	first, below := s.rows[min(at, len(s.rows)-1)], s.rows[min(at+1, len(s.rows)):]
	header := s.bestNames(s.rows[:at], first)
	isComplete := header != nil && header.width() >= first.width()
	n := len(years(first))
	hasAsManyYears := func(r *record) bool { return len(years(r)) >= n && !bytes.Equal(r.text, first.text) }
	dated := n > 0 && at < len(s.rows) && !slices.ContainsFunc(below, hasAsManyYears)
	next := slices.IndexFunc(below, s.isData)
	standsOut := next >= 0 && hasNewYears(first, below[next])
	switch {
	case (dated || hasCorner(first)) && isTimeAxis(first) && !isComplete:
		return slices.Index(s.rows, first), nil
	case dated && (!isComplete || standsOut && !isHeaderOf(header, first)):
		return 0, fmt.Errorf("line %d, %s, could be the header or a row; set Options.Header to %[1]d, or else to another line or dataset.None",
			first.line, show(first.text))
	case header == nil:
		return 0, fmt.Errorf("line %d, %s, looks like data, and no header is above it; "+
			"set Options.Header to dataset.None, or to the line of the header", first.line, show(first.text))
	}
	cells := s.numericCells(header)
	s.unsure = cells[numeral]+cells[suffixed] > 0 && years(header) == nil
	return slices.Index(s.rows, header), nil
}

// isHeaderOf reports whether r is right above a row and gives each of its cells a name of its own, but perhaps the first.
func isHeaderOf(r, row *record) bool {
	names := slices.SortedFunc(slices.Values(r.fields[:r.width()]), bytes.Compare)
	isDistinct := len(slices.CompactFunc(names, bytes.Equal)) >= max(r.width(), row.width())
	return isDistinct && row.follows(r) && !isHashed(r) && (!isProse(r) || isProse(row))
}

func isProse(r *record) bool {
	return bytes.Contains(r.text, []byte(", ")) || bytes.HasSuffix(r.fields[0], []byte(":"))
}

// bestNames tells the header from titles, comments, and rows of units or missing
// values, among the lines above a row. It returns nil if all are comments.
func (s *reading) bestNames(above []*record, row *record) *record {
	isName := func(cell []byte) bool { return s.kindOf(cell) != absent && cell[0] != '(' && cell[0] != '[' }
	lines := slices.DeleteFunc(slices.Clone(above), func(r *record) bool {
		return isHashed(r) && (r != above[len(above)-1] || len(s.uncomment(r)) != s.fields) // but NumPy writes "# x,y"
	})
	lines = narrow(lines,
		func(r *record) bool { return 2*r.width() > row.width() },
		func(r *record) bool { cells := s.numericCells(r); return cells[word]+cells[suffixed] > 0 },
		func(r *record) bool { return s.numericCells(r)[numeral] == 0 || years(r) != nil },
		func(r *record) bool { return r.width() >= row.width() },
		func(r *record) bool { return !isProse(r) || isProse(row) },
		func(r *record) bool {
			return !slices.ContainsFunc(r.fields[1:r.width()], func(cell []byte) bool { return !isName(cell) })
		},
		func(r *record) bool { return !isHashed(r) },
		func(r *record) bool { return r.width() <= s.fields })
	var header *record // the first of the last paragraph
	for i, r := range lines {
		if i == 0 || !r.follows(lines[i-1]) {
			header = r
		}
	}
	return header
}

func (s *reading) uncomment(r *record) [][]byte {
	if !isRemark(r) || s.delimiter == ' ' && !isSplit(r) {
		return r.fields
	}
	return slices.Concat([][]byte{trim(r.fields[0][1:])}, r.fields[1:])[count(s.delimiter == ' '):]
}

// readLabels sets what the header calls each column.
func (s *reading) readLabels() {
	for _, cell := range s.uncomment(s.header) {
		s.labels = append(s.labels, strings.ToValidUTF8(canonical(string(cell)), "\ufffd"))
	}
	unsplit := len(s.labels) == 1 && strings.ContainsAny(s.labels[0], ",;") && !s.declared
	if len(s.labels)+1 == s.fields && !unsplit && s.hasRowNames() {
		s.labels = slices.Insert(s.labels, 0, "")
		return
	}
	hasLast := func(r *record) bool { return len(r.cell(len(s.labels)-1)) > 0 && len(r.fields) <= len(s.header.fields) }
	for len(s.labels) > 1 && s.labels[len(s.labels)-1] == "" && !slices.ContainsFunc(s.rows, hasLast) { // trailing delimiters
		s.labels = s.labels[:len(s.labels)-1]
	}
}

// hasRowNames reports whether the field that the header lacks is the first, as
// in R's write.table. Row names differ, and are words, quoted, or rising whole
// numbers. Unless the delimiter is declared, they must not look like part of a value.
func (s *reading) hasRowNames() bool {
	names, previous, isFilled, allSplit := map[string]bool{}, -1, false, true
	for _, r := range s.usualRows() {
		name, isCount := string(r.fields[0]), !r.quoted && isNumber(r.fields[0])
		n, err := strconv.Atoi(name)
		startsLate := previous < 0 && n > 1 && !s.declared
		if names[name] || isCount && (err != nil || n <= previous || startsLate) {
			return false
		} else if isCount {
			previous = n
		}
		names[name] = true
		isFilled = isFilled || r.width() == s.fields
		maySplitText := previous < 0 && (s.fields == 2 || s.delimiter == ',')
		allSplit = allSplit && !r.quoted && (maySplitText || s.maySplitNumber(r))
	}
	return isFilled && (s.declared || !allSplit)
}
