package dataset

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"
)

// mark is a decimal mark.
type mark int

const (
	point mark = iota
	comma
)

const marks = ".,"

// number is what a cell means under each decimal mark, or NaN where it is not
// a number. Thus 1.5 is {1.5, NaN}, 1.500 is {1.5, 1500}, and 15 is {15, 15}.
type number [2]float64

var notANumber = number{math.NaN(), math.NaN()}

func (n number) valid() bool { return !math.IsNaN(n[point]) || !math.IsNaN(n[comma]) }

func isNumber(cell []byte) bool { return readNumber(cell).valid() }

// readNumber reads a trimmed cell.
func readNumber(cell []byte) number {
	if withPoint, withComma, ok := readPlain(cell); ok {
		return number{withPoint, withComma}
	}
	if len(cell) == 0 || cell[0]|0x20 != 'i' && startsWithLetter(cell) {
		return notANumber
	}
	var buffers [2][64]byte
	cell = trim(toASCII(buffers[0][:0], cell))
	if sign, rest := cutSign(cell); bytes.EqualFold(rest, []byte("inf")) || bytes.EqualFold(rest, []byte("infinity")) {
		return number{sign * math.Inf(1), sign * math.Inf(1)}
	}
	n := notANumber
	for m := range n {
		withPoint, withComma, _ := readPlain(ungroup(buffers[1][:0], cell, mark(m)))
		n[m] = number{withPoint, withComma}[m]
	}
	return n
}

func startsWithLetter(cell []byte) bool { return len(cell) > 0 && (cell[0]|0x20)-'a' <= 'z'-'a' }

func cutSign(cell []byte) (float64, []byte) {
	switch {
	case len(cell) > 0 && cell[0] == '-':
		return -1, cell[1:]
	case len(cell) > 0 && cell[0] == '+':
		return 1, cell[1:]
	}
	return 1, cell
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// readPlain reads a sign, digits with at most one mark, and an exponent. It returns
// two floats, which unlike an array stay in registers.
func readPlain(cell []byte) (withPoint, withComma float64, ok bool) {
	sign, text := cutSign(cell)
	var mantissa uint64
	at, end := -1, 0 // of the mark, and of the digits
	for ; end < len(text); end++ {
		c := text[end]
		if c-'0' <= 9 {
			mantissa = 10*mantissa + uint64(c-'0')
		} else if (c == '.' || c == ',') && at < 0 {
			at = end
		} else {
			break
		}
	}
	digits, decimals := end, 0
	if at >= 0 {
		digits, decimals = end-1, end-1-at
	}
	hasComma := at >= 0 && text[at] == ','
	if digits == 0 || hasComma && decimals == 0 {
		return math.NaN(), math.NaN(), false
	}
	var v float64
	switch {
	case end == len(text) && digits < len(powersOfTen):
		v = sign * (float64(mantissa) / powersOfTen[decimals]) // both are exact, so it is rounded once
	case end == len(text) || isExponent(text[end:]):
		v = sign * readLong(text, at, end)
	default:
		return math.NaN(), math.NaN(), false
	}
	other := math.NaN() // the value if the other mark is the decimal one
	switch {
	case at < 0:
		other = v
	case decimals == 3 && end == len(text) && isLeadingGroup(text[:at]):
		other = sign * float64(mantissa)
	}
	if hasComma {
		return other, v, true
	}
	return v, other, true
}

// isLeadingGroup reports whether a separator of thousands may follow these digits.
func isLeadingGroup(digits []byte) bool {
	return 1 <= len(digits) && len(digits) <= 3 && digits[0] != '0'
}

func isExponent(text []byte) bool {
	_, digits := cutSign(text[1:])
	return text[0]|0x20 == 'e' && allDigits(digits)
}

// readLong reads a number with many digits or an exponent, given where its mark is, or -1, and where its digits end.
// It returns NaN for one that is outside the range of a float64.
func readLong(text []byte, at, end int) float64 {
	var buffer [32]byte
	plain := append(buffer[:0], text...)
	if at >= 0 {
		plain[at] = '.'
	}
	v, err := strconv.ParseFloat(string(plain), 64)
	isUnderflow := v == 0 && bytes.ContainsAny(text[:end], "123456789")
	if err != nil || isUnderflow {
		return math.NaN()
	}
	return v
}

func allDigits(text []byte) bool {
	return len(text) > 0 && leadingDigits(text) == len(text)
}

func leadingDigits(text []byte) (n int) {
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

// toASCII appends cell to dst with typographic signs, spaces and digits made plain.
func toASCII(dst, cell []byte) []byte {
	for len(cell) > 0 {
		r, size := utf8.DecodeRune(cell)
		switch {
		case r == '−' || r == '–':
			r = '-'
		case r == '’':
			r = '\''
		case r == '∞':
			dst, r = append(dst, "in"...), 'f'
		case '！' <= r && r <= '～':
			r += '!' - '！'
		case r == '\u00a0' || r == '\u202f' || r == '\u2009' || cell[0] == 0xa0: // the last is no-break space in Windows code pages
			r = ' '
		}
		dst, cell = utf8.AppendRune(dst, r), cell[size:]
	}
	return dst
}

// ungroup appends cell to dst without its thousands separators. It returns nil
// if they do not part the digits in threes.
func ungroup(dst, cell []byte, m mark) []byte {
	_, rest := cutSign(cell)
	n := leadingDigits(rest)
	if n == len(rest) || !isLeadingGroup(rest[:n]) {
		return append(dst, cell...)
	}
	separator := rest[n]
	if separator != marks[1-m] && separator != ' ' && separator != '\'' {
		return append(dst, cell...)
	}
	dst, rest = append(dst, cell[:len(cell)-len(rest)+n]...), rest[n:]
	for ; len(rest) > 0 && rest[0] == separator; rest = rest[4:] {
		if leadingDigits(rest[1:]) != 3 {
			return nil
		}
		dst = append(dst, rest[1:4]...)
	}
	return append(dst, rest...)
}
