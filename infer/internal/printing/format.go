// Package printing writes the tables and sentences of a fit's summary and errors.
package printing

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/paramcook/paramcook/internal/display/digits"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Estimate writes a value, its standard error and its interval to the
// same decimal place: that of the standard error's third digit.
func Estimate(value, stdErr, lower, upper float64) []string {
	if stdErr == 0 || !vector.Finite(stdErr) {
		return []string{digits.Plain(value), digits.Plain(stdErr), digits.Plain(lower), digits.Plain(upper)}
	}
	place := digits.Exponent(stdErr) - 2
	cells := digits.To(place, value, stdErr, lower, upper)
	if place < -9 || place < digits.Exponent(value)-14 { // it would be lost among zeros
		cells[1] = strconv.FormatFloat(stdErr, 'e', 2, 64)
	}
	return cells
}

// Given writes a number that came from the user, less the rounding error of its journey.
func Given(v float64) string { return fmt.Sprintf("%.12g", v) }

// LogLik keeps decimals at any size, since only differences of log-likelihoods matter.
func LogLik(v float64) string {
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

// Table aligns names on the left and numbers on their decimal points or, if
// that makes the lines too long, on the right.
func Table(header []string, rows [][]string) string {
	columns := make([][]string, len(header))
	for _, row := range rows {
		for j, cell := range row {
			columns[j] = append(columns[j], numbers.Printable(cell))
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
