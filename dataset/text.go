package dataset

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const encodingAdvice = `is not valid UTF-8; set Options.Encoding to the file's code page, such as "windows-1252"`

// isBlank reports whether r shows nothing: a space of any kind, padding with
// NUL, a stray byte-order mark, or the end-of-file mark of DOS.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == 0 || r == 0x1a || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
}

func trim(cell []byte) []byte {
	if n := len(cell); n > 0 && cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!' {
		return cell
	}
	return bytes.TrimFunc(cell, isBlank)
}

// canonical returns one spelling for all names or levels that look the same.
func canonical(text string) string {
	return norm.NFC.String(strings.Join(strings.FieldsFunc(text, isBlank), " "))
}

// folded is like canonical, and also ignores case and width.
func folded(text string) string { return cases.Fold().String(norm.NFKC.String(canonical(text))) }

// garbled reports whether text has bytes that were not decoded.
func garbled(text string) bool { return strings.ContainsRune(text, utf8.RuneError) }

// show quotes text for a message, and cuts it short.
func show[T string | []byte](text T) string {
	const most = 60
	if len(text) <= most {
		return strconv.Quote(string(text))
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(string(text[:end]) + "…")
}

// showAll is like show for a list.
func showAll(list []string) string {
	const most = 20
	var shown []string
	for _, text := range list[:min(len(list), most)] {
		shown = append(shown, show(text))
	}
	if len(list) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(list)-most))
	}
	return strings.Join(shown, ", ")
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
