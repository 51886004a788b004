package dataset

import (
	"bytes"
	"errors"
	"math"
)

var errChanged = errors.New("the file has changed since it was first read")

// scan makes a pass over a text, and returns its checksum. It calls visit with
// each record below the header. Those after the first body are the footer, for
// which empty lines and comments do not count.
func (f *file) scan(body int, visit func(*record, role) error) (uint32, error) {
	in, err := f.open()
	if err != nil {
		return 0, err
	}
	defer in.Close()
	text, err := decode(in, f.opts.Encoding)
	if err != nil {
		return 0, err
	}
	s := newScanner(text, f.dialect)
	s.skipTo(f.start)
	if f.header != nil && !(s.next() && bytes.Equal(s.text, f.header.text)) && s.err == nil {
		return 0, errChanged
	}
	for s.next() {
		role := f.roleOf(&s.record)
		if role != empty && role != comment {
			if body--; body < 0 {
				role = footer
			}
		}
		if err := visit(&s.record, role); err != nil {
			return 0, err
		}
	}
	return s.checksum, s.err
}

// rowsFrom returns the Options.Footer that would start at the given line.
func (f *file) rowsFrom(line int) (rows int, err error) {
	_, err = f.scan(math.MaxInt, func(r *record, role role) error {
		rows += count(r.line >= line && role != empty && role != comment)
		return nil
	})
	return rows, err
}

// body returns how many records precede the footer.
func (f *file) body() (int, error) {
	if f.opts.Footer <= 0 {
		return math.MaxInt, nil
	}
	rows, err := f.rowsFrom(0)
	return rows - f.opts.Footer, err
}
