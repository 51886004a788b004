package infer

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// formatEstimate writes a value, its standard error and its interval to the
// same decimal place: that of the standard error's third digit.
func formatEstimate(e Estimate) []string {
	size := max(math.Abs(e.Value), e.StdErr)
	place := max(exponent(e.StdErr)-2, exponent(size)-14)
	var cells []string
	for _, v := range []float64{e.Value, e.StdErr, e.Lower, e.Upper} {
		switch {
		case e.StdErr == 0:
			cells = append(cells, formatPlain(v))
		case size >= 1e9 || size < 1e-4:
			cells = append(cells, strconv.FormatFloat(v, 'e', max(exponent(v)-place, 2), 64))
		default:
			cells = append(cells, strconv.FormatFloat(v, 'f', max(-place, 0), 64))
		}
	}
	if place > exponent(e.StdErr)-2 || place < -9 && size >= 1e-4 {
		cells[1] = strconv.FormatFloat(e.StdErr, 'e', 2, 64)
	}
	return cells
}

// formatPlain writes a number whose precision is unknown.
func formatPlain(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }

// exponent returns the power of ten of v's first digit, once v is rounded to three.
func exponent(v float64) int {
	_, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', 2, 64), "e")
	n, _ := strconv.Atoi(power) // 0 for NaN and infinities
	return n
}

// formatTable aligns names on the left and numbers on their decimal points.
func formatTable(header []string, rows [][]string) string {
	lines := make([]string, len(rows)+1)
	for j, title := range header {
		var whole, fraction int // the widest of each part
		for _, row := range rows {
			w := wholeWidth(row[j], j)
			whole, fraction = max(whole, w), max(fraction, utf8.RuneCountInString(row[j])-w)
		}
		width := whole + fraction
		if j > 0 {
			width = max(width, len(title)) + 2
		}
		lines[0] += strings.Repeat(" ", width-len(title)) + title
		for i, row := range rows {
			left := width - fraction - wholeWidth(row[j], j)
			right := width - left - utf8.RuneCountInString(row[j])
			lines[i+1] += strings.Repeat(" ", left) + row[j] + strings.Repeat(" ", right)
		}
	}
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}

// wholeWidth returns the width of a cell to the left of its point of alignment.
func wholeWidth(cell string, column int) int {
	if column == 0 {
		return 0
	}
	if i := strings.IndexAny(cell, ".e"); i >= 0 && strings.ContainsAny(cell, "0123456789") {
		return i
	}
	return len(cell)
}
