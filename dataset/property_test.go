package dataset_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/paramcook/paramcook/dataset"
)

var tables = flag.Int("tables", 800, "random tables in the property test")

// style is a random way to save a table.
type style struct {
	*rand.Rand
	delimiter, decimal, quote, end string // quote is around every field, or empty
	grouped                        bool
}

func (s style) oneOf(choices ...string) string { return choices[s.IntN(len(choices))] }

func (s style) oneIn(n int) bool { return s.IntN(n) == 0 }

func newStyle(seed int) style {
	s := style{Rand: rand.New(rand.NewPCG(1, uint64(seed)))}
	s.delimiter, s.decimal = s.oneOf(",", ",", ";", "\t", "|"), s.oneOf(".", ".", ",")
	s.quote, s.end, s.grouped = s.oneOf("", "", `"`, "'"), s.oneOf("", "", "", s.delimiter), s.oneIn(3)
	return s
}

// number returns a random number and its cell.
func (s style) number(digits, decimals int) (float64, string) {
	sign, whole := s.oneOf("", "", "", "-"), strconv.Itoa(1+s.IntN([]int{9, 999, 999_999}[digits]))
	fraction := fmt.Sprintf(".%04d", s.IntN(10_000))[:decimals+min(decimals, 1)]
	v, _ := strconv.ParseFloat(sign+whole+fraction, 64)
	if n := len(whole) - 3; s.grouped && n > 0 {
		whole = whole[:n] + strings.Trim(".,", s.decimal) + whole[n:]
	}
	return v, sign + whole + strings.Replace(fraction, ".", s.decimal, 1)
}

func (s style) line(cells ...string) string {
	fields := slices.Clone(cells)
	for j, cell := range cells {
		quote := s.quote
		if quote == "" && strings.ContainsAny(cell, s.delimiter+`"`) {
			quote = `"`
		}
		if quote != "" {
			fields[j] = quote + strings.ReplaceAll(cell, quote, quote+quote) + quote
		}
	}
	return strings.Join(fields, s.delimiter) + s.end
}

// savedTable is a file, and what reading it must give.
type savedTable struct {
	lines   []string
	columns []string // the numeric ones, by name or by position
	want    []float64
	header  int // lines
}

func (s style) table() (f savedTable) {
	var names []string
	labelled, years, flagged, spoiled := s.oneIn(2), s.oneIn(4), s.oneIn(6), s.oneIn(4)
	if labelled {
		names = append(names, "item")
	}
	f.header = min(1, s.IntN(8))
	formats, byName := make([][2]int, 2+s.IntN(3)), f.header == 1 && s.oneIn(2)
	for j := range formats {
		formats[j] = [2]int{s.IntN(3), s.IntN(5)}
		name := "v" + string(rune('a'+j))
		if years {
			name = strconv.Itoa(1990 + j)
		}
		if names = append(names, name); !byName {
			name = "#" + strconv.Itoa(len(names))
		}
		f.columns = append(f.columns, name)
	}
	extra := s.oneOf("", "", "answers", "change", "remark")
	if extra != "" {
		names = append(names, extra)
	}
	padded := func(cells ...string) string {
		return s.line(append(cells, make([]string, len(names)-len(cells))...)...)
	}
	if f.header == 1 {
		f.lines = append([][]string{
			nil, nil, {"A survey"}, {"A survey, by site, 2024", ""}, {padded("A survey"), padded()}, {"# by hand", "# in May"},
			{s.line("Source", "A survey"), "", s.line("Updated", "2024-06-28"), ""},
		}[s.IntN(7)], s.line(names...))
	}
	for i := range 3 + s.IntN(12) {
		var cells []string
		var values []float64
		if labelled {
			cells = append(cells, s.oneOf("bolt", "hex nut", "O'Neil", "Korea, Rep.", `3" nail`, "washer"))
			if i > 0 && s.oneIn(20) {
				cells[0] = s.oneOf("#12", "# 8 screw")
			}
		}
		for _, format := range formats {
			v, cell := s.number(format[0], format[1])
			if flagged && i > 0 && s.oneIn(4) {
				cell += s.oneOf(" b", " ep", "*", "#")
			}
			values, cells = append(values, v), append(cells, cell)
		}
		if spoiled && i > 1 && s.oneIn(3) {
			values, cells[len(cells)-1-s.IntN(len(formats))] = nil, s.oneOf("", "NA", ":", "..", "below limit")
		}
		cells = append(cells, s.extraCells(extra, i)...)
		f.lines, f.want = append(f.lines, s.line(cells...)), append(f.want, values...)
		if s.oneIn(15) {
			f.lines = append(f.lines, s.oneOf("", padded(), "# checked"))
		}
	}
	ones := slices.Repeat([]string{"1"}, len(names))
	endings := [][]string{
		nil, nil, {"", "Source: a survey"}, {padded(), padded("Last updated: in June")},
		{s.line(append([]string{"Total"}, ones[1:]...)...)},
		{"", "By year", s.line(names...), s.line(ones...), s.line(ones...)},
		{"", padded("region", "2020"), s.line(ones...), s.line(ones...)},
		append([]string{"", s.line("a", "b", "c", "d", "e", "f", "g")}, slices.Repeat([]string{s.line("1", "2", "3", "4", "5", "6", "7")}, 20)...),
	}
	// Rows without a header, above a table that has one, are notes to that table.
	f.lines = append(f.lines, endings[s.IntN(5+3*f.header)]...)
	return f
}

// extraCells returns what row i has in the named column, which is not selected.
func (s style) extraCells(name string, i int) []string {
	switch name {
	case "answers":
		return []string{[]string{"1,2", "3", "2,4"}[i%3]}
	case "change":
		return []string{fmt.Sprintf("%d%s%02d%%", s.IntN(3), s.decimal, s.IntN(100))}
	case "remark":
		return []string{s.oneOf("", "late", "cold; wet", "a, b")}
	}
	return nil
}

// check reads a file, and follows each error's first advice until it gets data.
// These must be the table, and every line must be accounted for.
func (s style) check(f savedTable, text string) (story string, ok bool) {
	const mostAdvice = 6 // one for each option that a file can need
	var opts options
	for range 1 + mostAdvice {
		data, report, err := read(text, opts, dataset.Selection{"x": dataset.Matrix(f.columns...)})
		if err == nil {
			lines := f.header + report.Rows
			for _, skip := range report.Skipped {
				lines += skip.Lines
			}
			return story + fmt.Sprint(flat(data["x"]), report), slices.Equal(f.want, flat(data["x"])) && lines == len(f.lines)
		}
		story += err.Error() + "\n"
		if follow(err, &opts) == "Decimal" { // only the reader of the message knows what 1.234 is
			opts.Decimal = rune(s.decimal[0])
		}
	}
	return story, false
}

func TestARandomSavingGivesTheTable(t *testing.T) {
	for seed := range *tables {
		s := newStyle(seed)
		f := s.table()
		if !s.showsThousands(f) {
			continue
		}
		end := s.oneOf("\n", "\r\n", "\r")
		encoded := []func(string) string{around("", ""), around("\ufeff", ""), inUTF16(unicode.LittleEndian, unicode.UseBOM)}[s.IntN(3)]
		story, ok := s.check(f, encoded(strings.Join(f.lines, end)+end))
		require.True(t, ok, "seed %d, columns %q:\n%s\n%s", seed, f.columns, strings.Join(f.lines, "\n"), story)
	}
}

// showsThousands is false of a file without semicolons that has points for thousands
// and no decimal comma, which is also a plain CSV of other numbers.
func (s style) showsThousands(f savedTable) bool {
	hasFraction := slices.ContainsFunc(f.want, func(v float64) bool { return v != float64(int(v)) })
	return s.delimiter == ";" || s.decimal != "," || !s.grouped || hasFraction
}
