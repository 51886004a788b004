package dataset_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

func TestChunksAreTheWholeInEveryPass(t *testing.T) {
	// The level that sorts first, and the number that shows the decimal mark, come last.
	var text strings.Builder
	text.WriteString("g;x\r\n")
	want := map[string][]float64{}
	for i := range 70_000 {
		if i%1000 == 7 {
			text.WriteString("dropped;\r\n")
		}
		fmt.Fprintf(&text, "\"%c\";1.%03d\r\n", 'b'+i%2, i%1000)
		want["g"], want["x"] = append(want["g"], float64(1+i%2)), append(want["x"], float64(1000+i%1000))
	}
	text.WriteString("a;0,5\r\n")
	want["g"], want["x"] = append(want["g"], 0), append(want["x"], 0.5)

	table, err := dataset.Open(save(t, text.String()), &options{DropBadRows: true})
	require.NoError(t, err)
	selection := dataset.Selection{"g": dataset.Codes("g"), "x": dataset.Vector("x")}
	data, whole, err := table.Data(selection)
	require.NoError(t, err)
	assert.Equal(t, want, map[string][]float64{"g": flat(data["g"]), "x": flat(data["x"])})
	assert.Equal(t, 70, whole.Dropped)

	chunks, report, err := table.Chunks(selection)
	require.NoError(t, err)
	assert.Equal(t, whole, report)
	for chunk := range chunks {
		assert.Len(t, chunk["x"], 32768)
		break
	}
	var passes sync.WaitGroup
	for range 2 {
		passes.Go(func() {
			got, err := gather(chunks)
			assert.NoError(t, err)
			assert.Equal(t, want, got)
		})
	}
	passes.Wait()
}

func TestAChangedFileEndsThePass(t *testing.T) {
	path := save(t, "g,x\na,1\nb,2\n")
	table, err := dataset.Open(path, nil)
	require.NoError(t, err)
	chunks, _, err := table.Chunks(dataset.Selection{"g": dataset.Indicators("g"), "x": dataset.Vector("x")})
	require.NoError(t, err)
	for _, text := range []string{"g,x\na,1\nb,3\n", "g,x\na,1\nc,2\n", "g,x\na,1\n", "g,x\na,1\nb,2\nb,2\n", "x,g\n1,a\n2,b\n", ""} {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := gather(chunks)
		assert.ErrorContains(t, err, "table.csv: the file has changed", text)
	}
}

type closer struct {
	io.Reader
	open *int
}

func (c closer) Close() error {
	*c.open--
	return nil
}

func TestEveryPassClosesWhatItOpened(t *testing.T) {
	open := 0
	table, err := dataset.OpenFunc(func() (io.ReadCloser, error) {
		open++
		return closer{strings.NewReader("x\n" + strings.Repeat("1\n", 70_000)), &open}, nil
	}, nil)
	require.NoError(t, err)
	chunks, _, err := table.Chunks(dataset.Selection{"x": dataset.Vector("x")})
	require.NoError(t, err)
	for range chunks {
		assert.Equal(t, 1, open)
		break
	}
	assert.Zero(t, open)
}
