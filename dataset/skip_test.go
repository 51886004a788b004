package dataset_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

func TestEverySkippedLineIsListed(t *testing.T) {
	const text = "Title\n\nx,y,text\n1,2,a\n\n,,\n# remark\n# 3,4,b\n5,NA,\"c\nd\"\n6,few,e\n7\nx,y,text\n8,9,f\nSource: a survey\nTotal,11,\n"
	data, report, err := read(text, options{DropBadRows: true, Footer: 1}, dataset.Selection{"y": dataset.Vector("y")})
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 9}, data["y"])
	assert.Equal(t, 5, report.Dropped)
	assert.Equal(t, []dataset.Skip{
		skip(1, 2, "above the table"), skip(5, 6, "empty"), skip(7, 8, "a comment"),
		skip(9, 10, `a missing value in column "y"`), skip(11, 11, `not a number in column "y"`),
		skip(12, 12, "the wrong number of fields"), skip(13, 13, "the header again"), skip(15, 15, "a note"), skip(16, 16, "in Options.Footer"),
	}, report.Skipped)
}

func TestALineWithTheFieldsOfARowIsCounted(t *testing.T) {
	for _, text := range []string{"x,y\n1,2\n# 3,4\n", "x,y\n1,2\n\nbelow limit,\n", "x,y\n1,2\nSource: a survey,\n", "id,y\na,2\n# b,unknown\n"} {
		_, report, err := read(text, options{}, dataset.Selection{"y": dataset.Vector("y")})
		require.NoError(t, err, text)
		assert.Equal(t, [2]int{1, 1}, [2]int{report.Rows, report.Dropped}, text)
	}
}

func TestChunksSumUpALongList(t *testing.T) {
	const groups, listed = 6000, 10_000
	table, err := dataset.Read(strings.NewReader("x\n"+strings.Repeat("1\nNA\n\n", groups)), &options{DropBadRows: true})
	require.NoError(t, err)
	selection := dataset.Selection{"x": dataset.Vector("x")}
	_, whole, err := table.Data(selection)
	require.NoError(t, err)
	assert.Len(t, whole.Skipped, listed+1000+1, "every dropped row, and one entry for the last empty lines")
	_, report, err := table.Chunks(selection)
	require.NoError(t, err)
	assert.Equal(t, whole.Skipped[:listed], report.Skipped[:listed])
	assert.Equal(t, []dataset.Skip{
		{First: 15_003, Last: 18_000, Lines: 1000, Reason: `a missing value in column "x"`},
		{First: 15_004, Last: 18_001, Lines: 1000, Reason: "empty"},
	}, report.Skipped[listed:])
}
