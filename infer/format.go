package infer

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/paramcook/paramcook/internal/display/digits"
)

// formatEstimate writes a value, its standard error and its interval to the
// same decimal place: that of the standard error's third digit.
func formatEstimate(e Estimate) []string {
	if e.StdErr == 0 || !finite(e.StdErr) {
		return []string{digits.Plain(e.Value), digits.Plain(e.StdErr), digits.Plain(e.Lower), digits.Plain(e.Upper)}
	}
	place := exponent(e.StdErr) - 2
	cells := digits.To(place, e.Value, e.StdErr, e.Lower, e.Upper)
	if place < -9 || place < exponent(e.Value)-14 { // it would be lost among zeros
		cells[1] = strconv.FormatFloat(e.StdErr, 'e', 2, 64)
	}
	return cells
}

func exponent(v float64) int { return digits.Exponent(v) }

// formatGiven writes a number that came from the user, less the rounding error of its journey.
func formatGiven(v float64) string { return fmt.Sprintf("%.12g", v) }

// formatLogLik keeps decimals at any size, since only differences of log-likelihoods matter.
func formatLogLik(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "not computed"
	case size < 0.01 && v != 0:
		return digits.Plain(v)
	}
	return digits.To(-3, v)[0]
}

// lineWidth is the width that a table keeps to if it can.
const lineWidth = 80

// formatTable aligns names on the left and numbers on their decimal points or, if
// that makes the lines too long, on the right.
func formatTable(header []string, rows [][]string) string {
	columns := make([][]string, len(header))
	for _, row := range rows {
		for j, cell := range row {
			if strings.ContainsFunc(cell, unicode.IsControl) {
				cell = strconv.Quote(cell)
			}
			columns[j] = append(columns[j], cell)
		}
	}
	var lines []string
	for _, anchor := range []func(string) int{beforePoint, uniseg.StringWidth} {
		lines = align(header[0], columns[0], func(string) int { return 0 })
		names := len(lines[0])
		for j := 1; j < len(header); j++ {
			for i, cell := range align(header[j], columns[j], anchor) {
				lines[i] += "  " + cell
			}
		}
		// Long names alone are no reason to give up the decimal points.
		if len(lines[0]) <= lineWidth || len(lines[0])-names <= lineWidth*3/4 {
			break
		}
	}
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}

// align pads a title and its cells to one width, as a terminal shows them.
// anchor gives the width of a cell to the left of its point of alignment.
func align(title string, cells []string, anchor func(string) int) []string {
	var left, right int
	for _, cell := range cells {
		left, right = max(left, anchor(cell)), max(right, uniseg.StringWidth(cell)-anchor(cell))
	}
	left = max(left, len(title)-right)
	padded := []string{fmt.Sprintf("%*s", left+right, title)}
	for _, cell := range cells {
		before := left - anchor(cell)
		padded = append(padded, strings.Repeat(" ", before)+cell+strings.Repeat(" ", left+right-before-uniseg.StringWidth(cell)))
	}
	return padded
}

// beforePoint returns the width of a number's whole part, or that of a word.
func beforePoint(cell string) int {
	if i := strings.IndexAny(cell, ".e"); i >= 0 && strings.ContainsAny(cell, "0123456789") {
		return i
	}
	return len(cell)
}
