package dataset

import (
	"slices"
	"strconv"
)

// The years that may head columns. A number among them says nothing by itself.
const firstYear, lastYear = 1800, 2100

// years returns the numbers of r if all of them can pass for years.
func years(r *record) (list []int) {
	for _, cell := range r.fields {
		if !isNumber(cell) {
			continue
		}
		year, _ := strconv.Atoi(string(cell))
		if year < firstYear || year > lastYear {
			return nil
		}
		list = append(list, year)
	}
	return list
}

// hasNewYears reports whether the numbers of r are years, and a row has no whole number from 1000 to 2999 in their place.
func hasNewYears(r, row *record) bool {
	for j, cell := range r.fields {
		n, _ := strconv.Atoi(string(row.cell(j)))
		if allDigits(cell) && 1000 <= n && n < 3000 {
			return false
		}
	}
	return years(r) != nil
}

// isTimeAxis reports whether the years of r are unlikely to be chance: three in
// order, two that follow each other, or any beside a corner such as geo\time.
func isTimeAxis(r *record) bool {
	y := years(r)
	ordered := slices.IsSorted(y) || slices.IsSortedFunc(y, func(a, b int) int { return b - a })
	return len(y) > 0 && ordered && (len(y) > 2 || slices.Max(y)-slices.Min(y) == 1 || hasCorner(r))
}

func hasCorner(r *record) bool { return slices.Contains(r.fields[0], '\\') }
