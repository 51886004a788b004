package numbers

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Printable returns a user's name as it is safe to print: unchanged, unless it has a character that does not
// print, such as ESC or a line break, or is not UTF-8. Then it is quoted.
func Printable(name string) string {
	if utf8.ValidString(name) && !strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsGraphic(r) }) {
		return name
	}
	return strconv.Quote(name)
}
