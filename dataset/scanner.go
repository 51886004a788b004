package dataset

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

const (
	maxRowBytes = 4 << 20
	maxFields   = 100_000
	blockSize   = 64 << 10
)

// record is a row of a file, or whatever else its lines hold.
type record struct {
	line   int      // the first, counted from 1
	last   int      // a later line if a quote spans some
	text   []byte   // without the line end
	fields [][]byte // unquoted and trimmed
	quoted bool     // the first field was in quotes

	isClone, numbered bool // a clone is asked hasNumber many times, and remembers it
}

func (r *record) clone() *record {
	c := *r
	c.text, c.fields = bytes.Clone(r.text), slices.Clone(r.fields)
	c.isClone, c.numbered = true, r.hasNumber()
	cells := slices.Concat(r.fields...)
	for j, field := range r.fields {
		c.fields[j], cells = cells[:len(field):len(field)], cells[len(field):]
	}
	return &c
}

// cell returns field j, which is empty if the record ends before it.
func (r *record) cell(j int) []byte {
	if j < len(r.fields) {
		return r.fields[j]
	}
	return nil
}

// width returns the number of fields up to the last that is not empty.
func (r *record) width() int {
	n := len(r.fields)
	for n > 0 && len(r.fields[n-1]) == 0 {
		n--
	}
	return n
}

// follows reports whether no line parts r from the record above it.
func (r *record) follows(above *record) bool { return r.line == above.last+1 }

// hasNumber reports whether a field is a number, with or without footnote marks.
func (r *record) hasNumber() bool {
	if r.isClone {
		return r.numbered
	}
	return slices.ContainsFunc(r.fields, func(cell []byte) bool { return isNumber(cell) || flagsOf(cell) != "" })
}

// dialect is how lines are split into fields.
type dialect struct{ delimiter, quote byte }

// scanner splits text into records. It agrees with encoding/csv on what that
// accepts, and differs in what files need: it bounds a record's length, ends a
// line at a lone CR, allows spaces around quotes, and does not allocate.
type scanner struct {
	record // the current one, valid until the next

	dialect
	in       io.Reader
	stops    [256]bool // the bytes that end an unquoted field
	pads     [256]bool // those that may surround a quoted one
	buffer   []byte
	unread   []byte
	ended    error  // io.EOF or a failure, once in has no more
	lines    int    // consumed
	checksum uint32 // of what was read
	err      error
}

func newScanner(in io.Reader, d dialect) *scanner {
	s, delimiter := &scanner{in: in, dialect: d, buffer: make([]byte, blockSize)}, d.delimiter
	s.stops['\n'], s.stops['\r'], s.stops[delimiter], s.stops['\t'] = true, true, true, delimiter == ' ' || delimiter == '\t'
	s.pads[' '], s.pads['\t'] = true, delimiter != '\t'
	return s
}

// next moves to the next record. If it returns false, s.err is nil at the end of the text.
func (s *scanner) next() bool { return s.advance(false) }

// skipTo passes over the lines before the given one, whatever quotes they hold.
func (s *scanner) skipTo(line int) {
	for s.lines+1 < line && s.advance(true) {
	}
}

func (s *scanner) advance(wholeLine bool) bool {
	for s.err == nil {
		text, last := s.unread, s.ended == io.EOF
		if len(text) == 0 && last {
			return false
		}
		s.line = s.lines + 1
		var end, breaks int
		if !wholeLine {
			end, breaks = s.split(text, last)
		} else if end = bytes.IndexAny(text, "\r\n"); end < 0 {
			end = len(text)
		}
		switch {
		case s.err != nil:
		case end > maxRowBytes && breaks > 0:
			s.err = fmt.Errorf("line %d: a quote is not closed within the limit of 4 MiB for a row", s.line)
		case end > maxRowBytes:
			s.err = fmt.Errorf("line %d is longer than the limit of 4 MiB", s.line)
		case end+1 < len(text) || last: // a CR may be half of a line end
			s.text, s.unread = text[:end], text[end+lineEnd(text[end:]):]
			s.lines += 1 + breaks
			s.last = s.lines
			return true
		default:
			s.refill()
		}
	}
	return false
}

// lineEnd returns the length of the line end with which text starts.
func lineEnd(text []byte) int {
	if len(text) > 1 && text[0] == '\r' && text[1] == '\n' {
		return 2
	}
	return min(len(text), 1)
}

func (s *scanner) refill() {
	if s.err = s.ended; s.err != nil {
		return
	}
	kept := len(s.unread)
	if 2*kept > len(s.buffer) {
		s.buffer = make([]byte, min(2*len(s.buffer), maxRowBytes+blockSize))
	}
	copy(s.buffer, s.unread)
	var n int
	n, s.ended = fill(s.in, s.buffer[kept:])
	s.unread = s.buffer[:kept+n]
	s.checksum = crc32.Update(s.checksum, crc32.IEEETable, s.unread[kept:])
}

// split sets the fields of the record that starts text. It returns where that
// ends, which is len(text) if it may go on, and the line ends within its quotes.
func (s *scanner) split(text []byte, last bool) (i, breaks int) {
	s.fields, s.quoted = s.fields[:0], false
	if bytes.HasPrefix(text, []byte("# ")) { // a comment's quotes end with its line
		text = firstLine(text)
	}
	for ; ; i++ {
		for i < len(text) && s.pads[text[i]] {
			i++
		}
		if len(s.fields) == maxFields {
			s.err = fmt.Errorf("line %d has more than the limit of 100,000 fields", s.line)
			return i, breaks
		}
		start := i
		if i < len(text) && text[i] == s.quote {
			field, end, ok := s.unquote(text, i)
			inner := countLineEnds(text[i:end])
			if ok {
				s.quoted = s.quoted || len(s.fields) == 0
				s.fields = append(s.fields, trim(field))
				i, breaks = end, breaks+inner
			} else if s.stopsAtQuote(text, i, end, s.line+breaks, last) {
				return end, breaks + inner
			}
		}
		if i == start { // no quotes, or quotes that are part of the text
			for i < len(text) && !s.stops[text[i]] {
				i++
			}
			if i > start || s.delimiter != ' ' || len(s.fields) == 0 {
				s.fields = append(s.fields, trim(text[start:i]))
			}
		}
		if i == len(text) || text[i] == '\n' || text[i] == '\r' {
			return i, breaks
		}
	}
}

// stopsAtQuote judges a quote on the given line that runs from text[start] to end, and is not closed at the end of a field.
// It reports whether splitting must stop, for more text or with s.err. Otherwise the quote is part of the field.
func (s *scanner) stopsAtQuote(text []byte, start, end, line int, last bool) bool {
	isOpen, spansLines := end == len(text), countLineEnds(text[start:end]) > 0
	if !spansLines && (!isOpen || text[0] == '#') {
		return false
	}
	mayCloseLater := isOpen && !last
	if !mayCloseLater {
		s.err = fmt.Errorf("line %d: the quote that starts %s is not closed at the end of a field", line, show(firstLine(text[start:])))
	}
	return true
}

// unquote reads the field whose quote opens at text[start], and returns where it
// ends. It is not ok if the quote stays open or more text follows it.
func (s *scanner) unquote(text []byte, start int) (field []byte, end int, ok bool) {
	doubled := false
	for end = start + 1; ; end, doubled = end+1, true {
		k := bytes.IndexByte(text[end:], s.quote)
		if k < 0 {
			return nil, len(text), false
		}
		if end += k + 1; end == len(text) || text[end] != s.quote {
			break
		}
	}
	if field = text[start+1 : end-1]; doubled {
		field = bytes.ReplaceAll(field, []byte{s.quote, s.quote}, []byte{s.quote})
	}
	for end < len(text) && !s.stops[text[end]] && s.pads[text[end]] {
		end++
	}
	return field, end, end == len(text) || s.stops[text[end]]
}

func countLineEnds(text []byte) (n int) {
	for i, c := range text {
		if c == '\r' || c == '\n' && (i == 0 || text[i-1] != '\r') {
			n++
		}
	}
	return n
}

func firstLine(text []byte) []byte {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}
