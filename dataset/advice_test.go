package dataset_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

var firstAdvice = regexp.MustCompile(`Options\.(\w+)(?: to (dataset\.None|\d+|'.+?'|".+?"))?`)

// follow sets the first option that an error names to the first value it gives,
// and returns the option's name, or "" if there is no such advice.
func follow(err error, opts *options) string {
	match := firstAdvice.FindStringSubmatch(err.Error())
	if match == nil || match[2] == "" && match[1] != "DropBadRows" {
		return ""
	}
	text, _ := strconv.Unquote(match[2])
	n, _ := strconv.Atoi(match[2])
	if match[2] == "dataset.None" {
		n = dataset.None
	} else if text != "" {
		n = int(text[0])
	}
	switch match[1] {
	case "Delimiter":
		opts.Delimiter = rune(n)
	case "Decimal":
		opts.Decimal = rune(n)
	case "Comment":
		opts.Comment = rune(n)
	case "Header":
		opts.Header = n
	case "Footer":
		opts.Footer = n
	case "Flags":
		opts.Flags = text
	case "DropBadRows":
		opts.DropBadRows = true
	}
	return match[1]
}

const (
	monthly = "month,x\n202401,1\n202402,2\n202403,3\n"
	bank    = "\ufeff\"Data Source\",\"Indicators\",\n\n\"Last Updated\",\"2024-06-28\",\n\n"
)

func TestTheFirstAdviceGivesTheData(t *testing.T) {
	for _, c := range []struct {
		text, column string
		advice       string // the options that are needed, in turn
		want         []float64
	}{
		{"\"Dia\",\"Fecho\",\"Var\"\n\"a\",\"141.264\",\"0,24%\"\n\"b\",\"140.928\",\"1,10%\"\n", "Fecho", "", []float64{141264, 140928}},
		{"x,price\n2.500,\"R$ 1,50\"\n3.125,\"R$ 2,25\"\n", "x", "", []float64{2500, 3125}},
		{"x;y\n2.500;0,5\n3.125;n.d.\n1.000;1,5\n", "x", "Decimal", []float64{2500, 3125, 1000}},
		{"x,answers\n1.234,\"1,2\"\n2.500,3\n3.125,\"2,4\"\n", "x", "Decimal", []float64{1.234, 2.5, 3.125}},
		{"x;section\n1,234;1.2\n2,500;1.3\n", "x", "Decimal", []float64{1.234, 2.5}},
		{"x,y\n\"1,234\",1.5\n", "x", "", []float64{1234}},
		{"x,y\n\"1.234,5\",a\n2.500,b\n", "x", "Decimal", []float64{1234.5, 2500}},

		{"item,x\nbolt,1\n# 8 screw,2\nnut,3\n", "x", "Comment", []float64{1, 2, 3}},
		{"x,y\n1,2\n#3,4\n5,6\n", "y", "", []float64{2, 6}},
		{"x,y\n1,2\n3,4\n5,6\nbelow limit,\n", "x", "DropBadRows", []float64{1, 3, 5}},
		{"id,x\na,1\nb,2\nTotal,3\n\nSource: a survey\n", "x", "Footer", []float64{1, 2}},

		{monthly + "\nBy year\nyear,x\n2023,20\n2024,30\n", "x", "Footer", []float64{1, 2, 3}},
		{monthly + "\nBy year\nmonth,x\n2023,20\n2024,30\n", "x", "Footer", []float64{1, 2, 3}},
		{monthly + "year,x\n2023,20\n", "x", "Footer", []float64{1, 2, 3}},
		{monthly + "\nregion,2022,2023\n" + strings.Repeat("north,5,6\n", 9), "#2", "Footer", []float64{1, 2, 3}},
		{monthly + "\nyear,a,b\n" + strings.Repeat("2023,5,6\n", 9), "#2", "Footer", []float64{1, 2, 3}},
		{"month,x\nJan,1\nFeb,2\n\nyear,x,z\n" + strings.Repeat("2023,5,6\n", 9), "x", "Footer", []float64{1, 2}},
		{"m,x\nJan,1\nFeb,2\n\nBy year\nyear,total\n2020,5\n2021,6\n2022,7\n", "#2", "Footer", []float64{1, 2}},
		{"m,x\nJan,1\nFeb,2\nBy year,\nyear,total\n2023,20\n", "x", "Footer", []float64{1, 2}},
		{"Factors\n\n,x\n202401, 1.5\n202402, 2\n\n Annual: Jan-Dec \n,x\n 2023, 20\n\nCopyright 2024\n", "x", "Footer", []float64{1.5, 2}},
		{"m,x,y\nJan,1,5\nFeb,2,6\n\nregion,2019,2020\nA,5,1\nB,6,2\n", "x", "Footer", []float64{1, 2}},
		{"m,x\nJan,1\nFeb,2\n\nBy year,\nregion,2020\nA,5\nB,6\n", "x", "Footer", []float64{1, 2}},
		{"m,x,y\nJan,1,5\nFeb,2,6\n\nregion,2000,2020,2010\n" + strings.Repeat("north,5,6,7\n", 9), "x", "Footer", []float64{1, 2}},
		{"m,x,y\nJan,1,5\nFeb,2,6\n\nm,15,65\nA,5,1\n", "x", "Footer", []float64{1, 2}},
		{"m,x,y\nJan,1,5\nFeb,2,6\n\nregion,mean,2020\nA,5,1\n", "x", "Footer", []float64{1, 2}},
		{"m,x,y\nJan,1,5\nFeb,2,6\n\n2024\nJan,5,1\n", "x", "Footer", []float64{1, 2}},
		{"m,2019\nJan,1\nFeb,2\n\nm,2020\nJan,5\nFeb,6\n", "#2", "Header Footer", []float64{1, 2}},
		{"m,x\na,1500\nb,1995\n\nc,2020\nd,1999\n", "x", "", []float64{1500, 1995, 2020, 1999}},
		{"year,x\n2018,1.5\n2019,2.5\n\n2020,NA\n2021,3.5\n", "x", "DropBadRows", []float64{1.5, 2.5, 3.5}},
		{"x,y\n1*,5\n2 b,6\n\na,b,c\n" + strings.Repeat("7,8,9\n", 9), "#2", "Footer", []float64{5, 6}},
		{monthly + monthly, "x", "DropBadRows", []float64{1, 2, 3, 1, 2, 3}},
		{"Station,Alpha\nHeight,272\n\nid,x\na,1\nb,2\nc,3\n", "x", "Header", []float64{1, 2, 3}},
		{"Station,Alpha,\nHeight,272,\nLatitude,48,\n,,\nid,x,y\na,1,5\nb,2,6\n", "x", "Header", []float64{1, 2}},

		{"Latitude,48.1,N\nLongitude,11.5,E\nHeight,520,m\n\nid,x,y,z\na,1,5,7\nb,2,6,8\nc,3,7,9\n", "x", "", []float64{1, 2, 3}},

		{bank + "\"Country\",\"Code\",\"1960\",\"1961\",\n\"A\",\"AAA\",\"\",\"1.5\",\n\"B, The\",\"BBB\",\"7\",\"2.5\",\n", "1961", "", []float64{1.5, 2.5}},
		{bank + "Country,Code,0,5\nA,AAA,1.5,2\nB,BBB,7,3\n", "5", "Header", []float64{2, 3}},
		{"name,x,y\nAden,4,5\t\t# Asia\nOslo,6,7\t\t# Europe\n", "x", "", []float64{4, 6}},
		{"Source,A survey\n\n1990,1991,change\n1.5,2,1%\n2.5,3,2%\n", "#1", "", []float64{1.5, 2.5}},
		{"Country,Code,1960 [YR1960],1961 [YR1961]\nA,AAA,..,1.5\nB,BBB,7,2.5\n,,,\n,,,\nData from database: WDI,,,\n", "#4", "", []float64{1.5, 2.5}},
		{"Source,Indicators\n\nCountry,2020\nA,1.5\nB,2.5\n", "#2", "Header", []float64{1.5, 2.5}},
		{",Births,Births\nCountry,2019,2020\nA,1,2\nB,3,4\n", "#3", "Header", []float64{2, 4}},
		{"a,1990,1995\nb,1991,1998\nc,1992,1993\n", "#2", "Header", []float64{1990, 1991, 1992}},
		{"id,x\na,2000\nb,15\n", "x", "", []float64{2000, 15}},
		{"n.d.,79\n1.8,54\n", "#2", "Header", []float64{79, 54}},
		{"Measurements\n1.5,2.5\n3.5,4.5\n", "#1", "Header", []float64{1.5, 3.5}},

		{"unit,item,geo\\time\t2004 \t2005 \nPC,A,XX\t125 b\t: \n", "2004", "Flags", []float64{125}},
		{"unit,age,geo\\TIME_PERIOD\t2004 \nPC,15,XX\t1.250 \nPC,16,XX\t2.125 \n", "2004", "", []float64{1.25, 2.125}},
		{"age,unit,geo\\time\t2004\n15,NR,XX\t2000\n16,NR,XX\t7\n", "2004", "", []float64{2000, 7}},
		{"age,geo\\time\t2021W03\t2021W02\nALL,XX\t:\t1\nALL,YY\t25 p\t13 p\n", "2021W02", "Flags", []float64{1, 13}},
		{"unit,geo\\time\t2005 \t2004 \nPC,XX\t: c\t1 \nPC,YY\t2 ep\t: \nPC,ZZ\t3 b\t4 \n", "2005", "Flags DropBadRows", []float64{2, 3}},
		{"id,x\na,NA\nb,3.4*\nc,51.2#\nd,7\n", "x", "Flags DropBadRows", []float64{3.4, 51.2, 7}},

		{"'age','size'\n'40','3'\n", "age", "", []float64{40}},
		{"'age';'size'\n'40';'3,5'\n", "size", "", []float64{3.5}},
		{"'name','x'\n'O''Neil, J','3'\n", "x", "", []float64{3}},
		{"decade,x,y\n'80s,1,a'\n'90s,2,b'\n", "x", "", []float64{1, 2}},
	} {
		var opts options
		var followed []string
		got, err := readNumbers(c.text, opts, c.column)
		for ; err != nil && len(followed) < 3; got, err = readNumbers(c.text, opts, c.column) {
			followed = append(followed, follow(err, &opts))
		}
		assert.NoError(t, err, "%q", c.text)
		assert.Equal(t, c.want, got, "%q", c.text)
		assert.Equal(t, c.advice, strings.Join(followed, " "), "%q", c.text)
	}
}

func TestDropBadRowsJoinsNoTablesUnlessTold(t *testing.T) {
	const text = monthly + "\nBy year\nyear,x\n2023,20\n"
	_, err := readNumbers(text, options{DropBadRows: true})
	assert.ErrorContains(t, err, "line 6 seems to start another table, or notes; set Options.Footer to 3")
	got, err := readNumbers(text, options{Header: 7}, "x")
	require.NoError(t, err)
	assert.Equal(t, []float64{20}, got)
	got, err = readNumbers(text, options{DropBadRows: true, Footer: dataset.None}, "x")
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2, 3, 20}, got)
}

func TestAColumnOfWordsIsForCodes(t *testing.T) {
	for _, text := range []string{"x,y\n1,yes\n2,no\n", "x,y\n1,NA\nNA,TRUE\n3,FALSE\n"} {
		for _, drop := range []bool{false, true} {
			_, err := readNumbers(text, options{DropBadRows: drop}, "x", "y")
			require.Regexp(t, `column "y": "(yes|TRUE)" is not a number.*Codes`, err)
			assert.NotContains(t, err.Error(), "DropBadRows")
		}
	}
	_, err := readNumbers("x,y\n1,NA\nNA,2\n", options{DropBadRows: true}, "x", "y")
	require.ErrorContains(t, err, "every row was dropped")
	assert.NotContains(t, err.Error(), "DropBadRows", "it is set")
}

func TestNoOptionIsAdvisedThatChangesAValue(t *testing.T) {
	for _, cell := range []string{"5k", "1.5 M", "3 bn", "12 kg", "5%", "<0.5"} {
		_, err := readNumbers("id,x\na,NA\nb,1\nc,"+cell+"\n", options{}, "x")
		require.ErrorContains(t, err, `line 4, column "x": "`+cell+`" is not a plain number`)
		assert.NotContains(t, err.Error(), "Options.")
	}
}
