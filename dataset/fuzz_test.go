package dataset_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/dataset"
)

// Whatever the bytes, there is an error, or data that agree with the report and with the chunks.
func FuzzRead(f *testing.F) {
	for _, saving := range savings {
		f.Add(saving("x,y\n-3.6,79\n1.8,54\n"), uint8(0))
	}
	for i, c := range readable {
		f.Add(c.text, uint8(i))
	}
	for i, c := range refused {
		f.Add(c.text, uint8(5*i))
	}
	f.Add("\n# ", uint8(0b00_11_10_01)) // a header of no names
	f.Fuzz(func(t *testing.T, text string, bits uint8) {
		table, err := dataset.Read(strings.NewReader(text), &options{
			DropBadRows: bits&1 != 0,
			Decimal:     []rune{0, ','}[bits>>1&1],
			Header:      []int{0, 0, 2, dataset.None}[bits>>2&3],
			Delimiter:   []rune{0, 0, ',', ' '}[bits>>4&3],
			Footer:      []int{0, 0, 1, dataset.None}[bits>>6],
		})
		if err != nil {
			return
		}
		names := table.Names()
		require.Len(t, slices.Compact(slices.Sorted(slices.Values(names))), len(names))
		selections := []dataset.Selection{{"x": dataset.Codes(names[0])}, {"x": dataset.Contrasts(names[len(names)-1], "")}}
		if numeric, err := table.Numeric(); err == nil {
			selections = append(selections, dataset.Selection{"x": dataset.Matrix(numeric...)})
		}
		for _, selection := range selections {
			data, report, err := table.Data(selection)
			if err != nil {
				require.NotRegexp(t, `^dataset: (no column|the file has changed)`, err.Error())
				continue
			}
			values := flat(data["x"])
			require.Zero(t, len(values)%report.Rows)
			require.False(t, slices.ContainsFunc(values, math.IsNaN))
			require.LessOrEqual(t, report.Dropped, skippedLines(t, report))
			chunks, _, err := table.Chunks(selection)
			require.NoError(t, err)
			got, err := gather(chunks)
			require.NoError(t, err)
			require.Equal(t, values, got["x"])
		}
	})
}
