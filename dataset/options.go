package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// None, as Options.Header, Options.Footer or Options.Comment, says that the file has none.
const None = -1

// Options settles what a file leaves open. Nil and zero fields mean detection.
type Options struct {
	// Encoding is a name that browsers know, such as "windows-1252" or
	// "shift_jis". A byte-order mark overrides it.
	Encoding string
	// Delimiter separates the fields. ' ' stands for any run of spaces and tabs.
	Delimiter rune
	// Decimal is the decimal mark, '.' or ','. The other may separate thousands.
	Decimal rune
	// Header is the line that names the columns, counted from 1, or None.
	Header int
	// Footer is the number of rows to ignore at the end, not counting empty
	// ones and comments. With None the table goes on to the end, even past what
	// looks like a total, a note or another header.
	Footer int
	// Missing lists what stands for a missing value, such as "-999", besides an
	// empty cell. If nil, it is the usual spellings: NA, N/A, NaN, NULL and the like.
	Missing []string
	// DropBadRows leaves out each row that has the wrong number of fields, or a
	// selected cell that is missing or should be a number and is not.
	// Report.Skipped lists them. Otherwise they are an error.
	DropBadRows bool
	// Flags holds the footnote marks to ignore after a number: with "bp*", the
	// cells "125 b" and "3.4*" are 125 and 3.4.
	Flags string
	// Comment settles a line that starts with # and could also be a row: it is
	// a comment with '#', and a row with None.
	Comment rune
}

// checked returns a copy of o, which may be nil.
func (o *Options) checked() (Options, error) {
	own := *cmp.Or(o, &Options{})
	own.Missing = slices.Clone(own.Missing)
	if _, err := htmlindex.Get(own.Encoding); err != nil && own.Encoding != "" {
		return own, fmt.Errorf(`Options.Encoding is %q, want a name such as "utf-8" or "windows-1252"`, own.Encoding)
	}
	switch {
	case own.Delimiter != 0 && !isDelimiter(own.Delimiter):
		return own, fmt.Errorf("Options.Delimiter is %q, want one of %q", own.Delimiter, allDelimiters)
	case own.Decimal != 0 && own.Decimal != '.' && own.Decimal != ',':
		return own, fmt.Errorf("Options.Decimal is %q, want '.' or ','", own.Decimal)
	case own.Header < None:
		return own, fmt.Errorf("Options.Header is %d, want a line number or dataset.None", own.Header)
	case own.Footer < None:
		return own, fmt.Errorf("Options.Footer is %d, want a number of rows or dataset.None", own.Footer)
	case strings.ContainsAny(own.Flags, "0123456789.,+-"):
		return own, fmt.Errorf("Options.Flags is %q, want no digits, signs or decimal marks", own.Flags)
	case own.Comment != 0 && own.Comment != '#' && own.Comment != None:
		return own, fmt.Errorf("Options.Comment is %q, want '#' or dataset.None", own.Comment)
	}
	return own, nil
}

const allDelimiters = ",;\t |:~^!@$&*/\\=\x01\x1f"

func isDelimiter(r rune) bool { return strings.ContainsRune(allDelimiters, r) }
