package dataset_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/internal/testkit/fixture"
)

func replace(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func around(before, after string) func(string) string {
	return func(text string) string { return before + text + after }
}

// eachLine rewrites the header with one format, and row i with another, which gets i as its second argument.
func eachLine(header, row string) func(string) string {
	return func(text string) (out string) {
		for i, line := range strings.Split(strings.TrimSuffix(text, "\n"), "\n") {
			if i == 0 {
				out += fmt.Sprintf(header+"\n", line)
			} else {
				out += fmt.Sprintf(row+"\n", line, i)
			}
		}
		return out
	}
}

func then(steps ...func(string) string) func(string) string {
	return func(text string) string {
		for _, step := range steps {
			text = step(text)
		}
		return text
	}
}

func inUTF16(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
	return func(text string) string { return encode(unicode.UTF16(order, bom), text) }
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write([]byte(text))
	w.Close()
	return b.String()
}

var (
	european = replace(",", ";", ".", ",")
	quoted   = then(replace(",", `","`), eachLine(`"%s"`, `"%[1]s"`))
)

// savings are ways to write a clean file again that keep its numbers.
var savings = map[string]func(string) string{
	"clean":               around("", ""),
	"BOM":                 around("\ufeff", ""),
	"BOM and quotes":      then(quoted, around("\ufeff", "")),
	"UTF-16LE":            inUTF16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE":            inUTF16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16LE, no BOM":    inUTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"UTF-16BE, no BOM":    inUTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"UTF-32":              func(s string) string { return encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), s) },
	"Excel Unicode text":  then(replace(",", "\t", ".", ",", "\n", "\r\n"), inUTF16(unicode.LittleEndian, unicode.UseBOM)),
	"unused code page":    then(eachLine("%s,Straße", "%s,Zürich %d"), func(s string) string { return encode(charmap.Windows1252, s) }),
	"gzip":                gzipped,
	"CRLF":                replace("\n", "\r\n"),
	"CR":                  replace("\n", "\r"),
	"CR CR LF":            replace("\n", "\r\r\n"),
	"no last line end":    func(s string) string { return strings.TrimSuffix(s, "\n") },
	"DOS end mark":        around("", "\x1a"),
	"tabs":                replace(",", "\t"),
	"bars":                replace(",", " | "),
	"aligned":             then(replace(",", "   "), eachLine("  %s ", " %[1]s ")),
	"semicolons":          replace(",", ";"),
	"decimal commas":      european,
	"quoted commas":       then(quoted, replace(".", ",")),
	"quotes":              quoted,
	"spaces round quotes": then(quoted, replace(`","`, `" , "`)),
	"spaces":              replace(",", " ,\t", "\n", " \n "),
	"no-break spaces":     replace(",", "\u00a0,\u202f"),
	"Unicode minus":       replace("-", "−"),
	"sep line":            then(european, around("sep=;\r\n", "")),
	"empty rows":          replace("\n", "\n\n,\n  \n"),
	"trailing delimiters": replace("\n", ",,\n"),
	"trailing in rows":    eachLine("%s", "%[1]s,"),
	"trailing in header":  eachLine("%s,", "%[1]s"),
	"title":               around("Measurements\n", ""),
	"padded title":        around("Measurements,\n,\n", ""),
	"title with commas":   around("Wyoming, USA, summer, by day, by night, final\n", ""),
	"title with a comma":  around("Old Faithful, Wyoming\n", ""),
	"European title":      then(european, around("Bericht, Stand 2024\n\n", "")),
	"keys and values":     around("Source:,a survey\nRows,272\n\n", ""),
	"comments":            around("# made by me, \"today\n#second\n", "# the end\n"),
	"comment rows":        replace("\n", "\n# 1,2\n"),
	"NumPy header":        around("# ", ""),
	"notes below":         around("", "\nSource: a survey, by day, by night, by hand, twice\n(272 rows)\n"),
	"Markdown fence":      around("```csv\n", "```\n"),
	"pandas index":        eachLine(",%s", "%[2]d,%[1]s"),
	"pandas index twice":  eachLine(",Unnamed: 0,%s", "%[2]d,%[2]d,%[1]s"),
	"R write.csv":         eachLine(`"",%s`, `"%[2]d",%[1]s`),
	"R write.csv2":        then(eachLine(`"",%s`, `"%[2]d",%[1]s`), european),
	"R write.table":       then(eachLine(`%s`, `"%[2]d",%[1]s`), replace(",", " ")),
	"R unquoted, tabs":    then(eachLine(`%s`, `%[2]d,%[1]s`), replace(",", "\t")),
	"text columns":        eachLine("id,%s,note", "#%[2]d,%[1]s,\"a;b, \"\"c\"\"\nd\""),
	"single quotes":       then(quoted, replace(`"`, "'")),
	"inches":              eachLine("%s,disk", `%s,%d" wide`),
	"omitted notes":       eachLine("%s,note", "%[1]s"),
}

func TestEverySavingGivesTheCleanNumbers(t *testing.T) {
	for _, file := range []string{"faithful.csv", "eustock.csv"} {
		for _, rows := range []int{3, 250} {
			lines := strings.SplitAfter(string(fixture.Bytes(t, file)), "\n")[:1+rows]
			names := strings.Split(strings.TrimSpace(lines[0]), ",")
			want := slices.Concat(fixture.Rows(t, file)[:rows]...)
			for name, saving := range savings {
				t.Run(fmt.Sprint(file, rows, name), func(t *testing.T) {
					text := saving(strings.Join(lines, ""))
					got, err := readNumbers(text, options{}, names...)
					require.NoError(t, err)
					require.Equal(t, want, got)
					got, err = readNumbers(text, options{})
					require.NoError(t, err)
					require.Equal(t, want, got, "all numeric columns")
				})
			}
		}
	}
}

var readable = []struct {
	text string
	opts options
	want []float64
}{
	{"x\n1.234\n2.345\n", options{}, []float64{1.234, 2.345}},
	{"x,y\n1.234,5\n980,6\n", options{}, []float64{1.234, 5, 980, 6}},
	{"x\n\"1,234.5\"\n\"2,000\"\n", options{}, []float64{1234.5, 2000}},
	{"x;y\n1.234;0,5\n", options{}, []float64{1234, 0.5}},
	{"x;y\n1.234;0.5\n", options{}, []float64{1.234, 0.5}},
	{"x;y\n1.234.567,5;1 234,567\n-1'000;2\u202f000\n", options{}, []float64{1234567.5, 1234.567, -1000, 2000}},
	{"x;y\n1\xa0234,5;2\n", options{}, []float64{1234.5, 2}},
	{"x;y\n1,234;5\n", options{Decimal: ','}, []float64{1.234, 5}},
	{"x;y\n1,234;5\n", options{Decimal: '.'}, []float64{1234, 5}},
	{"x\n1 234\n2 345\n", options{}, []float64{1234, 2345}},
	{"sea level\n4.03\n3.83\n", options{}, []float64{4.03, 3.83}},
	{"x\n3,6\n1,8\n", options{Delimiter: ';'}, []float64{3.6, 1.8}},
	{"x\n1,6\n2,8\n", options{Delimiter: ','}, []float64{6, 8}},
	{"\"x\"\n\"1\" 3.6\n\"2\" 1.8\n", options{}, []float64{3.6, 1.8}},
	{"x,y\n+.5,1E3\n5.,３.６\n", options{}, []float64{0.5, 1000, 5, 3.6}},
	{"1,2\n3,4\n", options{Header: dataset.None}, []float64{1, 2, 3, 4}},
	{"Title\n# note\n1,2\n3,4\n", options{Header: dataset.None}, []float64{1, 2, 3, 4}},
	{"2019,2020\n3,4\n", options{Header: 1}, []float64{3, 4}},
	{"\"open\nx,y\n3,4\n", options{Header: 2}, []float64{3, 4}},
	{",0,1\n0,3,4\n1,5,6\n", options{}, []float64{3, 4, 5, 6}},
	{"Values,\nx,y\n3,4\n", options{}, []float64{3, 4}},
	{"Title,\n,x\n0,4\n1,5\n", options{}, []float64{4, 5}},
	{"name,2019,value\na,1,2\nb,3,4\n", options{}, []float64{1, 2, 3, 4}},
	{"time,1,2\n0.5,3,4\n1.5,5,6\n", options{}, []float64{0.5, 3, 4, 1.5, 5, 6}},
	{"x,x\n1,2\n", options{}, []float64{1, 2}},
	{"x,y\ncm,kg\n1,2\n", options{DropBadRows: true}, []float64{1, 2}},
	{"id,x\na,1\nb,2\nTotal,3\n\n", options{Footer: 1}, []float64{1, 2}},
	{"id,x\na,1\nb,2\nTotal,3\n", options{Footer: dataset.None}, []float64{1, 2, 3}},
	{"grade,x\naverage,1\ngood,2\naverage,3\n", options{}, []float64{1, 2, 3}},
	{"x,y\n-999.0,1\n2,3\n", options{Missing: []string{"-999"}, DropBadRows: true}, []float64{2, 3}},
	{"x,tags\n1,a;b\n2,c;d\n", options{}, []float64{1, 2}},
	{"x;list\n1;1,2,3,4\n2;5,6,7,8\n", options{}, []float64{1, 2}},
}

func TestReadable(t *testing.T) {
	for _, c := range readable {
		got, err := readNumbers(c.text, c.opts)
		assert.NoError(t, err, "%q", c.text)
		assert.Equal(t, c.want, got, "%q", c.text)
	}
}

var refused = []struct {
	text string
	want string // a pattern
	hard bool   // also under DropBadRows
}{
	{"", "empty", true},
	{"x,y\n", "no rows", true},
	{"PK\x03\x04…", "workbook.*CSV", true},
	{"3.6,79\n1.8,54\n", `line 1, "3.6,79".*Options.Header`, true},
	{"NA,79\n1.8,54\n", `line 1, "NA,79".*Options.Header`, true},
	{"sea level year\n4.03 1923\n3.83 1924\n", `line 2, .* has only 2 of the 3 fields on line 1.*quote any name`, true},
	{"3,6;79\n1,8;54\n", `line 1, "3,6;79".*Options.Header`, true},
	{"3.6 79\n1.8 54\n", `line 1, "3.6 79".*Options.Header`, true},
	{"x,y\ncm,kg\n1,2\n", `line 2, column "x": "cm" is not a number.*DropBadRows.*Options.Header`, false},
	{"id,,x\na,b,NA\nc,d,2\n", `line 2, column "x": "NA" is a missing`, false},
	{"x;y\n5;1\n1.234;2\n", `line 3, column "x": "1.234".*Options.Decimal`, true},
	{"x\ty\n1,234\t2\n", `line 2, column "x": "1,234".*Options.Decimal`, true},
	{"x,y\n\"1,234\",2\n", `line 2, column "x": "1,234".*Options.Decimal`, true},
	{"x\n980\n1.234\n", `line 3, column "x": "1.234".*Options.Decimal`, true},
	{"x;y\n1.5;1\n2,5;2\n", `line 3, column "x": "2,5".*"1.5" on line 2.*Options.Decimal`, true},
	{"x\n3,6\n1,8\n", `line 2: .*one column.*"3,6".*Options.Delimiter to ';'`, true},
	{"x\n1,6\n2,8\n", `line 2: .*one column.*"1,6".*Options.Delimiter`, true},
	{"x\n1\n2\n3\n4,5\n", `line 5: .*one column.*"4,5".*Options.Delimiter`, true},
	{"x\n1,234.5\n2,345.5\n", `line 2: .*one column`, true},
	{"id,x\n1,3,6\n2,1,8\n", `line 2, "1,3,6", has 3 fields, want 2`, true},
	{"x,note\n1.5,\n2.5,\n3,6,\n", `line 4, "3,6,", has 3 fields`, false},
	{"x,y\n1,2\n3\n5,6\n", `line 3, "3", has only 1 of the 2 fields.*DropBadRows`, false},
	{"x,y\n1,2\nsecond batch,\n5,6\n", `line 3, "second batch,", is a note`, false},
	{"x,y\n1,2\nsecond batch\n5,6\n", `line 3, "second batch", is a note`, false},
	{"x,y\n1,2\n,4\n", `line 3, column "x": the cell is empty.*DropBadRows`, false},
	{"id,x\na,1\nNew York,\n", `line 3, column "x": the cell is empty`, false},
	{"x\n1\n\"\"\n2\n", `line 3, column "x": the cell is empty`, false},
	{"x,y\n-,-\n1,2\n", `line 2, column "x": "-" is not a number`, false},
	{"x,y\nNA,NA\n1,2\n", `line 2, column "x": "NA" is a missing`, false},
	{"x,y\nabout 3,2\n1,2\n", `line 2, column "x": "about 3" is not a number`, false},
	{"x,y\n1,2\n#DIV/0!,4\n", `line 3, column "x": "#DIV/0!" is a missing`, false},
	{"x,y\n1,2\n#WERT!,4\n", `line 3, column "x": "#WERT!" is not a number`, false},
	{"x,y\n1,2\n#####,4\n", `line 3, column "x": "#####" is not a number`, false},
	{"x,n\n1,\"a\r\nb\"\r\nNaN,c\n", `line 4, column "x": "NaN"`, false},
	{"x,y\n(1.5),2\n(2.5),3\n1,1\n", `line 2, column "x": "\(1.5\)" is not a plain number`, false},
	{"x\n1\n0x10\n", `"0x10" is not a number`, false},
	{"x\n1\n0x1p-2\n", `"0x1p-2" is not a number`, false},
	{"x\n1\n1_000\n", `"1_000" is not a number`, false},
	{"x\n1\n12 34\n3\n", `"12 34" is not a number`, false},
	{"x\n1\n1e999\n", `"1e999" is outside the range`, false},
	{"x\n1\n1e-999\n", `"1e-999" is outside the range`, false},
	{"x\n1\n\x965\n", `line 3, column "x": "\\x965".*Options.Encoding`, true},
	{"x,n\n1,\"a\n2,b\n", `line 2: the quote that starts "\\"a" is not closed`, true},
	{"x,n\n1,\"a\n2,\"b\"\n", `line 2: the quote`, true},
	{"id,x\na,1\nb,2\nTotal,3\n", `line 4: .*"Total".*Options.Footer`, true},
	{"id,x\na,1.5\nb,2\nc,4\n,7.5\n", `line 5, column "x": .*7.5.*total.*Options.Footer`, true},
	{"id,x\na,1\nb,2\nTotal,\n", `line 4, column "x": the cell is empty.*Options.Footer`, false},
	{"\"x,y\"\n\"1,2\"\n\"3,4\"\n", `line 2.*whole row in quotes.*Options.Decimal`, true},
	{"x,y\n1,\"5,5\"\n2,1.234\n", `line 3, column "y": "1.234".*Options.Decimal`, true},
	{"x,y\n1;2\n3;4\n", `line 2.*"1;2"`, true},
	{"x,y\n1990,2.5,0.1\n1991,4.5,0.2\n", `line 2, .* has 3 fields`, true},
	{"name,x\nSmith, J,1.5\nDoe, A,2.5\n", `line 2, .* has 3 fields`, true},
	{"a,b\nx,y\n", `no column holds numbers; line 1 names "a", "b"`, true},
}

func TestRefused(t *testing.T) {
	for _, c := range refused {
		got, err := readNumbers(c.text, options{})
		if assert.Error(t, err, "%q gave %v", c.text, got) {
			assert.Regexp(t, c.want, err.Error())
		}
		_, err = readNumbers(c.text, options{DropBadRows: true})
		assert.Equal(t, c.hard, err != nil, "%q with DropBadRows: %v", c.text, err)
	}
}
