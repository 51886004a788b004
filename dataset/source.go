package dataset

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Byte-order marks, each before any that it starts with.
var byteOrderMarks = []struct {
	prefix   string
	encoding encoding.Encoding // nil for UTF-8
}{
	{"\xef\xbb\xbf", nil},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// What files are that get mistaken for CSV, by their first bytes.
var otherFormats = []struct{ prefix, name string }{
	{"\xd0\xcf\x11\xe0", "an Excel workbook"},
	{"%PDF-", "a PDF"},
	{`{\rtf`, "rich text"},
	{"<!DOCTYPE", "a web page"},
	{"<!doctype", "a web page"},
	{"<html", "a web page"},
	{"<?xml", "XML"},
}

// decode returns the text of r as UTF-8. Text in an unknown code page passes
// unchanged, since it matters only in the cells that are used.
func decode(r io.Reader, name string) (io.Reader, error) {
	in, head, err := peek(r)
	if err == nil && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		if r, err = gzip.NewReader(in); err == nil {
			in, head, err = peek(r)
		}
	}
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("PAR1\x15")) {
		return nil, errors.New("the file is a Parquet file; open it with package dataset/parquet")
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return nil, errors.New("the file is a workbook or a zip archive; open an .xlsx file with package dataset/xlsx, or save the table as CSV")
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(format.prefix)) {
			return nil, fmt.Errorf("the file is %s; save the table as CSV", format.name)
		}
	}
	enc := guessUTF16(head)
	if name != "" {
		enc, _ = htmlindex.Get(name) // checked with the options
	}
	for _, mark := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(mark.prefix)) {
			in.Discard(len(mark.prefix))
			enc = mark.encoding
			break
		}
	}
	if enc == nil || enc == unicode.UTF8 {
		return in, nil
	}
	return enc.NewDecoder().Reader(in), nil
}

func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(in.Size())
	if err == io.EOF {
		err = nil
	}
	return in, head, err
}

// guessUTF16 recognises UTF-16 by the zero half of each ASCII character, or returns nil.
func guessUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	for i, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if zeros[i] > len(head)/12+1 && zeros[i] > 4*zeros[1-i] {
			return unicode.UTF16(order, unicode.IgnoreBOM)
		}
	}
	return nil
}

// spool remembers what is read from a stream, so that it can be read again.
type spool struct {
	stream io.Reader
	blocks [][]byte
	err    error // that ended the stream
}

// replay returns a reader from the start of the stream.
func (s *spool) replay() io.Reader { return &replay{spool: s} }

type replay struct {
	*spool
	next   int // block
	unread []byte
}

func (r *replay) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.next == len(r.blocks) {
			if r.err != nil {
				return 0, r.err
			}
			block := make([]byte, blockSize)
			var n int
			if n, r.err = fill(r.stream, block); r.err != nil {
				block, r.stream = slices.Clone(block[:n]), nil
			}
			r.blocks = append(r.blocks, block)
		}
		r.unread = r.blocks[r.next]
		r.next++
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// fill reads until p is full. Unlike io.ReadFull, it keeps the end of r apart
// from r's own io.ErrUnexpectedEOF.
func fill(r io.Reader, p []byte) (n int, err error) {
	for idle := 0; n < len(p) && err == nil; idle++ {
		if idle == 100 {
			return n, io.ErrNoProgress
		}
		var k int
		if k, err = r.Read(p[n:]); k > 0 {
			n, idle = n+k, 0
		}
	}
	return n, err
}
