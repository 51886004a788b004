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

// layout is how the lines of a text are split, and where its table starts.
type layout struct {
	dialect
	*notation
	declared bool    // the delimiter, by the options or the file
	fields   int     // in a usual row, trailing empty ones included
	numeric  []bool  // for each of those
	required int     // fields that no row may lack: it may omit text at its end
	start    int     // the line of the header, or else of the first row
	header   *record // nil if there is none
	unsure   bool    // the header has numbers, and may be a row
	labels   []string
}

// reading is a candidate layout, and the first lines of the text that test it.
type reading struct {
	layout
	rows      []*record // but for the empty ones
	cells     tally     // of the usual rows
	explained float64   // the share of the text that is delimiters, numbers or missing values
	err       error     // why there is no table
}

// narrow applies each test in turn, and keeps the candidates that pass it, unless none does.
func narrow[T any](candidates []T, tests ...func(T) bool) []T {
	for _, test := range tests {
		if slices.ContainsFunc(candidates, test) {
			candidates = slices.DeleteFunc(candidates, func(c T) bool { return !test(c) })
		}
	}
	return candidates
}

var (
	sepLine      = regexp.MustCompile(`^"?(?i:sep)=(.)"?[,;\t ]*$`)
	singleQuoted = regexp.MustCompile(`^\s*('[^',;|\t]*'|'([^']|'')*'([,;|\s]+'([^']|'')*')+)[,;|\s]*$`)
)

// detect reads the text with each delimiter that is left open, and returns the layout that its lines bear out.
func detect(text *spool, opts Options, n *notation) (layout, error) {
	start, delimiter := max(1, opts.Header), byte(opts.Delimiter)
	if s := newScanner(text.replay(), dialect{}); s.advance(true) {
		if match := sepLine.FindSubmatch(s.text); match != nil && isDelimiter(rune(match[1][0])) {
			start, delimiter = cmp.Or(max(0, opts.Header), 2), cmp.Or(delimiter, match[1][0])
		}
	}
	read := func(d byte) *reading {
		s := &reading{layout: layout{dialect: dialect{d, '"'}, notation: n, declared: delimiter != 0}}
		if s.split(text, start); s.most(func(r *record) bool { return singleQuoted.Match(r.text) }) {
			s.quote = '\''
			s.split(text, start)
		}
		s.keepFirstTable(opts.Header != 0)
		s.findNumbers()
		s.err = cmp.Or(s.err, s.placeHeader(opts.Header))
		return s
	}
	best := read(cmp.Or(delimiter, ',')) // a single column, unless some delimiter splits the rows
	if delimiter != 0 {
		return best.layout, best.err
	}
	named := func(s *reading) bool { return s.err == nil && len(s.labels) >= max(2, s.usual((*record).width)) }
	readings := slices.DeleteFunc([]*reading{read('\t'), read(';'), read('|'), best, read(' ')}, func(s *reading) bool {
		// Spaces also part words and thousands, so they must bring out numbers.
		needless := s.cells[numeral] == 0 || !named(s) && (best.cells[numeral] > 0 || s.cells[numeral] <= s.cells[word])
		return s.delimiter == ' ' && needless || !s.most(func(r *record) bool { return len(r.fields) > 1 })
	})
	readings = narrow(readings,
		func(s *reading) bool { return named(s) || s.err != nil && s.cells[numeral] > 0 }, // a header may be absent, but not too short
		func(s *reading) bool {
			return s.header == nil || !bytes.ContainsRune(slices.Concat(s.header.fields...), '\t')
		},
		func(s *reading) bool { return s.delimiter != ' ' })
	if len(readings) > 0 {
		best = slices.MaxFunc(readings, func(a, b *reading) int { return cmp.Compare(a.explained, b.explained) })
	}
	return best.layout, best.err
}

// split takes the first records from the given line on.
func (s *reading) split(text *spool, start int) {
	in := newScanner(text.replay(), s.dialect)
	in.skipTo(start)
	s.rows, s.err = nil, nil
	for size, rows := 0, 0; rows < sampleRows && (size < sampleBytes || rows < 3 && size < 4*maxRowBytes) && in.lines-start < sampleLines && in.next(); {
		if size += len(in.text); in.width() > 0 && !isFence(&in.record) {
			s.rows, rows = append(s.rows, in.clone()), rows+count(!isHashed(&in.record))
		}
	}
	if len(s.rows) < 2 {
		s.err = in.err
	}
}

// keepFirstTable cuts off what follows a heading, two rows and then an empty
// line and another heading, so that a longer table cannot outvote the first.
func (s *reading) keepFirstTable(headerGiven bool) {
	var names *record
	rows, first, width := 0, 0, s.usual((*record).width)
	for i, r := range s.rows {
		switch {
		case rows >= 2 && r.line > s.rows[i-1].last+1 && isNextHeading(r, names, s.rows[first:i]):
			s.rows = s.rows[:i]
			return
		case rows < 2 && (isHeading(r) || i == 0 && (headerGiven || years(r) != nil)) && !isRemark(r):
			names, rows, first = r, 0, i+1
		case names != nil && r.hasNumber() && len(r.fields) >= max(2, names.width()) && r.width() <= names.width()+1:
			// Keys and values above a wider table describe it, unless both have the same name.
			describes := r.width() == 2 && width > 2 && !slices.ContainsFunc(s.rows[i:], func(r *record) bool { return bytes.Equal(r.cell(1), names.cell(1)) })
			rows += count(headerGiven || !describes || s.kindOf(r.fields[0]) != word)
		}
	}
}

// findNumbers finds the usual row, and the columns in which it has numbers.
func (s *reading) findNumbers() {
	s.fields = s.usual(func(r *record) int { return len(r.fields) })
	columns, begun, size := make([]tally, s.fields), false, 1
	for _, r := range s.rows {
		usual := len(r.fields) == s.fields && (!isHashed(r) || r.hasNumber() && !isRemark(r))
		begun, size = begun || usual && r.hasNumber(), size+len(r.text)
		for j, cell := range r.fields {
			k := s.kindOf(cell)
			if s.explained += float64(1 + len(cell)*count(k != word)); usual && begun {
				columns[j][k]++
				s.cells[k]++
			}
		}
	}
	s.explained /= float64(size)
	for j, c := range columns {
		if s.numeric = append(s.numeric, c[numeral] > 0 && c[numeral] >= c[word]); s.numeric[j] {
			s.required = j + 1
		}
	}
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
		if weights[n] += weight; weights[n] > weights[best] || weights[n] == weights[best] && n > best {
			best = n
		}
	}
	return best
}

func (s *reading) most(test func(*record) bool) bool {
	return s.usual(func(r *record) int { return count(test(r)) }) == 1
}
