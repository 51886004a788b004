package dataset

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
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

var sepLine = regexp.MustCompile(`^"?(?i:sep)=(.)"?[,;\t ]*$`)

// detect returns the literal layout of a text if it has one, and otherwise the one that its lines bear out.
func detect(text *spool, opts Options, n *notation) (layout, error) {
	start, declared := max(1, opts.Header), byte(opts.Delimiter)
	top := newScanner(text.replay(), dialect{})
	top.advance(true)
	match := sepLine.FindSubmatch(top.text)
	if match != nil && isDelimiter(rune(match[1][0])) {
		start, declared = cmp.Or(max(0, opts.Header), 2), cmp.Or(declared, match[1][0])
	}
	read := func(delimiter byte) *reading {
		s := &reading{layout: layout{dialect: dialect{delimiter, '"'}, notation: n, declared: declared != 0}}
		s.read(text, start, opts.Header)
		return s
	}
	delimiters := []byte{declared}
	if declared == 0 {
		delimiters = slices.DeleteFunc([]byte("\t;|,"), func(d byte) bool { return !slices.Contains(top.text, d) })
	}
	if len(delimiters) == 1 {
		s := read(delimiters[0])
		if s.declared || s.literal {
			return s.layout, s.err
		}
	}
	best := bestReading(read('\t'), read(';'), read('|'), read(','), read(' '))
	return best.layout, best.err
}

// bestReading chooses the delimiter. If none splits the rows, the text is a single column.
func bestReading(tabs, semicolons, bars, commas, spaces *reading) *reading {
	// Spaces also part words and thousands, so they must bring out numbers.
	mostlyNumbers := commas.cells[numeral] == 0 && spaces.cells[numeral] > spaces.cells[word]
	aligned := spaces.cells[numeral] > 0 && (spaces.hasFullHeader() || mostlyNumbers)
	strayTabs := aligned && hasStrayTabs(tabs, spaces)
	readings := slices.DeleteFunc([]*reading{tabs, semicolons, bars, commas, spaces}, func(s *reading) bool {
		return !s.most(isSplit) || s == spaces && !aligned || s == tabs && strayTabs
	})
	readings = narrow(readings,
		func(s *reading) bool { return s.hasFullHeader() || s.err != nil && s.cells[numeral] > 0 }, // it may be absent, but not short
		func(s *reading) bool {
			return s.header == nil || !slices.Contains(slices.Concat(s.header.fields...), '\t')
		},
		func(s *reading) bool { return s != spaces })
	if len(readings) == 0 {
		return commas
	}
	return slices.MaxFunc(readings, func(a, b *reading) int { return cmp.Compare(a.explained, b.explained) })
}

// hasStrayTabs reports whether tabs only pad aligned columns: they split some row
// unlike the header, and together with spaces they give every name and more rows.
func hasStrayTabs(tabs, spaces *reading) bool {
	isRagged := func(r *record) bool { // one space, as in "plot 1", is no sign of a lost field
		return r.width() > len(spaces.labels) || len(r.fields) < len(spaces.labels) && bytes.Contains(r.text, []byte("  "))
	}
	namesAll := spaces.hasFullHeader() && spaces.labels[0] != "" && spaces.start <= tabs.start
	return namesAll && slices.ContainsFunc(tabs.rows, isRagged) && spaces.rowsBelow(tabs.start) > tabs.rowsBelow(tabs.start)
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
