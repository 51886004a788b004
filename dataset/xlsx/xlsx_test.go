package xlsx_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/dataset/xlsx"
	"github.com/paramcook/paramcook/infer"
)

const trial = "testdata/trial.xlsx"

// write returns a workbook of one sheet.
func write(t *testing.T, rows ...[]any) []byte {
	book := excelize.NewFile()
	for i, row := range rows {
		require.NoError(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	file, err := book.WriteToBuffer()
	require.NoError(t, err)
	return file.Bytes()
}

// withSheet returns a workbook whose only sheet has the given XML after the start of its rows.
func withSheet(t *testing.T, rows string) []byte {
	file := write(t)
	in, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err)
	var edited bytes.Buffer
	out := zip.NewWriter(&edited)
	const sheet = "xl/worksheets/sheet1.xml"
	for _, part := range in.File {
		if part.Name != sheet {
			require.NoError(t, out.Copy(part))
		}
	}
	w, err := out.Create(sheet)
	require.NoError(t, err)
	io.WriteString(w, `<worksheet><sheetData><row><c t="inlineStr"><is><t>x</t></is></c></row>`+rows)
	require.NoError(t, out.Close())
	return edited.Bytes()
}

const sheetEnd = "</sheetData></worksheet>"

func read(file []byte, opts xlsx.Options, column dataset.Column) (any, dataset.Report, error) {
	table, err := xlsx.Read(bytes.NewReader(file), &opts)
	if err != nil {
		return nil, dataset.Report{}, err
	}
	data, report, err := table.Data(dataset.Selection{"x": column})
	return data["x"], report, err
}

func TestCellsGiveTheirStoredValues(t *testing.T) {
	table, err := xlsx.Open(trial, nil)
	require.NoError(t, err)
	assert.Equal(t, []string{"Soil", "Yield", "Share", "Sown", "Irrigated", "Twice", "Rain in mm"}, table.Names())
	want := infer.Data{
		"Yield": []float64{4.125, 5, 6.175}, "Share": []float64{0.126, 1.0 / 3, 1e-12}, "Sown": []float64{45352, 45353, 45355},
		"Irrigated": []float64{1, 0, 1}, "Twice": []float64{8.25, 10, 12.35},
	}
	selection := dataset.Selection{}
	for name := range want {
		selection[name] = dataset.Vector(name)
	}
	data, report, err := table.Data(selection)
	require.NoError(t, err)
	assert.Equal(t, want, data)
	const name = trial + `, sheet "Plots"`
	assert.Equal(t, []dataset.Skip{
		{File: name, First: 1, Last: 3, Lines: 3, Reason: "above the table"},
		{File: name, First: 8, Last: 8, Lines: 1, Reason: "empty"},
		{File: name, First: 9, Last: 9, Lines: 1, Reason: "a note"},
	}, report.Skipped)
	_, _, err = table.Data(dataset.Selection{"x": dataset.Vector("Rain in mm")})
	assert.ErrorContains(t, err, name+`: row 6, column "Rain in mm": "#DIV/0!" is a missing value`)
}

func TestSheetsAreChosenByName(t *testing.T) {
	var tables []*dataset.Table
	for _, sheet := range []string{"last YEAR", "Codes", "Plots"} {
		table, err := xlsx.Open(trial, &xlsx.Options{Sheet: sheet})
		require.NoError(t, err)
		tables = append(tables, table)
	}
	all, err := dataset.Concat(tables...)
	require.NoError(t, err)
	data, _, err := all.Data(dataset.Selection{"y": dataset.Vector("Yield")})
	require.NoError(t, err)
	assert.Equal(t, []float64{3.5, -1, 4.125, 5, 6.175}, data["y"])

	_, err = xlsx.Open(trial, &xlsx.Options{Sheet: "Plot"})
	assert.ErrorContains(t, err, `Options.Sheet is "Plot", want one of ["Codes" "Cover" "Plots" "Last year"]`)
	_, err = xlsx.Open(trial, &xlsx.Options{Sheet: "Cover"})
	assert.ErrorContains(t, err, `sheet "Cover": the file is empty`)
}

func TestNumbersOfEverySizeKeepTheirBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var rows string
	var want []float64
	for range 500 {
		v := random.NormFloat64() * math.Pow(10, 80*random.Float64()-40)
		rows += fmt.Sprintf("<row><c><v>%.17G</v></c></row>", v)
		want = append(want, v)
	}
	file := withSheet(t, rows+sheetEnd)
	for _, decimal := range []rune{0, '.', ','} {
		got, _, err := read(file, xlsx.Options{Read: dataset.Options{Decimal: decimal}}, dataset.Vector("x"))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestOnlyTextHasADecimalMarkToSettle(t *testing.T) {
	file := write(t, []any{"stored", "comma", "open", "mixed"}, []any{1.234, "12,05", "1,234", "1.234"}, []any{980, "3,5", "2,345", 2.345})
	for _, c := range []struct {
		column  string
		decimal rune
		want    []float64 // nil for an error
	}{
		{"stored", 0, []float64{1.234, 980}}, {"stored", ',', []float64{1.234, 980}}, {"comma", 0, []float64{12.05, 3.5}},
		{"open", 0, nil}, {"open", '.', []float64{1234, 2345}}, {"open", ',', []float64{1.234, 2.345}},
		{"mixed", 0, []float64{1.234, 2.345}}, {"mixed", ',', []float64{1234, 2.345}},
	} {
		got, _, err := read(file, xlsx.Options{Read: dataset.Options{Decimal: c.decimal}}, dataset.Vector(c.column))
		if c.want == nil {
			assert.ErrorContains(t, err, "Options.Decimal")
		} else {
			assert.Equal(t, c.want, got, "%+v: %v", c, err)
		}
	}
}

func TestStoredNumbersDoNotSettleTheMarkOfText(t *testing.T) {
	file := write(t, []any{"price", "count", "mixed"}, []any{"1.234,50", "1.234", "1,234"}, []any{"2,05", "2.345", 1.5})
	_, _, err := read(file, xlsx.Options{}, dataset.Vector("mixed"))
	assert.ErrorContains(t, err, `"1,234" could have a decimal mark or a thousands separator`)

	file = write(t, []any{"price", "count"}, []any{"1.234,50", "1.234"}, []any{"2,05", "2.345"})
	got, _, err := read(file, xlsx.Options{}, dataset.Vector("count"))
	require.NoError(t, err)
	assert.Equal(t, []float64{1234, 2345}, got)
}

func TestLevelsAreSpelledAsTheyWereTyped(t *testing.T) {
	var rows string
	for _, cell := range []string{
		`><v>1.1000000000000001</v>`, `><v>2020.0</v>`, `><v>1E-3</v>`, ` t="str"><v>1.10</v>`, ` t="str"><v># 8, "a"</v>`,
	} {
		rows += "<row><c" + cell + "</c></row>"
	}
	_, report, err := read(withSheet(t, rows+sheetEnd), xlsx.Options{}, dataset.Codes("x"))
	require.NoError(t, err)
	assert.Equal(t, []string{`# 8, "a"`, "0.001", "1.1", "1.10", "2020"}, report.Levels["x"])
}

func TestOptionsCountTheRowsOfTheSheet(t *testing.T) {
	file := write(t, []any{"two\nlines"}, nil, []any{"id", 15}, []any{"a", 1}, []any{"b", -999}, []any{"c"}, []any{"Total", 1})
	opts := dataset.Options{Header: 3, Footer: 1, Missing: []string{"-999"}, DropBadRows: true, Delimiter: ';', Encoding: "utf-16"}
	got, report, err := read(file, xlsx.Options{Read: opts}, dataset.Vector("15"))
	require.NoError(t, err)
	assert.Equal(t, []float64{1}, got)
	assert.Equal(t, [2]int{5, 6}, [2]int{report.Skipped[1].First, report.Skipped[1].Last})
}

func TestTheLimitCoversWhatAFileUnpacksTo(t *testing.T) {
	const limit = 1 << 20
	for name, file := range map[string][]byte{
		"packed":      make([]byte, 2*limit),
		"unpacked":    withSheet(t, strings.Repeat(" ", limit)+"<row><c><v>1</v></c></row>"+sheetEnd),
		"a far cell":  withSheet(t, `<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>`+sheetEnd),
		"shared text": write(t, []any{"x"}, slices.Repeat([]any{strings.Repeat("a", 30_000)}, 100)),
	} {
		_, _, err := read(file, xlsx.Options{MaxUnpackedBytes: limit}, dataset.Vector("x"))
		assert.ErrorContains(t, err, "more than 1048576 bytes; raise Options.MaxUnpackedBytes", name)
	}
}

func TestBadFilesAreErrors(t *testing.T) {
	const one = "<row><c><v>1</v></c></row>"
	whole := withSheet(t, one+sheetEnd)
	for want, files := range map[string][][]byte{
		"not a whole .xlsx workbook": {nil, []byte("x\n1\n"), []byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), whole[:len(whole)/2]},
		"empty or hidden":            {write(t)},
		"damaged": {
			withSheet(t, one), withSheet(t, one+"<row><c><v>2 & 3</v></c></row>"+one+sheetEnd),
			withSheet(t, one+`<row r="2"><c><v>2</v></c></row>`+sheetEnd),
			withSheet(t, `<row><c r="B2"><v>2</v></c><c r="A2"><v>1</v></c></row>`+sheetEnd),
		},
	} {
		for i, file := range files {
			_, _, err := read(file, xlsx.Options{}, dataset.Vector("x"))
			assert.ErrorContains(t, err, want, i)
		}
	}
	_, err := xlsx.Open("no such file", nil)
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = xlsx.Read(nil, nil)
	assert.ErrorContains(t, err, "nil")
	_, err = xlsx.Open(trial, &xlsx.Options{MaxUnpackedBytes: -1})
	assert.ErrorContains(t, err, "Options.MaxUnpackedBytes is -1")
	_, err = dataset.Open(trial, nil)
	assert.ErrorContains(t, err, "package dataset/xlsx")
}

func TestAChecksumIsCompared(t *testing.T) {
	file := withSheet(t, "<row><c><v>12345</v></c></row>"+sheetEnd)
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err)
	checksum := binary.LittleEndian.AppendUint32(nil, archive.File[len(archive.File)-1].CRC32)
	_, _, err = read(bytes.ReplaceAll(file, checksum, []byte("else")), xlsx.Options{}, dataset.Vector("x"))
	assert.ErrorIs(t, err, zip.ErrChecksum)
}

func TestDamageIsAnErrorOrChangesNothing(t *testing.T) {
	whole, err := os.ReadFile(trial)
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		file := bytes.Clone(whole)
		at := random.IntN(len(file))
		file[at] ^= byte(1 + random.IntN(255))
		got, _, err := read(file, xlsx.Options{}, dataset.Vector("Yield"))
		if err == nil {
			require.Equal(t, []float64{4.125, 5, 6.175}, got, at)
		}
	}
}
