package dataset

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
)

var spreadsheetErrors = strings.Fields("#N/A #NV #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #CALC!")

var usualMissing = append(strings.Fields(`NA N/A n/a na n.a. <NA> NaN nan NAN -nan NULL null \N . ?`), spreadsheetErrors...)

// notation is how a file writes missing values and flags.
type notation struct {
	missingTexts  map[string]bool
	missingValues []float64 // so that "-999" also covers -999.0
	flags         string
}

func newNotation(opts Options) *notation {
	spellings := opts.Missing
	if spellings == nil {
		spellings = usualMissing
	}
	n := &notation{missingTexts: map[string]bool{"": true}, flags: opts.Flags}
	for _, text := range spellings {
		n.missingTexts[canonical(text)] = true
		if v := readNumber([]byte(canonical(text))); v.valid() {
			n.missingValues = append(n.missingValues, v.either())
		}
	}
	return n
}

// read is readNumber for a cell that may end in Options.Flags.
func (n *notation) read(cell []byte) number {
	v := readNumber(cell)
	if !v.valid() && n.flags != "" {
		return readNumber(trim(bytes.TrimRight(cell, n.flags+" ")))
	}
	return v
}

// isMissingNumber reports whether a cell that reads as v is in Options.Missing.
func (n *notation) isMissingNumber(cell []byte, v number) bool {
	return n.missingTexts[string(cell)] || slices.Contains(n.missingValues, v.either())
}

// gap is what statistical offices write in place of a number: dots, or a colon
// with any flags. In a column of text it is a level like any other.
var gap = regexp.MustCompile(`^(\.{2,3}|…|:( ?[a-z@A-Z]{1,4})?)$`)

// kind is what a cell holds.
type kind int

const (
	absent   kind = iota // empty, missing or a dash
	numeral              // a number, perhaps with symbols such as % or Options.Flags
	suffixed             // a number and a few other letters or marks: 125 b, 3.4*, 5kg
	word
)

// tally counts cells by their kind.
type tally [word + 1]int

func (n *notation) kindOf(cell []byte) kind {
	switch {
	case n.read(cell).valid():
		return numeral
	case n.missingTexts[string(cell)]:
		return absent
	case startsWithLetter(cell):
		return word
	case string(cell) == "-" || gap.Match(cell):
		return absent
	case isDecorated(cell):
		return numeral
	case suffix(cell) != nil:
		return suffixed
	}
	return word
}

var shortSuffix = regexp.MustCompile(`^[\pL*#†‡@() ]{1,5}$`)

// suffix returns what follows the number in a cell such as "125 b", or nil.
func suffix(cell []byte) []byte {
	if startsWithLetter(cell) {
		return nil
	}
	end := bytes.LastIndexFunc(cell, isDigit) + 1
	if end == len(cell) || !shortSuffix.Match(cell[end:]) || !isNumber(cell[:end]) {
		return nil
	}
	return trim(cell[end:])
}

// usualFlags are the footnote marks that an error offers to ignore. They leave
// out k, m, M, B and the like, which would change the value.
const usualFlags = "abcdefijnopqrsuvwxyzACDEFPRSUX*#†‡() "

// flagsOf returns the suffix of a cell if that can pass for footnote marks.
func flagsOf(cell []byte) string {
	if s := string(suffix(cell)); strings.Trim(s, usualFlags) == "" && s != "bn" {
		return s
	}
	return ""
}

// isDecorated reports whether cell is a number but for a currency, a percent
// sign, brackets or the like.
func isDecorated(cell []byte) bool {
	inner := bytes.TrimFunc(cell, func(r rune) bool { return strings.ContainsRune("$€£¥%()<>≤≥~*'=\"-− \u00a0", r) })
	return len(inner) < len(cell) && isNumber(inner)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// either returns the number with a decimal point if it can have one.
func (n number) either() float64 {
	if math.IsNaN(n[point]) {
		return n[comma]
	}
	return n[point]
}
