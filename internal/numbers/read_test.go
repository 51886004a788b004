package numbers

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

func six() []float64 { return []float64{1, 2, 3, 4, 5, 6} }

func TestRead(t *testing.T) {
	view := func(s ...tensor.Slice) tensor.Tensor {
		v, err := Tensor(six(), []int{2, 3}).Slice(s...)
		require.NoError(t, err)
		return v
	}
	transposed := Tensor(six(), []int{2, 3})
	require.NoError(t, transposed.T())
	dense := mat.NewDense(2, 3, six())
	for name, c := range map[string]struct {
		in    any
		data  []float64
		shape []int
	}{
		"int":               {3, []float64{3}, nil},
		"float32":           {float32(0.5), []float64{0.5}, nil},
		"Gorgonia's scalar": {gorgonia.NewF64(2), []float64{2}, nil},
		"ints":              {[]uint8{1, 2}, []float64{1, 2}, []int{2}},
		"empty":             {[]float64{}, nil, []int{0}},
		"nested":            {[][]float64{{1, 2, 3}, {4, 5, 6}}, six(), []int{2, 3}},
		"mixed":             {[]any{[]int{1, 2, 3}, [3]float64{4, 5, 6}}, six(), []int{2, 3}},
		"matrices":          {[]*mat.Dense{dense}, six(), []int{1, 2, 3}},
		"transpose":         {dense.T(), []float64{1, 4, 2, 5, 3, 6}, []int{3, 2}},
		"column":            {dense.ColView(1), []float64{2, 5}, []int{2}},
		"tensor":            {Tensor(six(), []int{3, 1, 2}), six(), []int{3, 1, 2}},
		"scalar tensor":     {Tensor([]float64{7}, nil), []float64{7}, nil},
		"one-entry tensor":  {Tensor([]float64{7}, []int{1, 1}), []float64{7}, []int{1, 1}},
		"int tensor":        {tensor.New(tensor.WithBacking([]int32{1, 2})), []float64{1, 2}, []int{2}},
		"one-int tensor":    {tensor.New(tensor.WithShape(1), tensor.WithBacking([]int{7})), []float64{7}, []int{1}},
		"transposed tensor": {transposed, []float64{1, 4, 2, 5, 3, 6}, []int{3, 2}},
		"column-major":      {tensor.New(tensor.WithShape(2, 3), tensor.AsFortran(six())), six(), []int{2, 3}},
		"row view":          {view(tensor.S(1)), []float64{4, 5, 6}, []int{3}},
		"column view":       {view(nil, tensor.S(1)), []float64{2, 5}, []int{2}},
		"block view":        {view(nil, tensor.S(1, 3)), []float64{2, 3, 5, 6}, []int{2, 2}},
		"entry view":        {view(tensor.S(1), tensor.S(1)), []float64{5}, nil},
	} {
		data, shape, err := Read(c.in)
		require.NoError(t, err, name)
		assert.Equal(t, c.data, data, name)
		assert.Equal(t, c.shape, shape, name)
	}
}

func TestReadCopies(t *testing.T) {
	in := six()
	for _, v := range []any{in, Tensor(in, []int{6})} {
		data, _, err := Read(v)
		require.NoError(t, err)
		data[0] = 9
		assert.Equal(t, six(), in)
	}
}

func TestReadRefuses(t *testing.T) {
	cycle := []any{nil}
	cycle[0] = cycle
	for want, in := range map[string]any{
		"got nil":                          (*mat.Dense)(nil),
		"got nil at [1]":                   []any{1, nil},
		"got string at [0]":                []string{"1"},
		"got (1) at [1]":                   [][]float64{{1, 2}, {3}},
		"9007199254740993":                 int64(1<<53 + 1),
		"nested more than":                 cycle,
		"complex128":                       tensor.New(tensor.WithBacking([]complex128{1, 2})),
		"masked":                           tensor.New(tensor.WithBacking([]float64{1, 2}, []bool{false, true})),
		"got 1152921504606846976 at [1,0]": tensor.New(tensor.WithShape(2, 2), tensor.WithBacking([]int{1, 2, 1 << 60, 4})),
		"no data":                          new(tensor.Dense),
	} {
		_, _, err := Read(in)
		assert.ErrorContains(t, err, want)
	}
}

func TestOnlyEntriesTakesTruths(t *testing.T) {
	truths := tensor.New(tensor.WithBacking([]bool{true, false}))
	data, err := Entries(truths)
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 0}, data)
	_, _, err = Read(truths)
	assert.ErrorContains(t, err, "got bool")
}
