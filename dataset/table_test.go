package dataset_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/infer"
)

func TestNumbersAreRoundedAsByStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	lines, want := []string{"x", "Inf", "-infinity", "-0", "4.9e-324"}, []float64{math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 5e-324}
	for range 20_000 {
		text := strconv.FormatFloat(random.NormFloat64()*math.Pow(10, 30*random.Float64()-10), "fegE"[random.IntN(4)], random.IntN(24)-1, 64)
		v, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		lines, want = append(lines, text), append(want, v)
	}
	text := strings.Join(lines, "\n")
	for _, text := range []string{text, european(text)} {
		got, err := readNumbers(text, options{Delimiter: ';'})
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.True(t, math.Signbit(got[2]))
	}
}

func TestNames(t *testing.T) {
	const text = ",Gro\u0308ße,a,A,twin,twin,sea\u00a0 level\n0,1,2,3,4,5,6\n"
	table, err := dataset.Read(strings.NewReader(text), nil)
	require.NoError(t, err)
	assert.Equal(t, []string{"#1", "Größe", "a", "A", "#5", "#6", "sea level"}, table.Names())
	got, err := readNumbers(text, options{}, "#1", "GRÖSSE", "Gro\u0308ße", "a", "A", "#6", " Sea level")
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 1, 1, 2, 3, 5, 6}, got)

	_, err = readNumbers(text, options{}, "twin")
	assert.ErrorContains(t, err, `more than one column "twin"; select one by its position, "#5" or "#6"`)
	_, err = readNumbers(text, options{}, "#8")
	assert.ErrorContains(t, err, `no column "#8"; line 1 names "#1", "Größe"`)
}

func TestACodePageMattersOnlyWhereItIsUsed(t *testing.T) {
	text := encode(charmap.Windows1252, "größe,city,n\n1.5,Zürich,2\n")
	_, err := readNumbers(text, options{}, "größe")
	assert.Regexp(t, `line 1.*gr\\xf6.*Options.Encoding`, err)
	_, _, err = read(text, options{}, dataset.Selection{"g": dataset.Codes("city")})
	assert.Regexp(t, `line 2, column "city": "Z\\xfcrich".*Options.Encoding`, err)
	got, err := readNumbers(text, options{})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.5, 2}, got)

	for name, c := range map[string][3]string{
		"cp1252":    {text, "größe", "Zürich"},
		"shift_jis": {encode(japanese.ShiftJIS, "身長,city\n1.5,東京\n"), "身長", "東京"},
	} {
		data, report, err := read(c[0], options{Encoding: name}, dataset.Selection{"x": dataset.Vector(c[1]), "g": dataset.Codes("city")})
		require.NoError(t, err)
		assert.Equal(t, []float64{1.5}, data["x"])
		assert.Equal(t, []string{c[2]}, report.Levels["g"])
	}
}

const cities = "city,dose,y\nZürich,10,1\n Basel ,2,2\nZu\u0308rich,2,3\nBern,1,NA\nNA,1,5\nChur,10,6\n"

func TestLevels(t *testing.T) {
	data, report, err := read(cities, options{DropBadRows: true}, dataset.Selection{
		"y":     dataset.Vector("y"),
		"code":  dataset.Codes("city"),
		"dose":  dataset.Codes("dose"),
		"fixed": dataset.Codes("city", "Zu\u0308rich", "Bern", "Chur", "Basel", "Genève"),
		"all":   dataset.Indicators("city"),
		"rest":  dataset.Contrasts("city", "Chur"),
		"high":  dataset.Contrasts("dose", ""),
	})
	require.NoError(t, err)
	assert.Equal(t, infer.Data{
		"y":     []float64{1, 2, 3, 6},
		"code":  []int{2, 0, 2, 1},
		"dose":  []int{1, 0, 0, 1},
		"fixed": []int{0, 3, 0, 2},
		"all":   mat.NewDense(4, 3, []float64{0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 1, 0}),
		"rest":  mat.NewDense(4, 2, []float64{0, 1, 1, 0, 0, 1, 0, 0}),
		"high":  mat.NewDense(4, 1, []float64{1, 0, 0, 1}),
	}, data)
	assert.Equal(t, dataset.Report{Rows: 4, Dropped: 2, Levels: map[string][]string{
		"code": {"Basel", "Chur", "Zürich"}, "all": {"Basel", "Chur", "Zürich"}, "rest": {"Chur", "Basel", "Zürich"},
		"dose": {"2", "10"}, "high": {"2", "10"}, "fixed": {"Zürich", "Bern", "Chur", "Basel", "Genève"},
	}, Skipped: []dataset.Skip{skip(5, 5, `a missing value in column "y"`), skip(6, 6, `a missing value in column "city"`)}}, report)
}

func TestTablesOfWords(t *testing.T) {
	for _, text := range []string{"g\nNA\nEU\nNA\n", "Regions\n\ng,h\nNA,a b\nEU,\nNA,c d\n", ",g\n0,NA\n1,EU\n2,NA\n"} {
		data, _, err := read(text, options{Missing: []string{}}, dataset.Selection{"g": dataset.Codes("g")})
		require.NoError(t, err, text)
		assert.Equal(t, []int{1, 0, 1}, data["g"])
		data, _, err = read(text, options{}, dataset.Selection{"g": dataset.Codes("g", "NA", "EU")})
		require.NoError(t, err, text)
		assert.Equal(t, []int{0, 1, 0}, data["g"])
	}
}

func TestMisuse(t *testing.T) {
	for want, column := range map[string]dataset.Column{
		`line 6, column "city": "NA" is a missing value`:               dataset.Codes("city"),
		`line 3, column "city": "Basel" is not one of the given level`: dataset.Codes("city", "Zürich"),
		`the level "1" is given twice`:                                 dataset.Codes("dose", "1", " 1"),
		`the reference "3" is not one of the levels, "1", "2", "10"`:   dataset.Contrasts("dose", "3"),
		`for "x" names no column`:                                      dataset.Matrix(),
		`line 2, column "city": "Zürich" is not a number`:              dataset.Vector("city"),
	} {
		_, _, err := read(cities, options{}, dataset.Selection{"x": column})
		assert.ErrorContains(t, err, want)
	}
	for want, opts := range map[string]options{
		"Options.Encoding": {Encoding: "klingon"}, "Options.Delimiter": {Delimiter: '"'}, "Options.Decimal": {Decimal: ';'},
		"Options.Header is": {Header: -2}, "line 99": {Header: 99}, "Options.Footer": {Footer: -2}, "no rows": {Footer: 99},
		"every row was dropped": {DropBadRows: true},
	} {
		_, err := readNumbers(cities, opts, "city")
		assert.ErrorContains(t, err, want)
	}
	_, _, err := read(cities, options{}, nil)
	assert.ErrorContains(t, err, "empty")
	_, err = dataset.Open("no such file", nil)
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = dataset.Open(t.TempDir(), nil)
	assert.Error(t, err)
}

// endless repeats a text, and counts what is taken.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.text[(e.read+i)%len(e.text)]
	}
	e.read += len(p)
	return len(p), nil
}

func TestLimitsStopAnEndlessStream(t *testing.T) {
	rows := "x,y\n" + strings.Repeat("1,2\n", 1000)
	for _, c := range [][3]string{
		{"", "1", "line 1 is longer than the limit of 4 MiB"},
		{"", "\x00", "line 1 is longer than the limit"},
		{"x,y\n", "1", "line 2 is longer than the limit"},
		{"x,y\n", "1,", "line 2 has more than the limit of 100,000 fields"},
		{"x,y\n1,\"", "1,2\n", "line 2: a quote is not closed within the limit"},
		{rows, "1,", "line 1002 has more than the limit of 100,000 fields"},
		{rows + `"`, "1,2\n", "line 1002: a quote is not closed within the limit"},
	} {
		tail := &endless{text: c[1]}
		_, err := dataset.Read(io.MultiReader(strings.NewReader(c[0]), tail), nil)
		assert.ErrorContains(t, err, c[2])
		assert.Less(t, tail.read, 5<<20)
	}
	var ids strings.Builder
	for i := range 1002 {
		ids.WriteString("id" + strconv.Itoa(i) + "\n")
	}
	_, _, err := read(ids.String(), options{}, dataset.Selection{"x": dataset.Indicators("id0")})
	assert.ErrorContains(t, err, "1001 levels are more than the limit")
}

func TestAFailedReadIsNotAShortFile(t *testing.T) {
	failure := errors.New("the disk is gone")
	for _, rows := range []int{0, 5, 50_000} {
		text := "x\n" + strings.Repeat("1\n", rows)
		_, err := dataset.Read(io.MultiReader(strings.NewReader(text), iotest.ErrReader(failure)), nil)
		assert.ErrorIs(t, err, failure)
		packed := gzipped(text)
		_, err = readNumbers(packed[:len(packed)-9], options{})
		assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
	}
}
