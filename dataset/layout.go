package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// How much of a file its layout is judged by.
const (
	sampleRows  = 200
	sampleBytes = 1 << 20
	sampleLines = 1 << 20
)

// layout is where a file's table lies, and how its rows are split.
type layout struct {
	delimiter byte
	declared  bool    // by the options or the file
	start     int     // the line of the header, or else of the first row
	header    *record // nil if there is none
	labels    []string
	fields    int             // in a usual row, trailing empty ones included
	required  int             // fields that no row may lack: it may omit text at its end
	numbered  bool            // the first column holds numbers
	leaders   map[string]bool // the first cell of each sampled row but the last
}

// sample is the first records of a file as one delimiter splits them, without the empty ones.
type sample struct {
	delimiter byte
	rows      []*record
	parted    []bool // whether an empty row precedes each
	fields    int    // the commonest count
	numeric   []bool // by column
	numbers   int    // of cells
	cells     int
	missing   missing
	err       error // that cut the sample short
}

var sepLine = regexp.MustCompile(`^"?(?i:sep)=(.)"?[,;\t ]*$`)

// detect finds the layout of the text that the spool holds.
func detect(text *spool, opts Options, m missing) (layout, error) {
	start, delimiter := 1, byte(opts.Delimiter)
	if s := newScanner(text.replay(), ','); s.advance(true) {
		if match := sepLine.FindSubmatch(s.text); match != nil && isDelimiter(rune(match[1][0])) {
			if start = 2; delimiter == 0 {
				delimiter = match[1][0]
			}
		}
	} else if s.err != nil {
		return layout{}, s.err
	}
	if opts.Header > 0 {
		start = opts.Header
	}
	if delimiter != 0 {
		return takeSample(text, delimiter, start, m).layout(opts, true)
	}

	// The best delimiter splits most rows, has a header to match, and leaves the most numbers.
	var best, commas *sample
	var bestRank []int
	for _, d := range []byte("\t;|, ") {
		s := takeSample(text, d, start, m)
		if d == ',' {
			commas = s
		}
		if !s.splits() || d == ' ' && (best != nil || s.numbers == 0) {
			continue
		}
		l, err := s.layout(opts, false)
		matches := err == nil && len(l.labels) >= max(2, s.usualWidth())
		if d == ' ' && (!matches && 2*s.numbers <= s.cells || len(l.labels) < 2 && commas.numbers > 0) {
			continue // words, or thousands, in a single column
		}
		if rank := []int{count(matches), s.numbers}; best == nil || slices.Compare(rank, bestRank) > 0 {
			best, bestRank = s, rank
		}
	}
	if best == nil {
		best = commas
	}
	return best.layout(opts, false)
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func takeSample(text *spool, delimiter byte, start int, m missing) *sample {
	s := &sample{delimiter: delimiter, missing: m}
	in := newScanner(text.replay(), delimiter)
	in.skipTo(start)
	parted, size, rows := false, 0, 0
	for rows < sampleRows && (size < sampleBytes || rows < 3 && size < 4*maxRowBytes) && in.lines-start < sampleLines && in.next() {
		size += len(in.text)
		if in.width() == 0 || isFence(&in.record) {
			parted = true
			continue
		}
		s.rows, s.parted, parted = append(s.rows, in.clone()), append(s.parted, parted), false
		rows += count(!isHashed(&in.record))
	}
	s.err = in.err
	s.fields = s.commonest(func(r *record) int { return len(r.fields) })

	profiles, begun := make([]profile, s.fields), false
	for _, r := range s.rows {
		if len(r.fields) != s.fields || isHashed(r) && !slices.ContainsFunc(r.fields, isNumber) {
			continue
		}
		if begun = begun || slices.ContainsFunc(r.fields, isNumber); begun {
			for j, cell := range r.fields {
				profiles[j].add(r.line, cell, m)
			}
		}
	}
	for _, p := range profiles {
		s.numeric = append(s.numeric, p.numeric())
		s.numbers, s.cells = s.numbers+p.numbers, s.cells+p.numbers+p.words
	}
	return s
}

// commonest returns the commonest size of a row. Rows with numbers weigh more
// than titles and notes, and comments count for least.
func (s *sample) commonest(size func(*record) int) (best int) {
	weights := map[int]int{}
	for _, r := range s.rows {
		n, weight := size(r), 1
		if !bytes.HasPrefix(r.text, []byte("# ")) {
			weight = sampleRows * (2 + 3*count(slices.ContainsFunc(r.fields, isNumber)))
		}
		if weights[n] += weight; weights[n] > weights[best] || weights[n] == weights[best] && n > best {
			best = n
		}
	}
	return best
}

func (s *sample) usualWidth() int { return s.commonest((*record).width) }

// splits reports whether the delimiter is in most rows.
func (s *sample) splits() bool {
	return s.commonest(func(r *record) int { return min(len(r.fields), 2) }) == 2
}

func (s *sample) layout(opts Options, declared bool) (layout, error) {
	l := layout{delimiter: s.delimiter, declared: declared, fields: s.fields, leaders: map[string]bool{}}
	switch {
	case len(s.rows) < 2 && s.err != nil:
		return l, s.err
	case opts.Header > 0 && (len(s.rows) == 0 || s.rows[0].line != opts.Header):
		return l, fmt.Errorf("line %d, which Options.Header gives, is empty or past the end", opts.Header)
	case len(s.rows) == 0:
		return l, errors.New("the file is empty")
	}
	body := s.rows
	if opts.Header == None {
		first := max(0, slices.IndexFunc(s.rows, func(r *record) bool { return len(r.fields) > 1 || isNumber(r.fields[0]) || s.fields == 1 }))
		l.start, l.labels = s.rows[first].line, make([]string, s.fields)
	} else {
		at := 0
		if opts.Header == 0 {
			var err error
			if at, err = s.findHeader(); err != nil {
				return l, err
			}
		}
		l.header, body = s.rows[at], s.rows[at+1:]
		l.start, l.labels = l.header.line, s.labels(l.header, body, declared)
	}
	for j, numeric := range s.numeric {
		if numeric {
			l.required = min(j+1, len(l.labels))
		}
	}
	l.numbered = s.numeric[0]
	for _, r := range body[:max(0, len(body)-1)] {
		l.leaders[string(leader(r))] = true
	}
	return l, nil
}

// isFence recognises the lines around a table that was copied from Markdown.
func isFence(r *record) bool { return len(r.fields) == 1 && bytes.HasPrefix(r.text, []byte("```")) }

// isHashed reports whether r starts as a comment does.
func isHashed(r *record) bool {
	if len(r.text) == 0 || r.text[0] != '#' {
		return false
	}
	first := string(r.fields[0])
	overflow := len(r.fields) > 1 && len(first) > 2 && len(bytes.Trim(r.fields[0], "#")) == 0 && r.text[len(first)] != ' '
	return !overflow && !slices.Contains(spreadsheetErrors, first)
}
