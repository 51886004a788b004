package table_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/numbers"
)

// kinds returns columns of many types, each with the given rows.
func kinds(rows, width int) []any {
	count := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(i)
		}
		return values
	}
	dense := mat.NewDense(rows, width, count(rows*width))
	nested, ints := make([][]float64, rows), make([]int, rows)
	for i := range nested {
		nested[i], ints[i] = dense.RawRowView(i), 3*i
	}
	return []any{
		count(rows), ints, nested, dense, dense.ColView(1), dense.Slice(0, rows, 1, width), mat.NewDense(width, rows, count(rows*width)).T(),
		tensor.New(tensor.WithShape(rows, width, 2), tensor.WithBacking(count(rows*width*2))),
	}
}

func TestReadAgreesWithNumbers(t *testing.T) {
	for _, rows := range []int{2, 7, 1500} {
		turned := tensor.New(tensor.WithShape(2, 3, rows), tensor.WithBacking(tensor.Range(tensor.Float32, 0, 6*rows)))
		require.NoError(t, turned.T())
		view, err := tensor.New(tensor.WithShape(rows, 3), tensor.WithBacking(tensor.Range(tensor.Float64, 0, 3*rows))).Slice(nil, tensor.S(1))
		require.NoError(t, err)
		for _, column := range append(kinds(rows, 5), turned, view, [][]int8{{1, 2}, {3, 4}, {5, 6}}, []any{1, 2.5}, [2]uint{1, 2}) {
			want, shape, err := numbers.Read(column)
			require.NoError(t, err)
			read, err := table.Read(t.Context(), map[string]any{"x": column})
			require.NoError(t, err)
			c := read.Columns[0]
			require.Equal(t, shape, append([]int{read.Rows}, c.Shape...), "%T", column)
			got := make([]float64, len(c.Values))
			for i, v := range c.Values {
				row, entry := c.Position(i)
				got[row*c.Width()+entry] = v
			}
			require.Equal(t, want, got, "%T", column)
		}
	}
}

func TestReadMakesOneCopy(t *testing.T) {
	for _, column := range kinds(100_000, 4) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		read, err := table.Read(t.Context(), map[string]any{"x": column})
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.Less(t, int(after.TotalAlloc-before.TotalAlloc), 8*len(read.Columns[0].Values)+100_000, "%T", column)
	}
}

func TestReadNamesTheRow(t *testing.T) {
	late := mat.NewDense(5000, 3, nil)
	late.Set(4000, 2, math.NaN())
	late.Set(4001, 0, math.NaN())
	for want, column := range map[string]any{
		`column "x" has NaN in row 4000, at x[4000,2]`: late,
		`column "x": row 1: want an integer within`:    []int64{1, 1 << 60},
		`the first has shape (2), but row 2 has (3)`:   [][]float64{{1, 2}, {1, 2}, {1, 2, 3}},
		`the first has shape (2), but row 1 has ()`:    []any{[]int{1, 2}, 3},
		`column "x" is the single number 3`:            3,
		`column "x" has shape (2, 0)`:                  [][]float64{{}, {}},
		`want numbers, got nil`:                        (*mat.Dense)(nil),
		`column "x" has no rows`:                       new(mat.Dense),
	} {
		_, err := table.Read(t.Context(), map[string]any{"x": column})
		assert.ErrorContains(t, err, want)
	}
}
