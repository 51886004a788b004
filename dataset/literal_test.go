package dataset_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// labelFormats are text as people and R write it. Each verb takes a small whole number.
var labelFormats = [][]string{
	{"(%d,%d]", "[%d,%d)", "(%d,%d.5]", "(%d,%d%%]", "(-Inf,%d]"}, {"%d-%d", "%d to %d", "%d+", "<%d", "$%d-$%d"}, // bins
	{"%d%%,%d%%"}, {"$%d,$%d"},
	{"(%d,%d)"}, {"(%d, -%d)"}, {"%d.25,%d.5"}, {"%d.1, %d.75"}, {"POINT (%d %d)"}, {"%d;%d", "%d|%d"}, // coordinates
	{"(%d,%d,%d)"}, {"GARCH(%d,%d)", "ARIMA(%d,%d,%d)", "none"}, {"(%d,%d)", "AR(%d)"}, {"c(%d,%d)"}, // model orders
	{"%d,%d-D", "%d,%d,%d-T", "%d,%d-dichloroethane"}, {"%d,%d D", "%d,%dDB"}, {"PCB %d,%d"}, // chemical names
	{"%d Main St, Apt %d", "%d,%d High Street", "Flat %d,%d", "#%d Mill Lane"}, {"Hauptstr. %d,%d"}, {"%d Elm"}, // addresses
	{"2020-0%d", "19%d5", "%d/%d/2021", "Q%d 2020"}, {`C:\runs\%d`, "%d\" pipe", "'%d0s", "a\n%d,%d", "", "NA", "n: %d"},
}

func (s style) labels(rows int) (cells []string) {
	formats := labelFormats[s.IntN(len(labelFormats))]
	for range rows {
		label := s.oneOf(formats...)
		for strings.Contains(label, "%d") {
			label = strings.Replace(label, "%d", strconv.Itoa(s.IntN([]int{3, 10, 200}[s.IntN(3)])), 1)
		}
		cells = append(cells, strings.ReplaceAll(label, "%%", "%"))
	}
	return cells
}

// plainNumbers returns a column of any size, and often one that could pass for years or for thousands.
func (s style) plainNumbers(rows int) (cells []string) {
	scale, verb, decimals := math.Pow(10, float64(s.IntN(20)-8)), "ffeg"[s.IntN(4)], s.IntN(7)-1
	cell := []func() string{
		func() string { return strconv.FormatFloat(scale*s.NormFloat64(), verb, decimals, 64) },
		func() string { return fmt.Sprintf("%.3f", 1+998*s.Float64()) },
		func() string { return strconv.Itoa(1500 + s.IntN(900)) },
		func() string { return strconv.Itoa(1998 + s.IntN(4)) },
	}[s.IntN(4)]
	for range rows {
		cells = append(cells, cell())
	}
	return cells
}

// rectangle returns a file that encoding/csv has written, and the positions of its columns of numbers.
func (s style) rectangle(delimiter rune) (text string, numeric []int) {
	rows, columns := 1+s.IntN(9), [][]string{}
	kinds := slices.Concat(slices.Repeat([]bool{true}, 1+s.IntN(3)), make([]bool, s.IntN(3)))
	s.Shuffle(len(kinds), func(i, j int) { kinds[i], kinds[j] = kinds[j], kinds[i] })
	for j, isNumeric := range kinds {
		name := fmt.Sprintf(s.oneOf("v%d", "dose %d", "%d5%%", "Year%d", "rate (%d)"), j)
		if isNumeric {
			numeric = append(numeric, j)
			columns = append(columns, append([]string{name}, s.plainNumbers(rows)...))
		} else {
			columns = append(columns, append([]string{name}, s.labels(rows)...))
		}
	}
	var out strings.Builder
	w := csv.NewWriter(&out)
	w.Comma = delimiter
	for i := range 1 + rows {
		var record []string
		for _, column := range columns {
			record = append(record, column[i])
		}
		w.Write(record)
		w.Flush()
		if i > 0 && s.oneIn(6) {
			out.WriteString("\n")
		}
	}
	return out.String(), numeric
}

// A rectangular file with its header on the first line, whose selected columns hold plain numbers, gives what
// encoding/csv and strconv give. Only semicolons, the sign of a decimal comma, may leave 1.234 in doubt.
func TestAPlainFileIsReadAsItIsWritten(t *testing.T) {
	for seed := range 4 * *tables {
		s := newStyle(seed)
		delimiter := rune(s.delimiter[0])
		text, numeric := s.rectangle(delimiter)
		r := csv.NewReader(strings.NewReader(text))
		r.Comma = delimiter
		records, err := r.ReadAll()
		require.NoError(t, err)
		for _, j := range numeric {
			var want []float64
			for _, record := range records[1:] {
				v, err := strconv.ParseFloat(record[j], 64)
				require.NoError(t, err)
				want = append(want, v)
			}
			name := s.oneOf(records[0][j], fmt.Sprint("#", j+1))
			got, err := readNumbers(text, options{}, name)
			if delimiter == ';' && err != nil && strings.Contains(err.Error(), "thousands separator") {
				got, err = readNumbers(text, options{Decimal: '.'}, name)
			}
			require.NoError(t, err, "seed %d, column %q:\n%s", seed, name, text)
			require.Equal(t, want, got, "seed %d, column %q:\n%s", seed, name, text)
		}
	}
}

func TestOnlyEvidenceOverturnsTheLiteralReading(t *testing.T) {
	for _, c := range []struct {
		text string
		want []float64 // of column x; nil for an error that advises Options.Decimal
	}{
		{"order,x\n\"(0,1)\",512.345\n\"(1,0)\",509.871\n", []float64{512.345, 509.871}},
		{"bin,x\n\"(0,10]\",1.234\n\"(10,20]\",2.345\n", []float64{1.234, 2.345}},
		{"age;bmi;x\n21;22.4;3.125\n22;24.1;3.500\n", []float64{3.125, 3.5}},
		{"bmi,x\n\"22,4\",\"3,125\"\n\"24,1\",\"3,500\"\n", []float64{3.125, 3.5}},
		{"site,x\nA,1500\nA,1650\n\nB,1900\nB,2200\n", []float64{1500, 1650, 1900, 2200}},
		{"site,x,y\nA,15,1\nA,16,2\n\nB,1900,\nB,22,3\n", []float64{15, 16, 1900, 22}},
		{"Year,x,Cost\n1999,2000,2050\n2000,2400,2200\n", []float64{2000, 2400}},
		{"Accounts\n\nYear,x,Cost\n\n1999,2000,2050\n\n2000,2400,2200\n", []float64{2000, 2400}},
		{"bp,bmi,x\n\"120,80\",22.5,1.234\n", []float64{1.234}},
		{"price,x\n\"12,05\",1.234\n\"3,50\",1.345\n", []float64{1234, 1345}},
		{"id,bp,x\n1,\"120,80\",1.234\n2,\"135,85\",1.345\n", nil},
		{"id\tbp\tx\n1\t120,80\t1.234\n2\t135,85\t1.345\n", nil},
		{"order,x\n\"0,1\",512.345\n\"1,0\",509.871\n", nil},
		{"codes,x\n\"01,02\",512.345\n\"03,07\",509.871\n", nil},
		{"host,x\n192.168.100.200,1.234\n10.100.100.201,1.345\n", nil},
		{"y\tx\n2,851\t387.029\n", nil},
		{"town\tx\nA\t980\nB\t1.234\n", nil},
	} {
		got, err := readNumbers(c.text, options{}, "x")
		assert.Equal(t, c.want, got, "%q: %v", c.text, err)
		if c.want == nil {
			assert.ErrorContains(t, err, "Options.Decimal to '.'")
			_, err = readNumbers(c.text, options{})
			assert.ErrorContains(t, err, "Options.Decimal to '.'", "all numeric columns")
		}
	}
	got, err := readNumbers("y,x\n\"120,8\",1.234\n", options{}, "y", "x")
	require.NoError(t, err)
	assert.Equal(t, []float64{120.8, 1234}, got, "a column that is selected as numbers holds no pairs")
}

func TestASpaceInALabelDoesNotSplitATabbedRow(t *testing.T) {
	for _, row := range []string{"plot 1\t7", "plot 1\tNA\t", "plot 1\t\tNA", "plot  1\tNA\t"} {
		got, err := readNumbers("id\tx\ty\n"+row+"\nb\t4\t5\nd\t5\t6\n", options{DropBadRows: true}, "x")
		require.NoError(t, err, row)
		assert.Equal(t, []float64{4, 5}, got, row)
	}
}

func TestStrayTabsAmongAlignedColumnsLoseNoRow(t *testing.T) {
	for seed := range *tables / 2 {
		s := newStyle(seed)
		text, share := s.oneOf("", "Lake levels\n\n"), []float64{0.03, 0.3, 0.7}[s.IntN(3)]
		lines, want := [][]string{{"site", "a", "b", "c"}}, []float64(nil)
		for range 52 {
			a, b, c := s.IntN(99), s.IntN(9999), s.IntN(9)
			lines = append(lines, []string{s.oneOf("north", "east"), strconv.Itoa(a), strconv.Itoa(b) + ".5", strconv.Itoa(c)})
			want = append(want, float64(a), float64(b)+0.5, float64(c))
		}
		for _, cells := range lines {
			for _, cell := range cells {
				gap := s.oneOf("  ", "    ")
				if s.Float64() < share {
					gap = s.oneOf("\t", " \t", "\t\t")
				}
				text += cell + gap
			}
			text += "\n"
		}
		got, err := readNumbers(text, options{}, "a", "b", "c")
		require.NoError(t, err, "seed %d:\n%s", seed, text)
		require.Equal(t, want, got, "seed %d:\n%s", seed, text)
	}
}
